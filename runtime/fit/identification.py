"""From logs to a model, by the method that the options name."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from shipgen.fit.assessment import assess
from shipgen.fit.cma.population import require_affordable_grid
from shipgen.fit.core.fitting import Pilot, fit_pilot
from shipgen.fit.data import split as splits
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.runs import find_runs, runs_as_logged, without_copies
from shipgen.fit.default_method import fit_default
from shipgen.fit.kernels import compiling
from shipgen.fit.options import Options
from shipgen.fit.paper_method import fit_as_the_paper
from shipgen.fit.polynomial.structure import choose_structure
from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.logs.checks.mismatches import judge_set, require_consistent
from shipgen.logs.log import Log
from shipgen.logs.scales import Scales, find_scales, stretches_of
from shipgen.model.calibration import Calibration
from shipgen.model.model import Model
from shipgen.scores.spells import without_spells

MOST_PILOTS = 3
HARDLY = 0.02  # of the logs' time


def require_feasible(ship: Ship, options: Options) -> None:
    """Refuses at once what a late stage of the fit would."""
    if options.method == "cma" or options.alpha:
        require_affordable_grid(ship)


def identify(ship: Ship, logs: Sequence[Log], validation: Sequence[Log] = (), **options: Any) -> Model:
    """Fit a model to logs. The keywords are the fields of `Options`.

    Without `validation` logs, choices are cross-validated and the model is fitted to everything.
    """
    chosen = Options(**options)
    require_feasible(ship, chosen)
    stretches_of(logs)  # logs with nothing to use are refused before they are judged
    judgement = (judge_set if chosen.force else require_consistent)([*logs, *validation])
    if not chosen.force:
        logs, validation = judgement.kept(logs), judgement.kept(validation)
        if not logs:
            raise ShipgenError("\n  ".join(["No log is left to fit.", *judgement.warnings()]))
    ship = ship.with_units({name: unit for log in logs for name, unit in (log.ship.units or {}).items()})
    structure, paper = choose_structure(ship, chosen.method), chosen.method == "cma"
    if paper and structure.core:
        raise ShipgenError(f"{ship.name}: model.core: the method cma searches a plain polynomial. Remove this key.")
    split, scales = _split(ship, logs, validation, paper)
    # One BLAS thread keeps sums the same on any machine, and leaves the cores to the kernels.
    with threadpool_limits(1, "blas"), compiling(ship, chosen):
        chosen.progress(f"Compiling {structure.label}")
        kernel = load_extension("sensitivity", structure) if paper else load_extension("filter", structure.core_alone)
        data, everything = Dataset(ship, split, scales, Calibration.declared(ship), kernel), [*logs, *validation]
        if paper:
            named = everything if validation else without_copies(sorted(logs, key=lambda log: log.name))[0]
            as_logged = stretches_of([replace(log, as_logged=True) for log in named])
            outcome = fit_as_the_paper(structure, replace(data, split=split.single()), as_logged, chosen)
        else:
            pilot, data, everything = _sailing_freely(structure, data, logs, validation, chosen)
            outcome = fit_default(structure, data, chosen, pilot)
        chosen.progress("Assessing the model")
        return assess(outcome, everything, judgement.warnings(chosen.force), chosen.threads)


def _split(ship: Ship, logs: Sequence[Log], validation: Sequence[Log], paper: bool) -> tuple[splits.Split, Scales]:
    gather = partial(runs_as_logged, sifted=not validation) if paper else find_runs
    runs, synthetic = gather(logs), any(log.synthetic for log in (*logs, *validation))
    scales = find_scales(ship, stretches_of(logs) if paper else [run.stretch for run in runs], paper)
    if validation:
        return splits.explicit(runs, gather(validation), scales, synthetic), scales
    return splits.cross_validation(runs, scales, synthetic, long_blocks=not paper), scales


def _sailing_freely(
    structure: Structure, data: Dataset, logs: Sequence[Log], validation: Sequence[Log], options: Options
) -> tuple[Pilot, Dataset, list[Log]]:
    """Spells mislead the pilot that finds them, so it is fitted again without them, until they hardly change."""
    whole = kept = [*logs, *validation]
    for _ in range(MOST_PILOTS):
        pilot, before = fit_pilot(structure, data, options), kept
        if options.force:
            break
        kept = without_spells(pilot.model(structure, data), whole, pilot.values["clock"])
        if any(old.spells != new.spells for old, new in zip(before, kept, strict=True)):
            try:
                split, scales = _split(data.ship, kept[: len(logs)], kept[len(logs) :], paper=False)
            except ShipgenError:  # too little would be left to tell the spells from the ship
                return pilot, data, before
            data = replace(data, split=split, scales=scales)
        changed = sum(abs(old.duration - new.duration) for old, new in zip(before, kept, strict=True))
        if changed <= HARDLY * sum(log.duration for log in whole):
            break
        options.progress("Leaving out the spells in which she was not sailing on her orders")
    return pilot, data, kept
