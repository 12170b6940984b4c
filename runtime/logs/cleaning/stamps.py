"""Put a run's rows in order, and give each the time at which it was really sampled."""

import numpy as np

from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning.resampling import longest_interval, take
from shipgen.logs.mapping.columns import Channels


def in_order(ship: Ship, channels: Channels, notes: list[str]) -> list[Channels]:
    """Parts in which time only advances: a new one wherever the clock is reset."""
    steps = np.diff(channels["t"])
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        channels = take(channels, slice(None, None, -1))
        notes.append("the rows run backwards in time and were reversed")
    resets = np.flatnonzero(np.diff(channels["t"]) < -2 * longest_interval(ship, channels["t"])) + 1
    if len(resets) > len(steps) / 10:
        resets = resets[:0]  # shuffled rows, not runs one after another
    elif len(resets):
        notes.append(f"the clock is set back {len(resets)} times; each part is a stretch of its own")
    parts = [take(channels, rows) for rows in np.split(np.arange(len(channels["t"])), resets)]
    if disordered := sum(int((np.diff(part["t"]) < 0).sum()) for part in parts):
        notes.append(f"sorted {disordered} rows that were out of order")
    return [_spread_coarse_stamps(take(part, np.argsort(part["t"], kind="stable")), notes) for part in parts]


def _spread_coarse_stamps(part: Channels, notes: list[str]) -> Channels:
    """A clock coarser than the sampling stamps several different, full rows alike."""
    stamps, first, counts = np.unique(part["t"], return_index=True, return_counts=True)
    repeats = len(part["t"]) - len(stamps)
    if not repeats:
        return part
    values = np.column_stack([column for name, column in part.items() if name != "t"] or [part["t"]])
    differing = np.mean(np.any(np.abs(np.diff(values, axis=0)[np.diff(part["t"]) == 0]) > 0, axis=1)) > 0.5
    if len(stamps) < 3 or np.median(counts) < 2 or not differing:
        notes.append(f"{repeats} rows repeat a time stamp; the last value of each channel counts")
        return part
    notes.append("the clock is coarser than the sampling; rows with one stamp were spread evenly")
    slots = counts.copy()
    slots[[0, -1]] = np.maximum(counts[[0, -1]], np.median(counts))
    place = np.arange(len(part["t"])) - np.repeat(first, counts)
    place[: counts[0]] += slots[0] - counts[0]
    return part | {"t": part["t"] + np.median(np.diff(stamps)) * place / np.repeat(slots, counts)}
