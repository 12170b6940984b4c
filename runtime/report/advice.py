"""A planned trial in plain words."""

import shlex
from typing import Any

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.progress import silent
from shipgen.model.model import Model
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
        trial = plan_trial(model, *size, effort=GLANCE, progress=silent)
    except ShipgenError:
        return None
    return {
        "command": plan_command("model.json", *size),
        "sentence": trial.sentence,
        "steps": trial.steps,
    }


def trial_warnings(trial: Trial) -> list[str]:
    model, warnings = trial.model, []
    if is_guessed(model):
        warnings.append("no log has shown her speed yet, so the distances are guesses. Leave plenty of room.")
    for channel, (low, high) in zip(model.ship.orders, model.order_ranges, strict=False):
        if not channel.range:
            span = f"{channel.factor * low:.3g} to {channel.factor * high:.3g}"
            source = "as logged" if model.envelope else "a guess"
            warnings.append(f"the ship file gives no range for {channel.heading}, so the trial uses {span}, {source}.")
    return warnings
