"""The simulation error of one structure on a set of windows, as a robust sum of squares."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from types import ModuleType

import numpy as np

from shipgen.fit.data.dataset import WHOLE, Batch, Dataset, Horizon
from shipgen.generator.terms.envelope import Envelope, kernel_settings
from shipgen.numerics.least_squares import Quadratic
from shipgen.numerics.native import call_allocating, in_parallel

SLOPES = 8  # steps between two residuals at which the motion is linearised; more only cost time
CAUCHY_SCALE = 1.5  # in σ; larger errors count less and less


def robust_cost(errors: np.ndarray) -> float:
    return float(CAUCHY_SCALE**2 * np.sum(np.log1p((errors / CAUCHY_SCALE) ** 2)))


def robust_weights(errors: np.ndarray) -> np.ndarray:
    return 1 / np.sqrt(1 + (errors / CAUCHY_SCALE) ** 2)


def normal_of(errors: np.ndarray, rows: np.ndarray) -> Quadratic:
    """Single precision halves the time of the product. Its error only bends a step that is then checked in double."""
    gradient = (rows.T @ (errors * robust_weights(errors)).astype(np.float32).ravel()).astype(float)
    # Most windows visit few submodels, and the product costs the square of the columns.
    used = np.flatnonzero(gradient)
    if len(used) > 0.6 * len(gradient):
        return Quadratic(robust_cost(errors), (rows.T @ rows).astype(float), gradient)
    matrix, rows = np.zeros((len(gradient), len(gradient))), rows.take(used, axis=1)
    matrix[np.ix_(used, used)] = rows.T @ rows
    return Quadratic(robust_cost(errors), matrix, gradient)


def typical(errors: np.ndarray) -> float:
    """A mean of roots. Holding out the one extreme run always gives a few wild windows, which must not decide."""
    return float(np.mean(np.sqrt(errors)) ** 2)


@dataclass(frozen=True, eq=False)
class Simulator:
    """A structure's sensitivity kernel, with the data that it runs on and the guard that it runs under."""

    kernel: ModuleType
    data: Dataset
    envelope: Envelope
    threads: int | None

    @property
    def settings(self) -> np.ndarray:
        return np.array(kernel_settings(self.data.ship, self.envelope, self.data.scales.step))

    def residuals(self, horizon: Horizon, folds: Collection[int] | None = None) -> "Residuals":
        data = self.data
        batches = data.batches(horizon, data.split.training if folds is None else folds)
        return Residuals(self, batches, self.settings, data.samples.rows, data.targets)

    def held_out_errors(self, without: dict[int, np.ndarray]) -> np.ndarray:
        """The error of each whole window in σ, by the parameters that were fitted without its fold."""
        residuals = self.residuals(WHOLE, without)

        def errors(batch: Batch) -> np.ndarray:
            squares = np.sum(residuals.of(without[batch.fold], batch) ** 2, axis=1)
            return np.sqrt(np.add.reduceat(squares, np.cumsum(batch.blocks) - batch.blocks) / batch.blocks)

        return np.concatenate(list(in_parallel(errors, residuals.batches, self.threads)))


@dataclass(frozen=True, eq=False)
class Residuals:
    """Costs are means over the residual points."""

    simulator: Simulator
    batches: Sequence[Batch]
    settings: np.ndarray
    rows: np.ndarray
    targets: np.ndarray

    @property
    def points(self) -> int:
        return sum(int(batch.blocks.sum()) for batch in self.batches)

    def of(
        self, parameters: np.ndarray, batch: Batch, scales: np.ndarray | None = None, jacobian: np.ndarray | None = None
    ) -> np.ndarray:
        data, width = self.simulator.data, batch.weights.shape[1]
        errors = np.empty((batch.blocks.sum(), width))
        windows = len(batch.first), batch.first, batch.blocks, batch.weights, width
        steps = data.stride, min(data.stride, SLOPES), data.scales.step
        inputs = parameters, self.settings, self.rows, self.targets, *windows, *steps, CAUCHY_SCALE, scales
        call_allocating(self.simulator.kernel, "window_errors", *inputs, errors, jacobian)
        return errors

    def with_jacobian(self, parameters: np.ndarray, scales: np.ndarray, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """One row for each error, weighted for the Cauchy loss, and one column for each parameter, times its scale."""
        shape = batch.blocks.sum() * batch.weights.shape[1], self.simulator.kernel.lib.jacobian_columns()
        jacobian = np.empty(shape, np.float32)
        return self.of(parameters, batch, scales, jacobian), jacobian

    def cost(self, parameters: np.ndarray) -> float:
        costs = in_parallel(lambda batch: robust_cost(self.of(parameters, batch)), self.batches, self.simulator.threads)
        return sum(costs) / self.points

    def linearise(self, parameters: np.ndarray, scales: np.ndarray) -> Quadratic:
        def one(batch: Batch) -> Quadratic:
            with np.errstate(all="ignore"):
                return normal_of(*self.with_jacobian(parameters, scales, batch))

        return reduce(add, in_parallel(one, self.batches, self.simulator.threads)) * (1 / self.points)
