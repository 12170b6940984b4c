"""The C source of the kernels that fitting uses. Python decides; the templates only lay out text."""

from collections import defaultdict

import sympy

from shipgen.generator.common.rendering import render
from shipgen.generator.forces.core import INERTIAS
from shipgen.generator.physics.motion import (
    ACCELERATIONS,
    COS_PSI,
    FORCES,
    FREE,
    HEADING,
    PSI,
    SIN_PSI,
    WATER,
    state_motion,
    with_carried_heading,
    with_load,
)
from shipgen.generator.physics.polynomial import SUBMODEL, coefficient
from shipgen.generator.printers.c_printer import ScalarPrinter, VectorPrinter, bind, indexed
from shipgen.generator.printers.estimator_c import breeze_code
from shipgen.generator.printers.stepping import step_in_place
from shipgen.generator.program import Assignment, Program, jacobian, let, needed, split, symbols
from shipgen.generator.ship.channels import AXES, VELOCITIES
from shipgen.generator.terms.layouts import row_layout
from shipgen.generator.terms.structure import GUARD_START, Structure, setting_names

SHORT_SUM, SIDE_BY_SIDE = 4, 6  # products; and long sums, which with their factors fit 16 registers


def _sizes(structure: Structure) -> dict[str, int]:
    return {
        "PARAMETERS": len(structure.parameter_names),
        "TERMS": len(structure.terms),
        "SUBMODELS": structure.submodels,
        "FIRST_TERM": structure.coefficients.start,
        "SETTINGS": len(setting_names(structure.ship)),
        **row_layout(structure.ship).constants("ROW"),
    }


def _shared_parameters(structure: Structure) -> dict[str, str]:
    return indexed("p", INERTIAS) | indexed(
        "p", structure.wind_names + structure.core_names, structure.coefficients.stop
    )


def _step(structure: Structure, holder: str, states: dict[str, str], real: str) -> str:
    """Only the wind needs the heading's cosine and sine."""
    heading = {name.name: f"{holder}->{name}" for name in (COS_PSI, SIN_PSI) if structure.ship.wind}
    return step_in_place(VectorPrinter(symbols("h"), real), states | heading)


def sensitivity_source(structure: Structure) -> str:
    motion = state_motion(structure)
    seeds = [*WATER, PSI, *FORCES, *symbols(INERTIAS)]  # a core is held here, so it needs no slopes
    program, slopes = jacobian(HEADING + with_load(motion.program), ACCELERATIONS, seeds)
    program = with_carried_heading(program)
    regressors, columns, spans = _by_force(structure, motion.regressors)
    by_call = _shared_parameters(structure) | indexed("settings", setting_names(structure.ship))
    by_step = indexed("row", row_layout(structure.ship).names) | indexed("w->state", WATER)
    by_step |= {name.name: f"w->{name}" for name in (COS_PSI, SIN_PSI)}
    coefficients = list(map(coefficient, range(len(structure.terms))))
    submodel = [SUBMODEL] if structure.conditions else []
    everything = [*ACCELERATIONS, *regressors, *(slope for row in slopes for slope in row)]
    steady, _ = split(bind(program, everything, by_call | by_step), [*symbols(by_step.values()), *coefficients])
    fixed = [line.symbol for line in steady if line.symbol.name not in by_call]
    scalars = by_call | indexed("fixed", fixed)
    printer = VectorPrinter([*symbols(scalars.values()), *(() if structure.conditions else coefficients)])

    def body(outputs: list[sympy.Expr]) -> list[str]:
        bound = bind(program, outputs + submodel, scalars | by_step)
        return [printer.statements(part) for part in split(bound, coefficients)]

    return render(
        "sensitivity.c",
        real="double",
        name=structure.ship.name,
        sizes=_sizes(structure)
        | {"COLUMNS": structure.coefficients.stop + len(structure.wind_names), "SEEDS": len(seeds)},
        windy=bool(structure.ship.wind),
        fixed={"code": ScalarPrinter().statements(needed(steady, fixed)), "results": fixed},
        step=_step(structure, "w", indexed("w->state", [*WATER, PSI]), "double"),
        breeze=breeze_code(),
        plain=body(ACCELERATIONS),
        linearised=body(everything),
        slopes=[[printer.vector(slope) for slope in row] for row in slopes],
        regressors=[printer.vector(regressor) for regressor in regressors],
        columns=columns,
        spans=spans,
    )


def _by_force(
    structure: Structure, linear: list[sympy.Expr]
) -> tuple[list[sympy.Expr], list[int], list[tuple[int, int, int]]]:
    """What each parameter multiplies in X, then Y and N; its column; and where each force's terms start and end."""
    terms, first_wind = len(structure.terms), structure.coefficients.stop
    axes = [axis for axis, _ in structure.terms] + [name[0] for name in structure.wind_names]
    places = [
        *range(structure.coefficients.start, structure.coefficients.start + terms),
        *range(first_wind, first_wind + len(axes) - terms),
    ]
    entries: list[tuple[sympy.Expr, int]] = []
    spans = []
    for axis in AXES:
        first = len(entries)
        entries += [
            (regressor, place) for regressor, place, own in zip(linear, places, axes, strict=True) if own == axis
        ]
        spans.append((first, first + axes[:terms].count(axis), len(entries)))
    return [regressor for regressor, _ in entries], [place for _, place in entries], spans


def _by_actuation(sums: Program) -> Program:
    """Long sums advance side by side, so that each monomial of the actuators is loaded once for several of them."""

    def actuations(line: Assignment) -> dict[str, sympy.Expr]:
        parts: dict[str, sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
        for part in sympy.Add.make_args(line.value):
            parts[str(sorted(name.name for name in part.free_symbols if not name.name.startswith("k[")))] += part
        return parts

    parts, program = {line.symbol: actuations(line) for line in sums}, Program()
    names = sorted(parts, key=lambda name: sorted(parts[name]))
    for first in range(0, len(names), SIDE_BY_SIDE):
        totals = dict.fromkeys(names[first : first + SIDE_BY_SIDE], sympy.S.Zero)
        for number, key in enumerate(sorted({key for name in totals for key in parts[name]})):
            for name in (name for name in totals if key in parts[name]):
                totals[name] = let(program, f"{name}_{number}", totals[name] + parts[name][key])
        program += [Assignment(*pair) for pair in totals.items()]
    return program


def _with_sums_inside(terms: Program, sums: Program) -> Program:
    """A short sum is formed where it is used, so that it never leaves its register."""
    short = {line.symbol: line.value for line in sums if len(sympy.Add.make_args(line.value)) <= SHORT_SUM}
    with sympy.evaluate(False):
        inside = [line._replace(value=line.value.xreplace(short)) for line in terms]
    return _by_actuation([line for line in sums if line.symbol not in short]) + inside


def population_source(structure: Structure, real: str = "double") -> str:
    """Sorts the statement by how often each part changes: by candidate, by sample, by command, and by step."""
    motion = state_motion(structure)
    row = row_layout(structure.ship).names
    parameters = _shared_parameters(structure)
    state = [*symbols(VELOCITIES), COS_PSI, SIN_PSI]
    coefficients = list(map(coefficient, range(len(structure.terms))))

    program = needed([line for line in motion.accelerate if line.symbol.name not in row], [*FREE, SUBMODEL])
    switch = [line for line in program if line.symbol == SUBMODEL]
    sums = [line for line in program if line.symbol in motion.sums]
    steady, stepping = split([line for line in program if line not in switch + sums], [*state, *motion.sums])
    by_candidate, by_sample = split(steady, symbols([*row, *setting_names(structure.ship)]))
    stepping = needed(by_sample + stepping, FREE)  # the core's thrust curves differ by candidate and by sample

    actuation = sorted({name for line in sums for name in line.value.free_symbols} - set(coefficients), key=str)
    stepped = {name for line in stepping for name in line.value.free_symbols}
    kept = [name for name in [*symbols(parameters), *(line.symbol for line in by_candidate)] if name in stepped]

    from_row, from_settings = indexed("row", row), indexed("settings", setting_names(structure.ship))
    from_actuation = indexed("actuation", actuation)
    scalars = symbols([*from_row.values(), *from_settings.values(), *from_actuation.values()])

    def stored(part: Program, outputs: list[sympy.Expr], sources: dict[str, str], array: str) -> str:
        return VectorPrinter(scalars, real).stored(part, outputs, sources, array)

    forces = symbols(f"{axis}_terms" for axis in AXES)
    known = from_row | from_settings | indexed("ships->fixed", kept) | indexed("terms", forces)
    terms = needed([line for line in motion.accelerate if line.symbol not in motion.sums], forces)
    return render(
        "population.c",
        real=real,
        name=structure.ship.name,
        sizes=_sizes(structure) | {"SUMS": len(sums), "FIXED": len(kept), "ACTUATION": max(len(actuation), 1)},
        length=structure.ship.hull.length,
        guard_start=GUARD_START,
        step=_step(structure, "ships", {f"{name}_water": f"ships->{name}" for name in VELOCITIES}, real),
        windy=bool(structure.ship.wind),
        by_candidate=stored(by_candidate, kept, parameters, "ships->fixed"),
        by_sample=ScalarPrinter(real).stored(by_sample, actuation, from_row, "samples[i].actuation"),
        switch=VectorPrinter(scalars, real).statements(bind(switch, [SUBMODEL], from_row)),
        sums=stored([], [line.value for line in sums], from_actuation, "sums"),
        from_sums=stored(terms, forces, indexed("sums", motion.sums), "out"),
        afresh=stored(_with_sums_inside(terms, sums), forces, from_actuation, "out"),
        stepping=stored(stepping, FREE, known, "out"),
        confine=VectorPrinter(scalars, real).statements(bind(motion.confine, symbols(VELOCITIES), from_settings)),
        damp=stored(motion.damp, ACCELERATIONS, from_settings | indexed("out", FREE), "out"),
    )
