"""Columns compared over short segments of a run, so that noise and slow sensors count little."""

import math
from collections.abc import Sequence

import numpy as np

from shipgen.generator.common.geometry import wrap
from shipgen.generator.forces.force import GRAVITY
from shipgen.logs.cleaning.resampling import STALL
from shipgen.logs.judge.series import Guess, Series
from shipgen.logs.mapping.clock import usual_step
from shipgen.numerics.remembering import remembered

SEGMENTS, STEPS = 150, 32  # of a run, and of a segment
DURATION = 15.0  # of a segment, in units of sqrt(L/g): long enough to average noise, short enough to follow a turn
SHARES = 1 / 60, 1 / 8  # of the run in a segment: without a length, and at most
FEWEST_ROWS, USUAL_ROWS = 8, 100  # of a segment
FEWEST_SEGMENTS = 5
GAP = 5  # usual steps


class Segments:
    """Arrays have a row for each segment. They may overlap."""

    def __init__(self, series: Sequence[Series], tick: float = 1.0, length: float | None = None) -> None:
        t = np.unique(max((one.t[np.isfinite(one.t)] for one in series), key=len, default=np.empty(0)))
        rows = min(len(t) * SHARES[0], USUAL_ROWS)
        if length and len(t) > 1:
            rows = min(DURATION * math.sqrt(length / GRAVITY) / tick / usual_step(t), len(t) * SHARES[1])
        rows = max(round(rows), FEWEST_ROWS)
        self._stall = usual_step(t) * rows * STALL / DURATION
        gaps = np.cumsum(np.diff(t, prepend=t[:1]) > self._longest_step(t))
        starts = np.flatnonzero(gaps[rows:] == gaps[:-rows])
        self.count = min(len(starts) / rows, SEGMENTS)  # of those that do not overlap
        starts = starts[np.linspace(0, len(starts) - 1, SEGMENTS * (self.count >= FEWEST_SEGMENTS / 2), dtype=int)]
        self.t = t[starts[:, None] + np.linspace(0, rows, STEPS + 1).round().astype(int)]
        self.steps, self.length = np.diff(self.t) * tick, length

    def _longest_step(self, t: np.ndarray) -> float:
        return max(GAP * float(np.quantile(np.diff(t), 0.9)) if len(t) > 1 else 0.0, self._stall)

    @remembered
    def _around(self, series: Series) -> tuple[np.ndarray, ...]:
        """The values before and after each time, and how far it lies between them."""
        t, rows = np.unique(series.t, return_index=True)
        if len(t) < 2 or not np.isfinite(t).all():
            return (self.t * np.nan,) * 3
        after = np.searchsorted(t, self.t).clip(1, len(t) - 1)
        share = (self.t - t[after - 1]) / (span := t[after] - t[after - 1])
        bridged = (np.abs(share - 0.5) <= 0.5) & (span <= self._longest_step(t))
        return series.values[rows[after - 1]], series.values[rows[after]], np.where(bridged, share, np.nan)

    def read(self, guess: Guess, quantity: str) -> np.ndarray:
        """Angles are joined the short way, which only their unit tells."""
        *values, share = self._around(guess.series)
        before, after = (guess.convert(own, quantity) for own in values)
        return np.asarray(before + share * (wrap(after - before) if quantity == "angle" else after - before))

    def held(self, guess: Guess, quantity: str) -> np.ndarray:
        """An order may be logged only when it changes."""
        return guess.convert(self._around(guess.series)[0], quantity)

    def changes(self, rate: np.ndarray) -> np.ndarray:
        """Over each step."""
        return np.asarray(middles(rate) * self.steps)


def middles(values: np.ndarray) -> np.ndarray:
    return np.asarray((values[:, 1:] + values[:, :-1]) / 2)


def weights(totals: np.ndarray) -> tuple[np.ndarray, float]:
    """For each segment, so that jumps and false values count no more than a lively one; and the size of that."""
    sizes = np.fmax(np.abs(totals), 0.0)
    known = np.sort(sizes[sizes > 0])
    lively = float(known[int(0.9 * len(known))]) if len(known) >= FEWEST_SEGMENTS else 0.0
    return np.where(sizes > 0, lively / np.maximum(sizes, lively or 1), 0.0), lively


def misfits(target: np.ndarray, options: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Of each row of options, as a share of the whole of which the target is one axis. NaN for too few segments."""
    weight, lively = weights(whole)
    errors = np.minimum(np.abs(options - target), 3 * lively)
    known = np.isfinite(errors) & (weight > 0)
    sizes = known @ (weight * np.fmax(np.abs(whole.real) + np.abs(whole.imag), 0.0))
    return np.where(known, errors, 0.0) @ weight / np.where(known.sum(axis=-1) >= FEWEST_SEGMENTS, sizes, np.nan)
