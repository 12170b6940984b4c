"""Levenberg-Marquardt on the problem. The lanes of one vector try all its dampings at once."""

from typing import NamedTuple

import numpy as np

from shipgen.fit.core.problem import Linearised, Problem
from shipgen.fit.core.unknowns import Guess, Unknowns
from shipgen.generator.terms.surroundings import LEVELS

# Each step's length, and its damping over the root of the gain that it foresees. The first stays where it is.
LENGTHS, DAMPINGS = np.array([[0, 1.6, 1, 1, 1, 1, 1, 1], [0, 0, 0, 0.2, 1, 5, 30, 300]])
LONGEST_STEP = 2.0  # in any coordinate
ENOUGH = 0.2  # a step that gains less ends the descent; moving by one standard error costs 1


class Descent(NamedTuple):
    guess: Guess
    curve: list[float]  # the cost at the start, and after each step
    linear: Linearised  # before the last step

    @property
    def cost(self) -> float:
        return self.curve[-1]


def descend(problem: Problem, guess: Guess, among: np.ndarray, steps: int, linear: Linearised | None = None) -> Descent:
    """Moves the coordinates `among`. `linear` spares the first linearisation."""
    unknowns, linear = problem.unknowns, linear or problem.linearise(guess, among)
    own_gains, done = unknowns.free[among[-1]] in LEVELS, Descent(guess, [np.inf], linear)
    for step in range(steps):
        linear = problem.linearise(guess, among) if step else linear
        matrix, gradient = problem.normal(linear, guess.point, among)
        if not np.isfinite(matrix + gradient).all():
            break  # her own filter fails here, so the guess before this one stands
        curvatures, axes = np.linalg.eigh(matrix)
        curvatures, slopes = np.maximum(curvatures, 1e-12 * curvatures[-1]), gradient @ axes
        dampings = DAMPINGS * np.sqrt(1 + slopes @ (slopes / curvatures))
        moves = np.zeros((len(LENGTHS), len(guess.point)))
        moves[:, among] = -LENGTHS[:, None] * slopes / (curvatures + dampings[:, None]) @ axes.T
        points = guess.point + np.clip(straightened(unknowns, moves), -LONGEST_STEP, LONGEST_STEP)
        costs = problem.costs(points, guess.turns, linear.records, own_gains)
        done = Descent(guess, [*(done.curve if step else costs[:1].tolist()), float(costs.min())], linear)
        guess = guess._replace(point=points[costs.argmin()])
        if costs[0] - costs.min() < ENOUGH or step == steps - 1:
            return done._replace(guess=guess)
    return done


def straightened(unknowns: Unknowns, moves: np.ndarray) -> np.ndarray:
    """Forces add up, so the valleys are straight in the parameters and bent in their logarithms. Steps follow them."""
    prior = unknowns.prior
    adding = prior.relative & [name not in LEVELS and not name.startswith("rate[") for name in unknowns.free]
    shares = moves * prior.sizes
    straight = np.maximum(shares, -0.6)  # further down, a step would soon cross zero
    return np.where(adding, (np.log1p(straight) + shares - straight) / prior.sizes, moves)
