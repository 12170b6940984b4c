"""The logs as a block for the solver, and a descent on them and all else that is known."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shipgen.fit.core.problem import Linearised, Problem, Record
from shipgen.generator.priors.unknowns import Guess, straightened
from shipgen.generator.terms.surroundings import LEVELS
from shipgen.numerics.least_squares import Block, Quadratic, solve

TOGETHER = 4  # steps, which the lanes of one vector try at once
LONGEST_STEP = 2.0  # in any coordinate


@dataclass
class FilterErrors(Block):
    """Of the filter and its forecasts. Its gains stay those of the start, unless the levels of noise move."""

    problem: Problem
    turns: np.ndarray
    own_gains: bool
    records: list[Record]
    linear: Linearised  # the last that was formed, here or at an earlier point

    def costs(self, points: np.ndarray) -> np.ndarray:
        return self.problem.misfits(self.problem.unknowns.values(points, self.turns), self.records, self.own_gains)

    def cost(self, point: np.ndarray) -> float:
        return self.problem.misfit(self.records)

    def quadratic(self, point: np.ndarray, among: np.ndarray) -> Quadratic:
        if self.linear.records is not self.records:
            self.linear = self.problem.linearise(Guess(point, self.turns), among, self.records)
        return self.problem.quadratic(self.linear)

    def about(self, point: np.ndarray) -> "FilterErrors":
        candidate = self.problem.unknowns.values(point, self.turns)
        return replace(self, records=self.problem.records(candidate, () if self.own_gains else self.records))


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
    less than the share `slight` is the last."""
    unknowns = problem.unknowns
    linear = linear or problem.linearise(guess, among, problem.records(unknowns.values(*guess)))
    point, curve, (logs, *_) = solve(
        [
            FilterErrors(problem, guess.turns, unknowns.free[among[-1]] in LEVELS, linear.records, linear),
            *problem.besides(guess.turns),
        ],
        guess.point,
        steps,
        among=among,
        bent=lambda move: np.clip(straightened(unknowns, move), -LONGEST_STEP, LONGEST_STEP),
        together=TOGETHER,
        unit=1.0,
        enough=slight * problem.sensitivity,
    )
    assert isinstance(logs, FilterErrors)
    return Descent(guess._replace(point=point), curve, logs.linear._replace(records=logs.records))
