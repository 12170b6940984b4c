"""Other cores that the logs and the prior allow."""

from dataclasses import replace

import numpy as np

from shipgen.fit.core.descent import straightened
from shipgen.fit.core.problem import Linearised, Problem
from shipgen.fit.core.unknowns import Guess
from shipgen.fit.least_squares.posterior import shortened

REFITS = 16


def draw_refits(problem: Problem, guess: Guess, linear: Linearised, among: np.ndarray, seed: int) -> np.ndarray:
    """Candidates from the curvature at the fit, in opposite pairs.

    The valleys bend, so a draw can climb far out of them. It is shortened until its forecasts are plausible.
    """
    matrix = problem.normal(linear, guess.point, among)[0]
    normal = np.random.default_rng([seed, 2]).standard_normal((len(among), REFITS // 2))
    moves = np.zeros((REFITS, len(guess.point)))
    moves[:, among] = np.linalg.solve(np.linalg.cholesky(matrix).T, np.hstack([normal, -normal])).T
    unknowns, forecasts = problem.unknowns, replace(problem, weights=problem.weights * [0, 1])
    least = forecasts.misfits(unknowns.values(*guess)[None], linear.records)
    for _ in range(2):
        candidates = unknowns.values(guess.point + straightened(unknowns, moves), guess.turns)
        rises = np.log(forecasts.relative([*least, *forecasts.misfits(candidates, linear.records)])[1:])
        moves = shortened(moves, rises)
    return unknowns.values(guess.point + straightened(unknowns, moves), guess.turns)
