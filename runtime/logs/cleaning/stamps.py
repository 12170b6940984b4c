"""Put a run's rows in order, and give each the time at which it was really sampled."""

import numpy as np

from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import coarse_clock
from shipgen.logs.cleaning.bursts import without_bursts
from shipgen.logs.cleaning.resampling import longest_interval, take


def in_order(ship: Ship, channels: Channels, notes: list[str]) -> list[Channels]:
    """Parts in which time only advances: a new one wherever the clock is reset."""
    steps = np.diff(channels["t"])
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        channels = take(channels, slice(None, None, -1))
        notes.append("the rows run backwards in time and were reversed")
    resets = np.flatnonzero(np.diff(channels["t"]) < -2 * longest_interval(ship, channels["t"], 1.0)) + 1
    if len(resets) > len(steps) / 10:
        resets = resets[:0]  # shuffled rows, not runs one after another
    elif len(resets):
        notes.append(f"the clock is set back {len(resets)} times; each part is a stretch of its own")
    parts = [take(channels, rows) for rows in np.split(np.arange(len(channels["t"])), resets)]
    if disordered := sum(int((np.diff(part["t"]) < 0).sum()) for part in parts):
        notes.append(f"sorted {disordered} rows that were out of order")
    return [_retimed(take(part, np.argsort(part["t"], kind="stable")), notes) for part in parts]


def _retimed(part: Channels, notes: list[str]) -> Channels:
    part = without_bursts(coarse_clock.refined(part, notes), notes)
    if repeats := int((np.diff(part["t"]) == 0).sum()):
        notes.append(f"{repeats} rows repeat a time stamp; the last value of each channel counts")
    return part
