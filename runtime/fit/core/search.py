"""The global search: pycma over signs, the zeros of pods' angles, timings and offsets, on the filter's cost.

A sign is searched as a strength that may pass through zero, and a pod's zero as a vector, so the cost has no cliffs.
"""

import math
from typing import Any

import numpy as np

from shipgen.fit.core.evidence import DOUBT
from shipgen.fit.core.problem import Problem
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.options import Options
from shipgen.generator.priors.unknowns import Guess, Unknowns
from shipgen.generator.terms.surroundings import timing_kind
from shipgen.numerics.strategy import Strategy

POPULATION, GENERATIONS, FIRST_SPREAD = 32, 40, 0.7
SHARPNESS = 3.0  # on the cautious weights of the fit: the search only has to find the valley
SEARCHED = {"antenna_x": 1.0, "x_of_": 1.0, "y_of_": 1.0, "rate[": 1.0, "dead_time[": 1.0, "clock": 2.6}  # in spreads


def search(problem: Problem, data: Dataset, options: Options) -> tuple[list[Guess], dict[str, Any]]:
    """The starts for least squares, and a record of the search.

    Under an autopilot, later orders give the motion away, so a found clock is also tried at zero. And actuators that
    always moved together cannot be told apart, so the usual conventions are tried too.
    """
    usual = problem.unknowns.usual
    if options.method != "auto":
        return [usual], {"curves": {}}
    found, curve = _evolve(problem.filter_alone(), data, options)
    timed = [name == "clock" or bool(timing_kind(name)) for name in problem.unknowns.free]
    late = abs(problem.unknowns.named(found)["clock"]) > DOUBT * data.scales.response
    starts = [found, *[found._replace(point=np.where(timed, 0.0, found.point))] * late, *[usual] * any(found.turns)]
    return starts, {"curves": {"cma": curve}, "cma_gain": 1 - curve[-1]}


def _evolve(problem: Problem, data: Dataset, options: Options) -> tuple[Guess, list[float]]:
    """The best guess, and the lowest error so far in each generation, over that of the usual ship."""
    unknowns, space = problem.unknowns, _Space(problem.unknowns, data)
    # All candidates share the gains of a ship without actuators, which favour no sign.
    records = problem.records(space.candidates(np.zeros((1, space.size)))[0])
    shape = FIRST_SPREAD * np.eye(space.size)
    strategy = Strategy(np.zeros(space.size), shape, POPULATION, [options.seed, 3], diagonal=True)
    curve = problem.misfits(unknowns.values(*unknowns.usual)[None], records).tolist()
    for _ in range(options.generations or GENERATIONS):
        asked = strategy.ask()
        misfits = problem.misfits(space.candidates(asked), records)
        strategy.tell(SHARPNESS * misfits + np.sum(asked**2, axis=1))
        curve.append(min(curve[-1], float(misfits.min())))
    return space.guess(strategy.mean), problem.relative(curve)


class _Space:
    """Coordinates of the prior, and then each actuator's strengths."""

    def __init__(self, unknowns: Unknowns, data: Dataset) -> None:
        self.unknowns, self.actuators = unknowns, data.ship.modelled
        widths = np.array([sum(w * name.startswith(key) for key, w in SEARCHED.items()) for name in unknowns.free])
        root = np.linalg.cholesky(np.linalg.inv(unknowns.prior.precision))  # twins move together
        self.axes = (root / np.linalg.norm(root, axis=1, keepdims=True) * widths)[:, widths > 0]
        self.size = self.axes.shape[1] + sum(actuator.force.strengths for actuator in self.actuators)
        # Measured from the sign that a channel mostly has, the search does not depend on the sign of the logs.
        self.leanings = {name: math.copysign(1, data.logged[name].sum()) for name in data.ship.channel_names}

    def candidates(self, table: np.ndarray) -> np.ndarray:
        values = self.unknowns.values(self._points(table), self.unknowns.usual.turns)
        first = self.axes.shape[1]
        for actuator in self.actuators:
            force, leanings = actuator.force, {part: self.leanings[name] for part, name in actuator.inputs.items()}
            strengths, first = table.T[first : first + force.strengths], first + force.strengths
            for key, factor, added in force.searched(strengths, leanings):
                at = self.unknowns.names.index(force.name_of(key))
                values[:, at] = factor * values[:, at] + added
        return self.unknowns.with_copies(values)

    def guess(self, mean: np.ndarray) -> Guess:
        """With the nearest conventions, and the usual strengths."""
        found = dict(zip(self.unknowns.names, self.candidates(mean[None])[0], strict=True))
        turns = [
            round(found[name] / (math.pi / 2)) % 4 if name.startswith("direction_") else 2 * (found[name] < 0)
            for name in self.unknowns.conventions
        ]
        return Guess(self._points(mean[None])[0], np.array(turns))

    def _points(self, table: np.ndarray) -> np.ndarray:
        return table[:, : self.axes.shape[1]] @ self.axes.T
