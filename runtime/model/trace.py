"""A window of a log beside its prediction."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shipgen.logs.stretch import Stretch

NO_SPREAD = 1e-9  # a window whose σ is below this has no error norm in that channel


def error_weights(measured: np.ndarray, floor: np.ndarray | float = 0.0) -> np.ndarray:
    """1/σ² for u, v and r in one window."""
    spread = np.hypot(measured.std(axis=0), floor)
    return np.where(spread > NO_SPREAD, np.maximum(spread, NO_SPREAD) ** -2.0, 0.0)


class InWeather(NamedTuple):
    forecast: np.ndarray  # in the weather that the rest of the run shows
    calm: np.ndarray  # from the same filtered state, without it
    nudged: list[np.ndarray]  # the same with a little more breeze to the north, and to the east


@dataclass(frozen=True, eq=False)
class Trace:
    """One window, measured and simulated, both as the sensor sees it."""

    name: str
    measured: Stretch
    simulated: np.ndarray = field(repr=False)
    in_weather: InWeather | None = field(default=None, repr=False)

    @cached_property
    def errors(self) -> np.ndarray:
        return self._measured_only(self.simulated[:, 3:] - self.measured.state[:, 3:])

    @cached_property
    def changes(self) -> np.ndarray:
        """The errors of assuming that the first velocities hold."""
        return self._measured_only(self.measured.state[:, 3:] - self.measured.state[0, 3:])

    def _measured_only(self, velocities: np.ndarray) -> np.ndarray:
        return velocities if self.measured.has_sway else np.where([True, False, True], velocities, 0.0)

    @property
    def loss(self) -> float:
        return float(np.mean(self.errors**2, axis=0) @ error_weights(self.measured.state[:, 3:]))

    @property
    def miss(self) -> float:
        return float(np.hypot(*(self.simulated[-1, :2] - self.measured.state[-1, :2])))
