"""The exported step as one block. It waits on its own results, so the order of its lines sets its time."""

from collections.abc import Collection, Mapping
from typing import Any

import sympy
from sympy import Expr, Symbol

from shipgen.generator.physics.mmg_structure import Dynamics
from shipgen.generator.physics.motion import ENVIRONMENT, NEXT, PSI, enter_water, euler_step, leave_water, with_load
from shipgen.generator.physics.polynomial import SUBMODEL
from shipgen.generator.printers.c_printer import ScalarPrinter, bind
from shipgen.generator.program import Program, symbol, variable

# In a processor's cycles: until the result of a sum or product, of a division and of a root.
SIMPLE, DIVISION, ROOT = 3, 13, 20
AT_ONCE = 3  # sums and products that start in one cycle
CHAINED = 4  # of those in one line, at most; the others run beside them
WHOLE_VECTOR = 4  # angles; gcc -O2 makes no vectors of a loop that has a remainder


def exported_step(
    dynamics: Dynamics, equations: Program, sources: Mapping[str, str], printer: ScalarPrinter, pointer: str
) -> dict[str, Any]:
    """`pointer` is the statement that finds the active submodel's coefficients."""
    angles = [variable(channel.name) for channel in dynamics.ship.channels if channel.role == "angle"]
    given = {own: sources[own.name] for own in (PSI, ENVIRONMENT[1], *angles, ENVIRONMENT[3])}
    given[NEXT[2]] = f"{given[PSI]} + h * {sources['r_ground']}"
    ready = {
        turn(angle): symbol(f"{array}[{at}]")
        for at, angle in enumerate(given)
        for turn, array in ((sympy.sin, "sines"), (sympy.cos, "cosines"))
    }
    program = enter_water() + with_load(equations) + euler_step() + leave_water()
    program = [line._replace(value=line.value.xreplace(ready), comment="") for line in program]
    switches = any(line.symbol == SUBMODEL for line in program)
    program = bind(program, NEXT + [SUBMODEL] * switches, sources)
    moving = {name for line in program for name in line.value.free_symbols if not name.name.startswith(("p[", "k["))}
    program = _overlapping(program, moving - {line.symbol for line in program}, printer.labels if switches else ())
    first = 1 + next((at for at, line in enumerate(program) if line.symbol == SUBMODEL), -1)
    parts = printer.statements(program[:first]), pointer, printer.stored(program[first:], NEXT, {}, "state")
    return {"angles": [*given.values(), *["0"] * (-len(given) % WHOLE_VECTOR)], "code": "\n".join(filter(None, parts))}


def _overlapping(program: Program, inputs: set[Symbol], switched: Collection[Symbol]) -> Program:
    """In the order in which the lines can start, and the longest way to the end first. `switched` need the submodel."""
    places = {line.symbol: at for at, line in enumerate(program)}
    needs, operations, waits = [], [], []
    for name, value, _ in program:
        operands = {SUBMODEL if own in switched else own for own in value.free_symbols}
        needs.append([places[own] for own in operands if own in places])
        varies = bool(operands & inputs)  # the compiler works out the rest
        inputs = inputs | {name} if varies else inputs
        operations.append(_operations(value) * varies)
        waits.append(_wait(value) * varies)
    remaining = list(waits)
    for at in reversed(range(len(program))):
        for need in needs[at]:
            remaining[need] = max(remaining[need], waits[need] + remaining[at])
    finished, now = dict[int, float](), 0.0
    while len(finished) < len(program):
        starts = {
            at: max([now, *(finished[need] for need in own)])
            for at, own in enumerate(needs)
            if at not in finished and all(need in finished for need in own)
        }
        chosen = min(starts, key=lambda at: (starts[at], -remaining[at]))
        finished[chosen], now = starts[chosen] + waits[chosen], starts[chosen] + operations[chosen] / AT_ONCE
    return [program[at] for at in finished]


def _operations(value: Expr) -> int:
    return sum(len(part.args) - 1 for part in sympy.preorder_traversal(value) if part.is_Add or part.is_Mul)


def _wait(value: Expr) -> int:
    powers = [power.exp for power in value.atoms(sympy.Pow)]
    slow = DIVISION * any(own.is_negative for own in powers) + ROOT * any(not own.is_Integer for own in powers)
    return SIMPLE * min(_operations(value), CHAINED) + slow
