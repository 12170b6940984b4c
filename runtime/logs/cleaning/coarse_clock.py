"""Times for rows under a clock that ticks more slowly than they were sampled."""

import numpy as np

from shipgen.generator.ship.channels import Channels

MOST_DIGITS = 7  # significant ones; a clock with more is not cut short by its format
ROUNDED, TRUNCATED = 0.0, 0.5  # how many ticks the true time is, on average, ahead of its stamp
VISIBLE = 0.02  # of a step; a smaller correction is not made
WINDOW = 200  # rows over which bursts and ticks even out


def mean_step(t: np.ndarray) -> float:
    """The time from row to row, whatever the bunching of the stamps and the gaps."""
    lag = max(1, min(WINDOW, len(t) // 4))
    return float(np.median(t[lag:] - t[:-lag]) / lag or (t[-1] - t[0]) / (len(t) - 1))


def refined(part: Channels, notes: list[str]) -> Channels:
    """`part` is sorted by time."""
    t = part["t"]
    stamps, counts = np.unique(t, return_counts=True)
    if len(stamps) < 3:
        return part
    repeats = np.flatnonzero(np.diff(t) == 0)
    changed = [np.abs(values[repeats + 1] - values[repeats]) > 0 for name, values in part.items() if name != "t"]
    shared = bool(len(repeats) and changed and np.any(changed, axis=0).mean() > 0.5)  # by different samples
    ticks = _growing_ticks(t)
    shifts: tuple[float, ...]
    if ticks is not None and (shared or not len(repeats)):
        coarse, shifts = shared and np.median(counts[stamps >= t[ticks == ticks.max()][0]]) >= 2, (ROUNDED, TRUNCATED)
        note = "the clock has few significant digits; its rows were spread evenly"
    elif shared:
        ticks = np.full(len(t), np.median(np.diff(stamps)))
        coarse, shifts = np.median(counts) >= 2, (TRUNCATED,)
        note = "the clock is coarser than the sampling; rows with one stamp were spread evenly"
    else:
        return part
    step = mean_step(t)
    gaps = np.flatnonzero(np.diff(t) > np.maximum(1.5 * ticks[1:], ticks[1:] + 1.5 * step)) + 1
    if not coarse and len(gaps) > len(t) / WINDOW:
        return part  # uneven sampling, of which any few rows lie on a line
    pieces = zip(np.split(t, gaps), np.split(ticks, gaps), strict=True)
    times = np.concatenate([_spread(stamped, tick, step, shifts, bool(coarse)) for stamped, tick in pieces])
    if np.abs(times - t).max() < VISIBLE * step:
        return part
    notes.append(note)
    return part | {"t": np.maximum.accumulate(times)}


def _growing_ticks(t: np.ndarray) -> np.ndarray | None:
    """The worth of each stamp's last digit, where stamps have a fixed number of significant digits."""
    size = np.abs(t)
    decades = 10.0 ** np.floor(np.log10(np.maximum(size, size[size > 0].min())) + 1e-12)

    def whole(counts: np.ndarray) -> bool:
        return bool(np.abs(counts - np.round(counts)).max() < 1e-6)

    for digits in range(2, MOST_DIGITS + 1):
        ticks = decades / 10 ** (digits - 1)
        if whole(t / ticks):
            return None if whole(t / ticks.max()) else ticks
    return None


def _spread(t: np.ndarray, ticks: np.ndarray, step: float, shifts: tuple[float, ...], coarse: bool) -> np.ndarray:
    """The time is known best where the stamp changes. An even clock that explains every stamp is the true one."""
    rows, changes = np.arange(len(t)), np.flatnonzero(np.diff(t))
    if len(changes) < 2:
        return t + step * (rows - np.searchsorted(t, t)) if coarse else t
    places, middles = changes + 0.5, (t[changes] + t[changes + 1]) / 2
    fits = []
    for shift in shifts:
        known = middles + shift * ticks[changes]
        weights = 1 / np.clip(ticks[changes], step / 10, step)
        line = np.polyval(np.polyfit(places, known - t[0], 1, w=weights), rows) + t[0]
        if np.abs(line - t).max() < VISIBLE * step:
            return t
        fits.append((float(np.max(np.abs(line - t - shift * ticks) - ticks / 2)), line, known))
    excess, line, known = min(fits, key=lambda fit: fit[0])
    if excess < (0.6 if coarse else 0.1) * step:
        return line
    if not coarse:
        return t
    return np.interp(rows, places, known) + step * (rows - np.clip(rows, places[0], places[-1]))
