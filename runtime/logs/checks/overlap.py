"""Find logs that hold the same motion, such as a run and a cut of it."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shipgen.logs.log import Log

RUN = 8  # consecutive samples that must agree, so that coarse sensors do not agree by chance
FEWEST_SHARED = 20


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
    prints = [_fingerprints(log) for log in logs]
    owners = np.repeat(np.arange(len(logs)), [len(own) for own in prints])
    values = np.concatenate(prints)
    order = np.argsort(values, kind="stable")
    same = np.flatnonzero(np.diff(values[order]) == 0)
    overlaps = []
    for pair, count in sorted(
        Counter(zip(owners[order[same]].tolist(), owners[order[same + 1]].tolist(), strict=True)).items()
    ):
        longer, shorter = sorted(pair, key=lambda index: -len(prints[index]))
        if count >= FEWEST_SHARED:
            overlaps.append(Overlap(longer, shorter, count / len(prints[shorter])))
    return overlaps
