"""CMA-ES from a least-squares fit, on the paper's full objective, whose deviation penalty has no useful gradient."""

from dataclasses import replace
from types import ModuleType

import numpy as np

from shipgen.fit.cma.population import DeviationPenalty, norm_over, penalties
from shipgen.fit.data.dataset import MEDIUM, SIGMA_FLOOR
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.fit.options import Options
from shipgen.model.model import Model
from shipgen.numerics.strategy import Strategy

POPULATION = 31  # with the mean, whole vectors at any width
GENERATIONS = 400
SPREAD = 0.01  # the first candidates cost this share more than their mean


def refine(
    kernel: ModuleType, posterior: Posterior, core: Model, start: np.ndarray, options: Options
) -> tuple[np.ndarray, list[float]]:
    """The best mean and the learning curve."""
    simulator, prior = replace(posterior.residuals.simulator, kernel=kernel), posterior.prior
    data = simulator.data
    norm = norm_over(simulator, data.split.training, MEDIUM.responses * data.scales.response, SIGMA_FLOOR)
    penalty = DeviationPenalty.derived(data.ship, norm, data.scales.window)
    if not data.ship.penalty.limits:
        penalty = penalty.allowing(core)

    def objective(points: np.ndarray) -> np.ndarray:
        population = prior.parameters(points)
        total = norm(population) + penalties(penalty, population, options.alpha, options.l1)
        return total / norm.duration + prior.costs(points)

    shape = posterior.spread(start) * np.sqrt(SPREAD / len(start))
    best, curve = start, [float(objective(start[None])[0])]
    strategy = Strategy(start, shape, POPULATION, [options.seed, 4], diagonal=True)
    for _ in range(options.generations or GENERATIONS):
        candidates, mean = strategy.ask(), strategy.mean
        values = objective(np.vstack([candidates, mean]))
        strategy.tell(values[:-1])
        best = mean if values[-1] < min(curve) else best
        curve.append(float(values[-1]))
    return best, curve
