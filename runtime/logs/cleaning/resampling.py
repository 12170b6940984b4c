"""Find a run's gaps, and resample what lies between them."""

import functools
from collections.abc import Collection

import numpy as np

from shipgen.generator.common import MAX_LOG_ROWS, ShipgenError
from shipgen.generator.common.geometry import wrap
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.numerics.remembering import remembered
from shipgen.numerics.signals import bad_headings

DIRECTIONS = ("psi", "cog", "wind_from", "apparent_wind_from", "lon")
NEIGHBOURS = 20  # samples
HOLE = 1.5  # usual intervals
STALL = 5.0  # in units of sqrt(L/g), about her time for a length: the longest stall of a logger that is bridged


def take(channels: Channels, rows: np.ndarray | slice) -> Channels:
    return {name: values[rows] for name, values in channels.items()}


def longest_interval(ship: Ship, times: np.ndarray, stall: float = STALL) -> float:
    """Anything longer between two samples is a gap."""
    intervals = np.diff(times)
    intervals = intervals[intervals > 0]
    usual = float(np.quantile(intervals, 0.8, method="lower")) if len(intervals) else 0.0
    return max(5 * usual, stall * ship.hull.wave_time)


def samples_of(part: Channels, name: str) -> tuple[np.ndarray, np.ndarray]:
    """One channel's own times and values, keeping the last of any repeated stamp."""
    times, values = only(np.isfinite(part[name]), part["t"], part[name])
    return only(np.append(np.diff(times) > 0, True)[: len(times)], times, values)


def only(rows: np.ndarray, times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where these are all the rows, nothing is copied."""
    return (times, values) if rows.all() else (times[rows], values[rows])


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


class Resampler:
    """Each channel's samples are prepared once, so that many stretches cost no more than one."""

    def __init__(self, ship: Ship, part: Channels) -> None:
        self.ship, self.part = ship, part
        self.times = functools.cache(lambda name: samples_of(part, name)[0])
        self.spans = functools.cache(lambda names: spans_without_gaps(ship, part, names))

    @remembered
    def _samples(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        times, values = samples_of(self.part, name)
        if name == "psi" and not (bad := bad_headings(values)).all():
            times, values = times[~bad], values[~bad]
        return times, np.unwrap(values) if name in DIRECTIONS else values

    def values_at(self, name: str, times: np.ndarray, curved: bool = False) -> np.ndarray:
        """Actuators hold their last value, directions turn the short way, and the rest is linear or curved."""
        own_times, values = self._samples(name)
        near = between(own_times, (times[0], times[-1]), NEIGHBOURS)
        own_times, values = own_times[near], values[near]
        if name in self.ship.channel_names:
            slack = 0.01 * (times[-1] - times[0]) / len(times)
            return values[np.maximum(np.searchsorted(own_times, times + slack, "right") - 1, 0)]
        return np.interp(times, own_times, values) + (_bulge(times, own_times, values) if curved else 0.0)

    def grid(self, names: Collection[str], span: tuple[float, float], source: str) -> np.ndarray:
        """At the rate of the fastest named channel."""
        return _uniform(max((times[between(times, span)] for times in map(self.times, names)), key=len), source)


def between(times: np.ndarray, span: tuple[float, float], more: int = 0) -> slice:
    return slice(
        max(int(np.searchsorted(times, span[0])) - more, 0), int(np.searchsorted(times, span[1], "right")) + more
    )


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
    into = np.where(start - reach < own_times[0], 0, (rise / width - before) / (width + reach))
    out_of = np.where(start + width + reach > own_times[-1], 0, (after - rise / width) / (width + reach))
    blend = (reach + share * width) / (width + 2 * reach)
    bulge[rows] = -share * (1 - share) * width**2 * (into * (1 - blend) + out_of * blend)
    return bulge


def _uniform(times: np.ndarray, source: str) -> np.ndarray:
    """The samples' own times where they are even, and otherwise a grid at their rate."""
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
