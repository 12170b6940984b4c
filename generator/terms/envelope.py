"""The range of the data that a model was fitted on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from shipgen.generator.ship.channels import VELOCITIES, Channel
from shipgen.generator.ship.description import Ship

MARGIN = 0.05  # of a range's size, allowed before a run counts as outside it
FADE_WIDTH = 0.4  # of a variable's size: this far outside its range, no correction is left
NO_LIMIT = 1e100
FASTER = 2.0  # times the logged velocities, or more where the actuators' ranges promise more
TIGHTEST_TURN = 1.0  # r L / U, with U the speed before the turn


@dataclass(frozen=True)
class Envelope:
    ranges: dict[str, tuple[float, float]]  # u, v and r through the water, each channel, and wind_speed
    tops: tuple[float, float, float]  # the sizes of u, v and r that the stability guard is measured from
    time: float  # to travel one ship length; also the guard's damping time

    @property
    def sizes(self) -> tuple[float, float, float]:
        """Of u, v and r in the data. Sway and surge share one in part: straight runs must not forbid all drift."""
        u, v, r = (max(map(abs, self.ranges[name])) for name in VELOCITIES)
        speed = max(u, v, 1e-3 * max(self.tops[:2]))
        return max(u, 0.3 * speed), max(v, 0.3 * speed), max(r, 1e-3 / self.time)

    @property
    def speed(self) -> float:
        return max(self.sizes[:2])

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
    return Envelope(ranges, Envelope(ranges, (length / time,) * 3, time).sizes, time)


def widened(envelope: Envelope, ship: Ship) -> Envelope:
    """For a model with a core, whose guard must leave room for more power and harder turns than the logs show."""
    shares = [
        max(map(abs, channel.range)) / max(*map(abs, envelope.ranges[channel.name]), 1e-9)
        for channel in ship.channels
        if channel.range and channel.sets_thrust
    ]
    speed = envelope.speed * min(max([FASTER, *shares]), 2 * FASTER)
    speed = max(speed, ship.top_trial_speed)
    turning = max(FASTER * envelope.sizes[2], TIGHTEST_TURN * speed / ship.hull.length)
    return replace(envelope, tops=(speed, max(FASTER * envelope.sizes[1], speed / 2), turning))


def kernel_settings(ship: Ship, envelope: Envelope | None, step: float) -> tuple[float, ...]:
    """In the order of `setting_names`. Without an envelope, nothing is guarded and nothing fades."""
    if not envelope:
        return (*[NO_LIMIT] * 3, 1.0, *[0.0, NO_LIMIT, 0.0] * len(ship.variables), step)
    fading = []
    for name, is_angle in ship.variables.items():
        low, high = envelope.ranges[name]
        size = envelope.sizes[VELOCITIES.index(name)] if name in VELOCITIES else max(abs(low), abs(high), 1e-6)
        fading += [(low + high) / 2, (high - low) / 2, 1 / (FADE_WIDTH * (min(size, 1.0) if is_angle else size))]
    return (*envelope.tops, envelope.time, *fading, step)


def never_changes(low: float, high: float) -> bool:
    return high - low <= 0.02 * max(abs(low), abs(high))
