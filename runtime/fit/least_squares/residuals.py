"""The simulation error of one structure on a set of windows, as a robust sum of squares."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from operator import add
from types import ModuleType

import numpy as np

from shipgen.fit.data.dataset import Batch, Dataset
from shipgen.fit.least_squares.levenberg_marquardt import FREE, NormalEquations
from shipgen.generator.printers.sample_layout import TRACKED
from shipgen.numerics.native import call, in_parallel
from shipgen.numerics.signals import rotate

CAUCHY_SCALE = 1.5  # in σ; larger errors count less and less


def robust_cost(residuals: np.ndarray, batch: Batch) -> float:
    return float(CAUCHY_SCALE**2 * np.sum(batch.counts * np.log1p((residuals / CAUCHY_SCALE) ** 2)))


def normal_of(
    residuals: np.ndarray, jacobian: np.ndarray, batch: Batch, scaled: np.ndarray | float = 1.0
) -> NormalEquations:
    """Reweights for the Cauchy loss. `scaled` is what the Jacobian's rows still lack."""
    robust = np.sqrt(batch.counts / (1 + (residuals / CAUCHY_SCALE) ** 2))
    # Single precision halves the time of the product. Its error only bends a step that is then checked in double.
    rows = np.multiply(jacobian, (robust * scaled)[:, :, None], dtype=np.float32).reshape(residuals.size, -1)
    gradient = (rows.T @ (residuals * robust).astype(np.float32).ravel()).astype(float)
    # Most windows visit few submodels, and the product costs the square of the columns.
    used = np.flatnonzero(gradient)
    if len(used) > 0.6 * len(gradient):
        return NormalEquations(robust_cost(residuals, batch), (rows.T @ rows).astype(float), gradient)
    matrix, rows = np.zeros((len(gradient), len(gradient))), rows.take(used, axis=1)
    matrix[np.ix_(used, used)] = rows.T @ rows
    return NormalEquations(robust_cost(residuals, batch), matrix, gradient)


@dataclass(frozen=True, eq=False)
class Residuals:
    kernel: ModuleType
    data: Dataset
    batches: Sequence[Batch]
    threads: int | None
    pinned: bool = False  # evaluate the forces at the logged states, which makes the problem linear

    def points(self, folds: Collection[int]) -> int:
        return sum(int(batch.counts.sum()) for batch in self.batches if batch.fold in folds)

    def of(self, parameters: np.ndarray, batch: Batch) -> np.ndarray:
        states = np.empty((len(batch.points), TRACKED))
        call(self.kernel, "track", *self._arguments(parameters, batch), states)
        return self._weighted(states, batch)

    def with_jacobian(self, parameters: np.ndarray, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """The Jacobian is by the free parameters, and not yet divided by σ."""
        states = np.empty((len(batch.points), TRACKED))
        jacobian = np.empty((*states.shape, len(parameters)))
        scratch = np.empty(self.data.stride * self.kernel.lib.scratch_per_step())
        call(self.kernel, "sensitivities", *self._arguments(parameters, batch), self.pinned, scratch, states, jacobian)
        jacobian = jacobian[:, :, FREE]
        if batch.weights.shape[1] == 3:
            return self._weighted(states, batch), jacobian[:, :3]
        cos, sin = np.cos(states[:, 3]), np.sin(states[:, 3])
        north, east = rotate(states[:, 0], states[:, 1], states[:, 3])
        mixing = np.array([[cos, -sin, 0 * cos, -east], [sin, cos, 0 * cos, north]]).transpose(2, 0, 1)
        track = self._travelled(mixing @ jacobian, batch)
        return self._weighted(states, batch), np.concatenate([jacobian[:, :3], track], axis=1, dtype=np.float32)

    def cost(self, parameters: np.ndarray, folds: Collection[int]) -> float:
        batches = [batch for batch in self.batches if batch.fold in folds]
        return sum(in_parallel(lambda batch: robust_cost(self.of(parameters, batch), batch), batches, self.threads))

    def linearise(self, parameters: np.ndarray, folds: Collection[int]) -> dict[int, NormalEquations]:
        def one(batch: Batch) -> tuple[int, NormalEquations]:
            with np.errstate(all="ignore"):
                return batch.fold, normal_of(*self.with_jacobian(parameters, batch), batch, batch.weights)

        results = in_parallel(one, [batch for batch in self.batches if batch.fold in folds], self.threads)
        return {
            fold: reduce(add, (normal for _, normal in own)) for fold, own in groupby(results, lambda pair: pair[0])
        }

    def _arguments(self, parameters: np.ndarray, batch: Batch) -> tuple[object, ...]:
        data = self.data
        windows = len(batch.first), batch.first, batch.blocks, data.targets[batch.first]
        return parameters, data.settings, data.samples.rows, *windows, data.stride, data.scales.step

    def _weighted(self, states: np.ndarray, batch: Batch) -> np.ndarray:
        targets = self.data.targets[batch.points]
        errors = (states - targets)[:, :3]
        if batch.weights.shape[1] > 3:
            with np.errstate(invalid="ignore"):
                simulated, logged = (np.column_stack(rotate(s[:, 0], s[:, 1], s[:, 3])) for s in (states, targets))
                errors = np.column_stack([errors, self._travelled(simulated - logged, batch)])
        return np.fmin(np.fmax(errors * batch.weights, -1e6), 1e6)

    def _travelled(self, velocities: np.ndarray, batch: Batch) -> np.ndarray:
        """Summed from the start of each window. Logged positions stay out of it, with their jumps and currents."""
        windows = np.split(velocities, np.cumsum(batch.blocks)[:-1])
        return np.concatenate([np.cumsum(window, axis=0) for window in windows]) * (
            self.data.stride * self.data.scales.step
        )
