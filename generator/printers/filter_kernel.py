"""The C source of the Kalman filter that the core is fitted through."""

from sympy import Expr

from shipgen.generator.common.rendering import render
from shipgen.generator.physics.motion import ACCELERATIONS, COS_PSI, SIN_PSI, with_carried_heading
from shipgen.generator.physics.weather import FILTERED, HARMONICS, LOGGED_WIND, SEEN, sensed, weathered_motion
from shipgen.generator.printers.c_printer import VectorPrinter, bind, indexed
from shipgen.generator.printers.estimator_c import breeze_code
from shipgen.generator.printers.stepping import accelerations, step_in_place
from shipgen.generator.program import Program, jacobian, split, symbols
from shipgen.generator.terms import layouts
from shipgen.generator.terms.structure import Structure, setting_names


def filter_source(structure: Structure) -> str:
    """Sorts the statement by how often each part changes: by candidate, by row of orders, and by step."""
    ship = structure.ship
    candidate = layouts.candidate_layout(ship, structure.parameter_names)
    settings = indexed("settings", setting_names(ship)) | indexed("wind", LOGGED_WIND) | indexed("shown", HARMONICS)
    controls = indexed("l->position", (f"a_{name}" for name in ship.channel_names))
    for function in ("cos", "sin"):
        controls |= indexed(f"l->{function}", (f"{function}_{name}" for name in ship.channel_names))
    state = indexed("s->x", FILTERED) | {name.name: f"s->{name}" for name in (COS_PSI, SIN_PSI)}
    sources = settings | indexed("l->p", candidate.names) | controls | state

    def stored(program: Program, outputs: list[Expr], known: dict[str, str], array: str) -> str:
        return VectorPrinter(symbols(settings.values())).stored(program, outputs, sources | known, array)

    motion, slopes = _differentiated(weathered_motion(structure), ACCELERATIONS, len(FILTERED))
    sensing, views = _differentiated(sensed(), SEEN, layouts.FILTERED["current"].stop)
    others = sources.keys() - controls.keys()  # the controls move on before a step reads them, so it gets copies
    equations = [line for line in bind(motion, [*ACCELERATIONS, *slopes], sources) if line.symbol.name not in others]
    by_row, by_step = split(equations, [*symbols(state), *LOGGED_WIND])
    by_candidate, by_row = split(by_row, symbols(controls.values()))
    steered = _used_by(by_row, by_step, slopes)
    fixed = _used_by(by_candidate, by_row + by_step, slopes)
    known, printer = indexed("l->fixed", fixed), VectorPrinter(symbols(settings.values()))
    by_block, by_ship = split(bind(sensing, SEEN, sources), symbols(state.values()))
    return render(
        "filter.c",
        real="double",
        name=ship.name,
        sizes=layouts.FILTERED.constants("STATES")
        | layouts.TIMING.constants("TIMING")
        | {"PARAMETERS": len(candidate), "TIMINGS": candidate["timings"].start, "CHANNELS": len(ship.channels)}
        | {"FIXED": len(fixed), "STEERED": len(steered) or 1},
        at=candidate.at,
        weather=layouts.FILTERED.names[layouts.FILTERED["current"].start :],
        step=step_in_place(VectorPrinter(symbols("h")), state),
        breeze=breeze_code(),
        channels=ship.channels,
        by_candidate=stored(motion, fixed, {}, "l->fixed"),
        by_row=stored(motion, steered, known, "l->steered"),
        by_step=accelerations(motion, sources | known | indexed("l->steered", steered), printer),
        slopes=stored(motion, slopes, known | indexed("l->steered", steered), "slopes"),
        seen_by_block=printer.statements(by_block),
        seen=printer.stored(by_ship, SEEN, {}, "seen"),
        views=stored(sensing, views, {}, "slopes"),
    )


def _differentiated(program: Program, outputs: list[Expr], states: int) -> tuple[Program, list[Expr]]:
    extended, table = jacobian(program, outputs, FILTERED[:states])
    return with_carried_heading(extended), [slope for row in table for slope in row]


def _used_by(part: Program, later: Program, outputs: list[Expr]) -> list[Expr]:
    used = {name for value in (*(line.value for line in later), *outputs) for name in value.free_symbols}
    return [line.symbol for line in part if line.symbol in used]
