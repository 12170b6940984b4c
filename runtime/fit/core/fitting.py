"""Fit the core: signs on short windows, then timing and sensor errors, CMA-ES, and last all the data and each fold."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from shipgen.fit.core.calibration import calibrate
from shipgen.fit.core.effects import CalibrationFit, Effect, Unknowns
from shipgen.fit.core.generic import Belief
from shipgen.fit.core.prior import core_beliefs, core_prior, reweighed, weighed
from shipgen.fit.core.search import search_core
from shipgen.fit.core.signs import settle_signs
from shipgen.fit.data.dataset import MEDIUM, SHORT, WHOLE, Dataset, Horizon
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.fit.least_squares.residuals import Simulator
from shipgen.fit.options import Options
from shipgen.generator.terms.structure import Structure
from shipgen.model.envelope import widened
from shipgen.model.model import Model
from shipgen.numerics.native import in_turn_or_together

PILOT_RESPONSES = 400  # the stages that try many things see no more of the data than this
WHOLE_RUNS = 2.5  # times that, to confirm a current
ITERATIONS, FOLD_ITERATIONS = 30, 4
WORTH_FOLLOWING = 0.005  # the gain of CMA-ES after which least squares goes on from its result
FINAL = Horizon(9.0, tracked=True)  # long enough for slow errors of speed and heading to show


@dataclass(frozen=True, eq=False)
class CoreFit:
    structure: Structure
    posterior: Posterior  # over all the training data, as calibrated
    point: np.ndarray
    without: dict[int, np.ndarray]  # the parameters from all but each held-out fold
    unknowns: Unknowns  # the effects that the data supports
    values: np.ndarray
    record: dict[str, Any]

    @property
    def parameters(self) -> np.ndarray:
        return self.posterior.prior.parameters(self.point)

    @cached_property
    def held_out_errors(self) -> np.ndarray:
        return self.posterior.residuals.simulator.held_out_errors(self.without)

    @property
    def model(self) -> Model:
        simulator = self.posterior.residuals.simulator
        data = simulator.data
        return Model(self.structure, self.parameters, data.scales.step, data.calibration, simulator.envelope)


def fit_core(structure: Structure, data: Dataset, options: Options, population: Callable[[], ModuleType]) -> CoreFit:
    """The core that belongs under this structure. `population` waits for the kernel that CMA-ES needs."""
    beliefs = core_beliefs(data)
    if not structure.core:
        beliefs["centre"] = Belief(0.0)  # a polynomial's mass matrix is about midship
    structure = structure.core_alone
    prior, response = core_prior(structure, beliefs), data.scales.response
    few = data.split.thinned(PILOT_RESPONSES * response, WHOLE.responses * response)
    pilot = data if few is data.split else replace(data, split=few)
    simulator = Simulator(data.module, pilot, widened(data.envelope, data.ship), options.threads)

    options.progress("Finding which way each actuator acts")
    posterior = Posterior(simulator.residuals(SHORT), prior, 0.0)
    point, _ = weighed(posterior, prior.origin).minimise(prior.origin, 4)
    posterior, point, curve = settle_signs(structure, beliefs, weighed(posterior, point), simulator.residuals(MEDIUM))
    posterior = weighed(posterior, point)

    options.progress("Looking for lag, dead time, misalignment and current")
    fit, joint = calibrate(posterior, point, Unknowns(pilot, []), np.empty(0))
    if pilot is not data and Effect("current") in fit.unknowns.entries:
        # In a short block, gusts pass for a current. Whole runs must bear it out.
        few = data.split.thinned(WHOLE_RUNS * PILOT_RESPONSES * response, math.inf)
        runs = data if few is data.split else replace(data, split=few)
        longer = weighed(replace(posterior, residuals=replace(simulator, data=runs).residuals(MEDIUM)), point)
        other, moved = calibrate(longer, longer.minimise(point, FOLD_ITERATIONS)[0], Unknowns(runs, []), np.empty(0))
        if Effect("current") not in other.unknowns.entries:
            posterior, fit, joint = longer, other, moved
    record: dict[str, Any] = {"curves": {"levenberg_marquardt": curve}}
    if options.method == "auto":
        options.progress("Searching the core with CMA-ES")
        found, before = search_core(structure, population(), fit, joint, options), fit.cost(joint)
        if found.curve[-1] < (1 - WORTH_FOLLOWING) * found.curve[0]:
            other, moved = calibrate(posterior, found.point, found.unknowns, found.values)
            fit, joint = (other, moved) if other.cost(moved) < before else (fit, joint)
        record["curves"]["cma"], record["cma_gain"] = found.curve, 1 - fit.cost(joint) / before

    options.progress("Fitting the core to all the data")
    point, values = fit.parts(joint)
    unknowns = Unknowns(data, list(fit.unknowns.entries))
    if unknowns.size:
        values = unknowns.taken_from(fit.unknowns, values)
        calibrated = replace(simulator, data=data.recalibrated(unknowns.calibration(values)))
        fit = CalibrationFit(weighed(replace(posterior, residuals=calibrated.residuals(MEDIUM)), point), unknowns)
        point, values = fit.parts(fit.minimise(np.concatenate([point, values]), FOLD_ITERATIONS))
        data = data.recalibrated(unknowns.calibration(values))
    simulator = Simulator(data.module, data, widened(data.envelope, data.ship), options.threads)
    posterior = weighed(replace(posterior, residuals=simulator.residuals(FINAL)), point)
    point, _ = posterior.minimise(point, FOLD_ITERATIONS)
    posterior = reweighed(posterior, point)
    point, _ = posterior.minimise(point, ITERATIONS)

    def without(fold: int) -> np.ndarray:
        if fold not in data.split.training:
            return posterior.prior.parameters(point)
        own = replace(posterior, residuals=simulator.residuals(FINAL, data.split.training - {fold}))
        return own.prior.parameters(own.minimise(point, FOLD_ITERATIONS)[0])

    folds = data.split.held_out
    fits = dict(zip(folds, in_turn_or_together(without, folds, options.threads), strict=True))
    return CoreFit(structure, posterior, point, fits, unknowns, values, record)
