"""What a fit knows of each unknown, as a Gaussian, and whether that is clearly more than nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from shipgen.fit.core.descent import Descent
from shipgen.fit.core.problem import Problem
from shipgen.generator.priors.unknowns import Guess
from shipgen.generator.terms.surroundings import ANTENNA, DEVIATION, timing_kind

# Of an unknown's usual size. No core is quite the ship, and however clean the logs are, an effect this small can stand
# in for the difference. Her mass can lie anywhere near midship, so the antenna's place ahead has twice that doubt.
DOUBT = 0.15
CLEAR = 3.0  # by this, χ² must pass its degrees of freedom


def clarity(values: np.ndarray, covariance: np.ndarray) -> float:
    """Over 1 where the values are clearly not zero."""
    return float(values @ np.linalg.solve(covariance, values)) / (CLEAR + len(values))


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each unknown is measured in a way that its effect grows with: a rate by its inverse, and none as a logarithm."""

    values: dict[str, float]  # of all unknowns, as they are
    names: list[str]  # of those that were fitted
    means: np.ndarray
    covariance: np.ndarray
    doubts: np.ndarray

    @staticmethod
    def of(problem: Problem, descent: Descent) -> "Evidence":
        unknowns, prior, among = problem.unknowns, problem.unknowns.prior, problem.unknowns.physical
        names, values = [unknowns.free[index] for index in among], unknowns.values(*descent.guess)
        means, slopes, centres = (own[prior.free][among] for own in (values, prior.slopes(values), prior.centre))
        usual = np.where(prior.relative[among], centres, prior.sizes[among])
        for at in np.flatnonzero([timing_kind(name) == "rate" for name in names]):
            means[at], slopes[at], usual[at] = 1 / means[at], -slopes[at] / means[at] ** 2, 1 / usual[at]
        covariance = np.linalg.inv(problem.normal(descent.linear, descent.guess, among).matrix)
        usual *= np.where(prior.relative, prior.sizes, 1)[among]
        doubts = DOUBT * usual * [1 + (name == "antenna_x") for name in names]
        return Evidence(unknowns.named(descent.guess), names, means, covariance * slopes * slopes[:, None], doubts)

    @property
    def effects(self) -> list[list[str]]:
        """The fitted errors of sensors, timings and hump. Each is there as a whole, or not at all."""
        timings = [[name] for name in self.names if timing_kind(name)]
        groups = [ANTENNA, ["misalignment"], DEVIATION, ["clock"], ["X_hump", "X_planing"], *timings]
        return [own for group in groups if (own := [name for name in group if name in self.names])]

    def estimate(self, name: str) -> dict[str, float]:
        at = self.names.index(name)
        error = float(np.hypot(np.sqrt(self.covariance[at, at]), self.doubts[at]))
        return {"value": self.values[name], "error": error * self.values[name] ** (2 * (timing_kind(name) == "rate"))}

    def against(self, values: dict[str, float]) -> float:
        """How clearly the unknowns differ from these values."""
        at = [self.names.index(name) for name in values]
        given = [1 / value if timing_kind(name) == "rate" and value else value for name, value in values.items()]
        means = np.maximum(self.means[at], [0 if timing_kind(name) else -np.inf for name in values])
        return clarity(means - given, self.covariance[np.ix_(at, at)] + np.diag(self.doubts[at] ** 2))

    def without(self, effect: Sequence[str]) -> "Evidence":
        """Given that these are zero. The others make up for them."""
        at = [self.names.index(name) for name in effect]
        gain = np.linalg.solve(self.covariance[np.ix_(at, at)], self.covariance[at]).T
        return replace(
            self, means=self.means - gain @ self.means[at], covariance=self.covariance - gain @ self.covariance[at]
        )


def plainest(problem: Problem, descent: Descent) -> tuple[Guess, dict[str, float]]:
    """Zeros for each effect that the logs do not clearly show, the least clear first."""
    unknowns, evidence = problem.unknowns, Evidence.of(problem, descent)
    effects = evidence.effects
    # A rate that is never reached is no Gaussian, so what it really costs to leave each out counts too.
    trials = [unknowns.holding(dict.fromkeys(effect, 0.0)).values(*descent.guess) for effect in [[], *effects]]
    least, *misfits = problem.misfits(np.array(trials), descent.linear.records)
    limits = [(misfit - least) / (CLEAR + len(effect)) for misfit, effect in zip(misfits, effects, strict=True)]
    before, absent = evidence, dict[str, float]()
    while effects:
        clarities = np.minimum(limits, [evidence.against(dict.fromkeys(effect, 0.0)) for effect in effects])
        if min(clarities) > 1:
            break
        # No timing can go below zero to make up for late stamps, so those are judged last.
        late = [effect == ["clock"] and evidence.means[evidence.names.index("clock")] > 0 for effect in effects]
        clarities = np.where(late, np.maximum(clarities, 1), clarities)
        effect, _ = effects.pop(clarities.argmin()), limits.pop(clarities.argmin())
        evidence, absent = evidence.without(effect), absent | dict.fromkeys(effect, 0.0)
    point = descent.guess.point.copy()
    for name in (effect[0] for effect in effects if timing_kind(effect[0])):
        at, own = unknowns.free.index(name), evidence.names.index(name)
        growth = np.log(max(evidence.means[own] / before.means[own], 1 / 3)) / unknowns.prior.sizes[at]
        point[at] += -growth if timing_kind(name) == "rate" else growth
    return descent.guess._replace(point=point), absent
