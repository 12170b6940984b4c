"""The one least-squares solver: Levenberg-Marquardt on a list of blocks, whose costs add up.

Every coordinate of a point is scaled so that 1 is a large change.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from shipgen.generator.priors.prior import Prior

# The steps that are tried: each one's length, and its damping over the root of the gain that the model foresees.
# The first is longer, because robust losses overstate their curvature.
LENGTHS, DAMPINGS = np.array([[1.6, 1, 1, 1, 1, 1, 1, 1], [0, 0, 0.15, 0.6, 2.5, 10, 50, 400]])
ENOUGH = 0.2  # of the unit: a step that gains less is the last
WILD = 1e6  # stands for a residual that is larger, or not a number

Moves = Callable[[np.ndarray], np.ndarray]  # a row for each of some steps, by their places in LENGTHS


@dataclass(frozen=True, eq=False)
class Quadratic:
    cost: float
    matrix: np.ndarray  # JᵀJ
    gradient: np.ndarray  # Jᵀr

    def __add__(self, other: "Quadratic") -> "Quadratic":
        return Quadratic(self.cost + other.cost, self.matrix + other.matrix, self.gradient + other.gradient)

    def __mul__(self, factor: float) -> "Quadratic":
        return Quadratic(self.cost * factor, self.matrix * factor, self.gradient * factor)

    def among(self, coordinates: np.ndarray) -> "Quadratic":
        """With the other coordinates held."""
        return Quadratic(self.cost, self.matrix[np.ix_(coordinates, coordinates)], self.gradient[coordinates])

    def inverse_root(self, floor: float) -> np.ndarray:
        """A such that A Aᵀ is the inverse of the matrix, whose diagonal first grows by the share `floor`."""
        scale = 1 / np.sqrt(np.maximum(np.diag(self.matrix), 1e-300))
        matrix = self.matrix * scale * scale[:, None] + floor * np.eye(len(scale))
        return scale[:, None] * np.linalg.inv(np.linalg.cholesky(matrix)).T


class Block:
    """One kind of evidence."""

    def costs(self, points: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def quadratic(self, point: np.ndarray, among: np.ndarray) -> Quadratic:
        raise NotImplementedError

    def about(self, point: np.ndarray) -> "Block":
        """A block that holds something fixed while it compares points, such as a filter's gains, renews it here."""
        return self

    def cost(self, point: np.ndarray) -> float:
        return float(self.costs(point[None])[0])


@dataclass(frozen=True)
class Squares(Block):
    """Residuals with slopes by differences. `residuals` gives a row for each point, so one call yields all slopes."""

    residuals: Callable[[np.ndarray], np.ndarray]
    nudge: float = 1e-6

    def costs(self, points: np.ndarray) -> np.ndarray:
        table = self._table(points)
        return np.einsum("ij,ij->i", table, table).astype(float)

    def quadratic(self, point: np.ndarray, among: np.ndarray) -> Quadratic:
        nudges = np.where(point > 0, -self.nudge, self.nudge)  # inwards, away from any stop
        table = self._table(np.vstack([point, point + np.diag(nudges)[among]])).astype(float)
        slopes = (table[1:] - table[0]) / nudges[among, None]
        return Quadratic(float(table[0] @ table[0]), slopes @ slopes.T, slopes @ table[0])

    def _table(self, points: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            table = np.fmin(self.residuals(points).reshape(len(points), -1), WILD)
        return np.fmax(table, -WILD, out=table)


@dataclass(frozen=True)
class Believed(Block):
    prior: Prior

    def costs(self, points: np.ndarray) -> np.ndarray:
        return self.prior.costs(points)

    def quadratic(self, point: np.ndarray, among: np.ndarray) -> Quadratic:
        curvature = self.prior.curvature(point)
        return Quadratic(self.cost(point), curvature, curvature @ point).among(among)


class Solution(NamedTuple):
    point: np.ndarray
    curve: list[float]  # the cost at the start, and after each step
    blocks: Sequence[Block]  # about that point


def total(blocks: Sequence[Block], point: np.ndarray, among: np.ndarray | None = None) -> Quadratic:
    first, *others = (block.quadratic(point, np.arange(len(point)) if among is None else among) for block in blocks)
    return sum(others, first)


def solve(
    blocks: Sequence[Block],
    start: np.ndarray,
    steps: int,
    *,
    among: np.ndarray | None = None,
    bounds: tuple[np.ndarray | float, np.ndarray | float] = (-np.inf, np.inf),
    bent: Callable[[np.ndarray], np.ndarray] = lambda moves: moves,
    together: int = 2,
    unit: float | None = None,
    enough: float = 0.0,
) -> Solution:
    """Moves the coordinates `among`. `bent` lets the moves follow a curved valley. Steps are tried so many `together`.

    `unit` is a change of the cost that matters: 1 for twice a log-likelihood, and by default a hundredth of the cost.
    A step that gains less than `enough` is the last too.
    """
    among = np.arange(len(start)) if among is None else among
    point, curve = start, list[float]()

    def placed(point: np.ndarray, moves: Moves, tried: np.ndarray) -> np.ndarray:
        return np.clip(point + bent(moves(tried)), *bounds)

    for _ in range(steps):
        model = total(blocks, point, among)
        curve, matters = curve or [model.cost], unit or model.cost / 100
        if not (np.isfinite(model.matrix).all() and np.isfinite(model.gradient).all()):
            break
        at_low, at_high = (point <= bounds[0])[among], (point >= bounds[1])[among]
        free = np.flatnonzero(~(at_low & (model.gradient > 0) | at_high & (model.gradient < 0)))
        if not model.gradient[free].any():
            break
        moves = _moves(model.among(free), matters, among[free], len(point))
        if not (better := _better(blocks, partial(placed, point, moves), together, curve[-1])):
            break
        point, cost, blocks = better
        curve.append(cost)
        if curve[-2] - cost < max(ENOUGH * matters, enough):
            break
    return Solution(point, curve, blocks)


def _moves(model: Quadratic, unit: float, moved: np.ndarray, size: int) -> Moves:
    """They are worked out when asked for, as most steps of a large problem never are."""
    identity = np.eye(len(moved))
    matrix = model.matrix + 1e-12 * model.matrix.max() * identity
    undamped = np.linalg.solve(matrix, model.gradient)
    dampings = DAMPINGS * np.sqrt(unit * (unit + abs(model.gradient @ undamped)))

    def moves(tried: np.ndarray) -> np.ndarray:
        table, damped = np.zeros((len(tried), size)), np.flatnonzero(dampings[tried])
        matrices = matrix + dampings[tried[damped], None, None] * identity
        table[:, moved] = undamped
        table[damped[:, None], moved] = np.linalg.solve(matrices, model.gradient)
        return -LENGTHS[tried, None] * table

    return moves


def _better(
    blocks: Sequence[Block], points_of: Moves, together: int, now: float
) -> tuple[np.ndarray, float, Sequence[Block]] | None:
    """Shorter steps are tried only if the longer ones fail, or gain the more the more they are damped."""
    steps, points, costs = np.arange(len(LENGTHS)), list[np.ndarray](), np.empty(0)
    while len(costs) < len(steps):
        points.extend(tried := points_of(steps[len(costs) :][:together]))
        costs = np.append(costs, sum(block.costs(tried) for block in blocks))
        best = int(costs.argmin())
        if costs[best] < now and not (best == len(costs) - 1 and DAMPINGS[best]):
            break
    # A step must still gain once the blocks have moved along. Or a shorter one.
    for step in steps[best::2][:2]:
        point = points[step] if step < len(points) else points_of(steps[[step]])[0]
        moved = [block.about(point) for block in blocks]
        if all(new is old for new, old in zip(moved, blocks, strict=True)):
            return (point, float(costs[best]), blocks) if costs[best] < now else None
        if (cost := sum(block.cost(point) for block in moved)) < now:
            return point, cost, moved
    return None
