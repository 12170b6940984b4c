"""What the full model says of a ship's inertia, of where her actuators act, and of how they drive and steer her."""

import math

import numpy as np

from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.terms.structure import INERTIAS
from shipgen.model.model import Model
from shipgen.reduced.runs import logged_ranges, states

SWING = 0.3  # rad, to see which way a pod turns


def centre(model: Model) -> float:
    """How far a core's true midship lies ahead of the logged point."""
    return model.coefficients.get("centre", 0.0)


def mass_matrix(model: Model) -> np.ndarray:
    hull, shift = model.ship.hull, centre(model)
    added_x, added_y, inertia = (model.coefficients[name] for name in INERTIAS)
    moment = hull.mass * (hull.x_g + shift) + added_y * shift
    yaw = inertia + hull.mass * (hull.x_g + shift) ** 2 + added_y * shift**2
    return np.array([[hull.mass + added_x, 0, 0], [0, hull.mass + added_y, moment], [0, moment, yaw]])


def place(model: Model, actuator: Actuator) -> tuple[float, float]:
    """The model's own x and y, or else the ship file's, or else the usual ones."""
    known = MmgStructure(model.ship).values | model.coefficients
    return known[f"x_of_{actuator.name}"] + centre(model), known.get(f"y_of_{actuator.name}", 0.0)


def pod_axis(model: Model, pod: Actuator) -> tuple[float, int]:
    """The direction of its force at an angle of 0, and 1 if that turns clockwise as the angle grows, else -1."""
    ranges, names = logged_ranges(model), model.ship.channel_names
    rev, angle, *bucket = map(names.index, pod.inputs.values())
    middle, top = ranges[angle].mean(), max(ranges[rev], key=abs)
    controls = np.zeros((3, len(names)))
    controls[1:, rev], controls[:, angle] = top, [middle, middle - SWING, middle + SWING]
    controls[:, bucket] = model.coefficients.get(f"full_of_{pod.name}", 1.0)
    forces = model.forces(np.zeros(6), controls) @ np.array([1, 1j, 0])
    before, after = (forces[1:] - forces[0]) * (1 if bucket else math.copysign(1, top))
    sense = 1 if (after * before.conjugate()).imag >= 0 else -1
    return float(np.angle((before + after) * np.exp(-1j * sense * middle))), sense


def straight_accelerations(model: Model, speed: float, controls: np.ndarray) -> np.ndarray:
    return model.derivative(states(np.array([speed, 0.0, 0.0])), controls)[..., 3:]


def ahead_controls(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """The controls with no thrust, and what full ahead adds to them."""
    ship, ranges = model.ship, logged_ranges(model)
    idle, full = model.idle, np.zeros(len(ranges))
    for actuator in ship.actuator:
        first, *second = map(ship.channel_names.index, actuator.inputs.values())
        if actuator.kind == "rudder" or actuator.is_lateral:
            continue
        if actuator.kind == "azimuth":
            direction, sense = pod_axis(model, actuator)
            backwards = math.pi * (ranges[first].max() <= 0)
            quarters = round(sense * (backwards - direction) / (math.pi / 2))
            turns = quarters * math.pi / 2 + 2 * math.pi * np.arange(-1, 2)
            idle[second] = min(turns, key=lambda angle: abs(angle - ranges[second].mean()))
        if actuator.kind == "cpp":
            idle[first], first = max(ranges[first], key=abs), second[0]
        if actuator.kind == "waterjet":
            idle[second[1]] = ranges[second[1]][int(model.coefficients.get(f"full_of_{actuator.name}", 1) > 0)]
        ends = np.tile(idle, (2, 1))
        ends[:, first] = ranges[first]
        full[first] = ranges[first][straight_accelerations(model, 0.0, ends)[:, 0].argmax()]
    return idle, full


def steering_shares(model: Model, speed: float, trim: np.ndarray) -> tuple[np.ndarray, bool]:
    """Each channel's share of a helm to starboard, and whether it is an angle: rudders, else pods, else thrust."""
    ship, spans = model.ship, np.ptp(logged_ranges(model), axis=1)
    kinds = {actuator.name: actuator.kind for actuator in ship.actuator}
    paired = {actuator.name for actuator in ship.actuator if ship.partner(actuator) != actuator.name}
    thrusts = [ship.channel_of(one, one.reverser) for one in ship.actuator if one.kind != "rudder"]
    screws = [channel for channel in thrusts if kinds[channel.actuator] in ("propeller", "cpp")]
    groups = (
        [channel for channel in ship.channels if kinds.get(channel.actuator) == "rudder"],
        [channel for channel in ship.channels if channel.role == "angle"],
        screws if len(screws) > 1 else [],
        [channel for channel in thrusts if channel.actuator in paired],
        [channel for channel in thrusts if kinds[channel.actuator] in ("tunnel", "thruster")],
    )
    nudges = np.diag(spans) / 20
    turning = (
        straight_accelerations(model, speed, trim + nudges)[:, 2]
        - straight_accelerations(model, speed, trim - nudges)[:, 2]
    )
    for group in groups:
        effect = turning * [channel in group for channel in ship.channels]
        # A screw on the centre line beside two wing screws takes no part.
        weights = np.sign(effect) * (np.abs(effect) > 0.1 * np.abs(effect).max())
        if weights.any():
            return weights, group[0].role == "angle"
    return np.zeros(len(spans)), False
