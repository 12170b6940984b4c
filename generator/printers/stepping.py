"""One step of the motion as C, for any type of number: the accelerations under the guard, and Euler's step."""

from collections.abc import Mapping

from sympy import Expr

from shipgen.generator.physics.motion import ACCELERATIONS, FREE, SAILING, STEPPED, WATER, euler_step
from shipgen.generator.printers.c_printer import ScalarPrinter, VectorPrinter, bind, indexed
from shipgen.generator.program import Program, symbols
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.structure import GUARD_START


def guarded_parts(program: Program, sources: Mapping[str, str], printer: VectorPrinter) -> dict[str, object]:
    """Cut into the parts that macros.accelerate lays out: most steps need no guard."""
    sources, held = {**sources, **indexed("water", WATER)}, indexed("held", VELOCITIES)

    def printed(outputs: list[Expr], known: dict[str, str]) -> dict[str, object]:
        code = printer.statements(bind(program, outputs, sources | known))
        return {"code": code, "results": [printer.vector(output) for output in outputs]}

    edges = (f"{printer.text(GUARD_START)} * {sources[f'top_{name}']}" for name in VELOCITIES)
    return {
        "outside": " | ".join(f"(mask)(vec_fabs(water[{i}]) > {edge})" for i, edge in enumerate(edges)),
        "confine": printed(symbols(VELOCITIES), {}),
        "free": printed(FREE, held),
        "damp": printed(ACCELERATIONS, held | indexed("rates", FREE)),
    }


def step_in_place(printer: ScalarPrinter, sources: Mapping[str, str]) -> str:
    """Moves those of the states that have a source, by `rates[3]` over `h`. A carried heading is turned along."""
    sources = indexed("rates", ACCELERATIONS) | dict(sources)
    moved = {sources[now.name]: later for now, later in zip(SAILING, STEPPED, strict=True) if now.name in sources}
    lines = [printer.statements(bind(euler_step(), moved.values(), sources))]
    if "cos_psi" in sources:
        lines.append(f"turn_heading(&{sources['cos_psi']}, &{sources['sin_psi']}, h * {WATER[2]});")
    return "\n".join([*lines, *(f"{place} = {later};" for place, later in moved.items())])
