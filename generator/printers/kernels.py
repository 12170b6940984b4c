"""The C source of the kernels that fitting uses. Python decides; the templates only lay out text."""

import sympy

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
)
from shipgen.generator.physics.polynomial import SUBMODEL, coefficient
from shipgen.generator.physics.program import Program, jacobian, needed, split, symbols
from shipgen.generator.printers.c_printer import ScalarPrinter, VectorPrinter, bind, indexed
from shipgen.generator.printers.rendering import render
from shipgen.generator.printers.sample_layout import CONTROLS_AT, row_names
from shipgen.generator.ship.channels import AXES, VELOCITIES
from shipgen.generator.terms.structure import GUARD_START, INERTIAS, Structure, setting_names


def _sizes(structure: Structure) -> dict[str, int]:
    return {
        "PARAMETERS": len(structure.parameter_names),
        "TERMS": len(structure.terms),
        "SUBMODELS": structure.submodels,
        "FIRST_TERM": structure.coefficients.start,
        "ROW": len(row_names(structure.ship)),
        "FIRST_CONTROL": CONTROLS_AT,
    }


def _shared_parameters(structure: Structure) -> dict[str, str]:
    return indexed("p", INERTIAS) | indexed(
        "p", structure.wind_names + structure.core_names, structure.coefficients.stop
    )


def sensitivity_source(structure: Structure) -> str:
    motion, printer = state_motion(structure), ScalarPrinter()
    # The core is fitted alone and then held, so a structure with terms needs no slopes by its parameters.
    core = symbols(() if structure.terms else structure.core_names)
    # The centre is the first of them. Like the inertias, it acts through the mass matrix too.
    seeds = [*WATER, PSI, *FORCES, *symbols(INERTIAS), *core[:1]]
    program, table = jacobian(HEADING + motion.program, [*ACCELERATIONS, *FORCES], seeds + core[1:])
    slopes = [row[: len(seeds)] for row in table[:3]]
    regressors = motion.regressors + [slope for row in table[3:] for slope in row[len(seeds) :]]
    first_core = structure.coefficients.stop + len(structure.wind_names)
    sources = (
        _shared_parameters(structure)
        | indexed("settings", setting_names(structure.ship))
        | indexed("row", row_names(structure.ship))
        | indexed("state", [*WATER, PSI])
    )
    submodel = [SUBMODEL] if structure.conditions else []

    def body(outputs: list[sympy.Expr]) -> list[str]:
        bound = bind(program, outputs + submodel, sources)
        return [printer.statements(part) for part in split(bound, map(coefficient, range(len(structure.terms))))]

    return render(
        "sensitivity.c",
        name=structure.ship.name,
        sizes=_sizes(structure) | {"COLUMNS": first_core + len(core), "SEEDS": len(seeds)},
        plain=body(ACCELERATIONS),
        linearised=body([*ACCELERATIONS, *regressors, *(slope for row in slopes for slope in row)]),
        slopes=[[printer.text(slope) for slope in row] for row in slopes],
        regressors=[printer.text(regressor) for regressor in regressors],
        spans=_spans(structure, len(core[1:])),
        centre=first_core if core else None,
    )


def _spans(structure: Structure, core: int) -> list[dict[str, object]]:
    """Runs of regressors that act on one force, each with its first column of the Jacobian."""
    terms, first_wind = [axis for axis, _ in structure.terms], structure.coefficients.stop
    wind = [name[0] for name in structure.wind_names]
    spans = [
        (axis, first + part.index(axis), part.count(axis), f"{column} + {part.index(axis)}")
        for first, part, column in ((0, terms, "FIRST_TERM + TERMS * s->submodel"), (len(terms), wind, first_wind))
        for axis in dict.fromkeys(part)
    ]
    spans += [
        (axis, len(wind) + core * i, core, str(first_wind + len(wind) + 1)) for i, axis in enumerate(AXES) if core
    ]
    return [{"axis": AXES.index(axis), "first": first, "count": n, "column": at} for axis, first, n, at in spans]


def population_source(structure: Structure) -> str:
    """Sorts the statement by how often each part changes: by candidate, by sample, by command, and by step."""
    motion = state_motion(structure)
    row = row_names(structure.ship)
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
    from_ships = indexed("ships->fixed", kept) | indexed("ships->sums", motion.sums)

    def vectors(part: Program, outputs: list[sympy.Expr], sources: dict[str, str]) -> dict[str, object]:
        printer = VectorPrinter(scalars)
        code = printer.statements(bind(part, outputs, sources))
        return {"code": code, "results": [printer.vector(result) for result in outputs]}

    return render(
        "population.c",
        name=structure.ship.name,
        sizes=_sizes(structure) | {"SUMS": len(sums), "FIXED": len(kept), "ACTUATION": max(len(actuation), 1)},
        length=structure.ship.hull.length,
        guard_start=GUARD_START,
        windy=bool(structure.ship.wind),
        by_candidate=vectors(by_candidate, kept, parameters),
        by_sample={"code": ScalarPrinter().statements(bind(by_sample, actuation, from_row)), "results": actuation},
        switch=vectors(switch, [SUBMODEL], from_row) if switch else None,
        sums=vectors([], [line.value for line in sums], from_actuation),
        stepping=vectors(stepping, FREE, from_row | from_settings | from_ships),
        confine=vectors(motion.confine, symbols(VELOCITIES), from_settings),
        damp=vectors(motion.damp, ACCELERATIONS, from_settings),
    )
