"""How well logs cover speeds, quadrants and the actuators' ranges."""

from collections.abc import Sequence

import numpy as np

from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.places import unpaired_twins
from shipgen.generator.ship.quadrants import QUADRANTS, possible_quadrants, quadrant_numbers
from shipgen.generator.terms.envelope import never_changes
from shipgen.logs.stretch import Stretch

UNVISITED = 0.002  # of the logged time


def logged_values(ship: Ship, stretches: Sequence[Stretch]) -> dict[str, np.ndarray]:
    table = np.concatenate([np.column_stack([s.velocity, s.controls, s.wind[:, 0]]) for s in stretches])
    return dict(zip((*VELOCITIES, *ship.channel_names, "wind_speed"), table.T, strict=True))


def quadrant_seconds(ship: Ship, stretches: Sequence[Stretch]) -> dict[str, float]:
    values = logged_values(ship, stretches)
    astern = values["u"] < -0.02 * np.abs(values["u"]).max()  # noise at rest is not going astern
    quadrant = quadrant_numbers(ship, values, astern)
    seconds = np.bincount(quadrant, np.repeat([s.dt for s in stretches], [len(s) for s in stretches]), 4)
    return dict(zip(QUADRANTS, seconds.tolist(), strict=True))


def coverage_warnings(ship: Ship, stretches: Sequence[Stretch]) -> list[str]:
    values, warnings = logged_values(ship, stretches), unpaired_twins(ship)
    for channel in ship.channels:
        low, high = values[channel.name].min(), values[channel.name].max()
        if channel.role in ("depth", "draft"):  # the verdict says what rests on physics
            continue
        if never_changes(low, high):
            warnings.append(
                f"{channel.name} never changes in the logs, so the model cannot know what changing it does."
            )
        elif channel.range and high - low < 0.6 * (channel.range[1] - channel.range[0]):
            share = (high - low) / (channel.range[1] - channel.range[0])
            warnings.append(f"The logs use only {share:.0%} of the range of {channel.name}. The rest is extrapolation.")
    seconds = quadrant_seconds(ship, stretches)
    unvisited = [label for label in possible_quadrants(ship) if seconds[label] < UNVISITED * sum(seconds.values())]
    if unvisited:
        warnings.append(
            f"The logs never show the ship {', or '.join(unvisited)}. There the model is plausible, but untested."
        )
    return warnings
