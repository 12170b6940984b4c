"""The paper's method: a cold search of the polynomial with CMA-ES."""

from collections.abc import Sequence

from shipgen.fit.cma.global_search import GlobalSearch
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.residuals import Simulator, typical
from shipgen.fit.options import Options
from shipgen.fit.outcome import Outcome, bare_model, record_of
from shipgen.generator.terms.structure import Structure
from shipgen.logs.stretch import Stretch
from shipgen.maneuvers.behaviour import stress


def fit_as_the_paper(structure: Structure, data: Dataset, logged: Sequence[Stretch], options: Options) -> Outcome:
    """`logged` are the stretches as they were read, by which a checkpoint knows its logs."""
    simulator = Simulator(data.module, data, data.envelope, options.threads)
    search = GlobalSearch(structure, data, logged, options)
    best, curve = search.run(lambda values: options.save_best(bare_model(structure, simulator, values, options)))
    model = bare_model(structure, simulator, best, options)
    stressed, folds = stress(model, options.seed), data.split.held_out
    start, error = (typical(simulator.held_out_errors(dict.fromkeys(folds, own))) for own in (search.start, best))
    stages = {"start": start, f"CMA-ES, {search.generation} generations": error}
    record = {"curves": dict(zip(("generation", "training", "validation"), curve.T.tolist(), strict=True))}
    record = record_of(model, stages, stressed) | record
    return Outcome(model, data, dict.fromkeys(folds, best), record)
