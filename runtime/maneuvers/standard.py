"""The manoeuvres. Angles are in radians, and positive ones turn to starboard. Figures are through the water."""

import math

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.maneuvers.helm import FULL_HELM
from shipgen.maneuvers.pilot import Conditions, Maneuver, Pilot
from shipgen.model.model import Model
from shipgen.numerics.least_squares import Squares, solve

PATIENCE = 100  # ship lengths of travel before a manoeuvre is given up
_DEFAULT = Conditions()


def _at(level: float, rising: np.ndarray, values: np.ndarray) -> float:
    """The value where `rising` first reaches a level."""
    reached = np.flatnonzero(rising >= level)
    if not len(reached) or not reached[0]:
        return math.nan
    pair = slice(reached[0] - 1, reached[0] + 1)
    return float(np.interp(level, rising[pair], values[pair]))


def _travelled(states: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(states[:, :2], axis=0).T))])


def _side(angle: float) -> tuple[float, str]:
    if not 0 < abs(angle) <= math.pi:
        raise ShipgenError(
            f"An angle of {math.degrees(angle):g}° steers nowhere. Give one between -180 and 180, but not 0."
        )
    return (1.0, "starboard") if angle > 0 else (-1.0, "port")


def turning_circle(model: Model, angle: float = FULL_HELM, conditions: Conditions = _DEFAULT) -> Maneuver:
    pilot, (sign, side) = Pilot(model, conditions), _side(angle)
    states = pilot.hold(pilot.helm.turned(angle), 3 * PATIENCE * pilot.time, lambda s: sign * s[:, 2] >= 4 * math.pi)
    turned, length = sign * states[:, 2], pilot.length
    last_circle = states[turned >= turned[-1] - 2 * math.pi]
    rate = float(np.mean(last_circle[:, 5]))
    speed = float(np.hypot(*np.mean(last_circle[:, 3:5], axis=0)))
    figures = {
        "advance": (_at(math.pi / 2, turned, states[:, 0]) / length, "L"),
        "transfer": (_at(math.pi / 2, turned, sign * states[:, 1]) / length, "L"),
        "tactical diameter": (_at(math.pi, turned, sign * states[:, 1]) / length, "L"),
        "steady diameter": (2 * speed / abs(rate) / length if turned[-1] > 3 * math.pi else math.nan, "L"),
        "steady speed": (speed, "m/s"),
        "approach speed": (pilot.helm.speed, "m/s"),
    }
    return pilot.finish(f"Turning circle, {abs(math.degrees(angle)):g}° to {side}", figures)


def zigzag(model: Model, angle: float, heading: float | None = None, conditions: Conditions = _DEFAULT) -> Maneuver:
    """The helm is reversed each time that the heading has changed by `heading`; by default, by `angle`."""
    pilot, (sign, side) = Pilot(model, conditions), _side(angle)
    switch = abs(angle if heading is None else heading)
    legs, signs = [], sign * np.array([1, -1, 1, -1])
    for towards in signs:
        order = pilot.helm.turned(towards * abs(angle))
        legs.append(pilot.hold(order, PATIENCE * pilot.time, lambda s, towards=towards: towards * s[:, 2] >= switch))  # type: ignore[misc]
        if towards * pilot.state[2] < switch:
            break
    figures = {"initial turning": (_at(switch, sign * legs[0][:, 2], _travelled(legs[0])) / pilot.length, "L")}
    for number, word in enumerate(("first", "second", "third"), 1):
        checked = number < len(legs) and signs[number] * legs[number][-1, 2] >= switch
        overshoot = np.max(signs[number - 1] * legs[number][:, 2]) - switch if checked else math.nan
        figures[f"{word} overshoot"] = math.degrees(overshoot), "°"
    figures["approach speed"] = pilot.helm.speed, "m/s"
    return pilot.finish(f"Zigzag {abs(math.degrees(angle)):g}/{math.degrees(switch):g}, first to {side}", figures)


def crash_stop(model: Model, conditions: Conditions = _DEFAULT) -> Maneuver:
    pilot = Pilot(model, conditions)
    states = pilot.hold(pilot.helm.full_astern, PATIENCE * pilot.time, lambda s: s[:, 3] <= 0)
    stopping, length = -states[:, 3], pilot.length
    figures = {
        "track reach": (_at(0, stopping, _travelled(states)) / length, "L"),
        "head reach": (_at(0, stopping, states[:, 0]) / length, "L"),
        "lateral deviation": (_at(0, stopping, states[:, 1]) / length, "L"),
        "time to stop": (_at(0, stopping, pilot.dt * np.arange(len(states))), "s"),
        "approach speed": (pilot.helm.speed, "m/s"),
    }
    return pilot.finish("Crash stop", figures)


def spiral(model: Model, angle: float = FULL_HELM, conditions: Conditions = _DEFAULT) -> Maneuver:
    """The steady yaw rate at each helm angle, from one side to the other and back. A loop shows course instability."""
    pilot, (sign, _) = Pilot(model, conditions), _side(angle)
    half = abs(angle) * np.array([1, 0.7, 0.45, 0.3, 0.15, 0.07, 0.03])
    angles = sign * np.concatenate([half, [0], -half[::-1]])

    def steady_rate(helm: float) -> float:
        pilot.hold(pilot.helm.turned(helm), 40 * pilot.time)
        return float(pilot.state[5] * pilot.time)

    out, back = (np.array([steady_rate(helm) for helm in order]) for order in (angles, angles[::-1]))
    width = abs(_at(0, -sign * out, angles) - _at(0, sign * back, angles[::-1]))
    figures = {"loop width": (math.degrees(width), "°")}
    for leg, order, rates in (("out", angles, out), ("back", angles[::-1], back)):
        figures |= {f"rL/V at {math.degrees(a):.3g}° ({leg})": (rate, "") for a, rate in zip(order, rates, strict=True)}
    return pilot.finish("Spiral", figures)


def crabbing(model: Model, angle: float = FULL_HELM, conditions: Conditions = _DEFAULT) -> Maneuver:
    """From rest, with the steady commands that come nearest to pure sway. The sign of `angle` gives the side."""
    pilot, (sign, side) = Pilot(model, conditions, at_rest=True), _side(angle)
    low, high = model.order_ranges.T
    wanted = pilot.state + [0, 0, 0, 0, 0.06 * sign * pilot.helm.speed, 0]
    weights = np.array([3, 1, 3 * pilot.length]) * pilot.time / (0.06 * pilot.helm.speed)

    def imbalance(shares: np.ndarray) -> np.ndarray:
        return model.derivative(wanted, low + shares * (high - low), pilot.env)[:, 3:] * weights

    starts = np.random.default_rng(0).uniform(0.05, 0.95, (12, len(low)))
    found = [solve([Squares(imbalance)], start, 50, bounds=(0, 1)) for start in starts]
    order = low + min(found, key=lambda solution: solution.curve[-1]).point * (high - low)
    x, y, psi, _, v, _ = pilot.hold(order, 10 * pilot.time)[-1]
    figures = {
        "sway speed": (v, "m/s"),
        "sideways": (y / pilot.length, "L"),
        "ahead": (x / pilot.length, "L"),
        "heading change": (math.degrees(psi), "°"),
    }
    for channel, value in zip(model.ship.channels, order, strict=True):
        figures[channel.name] = (math.degrees(value), "°") if channel.role == "angle" else (value, "")
    return pilot.finish(f"Crabbing to {side}", figures)
