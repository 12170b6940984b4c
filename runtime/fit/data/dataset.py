"""A split's samples, smoothed targets and windows: everything about a fit that no structure changes."""

import itertools
import threading
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import ModuleType
from typing import NamedTuple

import numpy as np

from shipgen.fit.data.samples import Samples, make_samples
from shipgen.fit.data.split import Piece, Split
from shipgen.generator.common.geometry import rotate
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.survey import Survey
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.envelope import Envelope, find_envelope
from shipgen.generator.terms.layouts import named_columns, row_layout
from shipgen.generator.terms.scales import Scales
from shipgen.model.loops import breeze_loads
from shipgen.numerics.signals import smooth

TRACK_WEIGHT = 0.5  # a miss of two ship lengths counts as much as an error of one σ
BATCH_WINDOWS = 32  # whole vectors at any width; fixed, so that sums are the same for any thread count
POINTS_PER_RESPONSE = 3  # residuals in each response time; more add time and no accuracy
SIGMA_SPAN = 15  # response times around a window, over which its σ is taken
SIGMA_FLOOR = 0.4  # under each window's σ, as a share of σ over all data, because it is tiny on a straight run
_BATCHING = threading.Lock()


class Horizon(NamedTuple):
    responses: float  # the length of a window, in response times
    tracked: bool = False  # whether the track's error counts too


MEDIUM, WHOLE = Horizon(4.5), Horizon(15.0, tracked=True)
FINAL = Horizon(9.0, tracked=True)  # long enough for slow errors of speed and heading to show
CORRECTING = Horizon(6.0, tracked=True)  # for corrections to a core; cross-validation chose it
Breeze = tuple[np.ndarray, Mapping[str, float]]  # an unlogged wind's force north and east, and her windage


@dataclass(frozen=True)
class Window:
    piece: Piece
    first: int
    blocks: int  # of `stride` steps, each ending in a residual


@dataclass(frozen=True, eq=False)
class Batch:
    """Windows of one fold, for one call of a kernel. Each array has a row for each window."""

    fold: int
    first: np.ndarray
    blocks: np.ndarray
    weights: np.ndarray  # 1/σ of u, v and r, then those of north and east where the track counts


@dataclass(frozen=True, eq=False)
class Dataset:
    ship: Ship
    split: Split
    scales: Scales
    calibration: Calibration
    module: ModuleType  # any of this ship's kernels, for the actuators' and the breeze's equations
    breezes: dict[int, Breeze] = field(default_factory=dict)  # by stretch
    tides: dict[int, np.ndarray] = field(default_factory=dict)  # how the current changes along a stretch
    _batches: dict[Horizon, list[Batch]] = field(default_factory=dict, init=False)

    @cached_property
    def samples(self) -> Samples:
        samples = make_samples(self.ship, self.split.stretches, self.scales.step, self.calibration, self.module)
        layout = row_layout(self.ship)
        heading = layout.at("psi_logged")
        for index, (force, windage) in self.breezes.items():
            rows = samples.rows[slice(*samples.spans()[index])]
            rows[:, layout["load"]] = breeze_loads(self.module, windage, force, rows[:, heading])
        for index, changes in self.tides.items():
            rows = samples.rows[slice(*samples.spans()[index])]
            north, east = changes[np.arange(len(rows)) * len(changes) // len(rows)].T
            rows[:, :2] -= np.column_stack(rotate(north, east, -rows[:, heading]))
        return samples

    @cached_property
    def stride(self) -> int:
        shortest = min(self.scales.response / POINTS_PER_RESPONSE, self.scales.window / 10)
        return max(1, round(shortest / self.scales.step))

    @cached_property
    def targets(self) -> np.ndarray:
        """u, v, r and psi, smoothed so that one residual stands for the samples around it."""
        targets = self.samples.rows[:, row_layout(self.ship)["motion"]].copy()
        for first, stop in self.samples.spans():
            for column in range(3):
                targets[first:stop, column] = smooth(targets[first:stop, column], self.stride)
        return targets

    @cached_property
    def training_rows(self) -> np.ndarray:
        return np.concatenate([np.arange(*self.rows_of(p)) for p in self.split.pieces if p.fold in self.split.training])

    @property
    def seconds(self) -> float:
        return len(self.training_rows) * self.scales.step

    @cached_property
    def logged(self) -> dict[str, np.ndarray]:
        """u, v, r, each channel and wind_speed, over the training data."""
        rows, chosen = self.samples.rows, self.training_rows
        return named_columns(self.ship, rows if np.array_equal(chosen, np.arange(len(rows))) else rows[chosen])

    def free_tables(self) -> None:
        """Those of long logs take more memory than the logs. Whatever is asked for again is made again."""
        for name in ("samples", "targets", "training_rows", "logged", "survey"):
            vars(self).pop(name, None)

    @cached_property
    def envelope(self) -> Envelope:
        return find_envelope(self.logged, self.ship.hull.length, self.scales.time)

    @cached_property
    def spread(self) -> np.ndarray:
        """The standard deviations of u, v and r over all training data, kept away from zero."""
        least = 0.02 * self.scales.speed * np.array([1, 1, 2 / self.ship.hull.length])
        return np.maximum(self.targets[self.training_rows, :3].std(axis=0), least)

    @cached_property
    def survey(self) -> Survey:
        velocity = self.targets[self.training_rows[:: self.stride], :2]
        usual = float(np.median(np.hypot(*np.diff(velocity, axis=0).T) / (self.stride * self.scales.step)))
        synthetic, derived = self.split.synthetic, all(stretch.derived_yaw_rate for stretch in self.split.stretches)
        return Survey(self.ship, self.scales, self.envelope, self.logged, self.spread, usual, synthetic, derived)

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

    def batches(self, horizon: Horizon, folds: Collection[int]) -> list[Batch]:
        with _BATCHING:
            if horizon not in self._batches:
                batches = self._batches[horizon] = []
                for fold in sorted({*self.split.training, *self.split.held_out}):
                    own = self.windows(horizon.responses * self.scales.response, {fold})
                    own.sort(key=lambda window: window.blocks)  # a vector runs for as long as its longest window
                    starts = range(0, len(own), BATCH_WINDOWS)
                    batches += [self._batch(own[at : at + BATCH_WINDOWS], horizon.tracked) for at in starts]
        return [batch for batch in self._batches[horizon] if batch.fold in folds]

    def _batch(self, windows: list[Window], tracked: bool) -> Batch:
        track = [TRACK_WEIGHT / self.ship.hull.length] * 2 * tracked
        return Batch(
            fold=windows[0].piece.fold,
            first=np.array([window.first for window in windows]),
            blocks=np.array([window.blocks for window in windows]),
            weights=np.array([[*1 / self._sigma(window), *track] for window in windows]),
        )

    def _sigma(self, window: Window) -> np.ndarray:
        first, stop = self.rows_of(window.piece)
        size = round(SIGMA_SPAN * self.scales.response / self.scales.step)
        start = max(first, min(window.first + (window.blocks * self.stride - size) // 2, stop - size))
        around = self.targets[start : min(stop, start + size) : self.stride, :3]
        return np.hypot(around.std(axis=0), SIGMA_FLOOR * self.spread)
