"""A split's samples, smoothed targets and windows: everything about a fit that no structure changes."""

import itertools
import threading
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import ModuleType

import numpy as np

from shipgen.fit.data.samples import Samples, make_samples, named_columns
from shipgen.fit.data.split import Piece, Split
from shipgen.generator.printers.sample_layout import TRACKED
from shipgen.generator.ship.description import Ship
from shipgen.logs.scales import Scales
from shipgen.model.calibration import Calibration
from shipgen.model.envelope import Envelope, find_envelope
from shipgen.numerics.signals import smooth

TRACK_WEIGHT = 0.5  # a miss of two ship lengths counts as much as an error of one σ
BATCH_POINTS = 450  # fixed, so that sums are the same for any thread count
POINTS_PER_LENGTH = 3  # residuals for each ship length travelled; more add time and no accuracy
_BATCHING = threading.Lock()


@dataclass(frozen=True)
class Window:
    piece: Piece
    first: int
    blocks: int  # of `stride` steps, each ending in a residual


@dataclass(frozen=True, eq=False)
class Batch:
    """Windows of one fold, for one call of a kernel."""

    fold: int
    first: np.ndarray
    blocks: np.ndarray
    # One row for each residual point:
    points: np.ndarray  # its row of the samples
    stretches: np.ndarray
    groups: np.ndarray
    weights: np.ndarray  # 1/σ of u, v and r, then those of north and east where the track counts
    counts: np.ndarray  # how often it counts


@dataclass(frozen=True, eq=False)
class Dataset:
    ship: Ship
    split: Split
    scales: Scales
    calibration: Calibration
    module: ModuleType  # any of this ship's kernels, for the actuator model
    guard: np.ndarray | None = None  # settings taken over from another dataset
    _batches: dict[tuple[float, float], list[Batch]] = field(default_factory=dict, init=False)

    @cached_property
    def samples(self) -> Samples:
        return make_samples(self.ship, self.split.stretches, self.scales.step, self.calibration, self.module)

    @cached_property
    def stride(self) -> int:
        shortest = min(self.scales.time / POINTS_PER_LENGTH, self.scales.window / 10)
        return max(1, round(shortest / self.scales.step))

    @cached_property
    def targets(self) -> np.ndarray:
        """u, v, r and psi, smoothed so that one residual stands for the samples around it."""
        targets = self.samples.rows[:, :TRACKED].copy()
        for first, stop in self.samples.spans():
            for column in range(3):
                targets[first:stop, column] = smooth(targets[first:stop, column], self.stride)
        return targets

    @cached_property
    def training_rows(self) -> np.ndarray:
        return np.concatenate([np.arange(*self.rows_of(p)) for p in self.split.pieces if p.fold in self.split.training])

    @cached_property
    def envelope(self) -> Envelope:
        return find_envelope(
            named_columns(self.ship, self.samples.rows[self.training_rows]), self.ship.hull.length, self.scales.time
        )

    @cached_property
    def settings(self) -> np.ndarray:
        if self.guard is not None:
            return self.guard
        return np.array([*self.envelope.tops, self.envelope.time, self.scales.step])

    @cached_property
    def spread(self) -> np.ndarray:
        """The standard deviations of u, v and r over all training data, kept away from zero."""
        least = 0.02 * self.scales.speed * np.array([1, 1, 2 / self.ship.hull.length])
        return np.maximum(self.targets[self.training_rows, :3].std(axis=0), least)

    def recalibrated(self, calibration: Calibration) -> "Dataset":
        return replace(self, calibration=calibration)

    def perturbed(self, calibration: Calibration) -> "Dataset":
        """With this one's guard kept, so that costs under different calibrations compare."""
        return replace(self, calibration=calibration, guard=self.settings)

    def rows_of(self, piece: Piece) -> tuple[int, int]:
        first, stop = self.samples.bounds[piece.stretch : piece.stretch + 2].tolist()
        start, end = piece.rows(stop - first)
        return first + start, first + end

    def windows(self, seconds: float, folds: Collection[int]) -> list[Window]:
        """Windows of about this length that cover all of each piece."""
        windows = []
        for piece in self.split.pieces:
            first, stop = self.rows_of(piece)
            blocks = (stop - first - 1) // self.stride
            if piece.fold in folds and blocks > 0:
                count = min(blocks, max(1, round(blocks * self.stride * self.scales.step / seconds)))
                edges = [blocks * number // count for number in range(count + 1)]
                windows += [Window(piece, first + a * self.stride, b - a) for a, b in itertools.pairwise(edges)]
        return windows

    def batches(self, horizon: float, floor: float) -> list[Batch]:
        """Of every fold, with windows of `horizon` scoring windows. The track counts in whole ones."""
        with _BATCHING:
            if (horizon, floor) not in self._batches:
                batches = self._batches[horizon, floor] = []
                for fold in sorted({*self.split.training, *self.split.held_out}):
                    own = self.windows(horizon * self.scales.window, {fold})
                    parts = min(len(own), 1 + sum(window.blocks for window in own) // BATCH_POINTS)
                    edges = [len(own) * number // max(parts, 1) for number in range(parts + 1)]
                    batches += [self._batch(own[a:b], floor, horizon >= 1) for a, b in itertools.pairwise(edges)]
            return self._batches[horizon, floor]

    def _batch(self, windows: list[Window], floor: float, tracked: bool) -> Batch:
        blocks = np.array([window.blocks for window in windows])
        track = [TRACK_WEIGHT / self.ship.hull.length] * 2 * tracked
        return Batch(
            fold=windows[0].piece.fold,
            first=np.array([window.first for window in windows]),
            blocks=blocks,
            points=np.concatenate([w.first + self.stride * np.arange(1, w.blocks + 1) for w in windows]),
            stretches=np.repeat([window.piece.stretch for window in windows], blocks),
            groups=np.repeat([window.piece.group for window in windows], blocks),
            weights=np.repeat([[*1 / self._sigma(window, floor), *track] for window in windows], blocks, axis=0),
            counts=np.ones((blocks.sum(), 1)),
        )

    def _sigma(self, window: Window, floor: float) -> np.ndarray:
        """σ over one scoring window around this one, with a floor for straight runs."""
        first, stop = self.rows_of(window.piece)
        size = round(self.scales.window / self.scales.step)
        start = max(first, min(window.first + (window.blocks * self.stride - size) // 2, stop - size))
        return np.hypot(
            self.targets[start : min(stop, start + size) : self.stride, :3].std(axis=0), floor * self.spread
        )
