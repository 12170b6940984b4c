"""A planned trial in plain words."""

import shlex
from typing import Any

from shipgen.generator.common.errors import ShipgenError
from shipgen.model.model import Model
from shipgen.report.phrases import number
from shipgen.schedules.lessons import is_guessed
from shipgen.schedules.trial import Trial, plan_trial
from shipgen.schedules.voyages import Voyages

LENGTHS, RADIUS = 60, 8  # of the trial that is advised: her time for so many lengths, and in lengths
GLANCE = 0.02  # the effort of the report's own search


def usual_trial(model: Model) -> tuple[float, float] | None:
    """Its seconds and its radius. None where there is no doubt to lessen, or no order moves her."""
    if not model.refits:
        return None
    try:
        seconds = LENGTHS * Voyages(model).time
    except ShipgenError:
        return None
    return float(f"{seconds:.2g}"), float(f"{RADIUS * model.ship.hull.length:.2g}")


def plan_command(model_file: object, seconds: float, radius: float) -> str:
    return f"shipgen plan {shlex.quote(str(model_file))} --seconds {seconds:g} --radius {radius:g}"


def report_advice(model: Model) -> dict[str, Any] | None:
    if not (size := usual_trial(model)):
        return None
    try:
        trial = plan_trial(model, *size, effort=GLANCE)
    except ShipgenError:
        return None
    return {
        "command": plan_command("model.json", *size),
        "sentence": trial_sentence(trial),
        "steps": trial_steps(trial),
    }


def trial_steps(trial: Trial) -> tuple[list[str], list[list[str]]]:
    """Headers and rows, in the units that people read."""
    channels = trial.model.ship.channels[: trial.orders.shape[1]]
    rows = [
        [
            f"{int(t // 60)}:{t % 60:04.1f}".removesuffix(".0"),
            *(f"{c.factor * own:.4g}" for c, own in zip(channels, orders, strict=True)),
        ]
        for t, orders in zip(trial.t.round(1), trial.orders, strict=True)
    ]
    rows[-1][0] += " (end)"
    return ["Time", *(channel.heading for channel in channels)], rows


def trial_sentence(trial: Trial) -> str:
    refits = bool(trial.model.refits)
    gain = f"It should leave about {trial.doubt_left:.0%} of the present doubt in her accelerations. " * refits
    return (
        f"{gain}In calm water, {'all the refits stay' if refits else 'ships like this model stay'} within "
        f"{number(trial.reach)} m of the start, and below {number(trial.top_speed, 2)} m/s. Weather and a poor model "
        "can still carry her further. Keep watch, and break off in time: a part of the trial is useful too."
    )


def trial_warnings(trial: Trial) -> list[str]:
    model, warnings = trial.model, []
    if is_guessed(model):
        warnings.append("no log has shown her speed yet, so the distances are guesses. Leave plenty of room.")
    for channel, (low, high) in zip(model.ship.channels[: model.ship.order_count], model.order_ranges, strict=False):
        if not channel.range:
            span = f"{channel.factor * low:.3g} to {channel.factor * high:.3g}"
            source = "as logged" if model.envelope else "a guess"
            warnings.append(f"the ship file gives no range for {channel.heading}, so the trial uses {span}, {source}.")
    return warnings
