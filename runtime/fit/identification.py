"""From logs to a model, by the method that the options name."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from threadpoolctl import threadpool_limits

from shipgen.fit.assessment import assess, bare_model
from shipgen.fit.cma.global_search import GlobalSearch
from shipgen.fit.data import split as splits
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.default_method import Outcome, fit_default
from shipgen.fit.least_squares.fitter import Fit, Fitter, Weights
from shipgen.fit.least_squares.prior import Prior
from shipgen.fit.options import Options
from shipgen.fit.selection.candidates import candidate_structures
from shipgen.fit.selection.effort import BUDGETS, Effort
from shipgen.fit.selection.search import candidate_row
from shipgen.fit.selection.stress import Stress
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import Kind, load_extension
from shipgen.logs.checks.mismatches import require_consistent
from shipgen.logs.log import Log
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.model.calibration import Calibration
from shipgen.model.model import Model


def identify(ship: Ship, logs: Sequence[Log], validation: Sequence[Log] = (), **options: Any) -> Model:
    """Fit a model to logs. The keywords are the fields of `Options`.

    Without `validation` logs, choices are cross-validated and the model is fitted to everything.
    """
    chosen, stretches = Options(**options), stretches_of(logs)
    if not chosen.force:
        require_consistent([*logs, *validation])
    scales = find_scales(ship, stretches)
    split = splits.explicit(logs, validation, scales) if validation else splits.cross_validation(logs, scales)
    split = split.single() if chosen.method == "cma" else split
    effort = Effort(BUDGETS[chosen.method], split, scales)
    structures = effort.affordable(candidate_structures(ship, stretches))
    split = split if effort.needs_every_fold(structures) else split.validated_once()
    # One BLAS thread keeps sums the same on any machine, and leaves the cores to the kernels.
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(2) as compilers:

        def compile_ahead(kind: Kind, structure: Structure) -> None:
            compilers.submit(load_extension, kind, structure)

        chosen.progress(f"Compiling {structures[0].label}")
        for structure in structures:
            compile_ahead("sensitivity", structure)
        data = Dataset(ship, split, scales, Calibration.declared(ship), load_extension("sensitivity", structures[0]))
        if chosen.method == "cma":
            compile_ahead("simulator", structures[0])
            outcome = _fit_globally(Fitter(Prior(structures[0], data), chosen.threads), chosen)
        else:
            outcome = fit_default(structures, data, effort, chosen, compile_ahead)
        chosen.progress("Assessing the model")
        return assess(outcome, [*logs, *validation], chosen)


def _fit_globally(fitter: Fitter, options: Options) -> Outcome:
    search, data = GlobalSearch(fitter.prior, options), fitter.data
    best, curve = search.run(lambda parameters: options.save_best(bare_model(fitter, parameters, options)))
    start, fit = (Fit(fitter, Weights(), p, dict.fromkeys(data.split.held_out, p)) for p in (search.start, best))
    stress = Stress(data, options.seed).run(fitter.kernel, best)
    stages = {"start": start.error, f"CMA-ES, {search.generation} generations": fit.error}
    record = {
        "candidates": [candidate_row(fit, stress)],
        "stages": [{"stage": stage, "error": error} for stage, error in stages.items()],
        "curves": dict(zip(("generation", "training", "validation"), curve.T.tolist(), strict=True)),
        "stress": stress._asdict(),
    }
    notes = ["This model diverges under random commands. Search for longer, or use the method auto."]
    return Outcome(fit, (), record, notes if stress.diverged else [])
