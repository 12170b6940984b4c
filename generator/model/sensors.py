"""Between what a ship's sensors report and the state at midship."""

from typing import NamedTuple

import numpy as np

from shipgen.generator.common.geometry import rotate
from shipgen.generator.ship.description import SensorPlace

INVERSIONS = 8  # each gains a factor of the deviation's slope


class Compass(NamedTuple):
    """What it reads too high, in radians."""

    misalignment: float = 0.0
    deviation: tuple[float, ...] = ()  # times sin and cos of the heading that it shows, then of twice that
    gives_yaw_rate: bool = False  # r is derived from it, and so has its error too

    def error(self, shown: np.ndarray) -> tuple[np.ndarray | float, np.ndarray | float]:
        """And the true yaw rate over the logged one."""
        if not self.deviation:
            return self.misalignment, 1.0
        wave = np.exp(1j * shown)
        first, second = complex(*self.deviation[:2]) * wave, complex(*self.deviation[2:]) * wave**2
        return self.misalignment + (first + second).imag, 1 - self.gives_yaw_rate * (first + 2 * second).real


def to_midship(state: np.ndarray, sensor: SensorPlace, compass: Compass) -> np.ndarray:
    if not (sensor.x or sensor.y or any(compass)):
        return state.copy()
    x, y, psi, u, v, r = state.T
    error, share = compass.error(psi)
    psi, r = psi - error, r * share
    u, v = rotate(u, v, error)
    north, east = rotate(sensor.x, sensor.y, psi)
    return np.stack([x - north, y - east, psi, u + sensor.y * r, v - sensor.x * r, r], axis=-1)


def to_sensor(state: np.ndarray, sensor: SensorPlace, compass: Compass) -> np.ndarray:
    if not (sensor.x or sensor.y or any(compass)):
        return state.copy()
    x, y, psi, u, v, r = state.T
    error, share = compass.error(psi)
    for _ in range(INVERSIONS if compass.deviation else 0):
        error, share = compass.error(psi + error)
    north, east = rotate(sensor.x, sensor.y, psi)
    u, v = rotate(u - sensor.y * r, v + sensor.x * r, -error)
    return np.stack([x + north, y + east, psi + error, u, v, r / share], axis=-1)
