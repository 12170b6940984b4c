"""How a model answers her orders, so that the signs and zeros of the logs do not matter."""

import functools
import math
from collections.abc import Mapping

import numpy as np

from shipgen.generator.common import ShipgenError, suggest
from shipgen.generator.maneuvers.helm import Helm, ahead_choices, drives_of, power_channels, ways_to_steer
from shipgen.generator.ship.actuator import Actuator
from shipgen.model.model import Model

SWING = 0.3  # rad, to see which way a pod turns
NO_PART = 0.1  # of the strongest turning effect: a screw on the centre line beside two wing screws has less


def helm_of(model: Model, settings: Mapping[str, float] | None = None) -> Helm:
    """The most power whose steady speed the data covers. `settings` fix channels instead, in SI units."""
    return _helm(model, tuple((settings or {}).items()))


@functools.lru_cache(1)  # manoeuvres come in series
def _helm(model: Model, fixed: tuple[tuple[str, float], ...]) -> Helm:
    ship, settings = model.ship, dict(fixed)
    for name in settings.keys() - set(ship.channel_names):
        raise ShipgenError(f"{name!r} is not an actuator channel. {suggest(name, ship.channel_names)}")
    fastest = 1.02 * model.envelope.ranges["u"][1] if model.envelope else math.inf
    full, powers, logged = full_ahead(model), power_channels(ship), model.logged_ranges.T
    for share in np.linspace(1, 0.3, 15):
        ahead = np.where(powers, np.clip(share * full, *logged), full)
        ahead = np.array([settings.get(name, value) for name, value in zip(ship.channel_names, ahead, strict=True)])
        if (speed := steady_speed(model, ahead)) <= fastest:
            break
    if speed <= 0:
        raise ShipgenError(f"{ship.name}: the model makes no headway at these settings. Set the propellers with --set.")
    return Helm(model, full, ahead, speed, steering(model, ahead, speed))


def full_ahead(model: Model) -> np.ndarray:
    """For each drive, the logged orders that push her ahead hardest. A negative one must push twice as hard to win."""
    names, orders = model.ship.channel_names, model.idle
    for drive in drives_of(model.ship):
        table, own = ahead_choices(model, drive), np.isin(names, list(drive.inputs.values()))
        negative = np.sum(table[:, np.isin(names, drive.force.push_channels)] < 0, axis=1)
        orders[own] = table[np.argmax(model.forces(np.zeros(6), table)[:, 0] / 2.0**negative), own]
    return orders


def steady_speed(model: Model, controls: np.ndarray) -> float:
    top = 2 * model.envelope.tops[0] if model.envelope else 2 * model.ship.hull.wave_speed
    states = np.zeros((4000, 6))
    states[:, 3] = np.linspace(0, top, len(states))
    gain = model.derivative(states, controls)[:, 3]
    # A model may have further equilibria outside its data; the one nearest the data counts.
    crossings = np.flatnonzero((gain[:-1] > 0) & (gain[1:] <= 0))
    if not len(crossings):
        return 0.0
    usual = np.mean(model.envelope.ranges["u"]) if model.envelope else 0.0
    at = min(crossings, key=lambda index: abs(states[index, 3] - usual))
    return float(np.interp(0, -gain[at : at + 2], states[at : at + 2, 3]))


def steering(model: Model, ahead: np.ndarray, speed: float, usable: np.ndarray | bool = True) -> np.ndarray:
    """By the first way that turns her."""
    state = [0, 0, 0, speed, 0, 0]
    for sizes in ways_to_steer(model, ahead):
        nudges = 0.2 * np.diag(sizes * usable)
        turning = model.derivative(state, ahead + nudges)[:, 5] - model.derivative(state, ahead - nudges)[:, 5]
        if turning.any():
            return sizes * np.sign(turning) * (np.abs(turning) > NO_PART * np.abs(turning).max())
    return 0 * ahead


def axes_of(model: Model) -> dict[str, tuple[float, float]]:
    """Each actuator's direction at an angle of 0, and 1 if that turns clockwise as the angle grows, else -1."""
    return {actuator.name: _axis(model, actuator) for actuator in model.ship.modelled}


def _axis(model: Model, actuator: Actuator) -> tuple[float, float]:
    force, names, ranges = actuator.force, model.ship.channel_names, model.logged_ranges
    if not (force.drives and "angle" in actuator.inputs):
        return actuator.direction, math.copysign(1, model.coefficients.get(force.name_of("sense"), 1))
    rev, angle, *bucket = map(names.index, actuator.inputs.values())
    middle, top = ranges[angle].mean(), max(ranges[rev], key=abs)
    controls = np.zeros((3, len(names)))
    controls[1:, rev], controls[:, angle] = top, [middle, middle - SWING, middle + SWING]
    controls[:, bucket] = model.coefficients.get(force.name_of("full"), 1.0)
    forces = model.forces(np.zeros(6), controls) @ np.array([1, 1j, 0])
    before, after = (forces[1:] - forces[0]) * (1 if bucket else math.copysign(1, top))
    sense = 1.0 if (after * before.conjugate()).imag >= 0 else -1.0
    return float(np.angle((before + after) * np.exp(-1j * sense * middle))), sense
