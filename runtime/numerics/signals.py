"""Filters for uniformly sampled signals. Plain numpy, because importing scipy.signal takes longer than a simulation."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import polynomial

from shipgen.generator.common.geometry import wrap


def integrate(rate: np.ndarray, dt: float | np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum((rate[1:] + rate[:-1]) / 2 * dt)])


def runs_of(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first index of each run of true flags, and the one after its last."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def running_median(values: np.ndarray, half: int) -> np.ndarray:
    half = min(half, (len(values) - 1) // 2)
    return np.sort(sliding_window_view(np.pad(values, half, "reflect"), 2 * half + 1), axis=1)[:, half]


def noise_level(values: np.ndarray) -> float:
    """The standard deviation of white noise on a smooth signal, from its third differences."""
    rough = np.abs(np.diff(values, 3))
    return float(np.quantile(rough, 0.8) / 1.2816 / np.sqrt(20)) if len(rough) else 0.0


@functools.lru_cache(64)
def _savitzky_golay(half: int, derivative: int) -> np.ndarray:
    """Row i gives a cubic's value or slope at sample i of a window, from all of the window's samples."""
    at = np.linspace(-1, 1, 2 * half + 1)
    cubics = polynomial.polyfit(at, np.eye(len(at)), min(3, 2 * half))
    return np.ascontiguousarray(polynomial.polyval(at, polynomial.polyder(cubics, derivative, 1 / half)).T)


def smooth(values: np.ndarray, half: int, derivative: int = 0) -> np.ndarray:
    """A local cubic over 2 half + 1 samples: its value, or its slope per sample."""
    half = min(half, (len(values) - 1) // 2, 400)
    if half < 1:
        return np.full_like(values, values[-1] - values[0]) if derivative else values
    weights = _savitzky_golay(half, derivative)
    size = len(weights)
    middle = np.correlate(values, weights[half], "valid")
    return np.concatenate([weights[:half] @ values[:size], middle, weights[half + 1 :] @ values[-size:]])


def differentiate(values: np.ndarray, dt: float, longest: float, tolerance: float) -> np.ndarray:
    """Smooths just enough to bring the slope's noise down to `tolerance`, over at most `longest` seconds each way."""
    noise, half = noise_level(values), 2
    while (half + 1) * dt < longest and noise / dt * np.sqrt(9.4 / half**3) > tolerance:
        half += 1 + half // 8
    return smooth(values, half, derivative=1) / dt


class Lag(NamedTuple):
    """A sensor's, in seconds. Smoothing that is not late has a delay of minus its time constant."""

    delay: float
    constant: float

    def undone(self, values: np.ndarray, dt: float) -> np.ndarray:
        rows, half = np.arange(len(values)), max(2, round(self.constant / dt / 2))
        sharp = values + self.constant * smooth(values, half, derivative=1) / dt
        return np.interp(rows + self.delay / dt, rows, sharp)


def without_spikes(values: np.ndarray, half: int = 3, floor: float = 0.0) -> tuple[np.ndarray, int]:
    """A Hampel filter: the repaired values, and how many were replaced."""
    median = running_median(values, half)
    low, high = np.quantile(median, [0.02, 0.98])
    spike = np.abs(values - median) > max(8 * noise_level(values), 0.15 * (high - low), floor, 1e-12)
    return np.where(spike, median, values), int(spike.sum())


def without_jumps(positions: np.ndarray, floor: float) -> tuple[np.ndarray, int]:
    """Removes both outliers and lasting steps, as spikes in the increments."""
    if len(positions) < 8:
        return positions, 0
    increments = np.diff(positions)
    repaired, count = without_spikes(increments, 5, floor)
    return positions + np.concatenate([[0.0], np.cumsum(repaired - increments)]), count


def without_false_fixes(positions: np.ndarray) -> np.ndarray:
    """Brings back the few fixes that lie further off than she moves between two. Lasting steps stay."""
    repaired, count = without_jumps(positions, 0.0)
    if not count or not (step := np.quantile(np.abs(np.diff(repaired)), 0.99)) > 1e-9:
        return positions
    offsets = positions - repaired
    astray = offsets - running_median(offsets, 5)
    return np.where(np.abs(astray) > 3 * step, positions - astray, positions)


def bad_headings(angles: np.ndarray) -> np.ndarray:
    """Samples far from their neighbours on the circle, as a logger makes when it averages across north."""
    if len(angles) < 8:
        return np.zeros(len(angles), bool)
    usual = np.arctan2(running_median(np.sin(angles), 4), running_median(np.cos(angles), 4))
    return np.abs(wrap(angles - usual)) > np.radians(2) + 2.5 * np.quantile(np.abs(wrap(np.diff(angles))), 0.95)
