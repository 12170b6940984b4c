"""Columns compared over short legs of a run, so that noise and slow sensors count little."""

import numpy as np

from shipgen.logs.init.series import Guess, Series
from shipgen.logs.mapping.clock import usual_step

MOST_SAMPLES = 40_000
LEGS, LONGEST_LEG = 60, 100  # a leg is this share of the samples, but no more samples than that
FEWEST_LEGS = 5
GAP = 10  # usual steps
KEPT_SHARE = 0.9  # of the legs; the worst may hold jumps and false values
AGREES = 0.25  # a misfit that noise and current can cause, and a wrong unit cannot
UNKNOWN = 1.0  # the misfit where nothing can be compared


class Legs:
    def __init__(self, series: list[Series], tick: float) -> None:
        times = np.unique(max((one.t[np.isfinite(one.t)] for one in series), key=len, default=np.empty(0)))
        self.t = times[:: 1 + len(times) // MOST_SAMPLES]
        steps = np.diff(self.t)
        self.steps = np.where(steps > GAP * usual_step(self.t), np.nan, steps) * tick
        self.length = int(np.clip(len(steps) // LEGS, 1, LONGEST_LEG))
        self._sampled: dict[Series, np.ndarray] = {}

    def sample(self, series: Series) -> np.ndarray:
        """The nearest value at each time, since angles cannot be interpolated before their unit is known."""
        if series not in self._sampled:
            t, rows = np.unique(series.t, return_index=True)
            values = np.full(len(self.t), np.nan)
            if len(t) > 1 and np.isfinite(t).all():
                nearest = np.searchsorted((t[1:] + t[:-1]) / 2, self.t)
                near = np.abs(t[nearest] - self.t) < GAP * usual_step(t)
                values[near] = series.values[rows[nearest[near]]]
            self._sampled[series] = values
        return self._sampled[series]

    def read(self, guess: Guess, quantity: str) -> np.ndarray:
        return guess.convert(self.sample(guess.series), quantity)

    def total(self, changes: np.ndarray) -> np.ndarray:
        """Over each leg, from the change in each step."""
        return changes[: len(changes) // self.length * self.length].reshape(-1, self.length).sum(axis=1)

    def integral(self, rate: np.ndarray) -> np.ndarray:
        return self.total((rate[1:] + rate[:-1]) / 2 * self.steps)


def misfit(one: np.ndarray, other: np.ndarray) -> float:
    """Zero for equal values, and about one or more for unrelated ones."""
    errors, sizes = np.abs(one - other), np.maximum(np.abs(one), np.abs(other))
    rows = np.flatnonzero(np.isfinite(errors) & (sizes > 0))
    if len(rows) < FEWEST_LEGS:
        return UNKNOWN
    rows = rows[errors[rows] <= np.quantile(errors[rows], KEPT_SHARE)]
    return float(errors[rows].sum() / sizes[rows].sum())


def correlation(one: np.ndarray, other: np.ndarray) -> float:
    rows = np.isfinite(one + other)
    if rows.sum() < FEWEST_LEGS or not np.ptp(one[rows]) or not np.ptp(other[rows]):
        return 0.0
    return float(np.corrcoef(one[rows], other[rows])[0, 1])
