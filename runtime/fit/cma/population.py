"""The paper's objective F = L + alpha P_div + lambda |theta|_1 for whole populations, on the vector kernel."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from shipgen.fit.data.samples import Samples
from shipgen.fit.least_squares.residuals import Simulator
from shipgen.generator.priors.penalty import penalty_cases
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.layouts import named_columns
from shipgen.model.model import Model
from shipgen.model.trace import error_weights
from shipgen.numerics.native import call_allocating, core_count, in_parallel

PENALTY_SHARE = 0.01  # of the window: the paper's 1 s, both for the penalty's runs and for its moving average


@dataclass(frozen=True, eq=False)
class ErrorNorm:
    kernel: ModuleType
    samples: Samples
    first: np.ndarray
    steps: np.ndarray
    weights: np.ndarray
    settings: np.ndarray
    threads: int | None

    @staticmethod
    def over(
        kernel: ModuleType,
        samples: Samples,
        windows: Sequence[tuple[int, int]],
        floor: np.ndarray | float,
        settings: Sequence[float] | np.ndarray,
        threads: int | None,
    ) -> "ErrorNorm":
        """Each window is its first row and its number of rows."""
        weights = np.array([error_weights(samples.rows[first : first + steps, :3], floor) for first, steps in windows])
        first, steps = np.array(windows).T.copy()
        return ErrorNorm(kernel, samples, first, steps, weights, np.array(settings), threads)

    @property
    def duration(self) -> float:
        return float(self.steps.sum() * self.samples.dt)

    def __call__(self, population: np.ndarray) -> np.ndarray:
        return np.nan_to_num(self.by_window(population).sum(axis=0))

    def by_window(self, population: np.ndarray) -> np.ndarray:
        loss = np.empty((len(self.first), len(population)))
        threads = min(self.threads or core_count(), len(self.first))
        # Several shares for each thread even out windows of unequal cost.
        shares = 1 if threads == 1 else min(4 * threads, len(self.first))

        def run(share: int) -> None:
            part = slice(len(loss) * share // shares, len(loss) * (share + 1) // shares)
            windows = len(loss[part]), self.first[part], self.steps[part], self.weights[part]
            arguments = population, len(population), self.settings, self.samples.rows, *windows, self.samples.dt
            call_allocating(self.kernel, "population_loss", *arguments, loss[part])

        list(in_parallel(run, range(shares), threads))
        return np.nan_to_num(loss, nan=np.finfo(float).max / len(loss) / 2)


def norm_over(simulator: Simulator, folds: Collection[int], seconds: float, floor: float) -> ErrorNorm:
    """The simulator's kernel is a population kernel here."""
    data = simulator.data
    windows = [(window.first, window.blocks * data.stride) for window in data.windows(seconds, folds)]
    return ErrorNorm.over(
        simulator.kernel, data.samples, windows, floor * data.spread, simulator.settings, simulator.threads
    )


@dataclass(frozen=True, eq=False)
class DeviationPenalty:
    kernel: ModuleType
    cases: np.ndarray  # rows: a first state, steady commands and no wind
    limits: np.ndarray  # on the sizes of the three accelerations
    steps: int
    dt: float
    settings: np.ndarray
    threads: int | None

    @staticmethod
    def derived(ship: Ship, norm: ErrorNorm, window: float) -> "DeviationPenalty":
        """From the rows that the norm covers, unless the ship file's [penalty] table says otherwise."""
        dt = norm.samples.dt
        steps = max(1, round(PENALTY_SHARE * window / dt))
        parts = [norm.samples.rows[first : first + count] for first, count in zip(norm.first, norm.steps, strict=True)]
        if ship.penalty.limits:
            limits = np.array(ship.penalty.limits) * [1, 1, math.radians(1)]
        else:
            changes = np.concatenate([part[steps:, :3] - part[:-steps, :3] for part in parts])
            limits = np.quantile(np.abs(changes), 0.997, axis=0) / (steps * dt)
        cases = penalty_cases(ship, named_columns(ship, np.concatenate(parts)))
        return DeviationPenalty(norm.kernel, cases, limits, steps, dt, norm.settings, norm.threads)

    def reached_by(self, model: Model) -> np.ndarray:
        """The sizes of its three accelerations at the start of each case."""
        cases = named_columns(model.ship, self.cases)
        controls = np.column_stack([cases[name] for name in model.ship.channel_names])
        return np.abs(model.derivative(np.pad(self.cases[:, :3], ((0, 0), (3, 0))), controls)[:, 3:])

    def allowing(self, model: Model) -> "DeviationPenalty":
        """With limits that this model keeps. Logs seldom reach the grid's corners, where a true ship passes theirs."""
        return replace(self, limits=np.maximum(self.limits, self.reached_by(model).max(axis=0)))

    def __call__(self, population: np.ndarray) -> np.ndarray:
        def run(cases: np.ndarray) -> np.ndarray:
            penalty = np.empty(len(population))
            arguments = population, len(population), self.settings, cases, len(cases), self.steps, self.limits, self.dt
            call_allocating(self.kernel, "deviation_penalty", *arguments, penalty)
            return penalty

        return np.sum(
            list(in_parallel(run, np.array_split(self.cases, 1 + len(self.cases) // 400), self.threads)), axis=0
        )


def penalties(penalty: DeviationPenalty, population: np.ndarray, alpha: float, l1: float) -> np.ndarray:
    return l1 * np.abs(population).sum(axis=1) + (alpha * penalty(population) if alpha else 0.0)
