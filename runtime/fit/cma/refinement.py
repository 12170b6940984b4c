"""CMA-ES from a least-squares fit, on the paper's full objective, whose penalties have no useful gradient."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from shipgen.fit.cma.population import DeviationPenalty, ErrorNorm, penalties
from shipgen.fit.cma.strategy import Strategy
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.fitter import Fit, typical
from shipgen.fit.least_squares.levenberg_marquardt import FREE
from shipgen.fit.options import Options
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension

POPULATION = 31  # with the mean, whole vectors at any width
GENERATIONS, GENERATIONS_WITH_PENALTY = 30, 400
SPREAD = 0.01  # the first candidates cost this share more than their mean
NEEDED_GAIN = 0.03  # in squared error; one fold is a noisy judge


@dataclass(frozen=True)
class Refinement:
    fit: Fit  # the better of the two
    error: float  # of the refined fit, in terms of the given fit's error
    curve: list[float]


def norm_over(
    structure: Structure, data: Dataset, folds: Collection[int], seconds: float, floor: float, threads: int | None
) -> ErrorNorm:
    windows = [(window.first, window.blocks * data.stride) for window in data.windows(seconds, folds)]
    kernel = load_extension("population", structure)
    return ErrorNorm.over(kernel, data.samples, windows, floor * data.spread, data.settings, threads)


def refine(fit: Fit, options: Options) -> Refinement:
    """Tried without the last held-out fold, and its step carried over to the final fit only if that fold gains."""
    split, fold = fit.fitter.data.split, fit.fitter.data.split.held_out[-1]
    tried, curve, charges = _search(fit, fit.without[fold], split.training - {fold}, options)
    errors = [typical(fit.fitter.window_errors(parameters, fold)) for parameters in (fit.without[fold], tried)]
    before, after = np.square(errors) * [1 - NEEDED_GAIN, 1] + charges
    error = fit.error * float(errors[1] / errors[0])
    if after > before:
        return Refinement(fit, error, curve)
    final = fit.parameters + tried - fit.without[fold]
    return Refinement(replace(fit, parameters=final, without=fit.without | {fold: tried}), error, curve)


def _search(
    fit: Fit, start: np.ndarray, folds: Collection[int], options: Options
) -> tuple[np.ndarray, list[float], np.ndarray]:
    """The best mean, the learning curve, and the penalties per second at the start and at that mean."""
    fitter, weights, data = fit.fitter, fit.weights, fit.fitter.data
    norm = norm_over(
        fitter.structure, data, folds, weights.horizon * data.scales.window, weights.floor, options.threads
    )
    penalty = DeviationPenalty.derived(fitter.structure.ship, norm, data.scales.window)

    def charges(population: np.ndarray) -> np.ndarray:
        return penalties(penalty, population, options.alpha, options.l1) / norm.duration

    def misfit(population: np.ndarray) -> np.ndarray:
        return norm(population) / norm.duration + fitter.prior.cost(population, weights.ridge)

    def objective(population: np.ndarray) -> np.ndarray:
        return misfit(population) + charges(population)

    normal = fitter.linearise(fitter.residuals(weights), start, weights.ridge, folds)
    curvature = normal.curvature
    scale = 1 / np.sqrt(np.diag(curvature))
    factor = np.linalg.cholesky(curvature * scale * scale[:, None] + 1e-4 * np.eye(len(scale)))
    best, curve = start, [float(objective(start[None])[0])]
    shape = np.zeros((len(start), len(scale)))
    shape[FREE] = scale[:, None] * np.linalg.inv(factor).T * np.sqrt(SPREAD * misfit(start[None])[0] / len(scale))

    strategy = Strategy(start, shape, POPULATION, [options.seed, len(folds)], diagonal=True)
    for _ in range(options.generations or (GENERATIONS_WITH_PENALTY if options.alpha else GENERATIONS)):
        candidates, mean = strategy.ask(), strategy.mean
        values = objective(np.vstack([candidates, mean]))
        strategy.tell(values[:-1])
        best = mean if values[-1] < min(curve) else best
        curve.append(float(values[-1]))
    return best, curve, charges(np.array([start, best]))
