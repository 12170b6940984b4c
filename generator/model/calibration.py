"""Actuator dynamics, sensor errors and currents."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from shipgen.generator.model.sensors import Compass
from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.description import Ship

AT_REST = 0.002  # a Froude number


@dataclass(frozen=True)
class Calibration:
    """What lies between the logs and the ship's own motion through the water."""

    misalignment: float
    lags: tuple[tuple[float, float], ...]  # each channel's time constant and top rate; 0 for none
    currents: dict[int, tuple[float, float]] = field(default_factory=dict)  # north and east, by stretch
    dead_times: tuple[float, ...] = ()  # of each channel; empty for none at all
    deviation: tuple[float, ...] = ()  # see Compass
    compass_gives_yaw_rate: bool = False

    @staticmethod
    def declared(ship: Ship) -> "Calibration":
        timings = [[value or 0.0 for value in stated_timing(channel)] for channel in ship.channels]
        return Calibration.of(math.radians(ship.sensor.misalignment or 0.0), timings)

    @staticmethod
    def of(misalignment: float, timings: Sequence[Sequence[float]]) -> "Calibration":
        dead_times = tuple(float(dead_time) for _, _, dead_time in timings)
        lags = tuple((float(lag), float(rate)) for lag, rate, _ in timings)
        return Calibration(misalignment, lags, {}, dead_times if any(dead_times) else ())

    @property
    def compass(self) -> Compass:
        return Compass(self.misalignment, self.deviation, self.compass_gives_yaw_rate)

    @property
    def timings(self) -> tuple[tuple[float, float, float], ...]:
        """Each channel's time constant, top rate and dead time."""
        dead_times = self.dead_times or (0.0,) * len(self.lags)
        return tuple((*pair, dead_time) for pair, dead_time in zip(self.lags, dead_times, strict=True))


def stated_timing(channel: Channel) -> tuple[float | None, ...]:
    """The lag, rate and dead time from the logged channel to the actuator; None where the ship file leaves one open."""
    if channel.logged == "orders":
        return channel.lag, channel.rate, channel.dead_time
    return (0.0 if channel.logged == "positions" else None,) * 3


def first_orders(ship: Ship, orders: np.ndarray, start: np.ndarray | None) -> np.ndarray:
    """What was ordered before a log began: its first row, but no thrust if the ship's `start` state is at rest."""
    length = ship.hull.length
    if start is None or np.abs(start[3:] * [1, 1, length / 2]).max() >= AT_REST * ship.hull.wave_speed:
        return orders[0]
    return np.where([channel.sets_thrust for channel in ship.channels], 0.0, orders[0])
