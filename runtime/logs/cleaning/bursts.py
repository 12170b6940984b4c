"""Rows that waited in a buffer, and were all stamped when it was emptied."""

import numpy as np

from shipgen.generator.ship.channels import LOG_CHANNELS, Channels
from shipgen.logs.cleaning.coarse_clock import mean_step
from shipgen.logs.cleaning.resampling import take
from shipgen.logs.mapping.clock import FEWEST_ROWS
from shipgen.numerics.signals import runs_of

HURRIED = 0.15  # of the usual step; rows closer together belong to a burst
FASTEST_SAMPLING = 1e-3  # s; rows further apart may be a spell of faster logging
SLOWEST_BATCH = 5e-3  # s between its rows; slower ones are short spells of logging
SLACK = 0.75  # steps by which a burst may miss the pause that it fills


def without_bursts(part: Channels, notes: list[str]) -> Channels:
    """Spreads a burst over the pause that it fits, and drops one whose times cannot be told. `part` is sorted."""
    t = part["t"]
    if len(t) < FEWEST_ROWS or t[0] == t[-1]:
        return part
    steps, step = np.diff(t), mean_step(t)
    batched = np.mean(steps < min(HURRIED * step, SLOWEST_BATCH)) > 0.4
    if not batched:
        step = float(np.median(steps))
    hurried = steps < HURRIED * step
    orders_only = not (part.keys() - {"t"}) & LOG_CHANNELS.keys()
    if orders_only:  # those logged as they change do come in bunches, though not as fast
        hurried &= steps < FASTEST_SAMPLING
    full = orders_only and all(np.isfinite(values).all() for values in part.values())
    if not hurried.any() or not (_holds_samples(part, hurried) or (full and not batched)):
        return part
    times, keep, spread = t.copy(), np.ones(len(t), bool), 0
    for first, last in np.column_stack(runs_of(hurried)).tolist():
        count = last - first + 1
        if count == 2 and not batched:
            continue  # ordinary jitter, or a row written twice
        before = t[first - 1] if first else t[last] - count * step
        after = t[last + 1] if last + 1 < len(t) else np.inf
        pause, slack = (t[last] - before) / step, SLACK + 0.02 * count
        if abs((after - before) / step - count - 1) < slack and not batched:
            times[first : last + 1] = np.linspace(before, after, count + 2)[1:-1]
        elif abs(pause - count) < (count / 2 if batched else slack + 0.25):
            end = t[last] if batched else min(before + count * step, t[last])
            times[first : last + 1] = np.linspace(before, end, count + 1)[1:]
        elif batched and pause > count:
            times[first : last + 1] = t[last] - step * np.arange(count)[::-1]
        else:
            faster = pause < 2 * count and t[last] - t[first] > FASTEST_SAMPLING * count
            keep[first : last + 1] = orders_only or faster
            continue
        spread += count
    if spread:
        notes.append(f"{spread} rows were stamped in bursts, and were spread over the pauses between them")
    if not keep.all() and keep.any():
        notes.append(f"dropped {(~keep).sum()} rows that were stamped in bursts, at times that cannot be told")
        return take(part | {"t": times}, keep)
    return part | {"t": _evened(times, step) if batched and spread else times}


def _holds_samples(part: Channels, hurried: np.ndarray) -> bool:
    """Rows of different sensors also come close together, but then no channel is new in every row."""
    changes = (np.abs(np.diff(values)) > 0 for name, values in part.items() if name != "t")
    return any(new[hurried].mean() > 0.5 and new[~hurried].mean() > 0.5 for new in changes)


def _evened(times: np.ndarray, step: float) -> np.ndarray:
    """Batches arrive a little late or early, which is no change in the sampling."""
    rows = np.arange(len(times))
    line = np.polyval(np.polyfit(rows, times - times[0], 1), rows) + times[0]
    return line if np.abs(line - times).max() < 2 * step else times
