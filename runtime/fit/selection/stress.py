"""Long random command sequences over the actuators' ranges, in wind, from fast and slow starts."""

from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import NamedTuple

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.samples import make_rows
from shipgen.generator.printers.sample_layout import TRACKED
from shipgen.numerics.native import call

SEQUENCES, WINDOWS = 100, 3
MOST_ROWS = 500_000
WIND_MARGIN = 1.5
DIVERGED, HELD = 3.0, 1.6  # times the top logged speed or yaw rate
CHECK_EVERY = 5  # steps


class StressResult(NamedTuple):
    sequences: int
    diverged: int  # in spite of the guard
    held: int  # ran well into the guard, and might have diverged without it
    peak: float  # over the top logged speed or yaw rate


@dataclass(frozen=True, eq=False)
class Stress:
    """The same sequences for every candidate."""

    data: Dataset
    seed: int

    @cached_property
    def _sequences(self) -> tuple[np.ndarray, np.ndarray, int]:
        data, envelope = self.data, self.data.envelope
        random = np.random.default_rng([self.seed, 1])
        steps = CHECK_EVERY * round(WINDOWS * data.scales.window / data.scales.step / CHECK_EVERY + 0.5)
        count = max(10, min(SEQUENCES, MOST_ROWS // steps))
        low, high = np.array([envelope.range_of(channel) for channel in data.ship.channels]).T
        tables = []
        for _ in range(count):
            hold = max(1, round(data.scales.time * np.exp(random.uniform(-1, 3.5)) / data.scales.step))
            # A third of all commands lie on a stop, where a polynomial is least to be trusted.
            shares = np.clip(random.uniform(-0.25, 1.25, (steps // hold + 1, len(low))), 0, 1)
            wind = WIND_MARGIN * envelope.ranges["wind_speed"][1] * random.random()
            still = np.zeros((len(shares), TRACKED))
            rows = make_rows(data.ship, still, np.tile([wind, 0.0], (len(shares), 1)), low + shares * (high - low))
            tables.append(np.repeat(rows, hold, axis=0)[:steps])
        starts = np.column_stack([random.uniform(*envelope.ranges[name], count) for name in "uvr"])
        starts[::2] *= 0.05
        return np.concatenate(tables), np.column_stack([starts, random.uniform(0, 2 * np.pi, count)]), steps

    def run(self, kernel: ModuleType, parameters: np.ndarray) -> StressResult:
        (rows, starts, steps), data = self._sequences, self.data
        count, blocks = len(starts), steps // CHECK_EVERY
        states = np.empty((count, blocks, TRACKED))
        windows = count, steps * np.arange(count), np.full(count, blocks), starts
        call(kernel, "track", parameters, data.settings, rows, *windows, CHECK_EVERY, data.scales.step, states)
        with np.errstate(all="ignore"):
            speed = np.hypot(states[..., 0], states[..., 1]) / data.envelope.speed
            peaks = np.maximum(speed, np.abs(states[..., 2]) / data.envelope.tops[2]).max(axis=1)
            held = (np.abs(states[..., :3]) > HELD * np.array(data.envelope.tops)).any(axis=(1, 2))
        return StressResult(count, int(np.sum(~(peaks <= DIVERGED))), int(held.sum()), float(peaks.max()))
