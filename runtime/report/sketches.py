"""A log's track and channels as SVG paths, thinned so that no spike is lost."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from shipgen.generator.common import number
from shipgen.generator.common.geometry import EARTH_RADIUS
from shipgen.generator.model.phrases import display_unit
from shipgen.generator.ship.channels import Channels
from shipgen.logs.cleaning.motion import POSITION_PAIRS, first_pair
from shipgen.logs.cleaning.streams import Span
from shipgen.logs.log import Log

WIDTH, HEIGHT, SQUARE = 600, 60, 300  # of a strip, and of a track
MARGIN = 0.08  # around the readings; values beyond it are drawn at the edge
NARROWEST_MARK = 2
TRACK_BUCKETS = 400
HOLE = 10  # usual intervals without a value, which the line does not bridge


class Strip(NamedTuple):
    label: str
    low: str
    high: str
    logged: str  # paths: every value, and those that are readings
    readings: str
    marks: list[tuple[int, int, bool, str]]  # left, width, whether repaired, and why


class Track(NamedTuple):
    caption: str
    path: str
    marks: list[tuple[str, bool]]
    start: tuple[float, float]


def strips(log: Log, index: int) -> list[Strip]:
    """One for each channel of a part."""
    part, stream, drawn = log.parts[index], log.streams[index], []
    start, duration = part["t"][0], np.ptp(part["t"]) or 1.0
    for name in (name for name in part if name != "t"):
        unit, factor = display_unit(log.ship, name)
        readings = stream.get(name, part[name])
        known = readings[np.isfinite(readings)] if np.isfinite(readings).any() else part[name][np.isfinite(part[name])]
        low, high = (float(known.min()), float(known.max())) if len(known) else (math.nan, math.nan)
        paths = [
            _history((t - start) / duration * WIDTH, HEIGHT * (1 - _placed(values, low, high)))
            for t, values in ((part["t"], part[name]), (stream["t"], readings))
        ]
        marks = _marks(_spans(log, index, (name,)), start, duration)
        digits = 7 if name in ("lat", "lon") else 3
        labels = f"{name} [{unit}]" if unit else name, number(low * factor, digits), number(high * factor, digits)
        drawn.append(Strip(*labels, paths[0] * (paths[0] != paths[1]), paths[1], marks))
    return drawn


def track(log: Log, index: int) -> Track | None:
    pair = first_pair(log.parts[index], POSITION_PAIRS)
    t, points = _positions(log.parts[index], pair) if pair else (np.empty(0), np.empty((0, 2)))
    source, sound = "As logged", _positions(log.streams[index], pair)[1] if pair else points
    if not len(t):
        stretches = [stretch for stretch in log.stretches if stretch.part == index]
        if not stretches:
            return None
        t, points = np.concatenate([s.t for s in stretches]), np.concatenate([s.state[:, :2] for s in stretches])
        source, pair = "From the velocities, each stretch from its own start", ()
    sound = sound if len(sound) else points
    scale = EARTH_RADIUS * np.array([1, math.cos(np.median(sound[:, 0]))]) if "lat" in pair else np.ones(2)
    centre, side = (sound.min(axis=0) + sound.max(axis=0)) / 2, float((np.ptp(sound, axis=0) * scale).max())
    north, east = _placed((points - centre) * scale, -side / 2, side / 2).T
    x, y = SQUARE * east, SQUARE * (1 - north)
    buckets = np.arange(len(t)) * TRACK_BUCKETS // len(t)
    rows = np.union1d(_extremes(buckets, x), _extremes(buckets, y))
    marks = []
    for repaired in (True, False):
        inside = np.zeros(len(rows), bool)
        for span in _spans(log, index, pair or tuple(log.parts[index])):
            if span.repaired == repaired:
                first = min(int(np.searchsorted(t[rows], span.start)), len(rows) - 1)
                inside[first : max(first + 1, np.searchsorted(t[rows], span.end, "right"))] = True
        if inside.any():
            marks.append((_path(x[rows][inside], y[rows][inside], ~np.roll(inside, 1)[inside]), repaired))
    caption = f"{source}. North is up, the track spans {number(side)} m, and the dot is its start."
    return Track(caption, _path(x[rows], y[rows], np.zeros(len(rows), bool)), marks, (round(x[0], 1), round(y[0], 1)))


def _positions(part: Channels, pair: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    points = np.column_stack([part[name] for name in pair])
    known = np.isfinite(points).all(axis=1)
    return part["t"][known], points[known]


def _spans(log: Log, index: int, names: Sequence[str]) -> list[Span]:
    return [s for s in log.spans if s.part == index and (not s.channels or not set(s.channels).isdisjoint(names))]


def _marks(spans: Iterable[Span], start: float, duration: float) -> list[tuple[int, int, bool, str]]:
    """Spans of one kind that touch on the page become one."""
    merged: list[list] = []
    for span in sorted(spans, key=lambda span: (not span.repaired, span.reason, span.start)):
        left, right = (round(float(time - start) / duration * WIDTH) for time in (span.start, span.end))
        left = min(max(left, 0), WIDTH - NARROWEST_MARK)
        right = max(min(right, WIDTH), left + NARROWEST_MARK)
        if merged and merged[-1][2:] == [span.repaired, span.reason] and left <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], right)
        else:
            merged.append([left, right, span.repaired, span.reason])
    return [(left, right - left, repaired, reason) for left, right, repaired, reason in merged]


def _placed(values: np.ndarray, low: float, high: float) -> np.ndarray:
    share = (values - low) / (high - low) if high > low else 0.5 + np.sign(values - low)
    return np.clip(MARGIN + (1 - 2 * MARGIN) * share, 0, 1)


def _history(x: np.ndarray, y: np.ndarray) -> str:
    known = np.isfinite(y)
    x, y = x[known], y[known]
    if not len(x):
        return ""
    steps = np.diff(x, prepend=x[0])
    pieces = np.cumsum(steps > max(HOLE * np.median(steps), NARROWEST_MARK))
    rows = _extremes(x.astype(int) + pieces, y)
    return _path(x[rows], y[rows], np.diff(pieces[rows], prepend=0) > 0)


def _extremes(buckets: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The rows of the least and the largest value in each run of equal `buckets`, so that no spike is lost."""
    starts = np.diff(buckets, prepend=buckets[0] - 1) != 0
    first, runs, rows = np.flatnonzero(starts), np.cumsum(starts) - 1, [np.array([0, len(values) - 1])]
    for extreme in (np.minimum, np.maximum):
        hits = np.flatnonzero(values == extreme.reduceat(values, first)[runs])
        rows.append(hits[np.diff(runs[hits], prepend=-1) > 0])
    return np.unique(np.concatenate(rows))


def _path(x: np.ndarray, y: np.ndarray, lifted: np.ndarray) -> str:
    """A piece starts with a line of no length, so that a lone point shows."""
    points = zip(x.tolist(), y.tolist(), [True, *lifted[1:].tolist()], strict=True)
    return "".join(f"M{x:.1f} {y:.1f}h0L{x:.1f} {y:.1f}" if lift else f" {x:.1f} {y:.1f}" for x, y, lift in points)
