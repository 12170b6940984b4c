"""The controller's plan: pycma looks for the valley, and least squares goes down it."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from shipgen.numerics.least_squares import LENGTHS, Squares, solve
from shipgen.numerics.strategy import Strategy
from shipgen.schedules.berthing_cost import BerthingCost
from shipgen.schedules.voyages import Voyages

TICK = 0.35  # in her times: between two plans, and between two samples of a track
HOLDS = ((1, 1), (2, 1), (4, 2), (8, 2))  # so many ticks, and at least so many holds of that length
SAMPLES = 1 + sum(ticks * count for ticks, count in HOLDS)
SCATTERED, POPULATION, GENERATIONS, SPREAD = 256, 48, 3, 0.3
DESCENTS = 4
NUDGE = 0.01
EFFORT, FIDGETING = 0.1, 0.1  # the weights on thrust, and on changing a lever


class Horizon:
    """A plan is a lever from -1 to 1 for each hold and channel. Later holds are longer.

    They end at fixed ticks of the clock and are only ever split, so the last plan can always go on unchanged.
    """

    def __init__(self, voyages: Voyages, heading: float, polygons: list[np.ndarray], seed: int) -> None:
        self.voyages, self.tick, self._seed = voyages, TICK * voyages.time, seed
        self.cost = BerthingCost(voyages, heading, polygons, SAMPLES, self.tick)
        self.inputs = voyages.resting[len(voyages.thrusts) :].copy()
        self._now, self._ends, self._levers = 0, np.array([SAMPLES]), np.zeros((1, len(voyages.thrusts)))
        self._given = [(-math.inf, voyages.resting)]  # when each order was given, from now
        self._random, self.track = np.random.default_rng(seed), np.zeros((0, 3))
        self._strategies: dict[int, Strategy] = {}
        self._advance(0.0)
        self._strategy(self._levers.size)  # or the first plan would wait for pycma's import

    def __getstate__(self) -> dict[str, object]:
        """pycma's strategies hold functions, and are made again when needed."""
        return self.__dict__ | {"_strategies": {}}

    def plan(
        self, elapsed: float, start: np.ndarray, positions: np.ndarray, wind: Sequence[float]
    ) -> tuple[np.ndarray, float]:
        """The orders from now on, and the least clearance of the plan."""
        last = self._levers[0]
        self._advance(elapsed if 0 <= elapsed < SAMPLES * self.tick else SAMPLES * self.tick)
        times, given = map(np.array, zip(*self._given, strict=True))
        ends = np.concatenate([times[1:], [0.0], self.tick * (self._ends - self._now)])
        voyage = self.voyages.voyage(ends, SAMPLES, self.tick, start, positions, wind)
        weights = np.sqrt(EFFORT * TICK * np.diff(self._ends, prepend=self._now))[:, None] * self.voyages.thrusts

        def sailed(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            levers = self.voyages.bounded(points.reshape(len(points), *self._levers.shape))
            orders = np.hstack(
                [np.broadcast_to(given, (len(points), *given.shape)), self.voyages.orders(levers, self.inputs)]
            )
            return levers, self.voyages.sail(voyage, orders, self.voyages.fitted)[0]

        def residuals(points: np.ndarray) -> np.ndarray:
            levers, tracks = sailed(points)
            changes = np.diff(levers, axis=1, prepend=np.broadcast_to(last, levers[:, :1].shape))
            changes = np.where(self.voyages.circular, (changes + 1) % 2 - 1, changes)
            own = [weights * levers, FIDGETING * changes]
            return np.hstack(
                [self.cost(tracks)[0][: len(points)], *(one.reshape(len(points), -1) for one in own)], dtype=np.float32
            )

        kept, block = self._levers.ravel(), Squares(residuals, NUDGE)
        stops = np.where(np.tile(self.voyages.circular, len(self._ends)), math.inf, 1.0)
        found = [
            solve([block], first, DESCENTS, bounds=(-stops, stops), together=len(LENGTHS))
            for first in (kept, self._explored(block, kept))
        ]
        best = min(found, key=lambda solution: solution.curve[-1]).point
        levers, tracks = sailed(best[None])
        self._levers, self.track = levers[0], tracks[:, :3, 0].astype(float)
        self._given.append((0.0, self.voyages.orders(levers[0, 0], self.inputs)))
        return self._given[-1][1], float(np.nan_to_num(self.cost(tracks)[1][0], nan=-1.0, posinf=math.inf).min())

    def _advance(self, elapsed: float) -> None:
        self._now += round(elapsed / self.tick)
        ends = [self._now]
        for ticks, count in HOLDS:
            while ends[-1] % ticks:
                ends.append(ends[-1] + ticks // 2)
            ends += [ends[-1] + ticks * (1 + number) for number in range(count)]
        new = np.array([end for before, end in pairwise(ends) if before < self._now + SAMPLES])
        resting = np.where(self.voyages.thrusts, 0.0, self._levers[-1]) if new[0] > self._ends[-1] else self._levers[-1]
        self._levers, self._ends = np.vstack([self._levers, resting])[np.searchsorted(self._ends, new)], new
        given = [(time - elapsed, orders) for time, orders in self._given]
        self._given = given[max(0, sum(time <= -self.voyages.timings[:, 2].max() for time, _ in given) - 1) :]

    def _bounded(self, points: np.ndarray) -> np.ndarray:
        return self.voyages.bounded(points.reshape(-1, self._levers.shape[1])).reshape(points.shape)

    def _strategy(self, size: int) -> Strategy:
        if size not in self._strategies:
            shape = SPREAD * np.eye(size)
            self._strategies[size] = Strategy(np.zeros(size), shape, POPULATION, [self._seed, size], diagonal=True)
        return self._strategies[size]

    def _explored(self, block: Squares, kept: np.ndarray) -> np.ndarray:
        """From the best of a scatter about the last plan, at many distances."""
        spreads = np.geomspace(0.1, 1.2, SCATTERED)[:, None]
        shape = (SCATTERED, *self._levers.shape)
        runs = np.cumsum(self._random.random(shape) < 0.5, axis=1).clip(max=shape[1] - 1)
        scatter = np.take_along_axis(self._random.standard_normal(shape), runs, axis=1).reshape(SCATTERED, -1)
        points = self._bounded(np.where(self._random.random((SCATTERED, 1)) < 0.3, 0, kept) + spreads * scatter)
        best = points[np.argmin(costs := block.costs(points))]
        least = costs.min()
        strategy = self._strategy(len(kept)).copied(best)
        for _ in range(GENERATIONS):
            points = strategy.ask()
            costs = block.costs(points)
            strategy.tell(costs + self.voyages.overshoot(points.reshape(-1, *self._levers.shape)))
            if costs.min() < least:
                least, best = costs.min(), points[costs.argmin()]
        return self._bounded(best)
