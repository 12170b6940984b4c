"""Between what a ship's sensors report and the state at midship."""

import numpy as np

from shipgen.generator.ship.description import SensorPlace
from shipgen.numerics.signals import rotate


def to_midship(state: np.ndarray, sensor: SensorPlace, misalignment: float) -> np.ndarray:
    """`misalignment` is what the compass reads too high, in radians."""
    x, y, psi, u, v, r = state.T
    psi = psi - misalignment
    u, v = rotate(u, v, misalignment)
    north, east = rotate(sensor.x, sensor.y, psi)
    return np.stack([x - north, y - east, psi, u + sensor.y * r, v - sensor.x * r, r], axis=-1)


def to_sensor(state: np.ndarray, sensor: SensorPlace, misalignment: float) -> np.ndarray:
    x, y, psi, u, v, r = state.T
    north, east = rotate(sensor.x, sensor.y, psi)
    u, v = rotate(u - sensor.y * r, v + sensor.x * r, -misalignment)
    return np.stack([x + north, y + east, psi + misalignment, u, v, r], axis=-1)
