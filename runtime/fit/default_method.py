"""The default method: fit the physical core, then the Taylor terms as far as held-out runs support them."""

from dataclasses import replace

import numpy as np

from shipgen.fit.cma.refinement import refine
from shipgen.fit.core.effects import TIMINGS, CalibrationFit
from shipgen.fit.core.fitting import CoreFit, fit_core
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.fit.least_squares.residuals import Simulator, typical
from shipgen.fit.options import Options
from shipgen.fit.outcome import Outcome, bare_model, candidate_row
from shipgen.fit.polynomial.fitting import RidgePath, Step
from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.maneuvers.behaviour import StressResult, calm_water_failures, stress

REFITS = 16
WORTH_RETIMING, RETIMING_ITERATIONS = 0.8, 4  # the share of the core's held-out error that the terms leave


def fit_default(structure: Structure, data: Dataset, options: Options) -> Outcome:
    core = fit_core(structure, data, options, lambda: load_extension("ranking", structure.core_alone))
    alone = core.posterior.residuals.simulator
    data, envelope = alone.data, alone.envelope if structure.core else alone.data.envelope
    simulator = Simulator(load_extension("sensitivity", structure), data, envelope, options.threads)
    path = RidgePath(structure, simulator, core, options.l1 / data.seconds)
    path.extend(options.progress)
    if retimed := _retimed(path, core):
        data, simulator = retimed, replace(simulator, data=retimed)
        path = RidgePath(structure, simulator, core, options.l1 / data.seconds)
        path.extend(options.progress)

    options.progress("Checking how the model behaves")
    step, posterior, point, stressed = _well_behaved(path, structure, options)
    stages = {"physical core": typical(core.held_out_errors)}
    stages["with corrections" if structure.core else "polynomial"] = step.error
    points, record = step.points, dict(core.record)
    if options.alpha:
        options.progress("Paying the deviation penalty with CMA-ES")
        refined, record["curves"]["cma"] = refine(load_extension("population", structure), posterior, point, options)
        points, point = {fold: own + refined - point for fold, own in points.items()}, refined
        stages["CMA-ES with the deviation penalty"] = typical(simulator.held_out_errors(path.without(points)))

    model = bare_model(structure, simulator, posterior.prior.parameters(point), options)
    model = replace(model, refits=_refits(structure, core, posterior, point, options.seed))
    stressed = stress(model, options.seed) if options.alpha else stressed
    record |= {
        "weights": {"core_ridge": core.posterior.ridge, "ridge": step.ridge},
        "candidates": [candidate_row(model, list(stages.values())[-1], stressed)],
        "stages": [{"stage": stage, "error": error} for stage, error in stages.items()],
        "stress": stressed._asdict(),
    }
    return Outcome(model, data, path.without(points), record)


def _retimed(path: RidgePath, core: CoreFit) -> Dataset | None:
    """Where the terms add much, the timing that was fitted with the core alone has made up for the core's flaws."""
    step = path.choice(len(path.steps) - 1)
    timed = any(effect.kind in TIMINGS for effect in core.unknowns.entries)
    if not timed or step.error > WORTH_RETIMING * typical(core.held_out_errors):
        return None
    posterior, point = path.on_everything(step)
    fit = CalibrationFit(posterior, core.unknowns)
    _, values = fit.parts(fit.minimise(np.concatenate([point, core.values]), RETIMING_ITERATIONS))
    return path.simulator.data.recalibrated(core.unknowns.calibration(values))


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
        if not (stressed := stress(model, options.seed)).diverged:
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
    random = np.random.default_rng([seed, 2])
    refits = posterior.prior.parameters(posterior.draws(point, random, REFITS))
    if structure.core:
        cores = core.posterior.prior.parameters(core.posterior.draws(core.point, random, REFITS))
        refits[:, np.isin(structure.parameter_names, core.structure.parameter_names)] = cores
    return tuple(refits)
