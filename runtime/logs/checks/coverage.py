"""How well logs cover speeds, quadrants and the actuators' ranges."""

from collections.abc import Mapping, Sequence

import numpy as np

from shipgen.generator.forces import KINDS
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.logs.log import Stretch

QUADRANTS = (
    "going ahead with thrust ahead",
    "going ahead with thrust astern",
    "going astern with thrust ahead",
    "going astern with thrust astern",
)
UNVISITED = 0.002  # of the logged time


def logged_values(ship: Ship, stretches: Sequence[Stretch]) -> dict[str, np.ndarray]:
    table = np.concatenate([np.column_stack([s.velocity, s.controls, s.wind[:, 0]]) for s in stretches])
    return dict(zip((*VELOCITIES, *ship.channel_names, "wind_speed"), table.T, strict=True))


def never_changes(low: float, high: float) -> bool:
    return high - low <= 0.02 * max(abs(low), abs(high))


def quadrant_numbers(ship: Ship, values: Mapping[str, np.ndarray], astern: np.ndarray) -> np.ndarray:
    """Each state's place in QUADRANTS."""
    thrust = np.zeros(len(astern))
    for actuator in (actuator for actuator in ship.actuator if actuator.force.drives and not actuator.is_lateral):
        push = np.prod([values[name] for name in actuator.force.push_channels], axis=0)
        angle = values[actuator.inputs["angle"]] if actuator.force.turns_round else actuator.direction
        thrust += push * np.round(np.cos(angle), 6)
    return 2 * astern + (thrust < 0)


def quadrant_seconds(ship: Ship, stretches: Sequence[Stretch]) -> dict[str, float]:
    values = logged_values(ship, stretches)
    astern = values["u"] < -0.02 * np.abs(values["u"]).max()  # noise at rest is not going astern
    quadrant = quadrant_numbers(ship, values, astern)
    seconds = np.bincount(quadrant, np.repeat([s.dt for s in stretches], [len(s) for s in stretches]), 4)
    return dict(zip(QUADRANTS, seconds.tolist(), strict=True))


def _unpaired_twins(ship: Ship) -> list[str]:
    """Pods and tunnels are left out, because they often do lie at the two ends."""
    groups = (
        [a.name for a in ship.of_kind(kind) if ship.partner(a) == a.name and not a.unpaired]
        for kind, force in KINDS.items()
        if force.at_stern
    )
    return [
        f"{' and '.join(names)} are modelled on the centre line, so using them unevenly may be predicted wrongly. "
        f'If they lie side by side, add mirror = "{names[1]}" to {names[0]}; if not, add unpaired = true.'
        for names in groups
        if len(names) == 2
    ]


def coverage_warnings(ship: Ship, stretches: Sequence[Stretch]) -> list[str]:
    values, warnings = logged_values(ship, stretches), _unpaired_twins(ship)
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
    reversible = any(c.sets_thrust and (not c.range or c.range[0] < 0) for c in ship.channels)
    reversible |= bool(ship.pod_angles)
    unvisited = [
        label
        for label in (QUADRANTS if reversible else QUADRANTS[::2])
        if seconds[label] < UNVISITED * sum(seconds.values())
    ]
    if unvisited:
        warnings.append(
            f"The logs never show the ship {', or '.join(unvisited)}. There the model is plausible, but untested."
        )
    return warnings
