"""Fit one structure: linear least squares, then Levenberg-Marquardt on ever longer windows, then validation."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import add
from types import ModuleType

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.levenberg_marquardt import FREE, NormalEquations, levenberg_marquardt
from shipgen.fit.least_squares.prior import Prior
from shipgen.fit.least_squares.residuals import Residuals
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension

VALIDATION_FLOOR = 0.3
SHORT_HORIZON = 0.12
ITERATIONS = 12
NO_FOLD = -1


@dataclass(frozen=True)
class Weights:
    ridge: float = 3e-4
    horizon: float = 0.3  # of the fitted windows, in scoring windows; from 1, the track counts too
    floor: float = 0.4  # under each window's σ, as a share of σ over all data

    def __str__(self) -> str:
        return f"ridge {self.ridge:.2g}, windows of {self.horizon:.0%}, σ floor {self.floor:.2g}"


def typical(errors: np.ndarray) -> float:
    """A mean of roots. Holding out the one extreme run always gives a few wild windows, which must not decide."""
    return float(np.mean(np.sqrt(errors)) ** 2)


@dataclass(frozen=True, eq=False)
class Fit:
    fitter: "Fitter"
    weights: Weights
    parameters: np.ndarray  # the mean of `without`, until the chosen fit is trained on everything
    without: dict[int, np.ndarray]  # from all but each held-out fold
    starts: dict[int, np.ndarray] = field(default_factory=dict)
    curve: list[float] = field(default_factory=list)

    @property
    def linear(self) -> "Fit":
        """The linear solutions that this fit started from."""
        return replace(self, parameters=np.mean(list(self.starts.values()), axis=0), without=self.starts)

    @cached_property
    def errors(self) -> np.ndarray:
        """The error of each held-out window, in σ."""
        return np.concatenate([self.fitter.window_errors(values, fold) for fold, values in self.without.items()])

    @property
    def error(self) -> float:
        """What every choice is made by."""
        return typical(self.errors)


@dataclass(frozen=True, eq=False)
class Fitter:
    prior: Prior
    threads: int | None
    l1: float = 0.0  # on the mean cost of a residual point
    shift: np.ndarray | float = 0.0  # of the prior's centre

    @cached_property
    def kernel(self) -> ModuleType:
        return load_extension("sensitivity", self.structure)

    @property
    def structure(self) -> Structure:
        return self.prior.structure

    @property
    def data(self) -> Dataset:
        return self.prior.data

    def residuals(self, weights: Weights) -> Residuals:
        return Residuals(self.kernel, self.data, self.data.batches(weights.horizon, weights.floor), self.threads)

    def linear_starts(self, weights: Weights, without: Collection[int]) -> dict[int, np.ndarray]:
        """Fits the change of velocity over short windows, so that no noisy signal is differentiated.

        There is one solution for each fold to leave out.
        """
        short = replace(weights, horizon=3 * self.data.stride * self.data.scales.step / self.data.scales.window)
        residuals, centre = replace(self.residuals(short), pinned=True), self.prior.centre
        by_fold, starts = residuals.linearise(centre, self.data.split.training), {}
        for left_out in without:
            folds = [fold for fold in by_fold if fold != left_out]
            normal = reduce(add, (by_fold[fold] for fold in folds)) * (1 / residuals.points(folds))
            step = (normal + self.prior.linearise(centre, weights.ridge / 10)).step()
            starts[left_out] = centre + np.pad(step, (FREE.start, 0))
        return starts

    def linearise(
        self, residuals: Residuals, parameters: np.ndarray, ridge: float, folds: Collection[int]
    ) -> NormalEquations:
        """The data's mean cost, the prior and the L1 term, the last as the parabola that touches it here."""
        normal = reduce(add, residuals.linearise(parameters, folds).values()) * (1 / residuals.points(folds))
        normal += self.prior.linearise(parameters, ridge, self.shift)
        if not self.l1:
            return normal
        values = parameters[FREE]
        curvature = self.l1 / 2 / np.maximum(np.abs(values), 1e-6 * self.prior.sizes)
        return normal + NormalEquations(self.l1 * np.abs(values).sum(), np.diag(curvature), curvature * values)

    def cost(self, residuals: Residuals, parameters: np.ndarray, ridge: float, folds: Collection[int]) -> float:
        penalties = float(self.prior.cost(parameters, ridge, self.shift)) + self.l1 * np.abs(parameters[FREE]).sum()
        return residuals.cost(parameters, folds) / residuals.points(folds) + penalties

    def minimise(
        self,
        residuals: Residuals,
        start: np.ndarray,
        ridge: float,
        folds: Collection[int],
        iterations: int,
        curve: list[float] | None = None,
    ) -> np.ndarray:
        return levenberg_marquardt(
            start,
            lambda parameters: self.linearise(residuals, parameters, ridge, folds),
            lambda parameters: self.cost(residuals, parameters, ridge, folds),
            iterations,
            observe=(curve if curve is not None else []).append,
        )

    def train(
        self,
        weights: Weights,
        folds: Collection[int],
        start: np.ndarray,
        from_linear: bool,
        curve: list[float] | None = None,
    ) -> np.ndarray:
        """From a linear start, short windows come first, in which a poor model cannot stray far."""
        if from_linear and weights.horizon > SHORT_HORIZON:
            short = self.residuals(replace(weights, horizon=SHORT_HORIZON))
            start = self.minimise(short, start, weights.ridge, folds, 1)
        return self.minimise(self.residuals(weights), start, weights.ridge, folds, ITERATIONS, curve)

    def validate(self, weights: Weights, earlier: Fit | None = None) -> Fit:
        """One fit without each held-out fold.

        Each starts from its own linear solution or its own `earlier` fit. Starting from a fit to all the data would be
        quicker, but that remembers the held-out runs and makes a weak ridge look better than it is.
        """
        split = self.data.split
        starts = earlier.without if earlier else self.linear_starts(weights, split.held_out)
        curves: dict[int, list[float]] = {fold: [] for fold in starts}

        def train(fold: int) -> np.ndarray:
            return self.train(weights, split.training - {fold}, starts[fold], not earlier, curves[fold])

        # The folds share the kernels' threads, and fill the gaps that each other's serial steps leave.
        with ThreadPoolExecutor(1 if self.threads == 1 else len(starts)) as pool:
            without = dict(zip(starts, pool.map(train, starts), strict=True))
        parameters = np.mean(list(without.values()), axis=0)
        return Fit(self, weights, parameters, without, starts, curves[split.held_out[0]])

    def on_everything(self, fit: Fit) -> np.ndarray:
        split = self.data.split
        if not split.training & set(split.held_out):
            return fit.parameters
        if fit.without is fit.starts:
            return self.linear_starts(fit.weights, [NO_FOLD])[NO_FOLD]
        return self.train(fit.weights, split.training, fit.parameters, from_linear=False)

    def window_errors(self, parameters: np.ndarray, fold: int) -> np.ndarray:
        residuals = self.residuals(Weights(horizon=1.0, floor=VALIDATION_FLOOR))
        errors = [np.empty(0)]
        for batch in residuals.batches:
            if batch.fold == fold:
                squares = np.sum(residuals.of(parameters, batch) ** 2, axis=1)
                errors.append(np.sqrt(np.add.reduceat(squares, np.cumsum(batch.blocks) - batch.blocks) / batch.blocks))
        return np.concatenate(errors)
