"""Which data trains and which validates. Whole runs are held out wherever there are enough of them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.checks.overlap import find_overlaps
from shipgen.logs.log import Log, Stretch
from shipgen.logs.scales import Scales, stretches_of

FOLDS = 4
CONTAINED = 0.9  # a log with this share inside another adds nothing


@dataclass(frozen=True)
class Piece:
    """A share of one stretch. Pieces of one group are held out, or resampled, together."""

    stretch: int
    start: float
    stop: float
    group: int
    fold: int = 0

    def rows(self, count: int) -> tuple[int, int]:
        return round(self.start * count), round(self.stop * count)


@dataclass(frozen=True, eq=False)
class Split:
    names: list[str]  # of each stretch's log
    stretches: list[Stretch]
    pieces: list[Piece]
    training: frozenset[int]  # the folds that the final model is fitted on
    held_out: tuple[int, ...]  # the folds that validate, each for a fit without it
    method: str
    synthetic: bool

    def stretches_in(self, fold: int) -> list[tuple[str, Stretch]]:
        pieces = [(piece, self.stretches[piece.stretch]) for piece in self.pieces if piece.fold == fold]
        return [(self.names[piece.stretch], stretch.cut(*piece.rows(len(stretch)))) for piece, stretch in pieces]

    def validated_once(self) -> "Split":
        """Only the last fold validates, and the final model is still fitted to everything."""
        return replace(self.single(), training=self.training)

    def single(self) -> "Split":
        """For a method too slow to cross-validate: the last fold validates and never trains."""
        last = self.held_out[-1]
        method = self.method if len(self.held_out) == 1 else "one held-out part of the logs"
        return replace(self, training=self.training - {last}, held_out=(last,), method=method)


def without_copies(logs: Sequence[Log]) -> tuple[list[Log], list[int]]:
    """The logs that are not cuts of others, and a group for each, which overlapping logs share."""
    groups, copies = list(range(len(logs))), set()
    for longer, shorter, share in find_overlaps(logs):
        groups = [groups[longer] if group == groups[shorter] else group for group in groups]
        if share > CONTAINED:
            copies.add(shorter)
    kept = [index for index, log in enumerate(logs) if index not in copies and log.stretches]
    return [logs[index] for index in kept], [groups[index] for index in kept]


def _enough_seconds(logs: Sequence[Log], scales: Scales) -> float:
    total = sum(log.duration for log in logs)
    if total < 4 * scales.time or sum(map(len, stretches_of(logs))) < 50:
        raise ShipgenError(
            f"{logs[0].name}: the logs hold only {total:.4g} s of motion. This ship needs 50 rows and "
            f"{4 * scales.time:.3g} s at the very least, and about {300 * scales.time:,.0f} s for a good model."
        )
    return total


def cross_validation(logs: Sequence[Log], scales: Scales) -> Split:
    logs, groups = without_copies(sorted(logs, key=lambda log: log.name))
    owned = [(log.name, stretch, group) for log, group in zip(logs, groups, strict=True) for stretch in log.stretches]
    total = _enough_seconds(logs, scales)
    durations = np.bincount(groups, [log.duration for log in logs])
    whole = np.count_nonzero(durations) >= FOLDS and durations.max() < total / 2
    pieces: list[Piece] = []
    for index, (_, stretch, group) in enumerate(owned):
        if whole or (groups.count(group) > 1 and len(set(groups)) > 1):
            pieces.append(Piece(index, 0, 1, group))
            continue
        block = min(max(total / (3 * FOLDS) // scales.window, 1) * scales.window, total / 3)
        edges = [*np.arange(max(1, int(stretch.duration / block + 1e-6))) * block / stretch.duration, 1.0]
        for start, stop in itertools.pairwise(edges):
            pieces.append(Piece(index, float(start), float(stop), len(durations) + len(pieces)))
    # Dealing in the order of the names spreads each kind of trial over the folds.
    fold_of = {group: number % FOLDS for number, group in enumerate(dict.fromkeys(piece.group for piece in pieces))}
    folds = tuple(sorted(set(fold_of.values())))
    return Split(
        names=[name for name, _, _ in owned],
        stretches=[stretch for _, stretch, _ in owned],
        pieces=[replace(piece, fold=fold_of[piece.group]) for piece in pieces],
        training=frozenset(folds),
        held_out=folds,
        method=f"{len(folds)}-fold cross-validation over {'whole runs' if whole else 'blocks of the runs'}",
        synthetic=any(log.synthetic for log in logs),
    )


def explicit(training: Sequence[Log], validation: Sequence[Log], scales: Scales) -> Split:
    for logs in (training, validation):
        _enough_seconds(logs, scales)
    owned = [
        (log.name, s, fold) for fold, logs in enumerate((training, validation)) for log in logs for s in log.stretches
    ]
    return Split(
        names=[name for name, _, _ in owned],
        stretches=[stretch for _, stretch, _ in owned],
        pieces=[Piece(index, 0, 1, index, fold) for index, (_, _, fold) in enumerate(owned)],
        training=frozenset({0}),
        held_out=(1,),
        method="separate validation logs",
        synthetic=any(log.synthetic for log in (*training, *validation)),
    )
