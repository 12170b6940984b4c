"""The C source of the kernels that fitting uses. Python decides; the templates only lay out text."""

import sympy

from shipgen.generator.common.rendering import render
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
from shipgen.generator.program import Program, jacobian, needed, split, symbols
from shipgen.generator.ship.channels import AXES, VELOCITIES
from shipgen.generator.terms.layouts import row_layout
from shipgen.generator.terms.structure import GUARD_START, INERTIAS, Structure, setting_names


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


def _with_sums_inside(stepping: Program, sums: Program) -> Program:
    """Each sum is formed where it is used, so that it never leaves its register."""
    values = {line.symbol: line.value for line in sums}
    with sympy.evaluate(False):
        return [line._replace(value=line.value.xreplace(values)) for line in stepping]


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

    known = from_row | from_settings | indexed("ships->fixed", kept) | indexed("ships->sums", motion.sums)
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
        stepping=stored(stepping, FREE, known, "out"),
        fused=stored(_with_sums_inside(stepping, sums), FREE, known | from_actuation, "out"),
        confine=VectorPrinter(scalars, real).statements(bind(motion.confine, symbols(VELOCITIES), from_settings)),
        damp=stored(motion.damp, ACCELERATIONS, from_settings | indexed("out", FREE), "out"),
    )
