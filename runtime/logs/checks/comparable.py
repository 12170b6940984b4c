"""A log's own readings on common rows, as the comparison of channels needs them."""

from typing import NamedTuple

import numpy as np

from shipgen.logs.checks.cures import SPARE
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.resampling import longest_interval, samples_of, take
from shipgen.logs.log import Log
from shipgen.logs.mapping.columns import Channels

MOST_ROWS, MOST_THINNING, MOST_SPARE_COLUMNS = 6_000, 4, 60
FEWEST_ROWS = 20
LEAST_COVER = 0.3  # of the heading's rows; a channel with less would cost the others most of their time
GROUPS = (("r",), *motion.POSITION_PAIRS, *motion.VELOCITY_PAIRS)


class Comparable(NamedTuple):
    channels: Channels  # without empty cells; time in which a channel has a hole is left out
    stride: int  # rows between two readings of the slowest channel


def comparable(log: Log, spare: bool = False) -> Comparable | None:
    """The part with most headings, on their rows. With `spare`, the file's other columns are beside the channels."""
    index = int(np.argmax([np.isfinite(part.get("psi", ())).sum() for part in log.streams]))
    part = log.streams[index]
    others = _other_columns(log) if spare else {}
    if "psi" not in part or (spare and not others):
        return None
    t = samples_of(part, "psi")[0]
    for span in log.spans:  # hours at the quay would hide a mistake in the minutes under way
        if span.part == index and not span.channels and not span.repaired:
            t = np.delete(t, slice(np.searchsorted(t, span.start, "right"), np.searchsorted(t, span.end)))
    if others:
        t = t[(t >= others["t"][0]) & (t <= others["t"][-1])]
    if len(t) < 2 * FEWEST_ROWS:
        return None
    t = t[:: min(MOST_THINNING, 1 + len(t) // MOST_ROWS)][: 5 * MOST_ROWS]
    channels, known, slowest = {"t": t, "psi": _nearest(*samples_of(part, "psi"), t)}, np.ones(len(t), bool), 0.0
    for group in (group for group in GROUPS if set(group) <= part.keys()):
        readings = {name: samples_of(part, name) for name in group}
        if min(len(times) for times, _ in readings.values()) < FEWEST_ROWS:
            continue
        covered = np.logical_and.reduce([_covered(log, times, t) for times, _ in readings.values()])
        if (known & covered).mean() < LEAST_COVER:
            continue
        known &= covered
        for name, (times, values) in readings.items():
            # An angle cannot be interpolated while its unit is in doubt.
            channels[name] = _nearest(times, values, t) if name == "cog" else np.interp(t, times, values)
            slowest = max(slowest, float(np.median(np.diff(times))))
    for name in (name for name in others if name != "t"):
        times, values = samples_of(others, name)
        if len(times) >= FEWEST_ROWS:
            channels[name] = _nearest(times, values, t)
    if known.sum() < FEWEST_ROWS:
        return None
    return Comparable(take(channels, known), max(1, round(slowest / float(np.median(np.diff(t))))))


def _nearest(times: np.ndarray, values: np.ndarray, t: np.ndarray) -> np.ndarray:
    return values[np.searchsorted((times[1:] + times[:-1]) / 2, t)]


def _covered(log: Log, times: np.ndarray, t: np.ndarray) -> np.ndarray:
    after = np.searchsorted(times, t).clip(1, len(times) - 1)
    return (t >= times[0]) & (t <= times[-1]) & (times[after] - times[after - 1] <= longest_interval(log.ship, times))


def _other_columns(log: Log) -> Channels:
    """Every column of a single-file log, as "#1", "#2" and so on, so that a cure can point to the right one."""
    if not log.excerpt or len(log.streams) > 1 or not np.isfinite(log.excerpt.t).any():
        return {}
    times, sheet = log.excerpt
    table = sheet.numbers(range(min(sheet.width, MOST_SPARE_COLUMNS)), lenient=True)
    columns = {"t": times} | {f"{SPARE}{index + 1}": column for index, column in enumerate(table.T)}
    # An actuator follows the motion closely enough to match by chance.
    for name in log.ship.channel_names:
        own_times, values = samples_of(log.streams[0], name)
        if len(own_times) > 1 and np.ptp(values):
            own = _nearest(own_times, values, times)
            columns = {key: column for key, column in columns.items() if key == "t" or not _alike(column, own)}
    return take(columns, np.argsort(times, kind="stable")[: np.isfinite(times).sum()])


def _alike(column: np.ndarray, values: np.ndarray) -> bool:
    known = np.isfinite(column)
    column, values = column[known], values[known]
    return bool(known.any() and np.ptp(column) and np.ptp(values) and abs(np.corrcoef(column, values)[0, 1]) > 0.9999)
