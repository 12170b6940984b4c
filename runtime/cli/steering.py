"""Commands that search for orders: plan and berth."""

import math
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shipgen.cli.arguments import (
    AsJson,
    ModelFile,
    Replace,
    Seed,
    SetCurrent,
    Settings,
    SetWind,
    numbers,
    settings_of,
    speed_and_direction,
)
from shipgen.cli.loading import load_with_logs, with_inputs
from shipgen.cli.output import progress, say, say_json, table, warn
from shipgen.generator.common import (
    ShipgenError,
    require_own,
    require_writable,
    wrapped,
    write_atomically,
    write_together,
)
from shipgen.generator.terms.status import MEANINGS

if TYPE_CHECKING:
    from shipgen.schedules.rehearsal import Rehearsal

FAULT_HELP = "Rehearse frozen-fix, jumping-fix, no-fix, blind, stopped-clock, or dead-drive[:CHANNEL]."
SIMULATED = "This is a simulation against models from the same data. It cannot show what they all get wrong."


def plan(
    model_file: ModelFile,
    seconds: Annotated[float, Option(metavar="S", help="How long the trial may take.")],
    radius: Annotated[float, Option(metavar="M", help="How far from the start the water is free.")],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write the orders as CSV, and a plot beside it.")
    ] = None,
    top_speed: Annotated[float | None, Option(metavar="M/S", help="Keep below this speed.")] = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    force: Replace = False,
) -> None:
    """Plan the trial that teaches the model most. For her first trial, give the ship file."""
    from shipgen.generator.model.loading import names_ship_file
    from shipgen.generator.ship.description import load_ship
    from shipgen.model.model import mmg_model
    from shipgen.report import advice
    from shipgen.schedules.trial import plan_trial

    picture = output and output.parent / f"{output.stem}.png"
    if output and output.suffix.lower() == ".png":
        raise ShipgenError(
            f"{output}: the orders are a CSV, and the plot goes beside it. Give a name such as trial.csv."
        )
    if output:
        require_writable(output.parent)
    model = mmg_model(load_ship(model_file)) if names_ship_file(model_file) else load_with_logs(model_file, [])[0]
    model = with_inputs(model, settings_of(model.ship, settings))
    with progress() as show:
        trial = plan_trial(model, seconds, radius, top_speed, seed, progress=show)
    for sentence in advice.trial_warnings(trial):
        warn(sentence)
    if output and picture:
        from shipgen.maneuvers.schedule import schedule_text
        from shipgen.report import harbour, plots

        drawn = plots.png_side_by_side([harbour.trial_tracks(trial), harbour.trial_orders(trial)])
        write_together({output: schedule_text(model.ship, trial.columns), picture: drawn})
    if as_json:
        figures = {"reach": trial.reach, "top_speed": trial.top_speed, "doubt_left": trial.doubt_left}
        return say_json({"schedule": {name: own.tolist() for name, own in trial.columns.items()}} | figures)
    table("Start at rest, with the log running. Give each order at its time.", *trial.steps)
    say("\n".join(["", *wrapped(trial.sentence)]))
    if output:
        say(f"Wrote {output} and {picture}")


def berth(
    model_file: ModelFile,
    start: Annotated[
        str | None,
        Option(
            metavar="X,Y,HEADING", help="Metres north and east of the berth, and degrees. Default: four lengths off."
        ),
    ] = None,
    wind: SetWind = None,
    current: SetCurrent = None,
    quay: Annotated[
        float | None,
        Option(metavar="M", help="A quay this far from her berthed side: to starboard, or to port if negative."),
    ] = None,
    free_heading: Annotated[bool, Option("--free-heading", help="Hold the place only.")] = False,
    approach_speed: Annotated[float | None, Option(metavar="M/S", help="Keep below this speed.")] = None,
    fault: Annotated[str | None, Option(metavar="KIND", help=FAULT_HELP)] = None,
    during: Annotated[
        str | None, Option(metavar="FROM,TO", help="The fault's seconds. Default: on the approach.")
    ] = None,
    runs: Annotated[int, Option(min=1, max=1000, help="Each is against another refit.")] = 8,
    seconds: Annotated[float | None, Option(metavar="S", help="Of a run. Default: from her size and speed.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The plot. Default: build/NAME/berth.png.")
    ] = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    force: Replace = False,
) -> None:
    """Berth the ship at the origin, heading north, in simulation."""
    import numpy as np

    from shipgen.cli.arguments import BUILD
    from shipgen.report import harbour, plots
    from shipgen.schedules.faults import fault_named
    from shipgen.schedules.rehearsal import FURTHEST, rehearse
    from shipgen.schedules.voyages import agility_of

    env = (*speed_and_direction("--wind", wind), *speed_and_direction("--current", current))
    model, _ = load_with_logs(model_file, [], settings)
    output, hull = output or BUILD / model.ship.name / "berth.png", model.ship.hull
    require_writable(output.parent)
    require_own(output, "plot")
    side, edge = math.copysign(1, quay or 1), None
    if quay is not None:
        if not 0 < abs(quay) <= FURTHEST * hull.length:
            raise ShipgenError(
                f"--quay is {quay:g}. Give the gap between her side and the quay, such as {hull.length / 7:.2g}."
            )
        edge = np.array([[2 * FURTHEST * hull.length * end, quay + side * hull.section[0] / 2] for end in (-1, 1)])
    x, y, degrees = -3.5 * hull.length, -2 * side * hull.length, 20 * side
    if start is not None:
        x, y, degrees = numbers(
            "--start", start, 3, "a place and a heading. Write metres and degrees, such as -12,-6,20"
        )
    if during and not fault:
        raise ShipgenError("--during belongs to --fault. Give that too.")
    options: dict[str, Any] = {"free_heading": free_heading, "approach_speed": approach_speed}
    options["fault"] = fault_named(fault, model.ship, side) if fault else None
    options["during"] = during and numbers("--during", during, 2, "two times. Write seconds, such as 20,80")
    with progress() as show:
        rehearsal = rehearse(model, (x, y, math.radians(degrees)), env, edge, runs, seconds, seed, show, **options)
    write_atomically(
        output, plots.png_side_by_side([harbour.berthing_tracks(rehearsal), harbour.berthing_misses(rehearsal)])
    )
    if not agility_of(model).goes_both_ways:
        warn("no order within her ranges pushes her astern, so she can only coast to a stop. Check the ranges.")
    if not model.refits:
        warn("this model has no refits, so it plays the ship itself. That flatters the controller.")
    for reason, meaning in MEANINGS.items():
        if count := sum(reason.name in run.reasons for run in rehearsal.runs):
            warn(f"in {count} of {runs} runs, the controller at times said that {meaning} ({reason.name}).")
    if count := sum(run.touched_while_safe for run in rehearsal.runs):
        warn(f"in {count} of {runs} runs, she touched while the controller said that she was safe.")
    if as_json:
        each = [{key: value for key, value in vars(run).items() if key != "states"} for run in rehearsal.runs]
        return say_json({"success_share": rehearsal.successes / runs, "seconds": rehearsal.t[-1], "runs": each})
    _summarise(rehearsal, free_heading)
    say(f"Plot: {output}")


def _summarise(rehearsal: "Rehearsal", free_heading: bool) -> None:
    from shipgen.schedules.rehearsal import NEAR, STRAIGHT, STRAYED

    runs, quay = rehearsal.runs, bool(rehearsal.land)
    figures = {
        "Miss [m]": [run.miss for run in runs],
        "Heading error [°]": [math.degrees(run.heading) for run in runs if not free_heading],
        "Largest excursion [m]": [run.excursion for run in runs],
        "Least clearance [m]": [run.clearance for run in runs if quay],
        "Speed at a touch [m/s]": [run.touch_speed for run in runs if run.touch_speed is not None],
    }
    rows = [[name, median(own), (min if "Least" in name else max)(own)] for name, own in figures.items() if own]
    table(f"After {rehearsal.t[-1]:.0f} s", ["", "Median", "Worst"], rows)
    length = rehearsal.model.ship.hull.length
    bounds = f"{NEAR * length:.2g} m" + f" and {math.degrees(STRAIGHT):.0f}°" * (not free_heading)
    never = f"never strayed by {STRAYED * length:.2g} m{' or touched' * quay}"
    result = f"{rehearsal.successes} of {len(runs)} runs ended within {bounds}, and {never}."
    say("\n".join(["", *wrapped(f"{result} {SIMULATED}")]))
