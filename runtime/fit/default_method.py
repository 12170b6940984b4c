"""The default method: least squares on several structures, the best of their averages, then CMA-ES from there."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shipgen.fit.cma.refinement import refine
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.calibration import calibrate
from shipgen.fit.least_squares.fitter import NO_FOLD, Fit, Fitter, Weights
from shipgen.fit.least_squares.prior import Prior
from shipgen.fit.least_squares.refits import refit_resampled
from shipgen.fit.options import Options
from shipgen.fit.selection.averaging import best_average, contenders, embed
from shipgen.fit.selection.effort import Effort
from shipgen.fit.selection.search import Search
from shipgen.fit.selection.stress import Stress
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import Kind

RIDGE_PER_ERROR = 8.0
CLEARLY_BETTER = 0.8
CompileAhead = Callable[[Kind, Structure], None]


class Outcome(NamedTuple):
    fit: Fit
    refits: tuple[np.ndarray, ...]
    record: dict[str, Any]  # for the model's provenance
    notes: list[str]


def fit_default(
    structures: list[Structure], data: Dataset, effort: Effort, options: Options, compile_ahead: CompileAhead
) -> Outcome:
    search, (first, *others) = _rank(structures, structures[0], data, options)
    if first.error < CLEARLY_BETTER * search.candidates[0]["error"]:
        # The first structure's own error may have hidden a lag or a current, and called for too strong a ridge.
        search, (first, *others) = _rank(structures, first.fitter.structure, data, options)
    structure = first.fitter.structure
    pool = [first, *others]
    # Linear fits know nothing of the L1 penalty, and must not stand in for fits that were asked to pay it.
    pool += [] if options.l1 else [fit.linear for fit in pool]
    close = contenders(pool)
    compile_ahead("sensitivity", close.fitter.structure)

    stages = {"linear least squares": first.linear.error, "Levenberg-Marquardt": first.error}
    rivals = [fit for fit in others if any(member.fitter is fit.fitter for _, member in close.members)]
    pool += search.try_weights(first, rivals[: effort.rivals(structure)], effort.weight_trials(structure))
    stages[f"best of {len(pool)} fits"] = min(fit.error for fit in pool)
    average = best_average(pool)
    if len(average.members) > 1:
        stages[f"average of the best {len(average.members)}"] = average.fit.error

    if options.method == "auto":
        compile_ahead("population", average.fitter.structure)
    compile_ahead("simulator", average.fitter.structure)
    options.progress("Fitting to all the data")
    fit, curves = average.on_everything(), {"levenberg_marquardt": first.curve}
    options.progress("Refitting on resampled runs")
    offsets = refit_resampled(first, effort.refits(structure), options.seed)
    scatter = [embed(offset, structure, fit.fitter.structure) for offset in offsets]
    if options.method == "auto":
        options.progress("Refining with CMA-ES")
        refined = refine(fit, options)
        stages["CMA-ES" if refined.fit is not fit else "CMA-ES (not kept)"] = refined.error
        fit, curves["cma"] = refined.fit, refined.curve
    if (stress := search.stressed(fit)).diverged:
        search.notes.append("The final fit diverged under random commands, so the first stable one was kept.")
        fit, stress, scatter = first, search.stressed(first), list(offsets)

    record = {
        "weights": vars(fit.weights),
        "candidates": search.candidates,
        "stress": stress._asdict(),
        "curves": curves,
    }
    record["stages"] = [{"stage": stage, "error": error} for stage, error in stages.items()]
    return Outcome(fit, tuple(fit.parameters + offset for offset in scatter), record, search.notes)


def _rank(structures: list[Structure], pilot: Structure, data: Dataset, options: Options) -> tuple[Search, list[Fit]]:
    options.progress("Looking for actuator lag, misalignment and current")
    data, weights = _pilot(pilot, data, options)
    l1 = options.l1 / (len(data.training_rows) * data.scales.step)
    search = Search(Stress(data, options.seed), options.progress)
    fitters = [Fitter(Prior(structure, data), options.threads, l1) for structure in structures]
    return search, search.rank_structures(fitters, weights)


def _pilot(structure: Structure, data: Dataset, options: Options) -> tuple[Dataset, Weights]:
    """A rough fit to everything calibrates the logs, and tells how noisy they are."""
    fitter, weights, folds = Fitter(Prior(structure, data), options.threads), Weights(), data.split.training
    residuals = fitter.residuals(weights)
    rough = fitter.minimise(residuals, fitter.linear_starts(weights, [NO_FOLD])[NO_FOLD], weights.ridge, folds, 2)
    calibration, rough = calibrate(fitter, weights, rough)
    if calibration != data.calibration:
        data = data.recalibrated(calibration)
    error = replace(residuals, data=data).cost(rough, folds) / residuals.points(folds)
    # As in Bayes' rule, the prior weighs more the noisier and the shorter the logs are.
    lengths_sailed = len(data.training_rows) * data.scales.step / data.scales.time
    return data, replace(weights, ridge=max(RIDGE_PER_ERROR * error / lengths_sailed, 1e-7))
