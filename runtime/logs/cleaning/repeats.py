"""Repeated values that are no new readings: held between slow updates, frozen, or stalled and then catching up.

A coarse sensor repeats too, and so does a ship at rest. Their values leave a repeat by about one step of resolution.
"""

import math

import numpy as np

from shipgen.logs.cleaning.resampling import steps_of
from shipgen.numerics.signals import noise_level, runs_of

HELD_SHARE = 0.25  # of a channel's steps are repeats, where it is slower than its rows
REGULAR = 0.6  # of its updates then come after about the usual number of rows
LIVELY = 2.5  # steps of resolution
CHANCE = 1e-4  # that a log would hold such a repeat by accident
AROUND = 4  # steps on either side of a repeat
CATCHING_UP = 1.6  # times the rate before
INTEGRALS = ("x", "y", "lat", "lon", "psi")
LONG = 60  # updates


def _resolution(steps: np.ndarray) -> float:
    """Rounded values step by multiples of it, even where no step is that small."""
    sizes = np.abs(steps[steps != 0])
    sizes = np.unique(sizes[:: 1 + len(sizes) // 20_000])
    gaps = np.diff(sizes, prepend=0.0)
    return float(gaps[gaps > 1e-4 * sizes[0]].min())


def held(name: str, values: np.ndarray) -> np.ndarray:
    """The rows between the updates of a slow sensor, among one channel's finite values."""
    steps = steps_of(name, values)
    updates = np.flatnonzero(steps) + 1
    if len(updates) < 8 or len(updates) > (1 - HELD_SHARE) * len(steps):
        return np.zeros(len(values), bool)
    lengths = np.diff(updates)
    period = float(np.median(lengths))
    regular = np.abs(lengths - period) <= max(1, 0.25 * period)
    if regular.mean() < REGULAR or lengths[regular].mean() < 1 / (1 - HELD_SHARE):
        return np.zeros(len(values), bool)
    coarse = np.median(np.abs(steps[updates - 1])) < LIVELY * _resolution(steps)
    if coarse and (period < 3 or name not in INTEGRALS):
        return np.zeros(len(values), bool)
    # A value that outlasts several periods was read again in each.
    edges = np.concatenate([[0], updates, [len(values)]])
    age, left = (np.abs(np.arange(len(values)) - np.repeat(own, np.diff(edges))) for own in (edges[:-1], edges[1:]))
    rows = math.ceil(lengths[regular].mean() - 0.05)
    found = (age > 0) & ((age % rows > 0) | (left < 0.75 * rows))
    # The first value may be of any age.
    found[: updates[0]] |= updates[0] < rows - 1
    return found


def frozen(name: str, values: np.ndarray) -> np.ndarray:
    """The rows in which a channel that was changing stands still, and any in which it then hurries to catch up."""
    steps, found = steps_of(name, values), np.zeros(len(values), bool)
    if steps.all() or np.count_nonzero(steps) < 2 * AROUND:
        return found
    starts, stops = runs_of(steps == 0)  # values[start] is the last reading, and steps[stop] leaves the repeat
    counts, resolution = stops - starts, _resolution(steps)
    noise = noise_level(np.cumsum(steps[steps != 0]))
    sizes = np.pad(np.abs(steps), AROUND + 1, constant_values=np.nan)
    before, after = (sizes[at[:, None] + np.arange(AROUND)] for at in (starts + 1, stops + AROUND + 2))
    rate, leaving = np.nan_to_num(np.median(before, axis=1)), np.nan_to_num(sizes[stops + AROUND + 1])
    fastest = np.nan_to_num(np.hstack([before, after])).max(axis=1)

    chance = np.clip(len(starts) / np.count_nonzero(steps), 0.1, 0.9) ** counts * len(steps)
    stuck = (rate > LIVELY * resolution) & (chance < CHANCE)
    leaps = leaving > CATCHING_UP * fastest + 8 * noise + LIVELY * resolution
    if name in INTEGRALS:
        underway = rate > 4 * noise + LIVELY * resolution
        flagged = stuck | (leaps & (underway | (chance < CHANCE))) | (underway & (counts > 1) & (leaving > rate))
    elif "wind" in name:
        flagged = stuck & (counts > LONG) & (values[starts] != 0)
    else:
        # A velocity that soon goes on from where it stood was about right. Receivers round a crawl down to nothing.
        doubtful = (counts > np.where(stops == len(steps), LONG / 3, LONG)) | (
            leaving > CATCHING_UP * fastest + LIVELY * resolution
        )
        flagged = (stuck & doubtful & (values[starts] != 0)) | (leaps & (chance < CHANCE))
    for start, stop, own in zip(starts[flagged], stops[flagged], rate[flagged], strict=True):
        end = stop
        if name in INTEGRALS and own > 4 * noise and end < len(steps) and abs(steps[end]) < 0.7 * own * (stop - start):
            hurried = np.abs(steps[stop : stop + 2 * (stop - start)]) > CATCHING_UP * own
            end += max(int(np.argmin(hurried)) - 1, 0)
        found[start + 1 : end + 1] = True
    return found
