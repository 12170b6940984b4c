"""Find logs that hold the same motion, such as a run and a cut of it, even if one was rounded or stamped anew.

Only changes over a fixed number of rows are compared, each to within the rounding of both logs. A few probes from each
log are looked up among the sorted changes of all, so no pair of logs is ever tried without a reason.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shipgen.generator.common.geometry import wrap
from shipgen.logs.cleaning import motion
from shipgen.logs.log import Log

COMPARED = ("psi", "r", "u", "v", "sog")  # and the distance between positions, which no change of axes alters
LAG = 8  # rows
PROBES, PROBE_LAGS = 12, 5  # in each log, and in each probe
MOST_CANDIDATES = 4_000_000  # for all probes together
MOST_TRIED, MOST_VERIFIED_ROWS = 4, 2_000
AGREEING = 0.9  # of the rows that lie side by side
LIVELY = 4.0  # roundings that the changes must vary by, or any two steady runs would agree
CONTAINED = 0.9  # a log with this share inside another adds nothing


class Overlap(NamedTuple):
    longer: int
    shorter: int
    share: float  # of the shorter log


class _Changes(NamedTuple):
    values: np.ndarray  # a row for each channel; NaN where it is absent
    rounding: np.ndarray


def find_overlaps(logs: Sequence[Log]) -> list[Overlap]:
    if len(logs) < 2:
        return []
    # One order for all pairs, so that copies are never each left out in favour of the next.
    rank = [(-sum(map(len, log.stretches)), index) for index, log in enumerate(logs)]
    lead = int(sum("psi" in log.parts[0] for log in logs) < sum("r" in log.parts[0] for log in logs))
    changes = [_changes(log, COMPARED[lead]) for log in logs]
    lengths = np.array([own.values.shape[1] for own in changes])
    starts, owners = np.cumsum(lengths) - lengths, np.repeat(np.arange(len(logs)), lengths)
    values, rounding = np.hstack([own.values for own in changes]), np.array([own.rounding for own in changes])
    rows = np.flatnonzero(
        np.isfinite(values[lead]) & (np.arange(len(owners)) + PROBE_LAGS * LAG < (starts + lengths)[owners])
    )
    rows = rows[np.argsort(values[lead, rows])]
    keys, most = values[lead, rows], MOST_CANDIDATES // (2 * PROBES * len(logs)) + 1
    found: dict[tuple[int, int], float] = {}
    for index, own in enumerate(changes):
        for probe in _probes(own.values[lead]):
            slack = own.rounding[lead] + rounding[:, lead].max()
            low, middle, high = np.searchsorted(keys, own.values[lead, probe] + np.array([-slack, 0, slack]))
            near = rows[max(low, middle - most) : min(high, middle + most)]
            near = _matching(values, rounding, owners, starts[index] + probe, near[owners[near] != index])
            for other in np.unique(owners[near]).tolist():
                longer, shorter = sorted((index, other), key=rank.__getitem__)
                for shift in near[owners[near] == other][:MOST_TRIED] - starts[other] - probe:
                    if (longer, shorter) not in found and (count := _verified(own, changes[other], shift)):
                        found[longer, shorter] = float(count / lengths[shorter])
    return [Overlap(*pair, found[pair]) for pair in sorted(found, key=sorted)]


def _changes(log: Log, lead: str) -> _Changes:
    """From the rows as logged: a cut may be repaired otherwise than its whole, and would then not line up."""

    def column(name: str) -> np.ndarray:
        return np.concatenate([part.get(name, np.nan * part["t"]) for part in log.parts])

    rows = np.isfinite(column(lead))
    values = np.full((len(COMPARED) + 1, max(rows.sum() - LAG, 0)), np.nan, np.float32)
    rounding = np.zeros(len(COMPARED) + 1)
    # A copy may have another track beside the same velocities.
    track = () if log.parts[0].keys() & {"u", "sog"} else motion.first_pair(log.parts[0], motion.POSITION_PAIRS)
    for index, names in enumerate([*((name,) for name in COMPARED), track]):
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
    """The largest change in each share of a log, as it is the rarest. Two cuts may share only their ends."""
    sizes = np.nan_to_num(np.abs(changes[: -PROBE_LAGS * LAG]))
    every = np.arange(len(sizes))
    shares = [every[:LAG], *np.array_split(every, PROBES), every[-LAG:]]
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
