"""Levenberg-Marquardt for residuals that are cheapest to compute for many parameter vectors at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

DIFFERENCE = 1e-6
DAMPINGS = 10.0 ** np.arange(-7, 2)  # all are tried in each iteration
SETTLED = 0.005  # the share of the cost that an iteration must gain
WILD = 1e3  # stands for a residual that is larger, or not a number


class Unknown(NamedTuple):
    start: float
    size: float  # of a large change
    low: float = -np.inf
    high: float = np.inf


def solve(
    residuals: Callable[[np.ndarray], np.ndarray],
    unknowns: list[Unknown],
    ridge: float,
    iterations: int,
    first: np.ndarray | None = None,
) -> np.ndarray:
    """`residuals` takes one vector in each row. The ridge holds what the runs leave open near its start."""
    start, size, low, high = np.array(unknowns).T
    low, high = (low - start) / size, (high - start) / size

    def evaluate(points: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            found = residuals(start + points * size).reshape(len(points), -1)
        found = np.clip(np.nan_to_num(found, nan=WILD), -WILD, WILD)
        return np.hstack([found / np.sqrt(found.shape[1]), ridge * points])

    point = np.zeros(len(start)) if first is None else (first - start) / size
    identity = np.eye(len(point))
    for _ in range(iterations):
        near = evaluate(np.vstack([point, point + DIFFERENCE * identity]))
        slopes, cost = (near[1:] - near[0]) / DIFFERENCE, near[0] @ near[0]
        downhill = -slopes @ near[0]
        free = ~((point <= low) & (downhill < 0) | (point >= high) & (downhill > 0))
        curvature = slopes @ slopes.T * np.outer(free, free)
        weights = np.diag(np.diag(curvature) + ridge**2)
        moves = [np.linalg.solve(curvature + damping * weights, downhill * free) for damping in DAMPINGS]
        trials = np.clip(point + moves, low, high)
        costs = np.sum(evaluate(trials) ** 2, axis=1)
        if costs.min() < cost:
            point = trials[costs.argmin()]
        if costs.min() > (1 - SETTLED) * cost:
            break
    return np.asarray(start + point * size)
