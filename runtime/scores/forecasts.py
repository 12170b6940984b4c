"""Forecasts along a log from the live estimator, and how far they miss."""

import copy
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shipgen.logs.log import Stretch
from shipgen.model.estimator import Estimator
from shipgen.model.model import Model
from shipgen.scores.windows import STILL_WATER, predict


class Launch(NamedTuple):
    estimator: Estimator  # it has seen the first row of `ahead`, and none after it
    ahead: Stretch
    positions: np.ndarray  # of the actuators

    @property
    def forecast(self) -> np.ndarray:
        return self.estimator.forecast(self.ahead.controls, self.ahead.dt)

    def in_calm(self, start: np.ndarray) -> np.ndarray:
        """What a user without an estimator would forecast, from a measured state and the present wind."""
        wind = np.tile(self.ahead.wind[0], (len(self.ahead), 1))
        return predict(self.estimator.model, start, self.positions, wind, self.ahead.dt, STILL_WATER)


def launches(
    model: Model, stretch: Stretch, rows: Sequence[int], size: int, unmeasured: Sequence[int] = ()
) -> Iterator[Launch]:
    """At each of some ascending rows, for so many rows. The estimator gets no reading of the `unmeasured` states."""
    estimator, measured, seen = Estimator(model), stretch.state.copy(), 0
    measured[:, unmeasured] = np.nan
    positions = model.positions(stretch.controls, stretch.dt, start=stretch.state[0])
    for row in rows:
        estimator.follow(*(series[seen : row + 1] for series in (stretch.t, measured, stretch.controls, stretch.wind)))
        seen = row + 1
        yield Launch(copy.copy(estimator), stretch.cut(row, row + size), positions[row : row + size])


def regular_launches(model: Model, stretch: Stretch, seconds: float, unmeasured: Sequence[int] = ()) -> list[Launch]:
    """Forecasts of so many seconds, or of a third of a short stretch. They overlap by half."""
    size = max(2, round(min(seconds, stretch.duration / 3) / stretch.dt))
    return list(launches(model, stretch, range(size, len(stretch) - size, size // 2), size + 1, unmeasured))


def miss(forecast: np.ndarray, states: np.ndarray) -> float:
    return float(np.hypot(*(forecast[-1, :2] - states[-1, :2])))
