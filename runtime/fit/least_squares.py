"""Fit one structure: linear least squares, then Levenberg-Marquardt on ever longer windows, then validation."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import add
from types import ModuleType

import numpy as np

from shipgen.fit.dataset import Dataset
from shipgen.fit.normal import FREE, Normal, levenberg_marquardt
from shipgen.fit.prior import Prior
from shipgen.fit.residuals import Residuals, make_batches
from shipgen.generator.extension import load_extension
from shipgen.generator.structure import Structure

VALIDATION_FLOOR = 0.3
REFIT_ITERATIONS = 3


@dataclass(frozen=True)
class Weights:
    ridge: float = 1e-3
    horizon: float = 0.4  # the length of the fitted windows, as a share of the scoring window
    floor: float = 0.4  # under each window's σ, as a share of σ over all data

    def __str__(self) -> str:
        return f"ridge {self.ridge:.2g}, windows of {self.horizon:.0%}, σ floor {self.floor:.2g}"


@dataclass(frozen=True, eq=False)
class Fit:
    fitter: "Fitter"
    weights: Weights
    parameters: np.ndarray  # from all training folds
    without: dict[int, np.ndarray]  # from all but each held-out fold
    averaged: int = 1

    @cached_property
    def errors(self) -> np.ndarray:
        """The error of each held-out window, in σ."""
        return np.concatenate([self.fitter.window_errors(values, fold) for fold, values in self.without.items()])

    @property
    def error(self) -> float:
        """What every choice is made by. A mean of roots, so that one wild window does not decide alone."""
        return float(self.errors.mean())


@dataclass(frozen=True, eq=False)
class Fitter:
    prior: Prior
    threads: int | None
    l1: float = 0.0  # on the mean cost of a residual point
    curve: list[float] = field(default_factory=list)
    _residuals: dict[tuple[float, float], Residuals] = field(default_factory=dict)

    @cached_property
    def kernel(self) -> ModuleType:
        return load_extension("sensitivity", self.structure)

    @property
    def structure(self) -> Structure:
        return self.prior.structure

    @property
    def data(self) -> Dataset:
        return self.prior.data

    def residuals(self, weights: Weights, counts: Mapping[int, int] | None = None) -> Residuals:
        data, key = self.data, (weights.horizon, weights.floor)
        if counts or key not in self._residuals:
            windows = data.windows(weights.horizon * data.scales.window, data.split.training | set(data.split.held_out))
            made = Residuals(self.kernel, data, make_batches(data, windows, weights.floor, counts), self.threads)
            return made if counts else self._residuals.setdefault(key, made)
        return self._residuals[key]

    def linear_starts(self, weights: Weights, without: Collection[int | None]) -> list[np.ndarray]:
        """Fits the change of velocity over short windows, so that no noisy signal is differentiated.

        One solution for each fold to leave out, where None leaves out none.
        """
        short = replace(weights, horizon=3 * self.data.stride * self.data.scales.step / self.data.scales.window)
        residuals, centre = replace(self.residuals(short), pinned=True), self.prior.centre
        by_fold, starts = residuals.linearise(centre, self.data.split.training), []
        for left_out in without:
            folds = [fold for fold in by_fold if fold != left_out] or list(by_fold)
            normal = reduce(add, (by_fold[fold] for fold in folds)) * (1 / residuals.points(folds))
            starts.append(centre.copy())
            starts[-1][FREE] += replace(normal, matrix=normal.matrix + weights.ridge / 10 * self.prior.precision).step()
        return starts

    def total(self, by_fold: Mapping[int, Normal], points: int, parameters: np.ndarray, ridge: float) -> Normal:
        """The data's mean cost, the prior and the L1 term, the last as the parabola that touches it here."""
        normal = reduce(add, by_fold.values()) * (1 / points) + self.prior.linearise(parameters, ridge)
        if not self.l1:
            return normal
        curvature = self.l1 / 2 / np.maximum(np.abs(parameters[FREE]), 1e-6 * self.prior.sizes)
        return normal + Normal(
            self.l1 * np.abs(parameters[FREE]).sum(), np.diag(curvature), curvature * parameters[FREE]
        )

    def cost(self, residuals: Residuals, parameters: np.ndarray, ridge: float, folds: Collection[int]) -> float:
        penalties = float(self.prior.cost(parameters, ridge)) + self.l1 * np.abs(parameters[FREE]).sum()
        return residuals.cost(parameters, folds) / residuals.points(folds) + penalties

    def minimise(
        self,
        residuals: Residuals,
        start: np.ndarray,
        ridge: float,
        folds: Collection[int],
        iterations: int,
        at_start: Mapping[int, Normal] | None = None,
        curve: list[float] | None = None,
    ) -> np.ndarray:
        def linearise(parameters: np.ndarray) -> Normal:
            known = (
                {fold: at_start[fold] for fold in at_start if fold in folds}
                if at_start and parameters is start
                else None
            )
            return self.total(
                known or residuals.linearise(parameters, folds), residuals.points(folds), parameters, ridge
            )

        return levenberg_marquardt(
            start,
            linearise,
            lambda parameters: self.cost(residuals, parameters, ridge, folds),
            iterations,
            observe=(curve if curve is not None else []).append,
        )

    def train(self, weights: Weights, start: np.ndarray | None = None) -> np.ndarray:
        folds = self.data.split.training
        if start is None:
            short = self.residuals(replace(weights, horizon=min(weights.horizon, 0.12)))
            start = self.minimise(
                short, self.linear_starts(weights, [None])[0], weights.ridge, folds, 4, curve=self.curve
            )
        return self.minimise(self.residuals(weights), start, weights.ridge, folds, 15, curve=self.curve)

    def fit(self, weights: Weights, start: np.ndarray | None = None) -> Fit:
        """Each fold's fit starts from the full one, whose linearisation gives its first step for nothing."""
        split, residuals = self.data.split, self.residuals(weights)
        parameters = self.train(weights, start)
        shared = residuals.linearise(parameters, split.training) if split.training & set(split.held_out) else {}
        without = {
            fold: self.minimise(residuals, parameters, weights.ridge, split.training - {fold}, REFIT_ITERATIONS, shared)
            if fold in shared and len(shared) > 1
            else parameters
            for fold in split.held_out
        }
        return Fit(self, weights, parameters, without)

    def window_errors(self, parameters: np.ndarray, fold: int) -> np.ndarray:
        residuals = self.residuals(Weights(horizon=1.0, floor=VALIDATION_FLOOR))
        errors = [np.empty(0)]
        for batch in residuals.batches:
            if batch.fold == fold:
                squares = np.sum(residuals.of(parameters, batch) ** 2, axis=1)
                errors.append(np.sqrt(np.add.reduceat(squares, np.cumsum(batch.blocks) - batch.blocks) / batch.blocks))
        return np.concatenate(errors)
