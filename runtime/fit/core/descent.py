"""Levenberg-Marquardt on the problem. The lanes of one vector try several dampings at once."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from shipgen.fit.core.problem import Linearised, Problem
from shipgen.fit.core.unknowns import Guess, Unknowns
from shipgen.generator.terms.surroundings import LEVELS, timing_kind

# Each step's length, and its damping over the root of the gain that it foresees.
LENGTHS, DAMPINGS = np.array([[1.6, 1, 1, 1, 1, 1, 1, 1], [0, 0, 0.15, 0.6, 2.5, 10, 50, 400]])
LONG_STEPS = 4
LONGEST_STEP = 2.0  # in any coordinate
ENOUGH = 0.2  # a step that gains less ends the descent; moving by one standard error costs 1


class Descent(NamedTuple):
    guess: Guess
    curve: list[float]  # the cost at the start, and after each step
    linear: Linearised  # before the last step, but for its records

    @property
    def cost(self) -> float:
        return self.curve[-1]


def descend(
    problem: Problem,
    guess: Guess,
    among: np.ndarray,
    steps: int,
    linear: Linearised | None = None,
    slight: float = 0.0,
) -> Descent:
    """Moves the coordinates `among`. `linear` spares the first linearisation. A step that lowers the errors by
    less than the share `slight` is the last.

    The filter's gains stay those of the start, unless the levels of noise move, which they follow from.
    """
    unknowns, own_gains = problem.unknowns, problem.unknowns.free[among[-1]] in LEVELS
    linear = linear or problem.linearise(guess, among, problem.records(unknowns.values(*guess)))
    done = Descent(guess, [problem.cost(guess.point, linear.records)], linear)
    for step in range(steps):
        linear = problem.linearise(done.guess, among, done.linear.records) if step else linear
        points = _steps(unknowns, done.guess.point, among, *problem.normal(linear, done.guess.point, among))
        best = _best(
            partial(problem.costs, turns=guess.turns, records=linear.records, own_gains=own_gains), points, done
        )
        # The lanes share one linearisation, so a step with new gains must still gain under its own. Or a shorter one.
        for point in points[best::2][: 1 + own_gains]:
            records = problem.records(unknowns.values(point, guess.turns), () if own_gains else linear.records)
            if (cost := problem.cost(point, records)) < done.cost:
                break
        else:
            return done._replace(linear=linear)
        done = Descent(guess._replace(point=point), [*done.curve, cost], linear._replace(records=records))
        if done.curve[-2] - cost < max(ENOUGH, slight * problem.sensitivity):
            break
    return done


def _best(costs_of: Callable[[np.ndarray], np.ndarray], points: np.ndarray, done: Descent) -> int:
    """The shorter steps are tried only if the longer ones fail, or gain the more the shorter they are."""
    costs = costs_of(points[:LONG_STEPS])
    if costs.argmin() == LONG_STEPS - 1 or not costs.min() < done.cost:
        costs = np.append(costs, costs_of(points[LONG_STEPS:]))
    return int(costs.argmin())


def _steps(
    unknowns: Unknowns, point: np.ndarray, among: np.ndarray, matrix: np.ndarray, gradient: np.ndarray
) -> np.ndarray:
    curvatures, axes = np.linalg.eigh(matrix)
    curvatures, slopes = np.maximum(curvatures, 1e-12 * curvatures[-1]), gradient @ axes
    dampings = DAMPINGS * np.sqrt(1 + slopes @ (slopes / curvatures))
    moves = np.zeros((len(LENGTHS), len(point)))
    moves[:, among] = -LENGTHS[:, None] * slopes / (curvatures + dampings[:, None]) @ axes.T
    return point + np.clip(straightened(unknowns, moves), -LONGEST_STEP, LONGEST_STEP)


def straightened(unknowns: Unknowns, moves: np.ndarray) -> np.ndarray:
    """Forces add up, so the valleys are straight in the parameters and bent in their logarithms. Steps follow them."""
    prior = unknowns.prior
    adding = prior.relative & [name not in LEVELS and timing_kind(name) != "rate" for name in unknowns.free]
    shares = moves * prior.sizes
    straight = np.maximum(shares, -0.6)  # further down, a step would soon cross zero
    return np.where(adding, (np.log1p(straight) + shares - straight) / prior.sizes, moves)
