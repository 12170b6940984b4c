"""Find a run's gaps, and resample what lies between them."""

import math
from collections.abc import Collection

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.limits import MAX_LOG_ROWS
from shipgen.generator.ship.description import GRAVITY, Ship
from shipgen.logs.mapping.columns import Channels
from shipgen.numerics.signals import bad_headings, wrap

DIRECTIONS = ("psi", "cog", "wind_from", "apparent_wind_from", "lon")
HOLE = 1.5  # usual intervals


def take(channels: Channels, rows: np.ndarray | slice) -> Channels:
    return {name: values[rows] for name, values in channels.items()}


def longest_interval(ship: Ship, times: np.ndarray) -> float:
    """Anything longer between two samples is a gap."""
    intervals = np.diff(times)
    intervals = intervals[intervals > 0]
    usual = float(np.quantile(intervals, 0.8, method="lower")) if len(intervals) else 0.0
    return max(5 * usual, math.sqrt(ship.hull.length / GRAVITY))


def samples_of(part: Channels, name: str) -> tuple[np.ndarray, np.ndarray]:
    """One channel's own times and values, keeping the last of any repeated stamp."""
    known = np.isfinite(part[name])
    times, values = part["t"][known], part[name][known]
    last = np.append(np.diff(times) > 0, True)[: len(times)]
    return times[last], values[last]


def steps_of(name: str, values: np.ndarray) -> np.ndarray:
    steps = np.diff(values)
    return np.where(np.abs(steps) > np.pi, wrap(steps), steps) if name in DIRECTIONS else steps


def spans_without_gaps(ship: Ship, part: Channels, names: Collection[str]) -> list[tuple[float, float]]:
    """Where every named channel is known. An order logged only when it changes holds until the next."""
    start, end, holes = part["t"][0], part["t"][-1], []
    for name in names:
        times, _ = samples_of(part, name)
        if not len(times):
            return []
        limit = longest_interval(ship, times)
        edges = np.concatenate([[start], times, [end]])
        at = np.flatnonzero(np.diff(edges) > limit)
        sparse = len(times) < len(part["t"]) / 2 and (len(times) < 20 or np.diff(edges)[at].sum() > 0.3 * (end - start))
        if name in ship.channel_names and sparse:
            at = at[at == 0]
        holes += [(edges[i], edges[i + 1]) for i in at]
    spans = []
    for hole_start, hole_end in [*sorted(holes), (end, end)]:
        if hole_start > start:
            spans.append((float(start), float(hole_start)))
        start = max(start, hole_end)
    return spans


def values_at(ship: Ship, part: Channels, name: str, times: np.ndarray, curved: bool = False) -> np.ndarray:
    """Actuators hold their last value, directions turn the short way, and the rest is linear or, in holes, curved."""
    own_times, values = samples_of(part, name)
    if name in ship.channel_names:
        slack = 0.01 * (times[-1] - times[0]) / len(times)
        return values[np.maximum(np.searchsorted(own_times, times + slack, "right") - 1, 0)]
    if name == "psi" and not (bad := bad_headings(values)).all():
        own_times, values = own_times[~bad], values[~bad]
    values = np.unwrap(values) if name in DIRECTIONS else values
    return np.interp(times, own_times, values) + (_bulge(times, own_times, values) if curved else 0.0)


def _bulge(times: np.ndarray, own_times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """What a cubic adds to the chord across each hole. Without it, a ship that turns would seem to slow down there."""
    bulge = np.zeros(len(times))
    if len(own_times) < 4:
        return bulge
    intervals = np.diff(own_times)
    at = np.clip(np.searchsorted(own_times, times, "right") - 1, 0, len(intervals) - 1)
    rows = np.flatnonzero(
        (intervals[at] > HOLE * np.median(intervals)) & (own_times[at] < times) & (times < own_times[at + 1])
    )
    at, usual = at[rows], np.median(intervals)
    start, width, rise = own_times[at], intervals[at], values[at + 1] - values[at]
    reach, share = np.maximum(width / 3, usual), (times[rows] - start) / width
    before = (values[at] - np.interp(start - reach, own_times, values)) / reach
    after = (np.interp(start + width + reach, own_times, values) - values[at + 1]) / reach
    bends = (rise / width - before) / (width + reach), (after - rise / width) / (width + reach)
    bends = (
        np.where(start - reach < own_times[0], 0, bends[0]),
        np.where(start + width + reach > own_times[-1], 0, bends[1]),
    )
    blend = (reach + share * width) / (width + 2 * reach)
    bulge[rows] = -share * (1 - share) * width**2 * (bends[0] * (1 - blend) + bends[1] * blend)
    return bulge


def uniform_times(part: Channels, names: Collection[str], span: tuple[float, float], source: str) -> np.ndarray:
    """The rows' own times where they are even, and otherwise a grid at the rate of the fastest named channel."""
    inside = [times[(times >= span[0]) & (times <= span[1])] for times in (samples_of(part, n)[0] for n in names)]
    times = max(inside, key=len)
    if len(times) < 2:
        return times
    intervals = np.diff(times)
    if np.ptp(intervals) < 1e-3 * intervals.mean():
        return times
    median = np.median(intervals)
    dt = float(f"{median if np.mean(np.abs(intervals - median) < 1e-3 * median) > 0.5 else intervals.mean():.4g}")
    count = int((times[-1] - times[0]) / dt + 1e-3) + 1
    if count > 2 * MAX_LOG_ROWS:
        raise ShipgenError(f"{source}: resampling at {dt:g} s would make {count:,} rows. Check the time column.")
    return times[0] + dt * np.arange(count)
