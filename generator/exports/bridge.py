"""How a person handles a model: each channel's lever, and each actuator's place on her hull."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.maneuvers.helm import lever_ranges, power_channels
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.ship.actuator import Actuator

APPROACH = 0.4  # of her speed, when the controller has her
FORESIGHT = 4  # of her times for a length


class Feel(NamedTuple):
    """What sailing the model shows."""

    speed: float  # her usual one
    time: float  # for a length
    ahead: np.ndarray  # the orders for half ahead
    steering: np.ndarray  # as a Helm's
    answers: np.ndarray  # [channel][state]: the change of her derivative when that channel is nudged up
    axes: dict[str, tuple[float, float]]  # of each actuator: its force's direction at an angle of 0, and its sense


def bridge_of(model: ModelRecord, feel: Feel) -> dict[str, Any]:
    ship, ranges, speed, time = model.ship, lever_ranges(model), feel.speed, feel.time
    return {
        "hull": {"length": ship.hull.length, "beam": ship.hull.section[0], "centre": model.centre},
        "channels": list(_levers(model, ranges, feel)),
        "actuators": [_drawn(model, ranges, actuator, *feel.axes[actuator.name]) for actuator in ship.modelled],
        "interval": 0.1 if time > 3 else 0.05 if time > 0.7 else 0.02,
        "foresight": float(f"{FORESIGHT * time:.1g}"),
        "wind": min(25.0, 10 * speed) * bool(ship.wind),
        "current": speed / 2,
        "approach_speed": APPROACH * speed,
    }


def _levers(model: ModelRecord, ranges: np.ndarray, feel: Feel) -> Iterator[dict[str, Any]]:
    """`power` and `steering` are the notches by which the keys that move several levers move this one."""
    ship, powers, steers = model.ship, power_channels(model.ship), np.sign(feel.steering)
    # A pitch or a bucket sets her way, and the revolutions follow its size.
    drives = [one for one in ship.modelled if powers[ship.channel_names.index(one.inputs[one.force.power])]]
    leaders = {
        name: ship.channel_names.index(one.inputs[one.reverser]) for one in drives for name in one.force.push_channels
    }
    for at, (channel, (low, high)) in enumerate(zip(ship.channels, ranges.tolist(), strict=True)):
        shape, direction, sense = "along", 0.0, math.copysign(1, feel.ahead[at]) if channel.ordered else 1.0
        if channel.name in ship.pod_angles and (channel.circular or high - low > math.pi):
            (low, high), shape = channel.range or (-math.pi, math.pi), "round"
            direction, sense = feel.axes[channel.actuator]
        elif channel.ordered and (channel.steers or ship.actuator_named(channel.actuator).is_lateral):
            shape, sense = "across", math.copysign(1, feel.answers[at, 5 if channel.is_helm else 4])
        elif not (channel.ordered or channel.range):
            low, high = _span(low, high, model.idle[at], channel.positive)
        own = {"name": channel.name, "unit": channel.label, "factor": channel.factor, "circular": channel.circular}
        own |= {"low": low, "high": max(high, low + 1e-9), "rest": model.idle[at], "shape": shape, "sense": sense}
        own |= {
            "direction": direction,
            "power": sense * (leaders.get(channel.name) == at),
            "steering": steers[at] / (3 if shape == "round" else 1),
        }
        own |= {"follows": None if own["power"] else leaders.get(channel.name)}
        yield own | {"logsPosition": bool(model.order_timings[at].any() and not any(model.calibration.timings[at]))}


def _drawn(
    model: ModelRecord, ranges: np.ndarray, actuator: Actuator, direction: float, sense: float
) -> dict[str, Any]:
    """Its arrow is as long as the product of the channels `push`, over `full`. A rudder has none."""
    names, force = model.ship.channel_names, actuator.force
    x, y = model.place_of(actuator)
    push = [names.index(name) for name in force.push_channels if force.drives]
    angle = names.index(actuator.inputs["angle"]) if "angle" in actuator.inputs else None
    sign = model.coefficients.get(force.name_of("full"), 1) if angle is None else 1  # else the direction has it
    full = math.copysign(math.prod(np.abs(ranges[push]).max(axis=1)) or 1.0, sign)
    own = {"x": x - model.centre, "y": y, "direction": direction, "sense": sense}
    return own | {"angle": angle, "push": push, "full": full}


def _span(low: float, high: float, usual: float, positive: bool) -> tuple[float, float]:
    """Of an input that has no range: as logged, and somewhat beyond."""
    low, high = min(low, usual), max(high, usual)
    margin = 0.2 * max(abs(low), abs(high)) or 1.0
    return 0.8 * low if positive else low - margin, high + margin
