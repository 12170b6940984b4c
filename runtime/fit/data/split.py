"""Which data trains and which validates. Whole runs are held out wherever there are enough of them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from shipgen.fit.data.runs import Run
from shipgen.generator.common import ShipgenError
from shipgen.generator.terms.scales import WINDOW_IN_LENGTHS, Scales
from shipgen.logs.stretch import Stretch

FOLDS = 4


@dataclass(frozen=True)
class Piece:
    """A share of one stretch. Pieces of one group are held out together."""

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
        return [(self.names[piece.stretch], self._part(piece)) for piece in self.pieces if piece.fold == fold]

    def _part(self, piece: Piece) -> Stretch:
        stretch = self.stretches[piece.stretch]
        return stretch.cut(*piece.rows(len(stretch)))

    def single(self) -> "Split":
        """For a method too slow to cross-validate: the last fold validates and never trains."""
        last = self.held_out[-1]
        method = self.method if len(self.held_out) == 1 else "one held-out part of the logs"
        return replace(self, training=self.training - {last}, held_out=(last,), method=method)


def _enough_seconds(runs: Sequence[Run], scales: Scales) -> float:
    total = sum(run.stretch.duration for run in runs)
    if total < 4 * scales.time or sum(len(run.stretch) for run in runs) < 50:
        raise ShipgenError(
            f"{runs[0].name}: the logs hold only {total:.4g} s of motion. This ship needs 50 rows and "
            f"{4 * scales.time:.3g} s at the very least, and about {300 * scales.time:,.0f} s for a good model."
        )
    return total


def cross_validation(runs: Sequence[Run], scales: Scales, synthetic: bool, long_blocks: bool = True) -> Split:
    total = _enough_seconds(runs, scales)
    groups = [group for _, group in dict.fromkeys((run.name, run.group) for run in runs)]
    durations = [sum(run.stretch.duration for run in runs if run.group == group) for group in set(groups)]
    whole = len(durations) >= FOLDS and max(durations) < total / 2
    pieces: list[Piece] = []
    for index, (_, stretch, group) in enumerate(runs):
        if whole or (groups.count(group) > 1 and len(durations) > 1):
            pieces.append(Piece(index, 0, 1, group))
            continue
        # Wind and current last, so short blocks would let a fit remember the ones that judge it.
        wanted = max(total / (3 * FOLDS), WINDOW_IN_LENGTHS * scales.time * long_blocks)
        block = min(max(min(wanted, total / FOLDS) // scales.window, 1) * scales.window, total / 3)
        edges = [*np.arange(max(1, int(stretch.duration / block + 1e-6))) * block / stretch.duration, 1.0]
        for start, stop in itertools.pairwise(edges):
            pieces.append(Piece(index, float(start), float(stop), max(groups) + 1 + len(pieces)))
    fold_of = {group: number % FOLDS for number, group in enumerate(dict.fromkeys(piece.group for piece in pieces))}
    folds = tuple(sorted(set(fold_of.values())))
    return Split(
        names=[run.name for run in runs],
        stretches=[run.stretch for run in runs],
        pieces=[replace(piece, fold=fold_of[piece.group]) for piece in pieces],
        training=frozenset(folds),
        held_out=folds,
        method=f"{len(folds)}-fold cross-validation over {'whole runs' if whole else 'blocks of the runs'}",
        synthetic=synthetic,
    )


def explicit(training: Sequence[Run], validation: Sequence[Run], scales: Scales, synthetic: bool) -> Split:
    for runs in (training, validation):
        _enough_seconds(runs, scales)
    runs = [*training, *validation]
    return Split(
        names=[run.name for run in runs],
        stretches=[run.stretch for run in runs],
        pieces=[Piece(index, 0, 1, index, int(index >= len(training))) for index in range(len(runs))],
        training=frozenset({0}),
        held_out=(1,),
        method="separate validation logs",
        synthetic=synthetic,
    )
