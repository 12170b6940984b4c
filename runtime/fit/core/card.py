"""A ship's trials, sailed by many candidates at once, and their figures as a block for the solver."""

import math
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np

from shipgen.generator.maneuvers.card import Card
from shipgen.generator.maneuvers.helm import order_timings
from shipgen.generator.maneuvers.legs import Sailed
from shipgen.generator.priors.unknowns import Unknowns
from shipgen.generator.toolchain.extension import load_extension
from shipgen.maneuvers.sailing import sail_legs
from shipgen.model.model import Model
from shipgen.numerics.least_squares import Block, Quadratic

NUDGE = 1e-5
TAILS = 4.0


def sailed_by(card: Card, model: Model) -> list[Sailed]:
    return sail_trials(card, model.kernel, model.vector, np.array(model.calibration.timings, float))


@np.errstate(all="ignore")
def sail_trials(card: Card, kernel: ModuleType, vectors: np.ndarray, timings: np.ndarray) -> list[Sailed]:
    timings, sailed = order_timings(card.core.ship, timings), []
    for trial, legs in zip(card.trials, card.courses, strict=True):
        speeds = 0.0 if trial.from_rest else math.nan, card.envelope.tops[0]
        sailed.append(sail_legs(legs, kernel, vectors, timings, card.controls(trial.approach), speeds))
    return sailed


@dataclass(frozen=True, eq=False)
class FigureErrors(Block):
    """Student's t, so that one wrong figure pulls little."""

    card: Card
    unknowns: Unknowns
    turns: np.ndarray
    tolerances: np.ndarray  # of each figure's misfit; infinite for one that is left out

    @cached_property
    def _kernel(self) -> ModuleType:
        return load_extension("figures", self.card.core)

    def misfits(self, points: np.ndarray) -> np.ndarray:
        card, values = self.card, self.unknowns.values(points, self.turns)
        sailed = sail_trials(card, self._kernel, *card.vectors_and_timings(self.unknowns.names, values))
        return card.misfits(card.readings(sailed))

    def costs(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(TAILS * np.log1p((self.misfits(points) / self.tolerances) ** 2 / TAILS).sum(axis=1))

    def linearised(self, point: np.ndarray, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The misfits, and their slopes by these coordinates."""
        own = np.isin(among, self.unknowns.among(self.card.names))
        table = self.misfits(np.vstack([point, point + NUDGE * np.eye(len(point))[among[own]]]))
        slopes = np.zeros((table.shape[1], len(among)))
        slopes[:, own] = (table[1:] - table[0]).T / NUDGE
        return table[0], np.where(np.abs(slopes) < 100, slopes, 0.0)  # a jump is no slope

    def quadratic(self, point: np.ndarray, among: np.ndarray) -> Quadratic:
        misfits, slopes = self.linearised(point, among)
        squares = (misfits / self.tolerances) ** 2
        weighed = slopes.T / self.tolerances**2 / (1 + squares / TAILS)
        return Quadratic(float(TAILS * np.log1p(squares / TAILS).sum()), weighed @ slopes, weighed @ misfits)
