"""A window of a log beside its prediction."""

from dataclasses import dataclass

import numpy as np

from shipgen.logs.log import Stretch

NO_SPREAD = 1e-9  # a window whose σ is below this has no error norm in that channel


def error_weights(measured: np.ndarray, floor: np.ndarray | float = 0.0) -> np.ndarray:
    """1/σ² for u, v and r in one window."""
    spread = np.hypot(measured.std(axis=0), floor)
    return np.where(spread > NO_SPREAD, np.maximum(spread, NO_SPREAD) ** -2.0, 0.0)


@dataclass(frozen=True, eq=False)
class Trace:
    """One window, measured and simulated, both as the sensor sees it."""

    name: str
    measured: Stretch
    simulated: np.ndarray

    @property
    def errors(self) -> np.ndarray:
        return self.simulated[:, 3:] - self.measured.state[:, 3:]

    @property
    def changes(self) -> np.ndarray:
        """The errors of assuming that the first velocities hold."""
        return self.measured.state[:, 3:] - self.measured.state[0, 3:]

    @property
    def loss(self) -> float:
        return float(np.mean(self.errors**2, axis=0) @ error_weights(self.measured.state[:, 3:]))

    @property
    def miss(self) -> float:
        return float(np.hypot(*(self.simulated[-1, :2] - self.measured.state[-1, :2])))
