"""Fit the Taylor terms under ever weaker ridges, for as long as held-out runs gain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from shipgen.fit.core.fitting import CoreFit
from shipgen.fit.data.dataset import CORRECTING, FINAL
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.fit.least_squares.residuals import Simulator, typical
from shipgen.fit.polynomial.prior import TermPrior
from shipgen.generator.priors.polynomial import TermBeliefs
from shipgen.generator.terms.structure import Structure
from shipgen.numerics.least_squares import solve, total
from shipgen.numerics.native import in_turn_or_together

FEWEST_FREEDOMS = 1.0  # the strongest ridge leaves about this many degrees of freedom
WEAKENING, MOST_RIDGES = 6.0, 9
FIRST_ITERATIONS, ITERATIONS = 4, 1
WINDOW_NOISE = 0.25  # by about this share, one window's error differs between two equally good fits
LEAN = 0.15  # each weaker ridge must gain this much of that noise, because validation cannot see harm outside the data
PATIENCE, CLEARLY_WORSE = 4, 0.01


@dataclass(frozen=True, eq=False)
class Step:
    """One ridge: the point fitted without each fold, and the held-out error."""

    ridge: float
    points: dict[int, np.ndarray]
    errors: np.ndarray

    @property
    def error(self) -> float:
        return typical(self.errors)


class RidgePath:
    """Each fold starts from its own core, so no fit remembers the runs that judge it."""

    def __init__(self, structure: Structure, simulator: Simulator, core: CoreFit, l1: float) -> None:
        self.simulator, self.split = simulator, simulator.data.split
        survey = simulator.data.survey
        prior = TermPrior(structure, core.model, TermBeliefs(structure, survey.envelope, survey.some_logged))
        self._firm = prior.firm
        horizon = CORRECTING if structure.core else FINAL
        self.whole = Posterior(simulator.residuals(horizon), prior.around(core.model.parameters), l1)
        self.folds = {
            fold: Posterior(simulator.residuals(horizon, self.split.training - {fold}), prior.around(own), l1)
            for fold, own in core.without.items()
        }
        curvature = total([replace(self.whole, l1=0.0)], self.whole.prior.origin).matrix
        strongest = np.trace(np.linalg.solve(self.whole.prior.precision, curvature)) / FEWEST_FREEDOMS
        self.steps = [self._step(float(strongest), None)]

    def extend(self, progress: Callable[[str], None]) -> None:
        while len(self.steps) < MOST_RIDGES and not self._past_the_best():
            progress(f"Fitting the Taylor terms: held-out error {self.steps[-1].error:.3g}")
            self.steps.append(self._step(self.steps[-1].ridge / WEAKENING, self.steps[-1]))

    def choice(self, weakest: int) -> Step:
        """An average over the ridges up to one, by how well each validates, so that near ties change nothing."""
        standings, steps = self._standings()[: weakest + 1], self.steps[: weakest + 1]
        shares = np.exp(standings.min() - standings)
        shares /= shares.sum()
        points = {fold: shares @ [step.points[fold] for step in steps] for fold in self.folds}
        return self._judged(math.exp(shares @ np.log([step.ridge for step in steps])), points)

    def without(self, points: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
        return {fold: self.folds[fold].prior.parameters(point) for fold, point in points.items()}

    def on_everything(self, step: Step) -> tuple[Posterior, np.ndarray]:
        posterior = self._under(self.whole, step.ridge)
        return posterior, solve(posterior.blocks, np.mean(list(step.points.values()), axis=0), FIRST_ITERATIONS).point

    def _under(self, posterior: Posterior, ridge: float) -> Posterior:
        prior = replace(posterior.prior, precision=ridge * posterior.prior.precision + self._firm)
        return replace(posterior, prior=prior)

    def _past_the_best(self) -> bool:
        errors = [step.error for step in self.steps]
        return len(errors) > PATIENCE and errors[-1] > max(errors[-2], (1 + CLEARLY_WORSE) * min(errors))

    def _standings(self) -> np.ndarray:
        """Each step's error, in units of what chance alone would change."""
        noise = WINDOW_NOISE / math.sqrt(len(self.steps[0].errors))
        return np.log([step.error + 1e-300 for step in self.steps]) / noise + LEAN * np.arange(len(self.steps))

    def _step(self, ridge: float, last: Step | None) -> Step:
        def fit(fold: int) -> np.ndarray:
            posterior = self._under(self.folds[fold], ridge)
            start = last.points[fold] if last else posterior.prior.origin
            exact = posterior.prior.centre[posterior.prior.free].any() and not last
            return solve(posterior.blocks, start, FIRST_ITERATIONS if exact or posterior.l1 else ITERATIONS).point

        points = in_turn_or_together(fit, self.folds, self.simulator.threads)
        return self._judged(ridge, dict(zip(self.folds, points, strict=True)))

    def _judged(self, ridge: float, points: dict[int, np.ndarray]) -> Step:
        return Step(ridge, points, self.simulator.held_out_errors(self.without(points)))
