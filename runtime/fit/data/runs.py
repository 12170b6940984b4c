"""The runs that some logs hold, whatever their files are called and wherever they were cut."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.common.geometry import wrap
from shipgen.logs.checks.overlap import CONTAINED, Overlap, find_overlaps
from shipgen.logs.log import Log
from shipgen.logs.stretch import SERIES, Stretch

REPEATED = 3e-3  # the share within which two runs' mean velocities and lengths agree
EDGE_ROWS = 10
SEAM = 3.0  # the change across a cut, over the largest between the rows beside it


class Run(NamedTuple):
    name: str
    stretch: Stretch
    group: int  # runs that hold the same motion share one


def without_copies(logs: Sequence[Log], overlaps: list[Overlap] | None = None) -> tuple[list[Log], list[int]]:
    """The logs that are not cuts of others, and a group for each, which overlapping logs share."""
    groups, copies = list(range(len(logs))), set()
    for longer, shorter, share in find_overlaps(logs) if overlaps is None else overlaps:
        groups = [groups[longer] if group == groups[shorter] else group for group in groups]
        if share > CONTAINED:
            copies.add(shorter)
    kept = [index for index, log in enumerate(logs) if index not in copies and log.stretches]
    return [logs[index] for index in kept], [groups[index] for index in kept]


def find_runs(logs: Sequence[Log], overlaps: list[Overlap] | None = None) -> list[Run]:
    """Sorted by how much they turn, so that dealing them out spreads each kind of trial over the folds."""
    logs, groups = without_copies(logs, overlaps)
    runs: list[Run] = []
    for log, group in zip(logs, groups, strict=True):
        for stretch in log.stretches:
            runs.append(Run(log.name, stretch, -1 - group if groups.count(group) > 1 else len(runs)))
    runs = sorted(_rejoined(runs), key=lambda run: _character(run).tolist())
    # A trial that was repeated almost exactly cannot validate its own repeats.
    for index in range(1, len(runs)):
        if runs[index].group >= 0 and np.allclose(_character(runs[index - 1]), _character(runs[index]), REPEATED, 0):
            runs[index] = runs[index]._replace(group=runs[index - 1].group)
    return runs


def _character(run: Run) -> np.ndarray:
    return np.append(np.abs(run.stretch.velocity[:, ::-1]).mean(axis=0), run.stretch.duration)


def runs_as_logged(logs: Sequence[Log], groups: Sequence[int]) -> list[Run]:
    return [Run(log.name, stretch, group) for log, group in zip(logs, groups, strict=True) for stretch in log.stretches]


def _rejoined(runs: list[Run]) -> list[Run]:
    successors = _successors([run.stretch for run in runs], [run.group >= 0 for run in runs])
    joined = []
    for first in sorted(set(range(len(runs))) - set(successors.values())):
        chain = [first]
        while chain[-1] in successors:
            chain.append(successors[chain[-1]])
        joined.append(runs[first]._replace(stretch=_joined([runs[index].stretch for index in chain])))
    return joined


def _successors(stretches: list[Stretch], joinable: list[bool]) -> dict[int, int]:
    """One stretch goes on from another if her heading and velocities do, and either her place or the clock."""
    starts = np.array([[*s.state[0], s.t[0], s.dt] for s in stretches])
    leaps = np.array([np.abs(np.diff(s.state[:EDGE_ROWS], axis=0)).max(axis=0) for s in stretches])
    successors: dict[int, int] = {}
    for index, own in enumerate(stretches):
        change = starts[:, :6] - own.state[-1]
        change[:, 2] = wrap(change[:, 2])
        leap = np.maximum(leaps, np.abs(np.diff(own.state[-EDGE_ROWS:], axis=0)).max(axis=0))
        smooth = np.abs(change) <= SEAM * leap
        timed = np.abs(starts[:, 6] - own.t[-1] - own.dt) < own.dt / 2
        fitting = smooth[:, 2:].all(axis=1) & (smooth[:, :2].all(axis=1) | timed) & joinable
        found = np.flatnonzero(fitting & np.isclose(starts[:, 7], own.dt, rtol=1e-3))
        if joinable[index] and len(found) == 1 and found[0] not in successors.values():
            end = int(found[0])
            while end in successors:
                end = successors[end]
            if end != index:
                successors[index] = int(found[0])
    return successors


def _joined(chain: list[Stretch]) -> Stretch:
    if len(chain) == 1:
        return chain[0]
    parts = chain[:1]
    for stretch in chain[1:]:
        last = parts[-1]
        shift = np.zeros(6)
        shift[:2] = 2 * last.state[-1, :2] - last.state[-2, :2] - stretch.state[0, :2]
        shift[2] = 2 * np.pi * np.round((last.state[-1, 2] - stretch.state[0, 2]) / (2 * np.pi))
        parts.append(replace(stretch, t=stretch.t + (last.t[-1] + last.dt - stretch.t[0]), state=stretch.state + shift))
    series: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in SERIES}
    return replace(chain[0], **series)
