"""Actuator dynamics, sensor errors and currents."""

import math
from dataclasses import dataclass, field

from shipgen.generator.ship.description import Ship


@dataclass(frozen=True)
class Calibration:
    """What lies between the logs and the ship's own motion through the water."""

    misalignment: float
    lags: tuple[tuple[float, float], ...]  # each channel's time constant and top rate; 0 for none
    currents: dict[int, tuple[float, float]] = field(default_factory=dict)  # north and east, by stretch

    @staticmethod
    def declared(ship: Ship) -> "Calibration":
        ordered = {actuator.name for actuator in ship.actuator if actuator.logged == "orders"}
        lags = [(c.lag or 0.0, c.rate or 0.0) if c.actuator in ordered else (0.0, 0.0) for c in ship.channels]
        return Calibration(math.radians(ship.sensor.misalignment or 0.0), tuple(lags))
