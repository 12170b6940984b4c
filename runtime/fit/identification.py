"""The stages from logs to a model, in order."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from shipgen.fit import split as splits
from shipgen.fit.assessment import assess, bare_model
from shipgen.fit.calibration import WEIGHTS, calibrate
from shipgen.fit.candidates import candidate_structures
from shipgen.fit.cold import ColdSearch
from shipgen.fit.dataset import POINTS_PER_LENGTH, Dataset
from shipgen.fit.least_squares import Fit, Fitter, Weights
from shipgen.fit.options import Options
from shipgen.fit.polish import polish
from shipgen.fit.prior import Prior
from shipgen.fit.refits import refit_resampled
from shipgen.fit.samples import Calibration
from shipgen.fit.search import Search, best_average, fit_cost
from shipgen.fit.stress import Stress
from shipgen.generator.description import Ship
from shipgen.generator.extension import Kind, load_extension
from shipgen.generator.structure import Structure
from shipgen.logs.checks import require_consistent
from shipgen.logs.log import Log
from shipgen.model import Model
from shipgen.scales import Scales, find_scales, stretches_of

# Core-seconds, as fit_cost counts them, for further structures, for weights, and for refits.
BUDGETS = {"auto": (14.0, 10.0, 5.0), "gauss-newton": (14.0, 1.5, 1.0)}
FEWEST_REFITS, MOST_REFITS = 5, 20
REFIT_SHARE = 0.08  # of one validated fit


def identify(ship: Ship, logs: Sequence[Log], validation: Sequence[Log] = (), **options: Any) -> Model:
    """Fit a model to logs. The keywords are the fields of `Options`.

    Without `validation` logs, choices are cross-validated and the model is fitted to everything.
    """
    chosen = Options(**options)
    scales = find_scales(ship, stretches_of(logs))
    if not chosen.force:
        require_consistent([*logs, *validation])
    if validation:
        stretches_of(validation)
    split = splits.explicit(logs, validation) if validation else splits.cross_validation(logs, scales)
    split = split.single() if chosen.method == "cma" else split
    structures = _affordable(candidate_structures(ship, stretches_of(logs)), split, scales, chosen)
    # One BLAS thread keeps sums the same on any machine, and leaves the cores to the kernels.
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(1) as compiler:

        def compile_ahead(kind: Kind, structure: Structure) -> None:
            compiler.submit(load_extension, kind, structure)

        for structure in structures[1:]:
            compile_ahead("sensitivity", structure)
        chosen.progress(f"Compiling {structures[0].label}")
        data = Dataset(ship, split, scales, Calibration.declared(ship), load_extension("sensitivity", structures[0]))
        run = _cold if chosen.method == "cma" else _warm
        fit, refits, record = run(structures, data, chosen, compile_ahead)
        chosen.progress("Assessing the model")
        return assess(fit, refits, [*logs, *validation], chosen, record)


def _cost(structure: Structure, split: splits.Split, scales: Scales) -> float:
    steps = sum(stretch.duration for stretch in split.stretches) / scales.step
    return fit_cost(structure, steps, max(1, scales.time / POINTS_PER_LENGTH / scales.step), len(split.held_out))


def _affordable(structures: list[Structure], split: splits.Split, scales: Scales, options: Options) -> list[Structure]:
    """Cold CMA-ES takes the first alone."""
    kept, budget = structures[:1], BUDGETS.get(options.method, (0.0,))[0]
    for structure in structures[1:]:
        if (cost := _cost(structure, split, scales)) <= budget:
            kept.append(structure)
            budget -= cost
    return kept


CompileAhead = Callable[[Kind, Structure], None]
Outcome = tuple[Fit, tuple[np.ndarray, ...], dict[str, Any]]


def _warm(structures: list[Structure], data: Dataset, options: Options, compile_ahead: CompileAhead) -> Outcome:
    options.progress("Looking for actuator lag, misalignment and current")
    pilot = Fitter(Prior(structures[0], data), options.threads)
    calibration, start = calibrate(pilot, pilot.train(WEIGHTS))
    if calibration != data.calibration:
        data = data.recalibrated(calibration)
    l1 = options.l1 / (len(data.training_rows) * data.scales.step)
    fitters = [Fitter(Prior(structure, data), options.threads, l1) for structure in structures]
    fitters[0].curve.extend(pilot.curve)
    search = Search(data, Stress(data, options.seed), options.progress)
    first = search.best_structure(fitters, start)

    fitter, (_, weight_budget, refit_budget) = first.fitter, BUDGETS[options.method]
    compile_ahead("simulator", fitter.structure)
    if options.method == "auto":
        compile_ahead("population", fitter.structure)
    curves = {"levenberg_marquardt": list(fitter.curve)}
    cost = _cost(fitter.structure, data.split, data.scales)
    folds = data.split.held_out
    linear = replace(first, without=dict(zip(folds, fitter.linear_starts(first.weights, folds), strict=True)))
    fits = search.best_weights(first, int(weight_budget / cost))
    fit = best_average(fits)
    stages = [("linear least squares", linear.error), ("Levenberg-Marquardt", first.error)]
    stages += [(f"weights: {fits[0].weights}", fits[0].error)] * (len(fits) > 1)
    stages += [(f"average of {fit.averaged} fits", fit.error)] * (fit.averaged > 1)
    if options.method == "auto":
        options.progress("Refining with CMA-ES")
        polished = polish(fit, options)
        stages.append(("CMA-ES" if polished.fit is not fit else "CMA-ES (no gain, not kept)", polished.error))
        fit, curves["cma"] = polished.fit, polished.curve
    fit, stress = search.stable(fit)
    if stress.diverged:
        fit, stress = search.stable(first)

    options.progress("Refitting on resampled runs")
    count = int(np.clip(refit_budget / (REFIT_SHARE * cost), FEWEST_REFITS, MOST_REFITS))
    record = {
        "candidates": search.candidates,
        "stages": [{"stage": stage, "error": error} for stage, error in stages],
        "curves": curves,
        "stress": stress._asdict(),
        "notes": search.notes,
    }
    return fit, refit_resampled(fit, count, options.seed), record


def _cold(structures: list[Structure], data: Dataset, options: Options, compile_ahead: CompileAhead) -> Outcome:
    fitter = Fitter(Prior(structures[0], data), options.threads)
    compile_ahead("simulator", fitter.structure)
    search = ColdSearch(fitter.prior, options)
    best, curve = search.run(lambda parameters: options.save_best(bare_model(fitter, parameters, options)))
    start, fit = (Fit(fitter, Weights(), p, dict.fromkeys(data.split.held_out, p)) for p in (search.start, best))
    stress = Stress(data, options.seed).run(fitter.kernel, best)
    record = {
        "candidates": [
            {
                "structure": fitter.structure.label,
                "parameters": len(best),
                "error": fit.error,
                "stress": stress._asdict(),
            }
        ],
        "stages": [
            {"stage": "start", "error": start.error},
            {"stage": f"CMA-ES, {search.generation} generations", "error": fit.error},
        ],
        "curves": dict(zip(("generation", "training", "validation"), curve.T.tolist(), strict=True)),
        "stress": stress._asdict(),
        "notes": ["This model diverges under random commands. Search for longer, or use the method auto."]
        * bool(stress.diverged),
    }
    return fit, (), record
