"""Find rows that two logs share although one was rounded, stamped anew or given another origin.

Only changes over a fixed number of rows are compared, each to within the rounding of both logs. A few probes from each
log are looked up among the sorted changes of all, so no pair of logs is ever tried without a reason.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shipgen.logs.cleaning import motion
from shipgen.logs.log import Log
from shipgen.numerics.signals import wrap

COMPARED = ("psi", "r", "u", "v", "sog")  # and the distance between positions, which no change of axes alters
LAG = 8  # rows
PROBES, PROBE_LAGS = 12, 5  # in each log, and in each probe
MOST_CANDIDATES = 4_000_000  # for all probes together
MOST_TRIED, MOST_VERIFIED_ROWS = 4, 2_000
AGREEING = 0.9  # of the rows that lie side by side
LIVELY = 4.0  # roundings that the changes must vary by, or any two steady runs would agree


class _Changes(NamedTuple):
    values: np.ndarray  # a row for each channel; NaN where it is absent
    rounding: np.ndarray


def shared_rows(logs: Sequence[Log]) -> Iterator[tuple[int, int, float, float]]:
    """Two logs, and the share of each that the other holds."""
    lead = int(sum("psi" in log.parts[0] for log in logs) < sum("r" in log.parts[0] for log in logs))
    changes = [_changes(log, COMPARED[lead]) for log in logs]
    lengths = np.array([own.values.shape[1] for own in changes])
    starts, owners = np.cumsum(lengths) - lengths, np.repeat(np.arange(len(logs)), lengths)
    values, rounding = np.hstack([own.values for own in changes]), np.array([own.rounding for own in changes])
    rows = np.flatnonzero(
        np.isfinite(values[lead]) & (np.arange(len(owners)) + PROBE_LAGS * LAG < (starts + lengths)[owners])
    )
    rows = rows[np.argsort(values[lead, rows])]
    keys, most, found = values[lead, rows], MOST_CANDIDATES // (2 * PROBES * len(logs)) + 1, set()
    for index, own in enumerate(changes):
        for probe in _probes(own.values[lead]):
            slack = own.rounding[lead] + rounding[:, lead].max()
            low, middle, high = np.searchsorted(keys, own.values[lead, probe] + np.array([-slack, 0, slack]))
            near = rows[max(low, middle - most) : min(high, middle + most)]
            near = _matching(values, rounding, owners, starts[index] + probe, near[owners[near] != index])
            for other in np.unique(owners[near]).tolist():
                for row in near[owners[near] == other][:MOST_TRIED]:
                    pair = frozenset((index, other))
                    if pair not in found and (count := _verified(own, changes[other], row - starts[other] - probe)):
                        found.add(pair)
                        yield index, other, count / lengths[index], count / lengths[other]


def _changes(log: Log, lead: str) -> _Changes:
    """From the rows as logged: a cut may be repaired otherwise than its whole, and would then not line up."""

    def column(name: str) -> np.ndarray:
        return np.concatenate([part.get(name, np.nan * part["t"]) for part in log.parts])

    rows = np.isfinite(column(lead))
    values, rounding = (
        np.full((len(COMPARED) + 1, max(rows.sum() - LAG, 0)), np.nan, np.float32),
        np.zeros(len(COMPARED) + 1),
    )
    for index, names in enumerate(
        [*((name,) for name in COMPARED), motion.first_pair(log.parts[0], motion.POSITION_PAIRS)]
    ):
        series = [column(name)[rows] for name in names]
        if step := sum(map(_rounding, series)):
            moved = [own[LAG:] - own[:-LAG] for own in series]
            values[index] = np.hypot(*moved) if len(moved) > 1 else wrap(moved[0]) if names == ("psi",) else moved[0]
            rounding[index] = 1.01 * step
    return _Changes(values, rounding)


def _rounding(values: np.ndarray) -> float:
    """The usual step between distinct values, which is the last digit's in any unit. 0 for a constant."""
    steps = np.diff(np.unique(values[np.isfinite(values)]))
    return float(np.median(steps)) if len(steps) else 0.0


def _probes(changes: np.ndarray) -> list[int]:
    """The largest change in each share of a log, as it is the rarest."""
    sizes = np.nan_to_num(np.abs(changes[: -PROBE_LAGS * LAG]))
    shares = np.array_split(np.arange(len(sizes)), PROBES)
    return [int(rows[sizes[rows].argmax()]) for rows in shares if sizes[rows].any()]


def _matching(values: np.ndarray, rounding: np.ndarray, owners: np.ndarray, probe: int, rows: np.ndarray) -> np.ndarray:
    """The rows after which the motion goes on as after the probe, the closest first."""
    distance = np.zeros(len(rows))
    for ahead in range(PROBE_LAGS * LAG, -1, -LAG):
        for channel in np.flatnonzero(rounding[owners[probe]]):
            if not len(rows):
                return rows
            slack = rounding[owners[rows], channel] + rounding[owners[probe], channel]
            error = np.nan_to_num(np.abs(values[channel, rows + ahead] - values[channel, probe + ahead]) / slack)
            rows, distance = rows[error <= 1], (distance + error)[error <= 1]
    return rows[np.argsort(distance, kind="stable")]


def _verified(one: _Changes, other: _Changes, shift: int) -> int:
    """How many rows lie side by side with this shift, if they agree."""
    first, stop = max(0, -shift), min(one.values.shape[1], other.values.shape[1] - shift)
    rows = np.arange(first, stop, 1 + (stop - first) // MOST_VERIFIED_ROWS)
    lively = False
    for ours, theirs, slack in zip(
        one.values[:, rows], other.values[:, rows + shift], one.rounding + other.rounding, strict=True
    ):
        known = np.isfinite(ours + theirs)
        if known.sum() >= PROBE_LAGS * LAG:
            if np.mean(np.abs(ours - theirs)[known] <= slack) < AGREEING:
                return 0
            lively |= bool(np.ptp(np.quantile(ours[known], [0.02, 0.98])) > LIVELY * slack)
    return int(stop - first) * lively
