"""All that a prior takes from the logs."""

from dataclasses import dataclass

import numpy as np

from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.envelope import Envelope
from shipgen.generator.terms.regressors import Values, masses
from shipgen.generator.terms.scales import Scales

SOME_ROWS = 3000  # enough for a mean


@dataclass(frozen=True, eq=False)
class Survey:
    ship: Ship
    scales: Scales
    envelope: Envelope
    logged: Values  # u, v, r, each channel and wind_speed
    spread: np.ndarray  # of u, v and r
    acceleration: float  # her usual one
    synthetic: bool
    derived_yaw_rate: bool  # from the heading, in every run

    @property
    def some_logged(self) -> dict[str, np.ndarray]:
        return {name: values[:: max(1, len(values) // SOME_ROWS)] for name, values in self.logged.items()}

    @property
    def sizes(self) -> np.ndarray:
        """Of the changes in psi, u, v and r within a response time."""
        return np.array([self.spread[2] * self.scales.response, *self.spread])

    @property
    def forces(self) -> np.ndarray:
        """The X, Y and N that change her velocities as the logs do."""
        return masses(self.ship) * self.spread / self.scales.response
