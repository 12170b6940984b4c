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
from shipgen.generator.terms.structure import GUARD_START, INERTIAS, SETTINGS, Structure


def _sizes(structure: Structure) -> dict[str, int]:
    return {
        "PARAMETERS": len(structure.parameter_names),
        "TERMS": len(structure.terms),
        "SUBMODELS": structure.submodels,
        "FIRST_TERM": structure.coefficients.start,
        "FIRST_WIND": structure.coefficients.stop,
        "ROW": len(row_names(structure.ship)),
        "FIRST_CONTROL": CONTROLS_AT,
    }


def _shared_parameters(structure: Structure) -> dict[str, str]:
    return indexed("p", INERTIAS) | indexed("p", structure.wind_names, structure.coefficients.stop)


def sensitivity_source(structure: Structure) -> str:
    motion, printer = state_motion(structure), ScalarPrinter()
    seeds = [*WATER, PSI, *FORCES, *symbols(INERTIAS)]
    program, slopes = jacobian(HEADING + motion.program, ACCELERATIONS, seeds)
    sources = (
        _shared_parameters(structure)
        | indexed("settings", SETTINGS)
        | indexed("row", row_names(structure.ship))
        | indexed("at", [*WATER, PSI])
    )
    submodel = [SUBMODEL] if structure.conditions else []

    def body(outputs: list[sympy.Expr]) -> list[str]:
        bound = bind(program, outputs + submodel, sources)
        return [printer.statements(part) for part in split(bound, map(coefficient, range(len(structure.terms))))]

    axes = [axis for axis, _ in structure.terms] + [name[0] for name in structure.wind_names]
    spans = [
        {"axis": AXES.index(axis), "first": first + part.index(axis), "count": part.count(axis), "wind": first > 0}
        for first, part in ((0, axes[: len(structure.terms)]), (len(structure.terms), axes[len(structure.terms) :]))
        for axis in dict.fromkeys(part)
    ]
    return render(
        "sensitivity.c",
        name=structure.ship.name,
        sizes=_sizes(structure),
        plain=body(ACCELERATIONS),
        linearised=body([*ACCELERATIONS, *motion.regressors, *(slope for row in slopes for slope in row)]),
        slopes=[[printer.text(slope) for slope in row] for row in slopes],
        regressors=[printer.text(regressor) for regressor in motion.regressors],
        spans=spans,
    )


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
    by_candidate, by_sample = split(steady, symbols(row))

    actuation = sorted({name for line in sums for name in line.value.free_symbols} - set(coefficients), key=str)
    stepped = {name for line in stepping for name in line.value.free_symbols}
    kept = [name for name in [*symbols(parameters), *(line.symbol for line in by_candidate)] if name in stepped]

    from_row, from_settings = indexed("row", row), indexed("settings", SETTINGS)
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
        stepping=vectors(stepping, FREE, from_row | from_ships),
        confine=vectors(motion.confine, symbols(VELOCITIES), from_settings),
        damp=vectors(motion.damp, ACCELERATIONS, from_settings),
    )
