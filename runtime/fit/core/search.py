"""CMA-ES over the core and the dead times, for what gradients miss: thresholds that no sample touches, long delays."""

from dataclasses import replace
from types import ModuleType
from typing import NamedTuple

import numpy as np

from shipgen.fit.cma.population import norm_over
from shipgen.fit.cma.strategy import Strategy
from shipgen.fit.core.calibration import open_effects
from shipgen.fit.core.effects import CalibrationFit, Unknowns
from shipgen.fit.data.dataset import MEDIUM, SIGMA_FLOOR
from shipgen.fit.least_squares.residuals import CAUCHY_SCALE
from shipgen.fit.options import Options
from shipgen.generator.terms.structure import Structure

SQUADS, SQUAD = 2, 16  # the candidates of a squad share their dead times, and so their rows and a vector
GENERATIONS = 12
SPREAD = 0.02  # along the smooth directions, the first candidates cost this share more than their mean
THRESHOLDS = ("dead_band_of_", "stall_of_")


class Found(NamedTuple):
    point: np.ndarray
    unknowns: Unknowns
    values: np.ndarray
    curve: list[float]  # the lowest objective so far, from the start's on


def search_core(
    structure: Structure, kernel: ModuleType, fit: CalibrationFit, joint: np.ndarray, options: Options
) -> Found:
    posterior, prior, (point, values) = fit.posterior, fit.posterior.prior, fit.parts(joint)
    data = fit.unknowns.data.recalibrated(fit.unknowns.calibration(values))
    delays = [effect for effect in open_effects(data) if effect.kind == "dead time"]
    unknowns = Unknowns(fit.unknowns.data, list(dict.fromkeys([*fit.unknowns.entries, *delays])))
    values, timed = unknowns.taken_from(fit.unknowns, values), [unknowns.entries[effect][0] for effect in delays]
    simulator = replace(posterior.residuals.simulator, kernel=kernel, data=data)
    norm = norm_over(simulator, data.split.training, MEDIUM.responses * data.scales.response, SIGMA_FLOOR)
    seconds = norm.steps[:, None] * data.scales.step

    def with_delays(candidate: np.ndarray) -> np.ndarray:
        changed = values.copy()
        changed[timed] = np.maximum(candidate[len(point) :], 0)
        return changed

    def objective(squad: np.ndarray) -> np.ndarray:
        rows, _ = data.rows_and_targets(unknowns.calibration(with_delays(squad[0])))
        points, scale = squad[:, : len(point)], 3 * CAUCHY_SCALE**2 * seconds
        losses = replace(norm, samples=replace(norm.samples, rows=rows)).by_window(prior.parameters(points))
        return np.sum(scale * np.log1p(losses / scale), axis=0) / norm.duration + posterior.ridge * prior.cost(points)

    best = np.concatenate([point, values[timed]])
    curve = [float(objective(best[None])[0])]
    shape = _first_shape(structure, fit, joint, len(timed))
    strategy = Strategy(best, shape, SQUADS * SQUAD, [options.seed, 3], diagonal=True)
    for _ in range(options.generations or GENERATIONS):
        squads = np.split(strategy.ask(shared=len(timed), among=SQUAD), SQUADS)
        costs = np.concatenate([objective(squad) for squad in squads])
        strategy.tell(costs)
        best = np.concatenate(squads)[costs.argmin()] if costs.min() < curve[-1] else best
        curve.append(min(curve[-1], float(costs.min())))
    return Found(best[: len(point)], unknowns, with_delays(best), curve)


def _first_shape(structure: Structure, fit: CalibrationFit, joint: np.ndarray, delays: int) -> np.ndarray:
    """Narrow where the curvature is known, and as wide as the prior for thresholds and dead times."""
    free = fit.posterior.prior.free
    normal = fit.posterior.linearise(fit.parts(joint)[0])
    root = normal.inverse_root()
    covariance = root @ root.T
    wide = [structure.parameter_names[index].startswith(THRESHOLDS) for index in free]
    # A threshold takes the other parameters with it, along the valley that the curvature shows.
    valleys = (covariance / np.diag(covariance))[:, wide]
    smooth = np.hstack([root * np.sqrt(SPREAD * normal.cost / len(free)), valleys])
    shape = np.pad(smooth, (0, delays))
    shape[len(free) :, smooth.shape[1] :] = np.eye(delays)
    return shape
