"""The manoeuvres. Angles are in radians, and positive ones turn to starboard. Figures are through the water."""

import math

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.geometry import rotate
from shipgen.generator.maneuvers import legs
from shipgen.generator.maneuvers.helm import FULL_HELM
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


def _side(angle: float) -> tuple[float, str]:
    if not 0 < abs(angle) <= math.pi:
        raise ShipgenError(
            f"An angle of {math.degrees(angle):g}° steers nowhere. Give one between -180 and 180, but not 0."
        )
    return (1.0, "starboard") if angle > 0 else (-1.0, "port")


def turning_circle(model: Model, angle: float = FULL_HELM, conditions: Conditions = _DEFAULT) -> Maneuver:
    pilot, (sign, side) = Pilot(model, conditions), _side(angle)
    read, length = pilot.sail(legs.turn(pilot.helm.turned(angle), sign, 2 * PATIENCE * pilot.time)), pilot.length
    circling = sign * pilot.state[2] > 3 * math.pi
    figures = {
        "advance": (read["advance"] / length, "L"),
        "transfer": (read["transfer"] / length, "L"),
        "tactical diameter": (read["tactical_diameter"] / length, "L"),
        "steady diameter": (2 * read["final_speed"] / read["turning_rate"] / length if circling else math.nan, "L"),
        "steady speed": (read["final_speed"], "m/s"),
        "approach speed": (pilot.helm.speed, "m/s"),
    }
    return pilot.finish(f"Turning circle, {abs(math.degrees(angle)):g}° to {side}", figures)


def zigzag(model: Model, angle: float, heading: float | None = None, conditions: Conditions = _DEFAULT) -> Maneuver:
    """The helm is reversed each time that the heading has changed by `heading`; by default, by `angle`."""
    pilot, (sign, side) = Pilot(model, conditions), _side(angle)
    switch = abs(angle if heading is None else heading)
    first, back = (pilot.helm.turned(towards * angle) for towards in (1, -1))
    read = pilot.sail(legs.zigzag(first, back, sign, switch, 3, 2 * PATIENCE * pilot.time))
    figures = {"initial turning": (read["initial_turning"] / pilot.length, "L")}
    for number, word in enumerate(("first", "second", "third"), 1):
        figures[f"{word} overshoot"] = math.degrees(read[f"overshoots[{number}]"]), "°"
    figures["approach speed"] = pilot.helm.speed, "m/s"
    return pilot.finish(f"Zigzag {abs(math.degrees(angle)):g}/{math.degrees(switch):g}, first to {side}", figures)


def crash_stop(model: Model, conditions: Conditions = _DEFAULT) -> Maneuver:
    pilot = Pilot(model, conditions)
    read = pilot.sail(legs.stop(pilot.helm.full_astern, pilot.helm.speed, PATIENCE * pilot.time))
    figures = {
        "track reach": (read["track_reach"] / pilot.length, "L"),
        "head reach": (read["head_reach"] / pilot.length, "L"),
        "lateral deviation": (read["lateral_deviation"] / pilot.length, "L"),
        "time to stop": (read["time"], "s"),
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
    pilot.hold(order, 10 * pilot.time)
    (x, y, psi, _, v, _), (current, towards) = pilot.state, pilot.env[2:]
    x, y = np.subtract((x, y), rotate(current * pilot.dt * round(10 * pilot.time / pilot.dt), 0.0, towards))
    v -= current * math.sin(towards - psi)
    figures = {
        "sway speed": (v, "m/s"),
        "sideways": (y / pilot.length, "L"),
        "ahead": (x / pilot.length, "L"),
        "heading change": (math.degrees(psi), "°"),
    }
    for channel, value in zip(model.ship.channels, order, strict=True):
        figures[channel.name] = (math.degrees(value), "°") if channel.role == "angle" else (value, "")
    return pilot.finish(f"Crabbing to {side}", figures)
