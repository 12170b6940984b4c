"""The default method: fit the physical core, then the Taylor terms as far as held-out runs support them."""

from dataclasses import replace

import numpy as np

from shipgen.fit.cma.refinement import refine
from shipgen.fit.core.fitting import CoreFit, Pilot, fit_core
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.fit.least_squares.residuals import Simulator, typical
from shipgen.fit.options import Options
from shipgen.fit.outcome import Outcome, bare_model, record_of
from shipgen.fit.polynomial.fitting import RidgePath, Step
from shipgen.generator.common import ShipgenError
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.symmetry import with_reversed
from shipgen.generator.toolchain.extension import load_extension
from shipgen.maneuvers.behaviour import StressResult, calm_water_failures, stress


def fit_default(structure: Structure, data: Dataset, options: Options, pilot: Pilot) -> Outcome:
    core = fit_core(structure, data, options, pilot)
    if structure.core:
        found, orders = core.model.coefficients, [one for one in data.ship.orders if one.name in data.ship.variables]
        structure = with_reversed(structure, [order.name for order in orders if found[order.sign] < 0])
    data = core.data
    envelope = core.model.data_range if structure.core else data.envelope
    simulator = Simulator(load_extension("sensitivity", structure), data, envelope, options.threads)
    path = RidgePath(structure, simulator, core, options.l1 / data.seconds)
    path.extend(options.progress)

    options.progress("Checking how the model behaves")
    step, posterior, point, stressed = _well_behaved(path, structure, options)
    uncorrected = typical(simulator.held_out_errors(path.without(dict.fromkeys(step.points, posterior.prior.origin))))
    labels = ("physical core", "with corrections") if structure.core else ("matched to the core", "polynomial")
    stages = dict(zip(labels, (uncorrected, step.error), strict=True))
    points, record = step.points, dict(core.record)
    if options.alpha:
        options.progress("Paying the deviation penalty with CMA-ES")
        kernel = load_extension("population", structure)
        refined, record["curves"]["cma"] = refine(kernel, posterior, core.model, point, options)
        points, point = {fold: own + refined - point for fold, own in points.items()}, refined
        stages["CMA-ES with the deviation penalty"] = typical(simulator.held_out_errors(path.without(points)))

    model = bare_model(structure, simulator, posterior.prior.parameters(point), options)
    model = replace(model, refits=_refits(structure, core, posterior, point, options.seed), levels=core.model.levels)
    stressed = stress(model, options.seed) if options.alpha else stressed
    record |= {"weights": record["weights"] | {"ridge": step.ridge}} | record_of(model, stages, stressed)
    return Outcome(model, data, path.without(points), record)


def _well_behaved(
    path: RidgePath, structure: Structure, options: Options
) -> tuple[Step, Posterior, np.ndarray, StressResult]:
    """The best fit that behaves as a ship does. Failing that, the best that stays bounded."""
    bounded: list[tuple[Step, Posterior, np.ndarray, StressResult]] = []
    for weakest in reversed(range(len(path.steps))):
        step = path.choice(weakest)
        posterior, point = path.on_everything(step)
        model = bare_model(structure, path.simulator, posterior.prior.parameters(point), options)
        if bounded and calm_water_failures(model):
            continue
        if not (stressed := stress(model, options.seed, threads=options.threads)).diverged:
            bounded.append((step, posterior, point, stressed))
            if not calm_water_failures(model):
                return bounded[-1]
    if not bounded:
        raise ShipgenError(
            f"{structure.ship.name}: every fit diverges under random commands. Check the units with 'shipgen inspect', "
            "and that the actuators' ranges in the ship file are not far wider than the logs'."
        )
    return bounded[0]


def _refits(
    structure: Structure, core: CoreFit, posterior: Posterior, point: np.ndarray, seed: int
) -> tuple[np.ndarray, ...]:
    """Other parameters that the data allows. Each has its own core, which is all there is outside the data."""
    draws = posterior.draws(point, np.random.default_rng([seed, 5]), len(core.model.refits))
    refits = posterior.prior.parameters(draws)
    if structure.core:
        refits[:, np.isin(structure.parameter_names, core.model.structure.parameter_names)] = core.model.refits
    return tuple(refits)
