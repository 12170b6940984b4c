"""The paper's objective F = L + alpha P_div + lambda |theta|_1 for whole populations, on the vector kernel."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from shipgen.fit.data.samples import Samples, make_rows, named_columns
from shipgen.fit.least_squares.residuals import Simulator
from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.limits import MAX_PENALTY_CASES
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.model.model import Model
from shipgen.model.trace import error_weights
from shipgen.numerics.native import call, core_count, in_parallel

DERIVED_CASES = 2_000
STATE_MARGIN = 1.2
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
            if call(self.kernel, "population_loss", *arguments, loss[part]):
                raise MemoryError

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
        cases = _cases(ship, named_columns(ship, np.concatenate(parts)))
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
            if call(self.kernel, "deviation_penalty", *arguments, penalty):
                raise MemoryError
            return penalty

        return np.sum(
            list(in_parallel(run, np.array_split(self.cases, 1 + len(self.cases) // 400), self.threads)), axis=0
        )


def require_affordable_grid(ship: Ship) -> None:
    """A grid that leaves some variables open is sampled instead."""
    count = math.prod(map(len, ship.penalty.grid.values()))
    if ship.penalty.grid.keys() == ship.variables.keys() and count > MAX_PENALTY_CASES:
        raise ShipgenError(
            f"{ship.name}: penalty.grid: {count:,} cases are over the limit of {MAX_PENALTY_CASES:,}. Use fewer values."
        )


def _cases(ship: Ship, logged: dict[str, np.ndarray]) -> np.ndarray:
    require_affordable_grid(ship)
    grid = {}
    for name in VELOCITIES:
        low, high = (
            (logged[name].min(), logged[name].max()) if name == "u" else np.abs(logged[name]).max() * np.array([-1, 1])
        )
        grid[name] = np.unique([STATE_MARGIN * min(low, 0), 0, STATE_MARGIN * max(high, 0)])
    for channel in ship.channels:
        low, high = channel.range or (logged[channel.name].min(), logged[channel.name].max())
        grid[channel.name] = np.unique(
            np.linspace(low, high, 5) if channel.role == "angle" else [low, np.clip(0, low, high), high]
        )
    for name, values in ship.penalty.grid.items():
        grid[name] = np.radians(values) if ship.variables[name] or name == "r" else np.array(values)
    count = math.prod(map(len, grid.values()))
    if count > (MAX_PENALTY_CASES if ship.penalty.grid else DERIVED_CASES):
        random = np.random.default_rng(0)
        table = np.column_stack([random.choice(values, DERIVED_CASES) for values in grid.values()])
    else:
        table = np.stack(np.meshgrid(*grid.values(), indexing="ij"), axis=-1).reshape(count, -1)
    motion = np.column_stack([table[:, :3], np.zeros(len(table))])  # heading north
    return make_rows(ship, motion, np.zeros((len(table), 2)), table[:, 3:])


def penalties(penalty: DeviationPenalty, population: np.ndarray, alpha: float, l1: float) -> np.ndarray:
    return l1 * np.abs(population).sum(axis=1) + (alpha * penalty(population) if alpha else 0.0)
