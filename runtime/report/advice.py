"""A planned trial in plain words."""

import shlex

from shipgen.model.model import Model
from shipgen.schedules.trial import Trial

LENGTHS, RADIUS = 60, 8  # of the trial that is advised: her time for so many lengths, and in lengths


def plan_command(model: Model, model_file: object) -> str:
    """For a usual trial. Empty where there is no doubt to lessen."""
    if not (model.refits and model.envelope):
        return ""
    seconds, radius = (float(f"{own:.2g}") for own in (LENGTHS * model.envelope.time, RADIUS * model.ship.hull.length))
    return f"shipgen plan {shlex.quote(str(model_file))} --seconds {seconds:g} --radius {radius:g}"


def trial_warnings(trial: Trial) -> list[str]:
    model, warnings = trial.model, []
    if model.is_guessed:
        warnings.append("no log has shown her speed yet, so the distances are guesses. Leave plenty of room.")
    for channel, (low, high) in zip(model.ship.orders, model.order_ranges, strict=False):
        if not channel.range:
            span = f"{channel.factor * low:.3g} to {channel.factor * high:.3g}"
            source = "as logged" if model.envelope else "a guess"
            warnings.append(f"the ship file gives no range for {channel.heading}, so the trial uses {span}, {source}.")
    return warnings
