"""Other cores that the logs and the prior allow."""

import math
from dataclasses import replace

import numpy as np

from shipgen.fit.core.problem import Linearised, Problem
from shipgen.fit.least_squares.posterior import shortened
from shipgen.generator.priors.unknowns import Guess, straightened

REFITS = 16
TRIED = 1000  # the most response times of the logs that a draw is tried on


def draw_refits(problem: Problem, guess: Guess, linear: Linearised, among: np.ndarray, seed: int) -> np.ndarray:
    """Candidates from the curvature at the fit, in opposite pairs.

    The valleys bend, so a draw can climb far out of them. It is shortened until its forecasts are plausible.
    """
    matrix = problem.normal(linear, guess, among).matrix
    normal = np.random.default_rng([seed, 2]).standard_normal((len(among), REFITS // 2))
    moves = np.zeros((REFITS, len(guess.point)))
    moves[:, among] = np.linalg.solve(np.linalg.cholesky(matrix).T, np.hstack([normal, -normal])).T
    some = slice(None, None, math.ceil(sum(passage.responses for passage in problem.passages) / TRIED))
    forecasts = replace(problem, passages=problem.passages[some], weights=problem.weights * [0, 1])
    unknowns, records = problem.unknowns, linear.records[some]
    least = forecasts.misfits(unknowns.values(*guess)[None], records)
    for _ in range(2):
        candidates = unknowns.values(guess.point + straightened(unknowns, moves), guess.turns)
        rises = np.log(forecasts.relative([*least, *forecasts.misfits(candidates, records)])[1:])
        moves = shortened(moves, rises)
    return unknowns.values(guess.point + straightened(unknowns, moves), guess.turns)
