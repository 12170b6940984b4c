"""What the full model says of a ship's inertia and of where her actuators act."""

import math

import numpy as np

from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.terms.structure import INERTIAS
from shipgen.model.model import Model
from shipgen.reduced.runs import logged_ranges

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
