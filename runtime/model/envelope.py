"""The range of the data that a model was fitted on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shipgen.generator.ship.channels import VELOCITIES, Channel

MARGIN = 0.05  # of a range's size, allowed before a run counts as outside it
UNGUARDED = (1e100, 1e100, 1e100, 1.0)


@dataclass(frozen=True)
class Envelope:
    ranges: dict[str, tuple[float, float]]  # u, v and r through the water, each channel, and wind_speed
    tops: tuple[float, float, float]  # the sizes of u, v and r that the stability guard is measured from
    time: float  # to travel one ship length; also the guard's damping time

    @property
    def speed(self) -> float:
        return max(self.tops[:2])

    def range_of(self, channel: Channel) -> tuple[float, float]:
        return channel.range or self.ranges[channel.name]

    def excursions(self, values: Mapping[str, np.ndarray]) -> list[str]:
        """A phrase for each quantity that leaves its range."""
        found = []
        for name, series in values.items():
            if name not in self.ranges:
                continue
            low, high = self.ranges[name]
            beyond = np.maximum(low - series, series - high)
            if np.any(beyond > MARGIN * max(high - low, abs(low), abs(high), 1e-9)):
                found.append(f"{name} reaches {series[np.nanargmax(beyond)]:.3g} (data: {low:.3g} to {high:.3g})")
        return found


def find_envelope(values: Mapping[str, np.ndarray], length: float, time: float) -> Envelope:
    ranges = {name: (float(series.min()), float(series.max())) for name, series in values.items()}
    ranges["wind_speed"] = 0.0, ranges["wind_speed"][1]
    u, v, r = (max(map(abs, ranges[name])) for name in VELOCITIES)
    speed = max(u, v, 1e-3 * length / time)
    # Sway and surge share one top in part: logs of straight runs must not forbid all drift.
    return Envelope(ranges, (max(u, 0.3 * speed), max(v, 0.3 * speed), max(r, 1e-3 / time)), time)
