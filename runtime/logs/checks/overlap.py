"""Find logs that hold the same motion, such as a run and a cut of it."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shipgen.logs.checks.alignment import shared_rows
from shipgen.logs.log import Log

RUN = 8  # consecutive samples that must agree, so that coarse sensors do not agree by chance
FEWEST_SHARED = 20
CONTAINED = 0.9  # a log with this share inside another adds nothing


class Overlap(NamedTuple):
    longer: int
    shorter: int
    share: float  # of the shorter log


def _fingerprints(log: Log) -> np.ndarray:
    prints: list[np.ndarray] = [np.empty(0)]
    for stretch in log.stretches:
        if len(stretch) > RUN:
            mixed = stretch.state[:, 3:].astype(np.float32) @ np.sqrt([2.0, 3.0, 5.0])
            changing = np.convolve(np.diff(mixed) != 0, np.ones(RUN - 1), "valid") >= RUN / 2
            prints.append(np.convolve(mixed, np.log(np.arange(2, 2 + RUN)), "valid")[changing].round(13))
    return np.unique(np.concatenate(prints))


def find_overlaps(logs: Sequence[Log]) -> list[Overlap]:
    if len(logs) < 2:
        return []
    prints = [_fingerprints(log) for log in logs]
    # One order for all pairs, so that copies are never each left out in favour of the next.
    rank = [(-sum(map(len, log.stretches)), -len(prints[index]), index) for index, log in enumerate(logs)]
    owners = np.repeat(np.arange(len(logs)), [len(own) for own in prints])
    values = np.concatenate(prints)
    order = np.argsort(values, kind="stable")
    same = np.flatnonzero(np.diff(values[order]) == 0)
    shares: dict[tuple[int, int], float] = {}
    for pair, count in Counter(
        zip(owners[order[same]].tolist(), owners[order[same + 1]].tolist(), strict=True)
    ).items():
        longer, shorter = sorted(pair, key=rank.__getitem__)
        if count >= FEWEST_SHARED:
            shares[longer, shorter] = count / len(prints[shorter])
    # Equal velocities show any shared piece, but only where no digit has changed.
    for one, other, *own in shared_rows(logs):
        longer, shorter = sorted((one, other), key=rank.__getitem__)
        shares[longer, shorter] = max(shares.get((longer, shorter), 0.0), float(own[shorter == other]))
    return [Overlap(*pair, shares[pair]) for pair in sorted(shares, key=sorted)]
