"""From logs and trial figures to a model, by the method that the options name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from shipgen.fit.assessment import Checked, assess
from shipgen.fit.core.fitting import Pilot, fit_pilot
from shipgen.fit.data import split as splits
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.runs import Run, find_runs, runs_as_logged, without_copies
from shipgen.fit.default_method import fit_default
from shipgen.fit.figures.fitting import FigureFit, fit_figures
from shipgen.fit.figures.modelling import compared, figured_model, model_from_figures
from shipgen.fit.kernels import kernels_needed
from shipgen.fit.options import Options
from shipgen.fit.outcome import Outcome
from shipgen.fit.paper_method import fit_as_the_paper
from shipgen.generator.common import ShipgenError, with_progress
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.penalty import require_affordable_grid
from shipgen.generator.ship.description import Ship, as_ship
from shipgen.generator.terms.choice import choose_structure
from shipgen.generator.terms.scales import Scales
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import building_aside, load_extension
from shipgen.logs.checks.agreement import agreement
from shipgen.logs.checks.mismatches import judge_set, require_consistent
from shipgen.logs.checks.overlap import find_overlaps
from shipgen.logs.log import Log, as_logs
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.model.model import Model
from shipgen.scores.lags import with_lags
from shipgen.scores.spells import without_spells
from shipgen.verdict.figures import require_one_ship

MOST_PILOTS = 3
HARDLY = 0.02  # of the logs' time


def require_feasible(ship: Ship, options: Options) -> None:
    """Refuses at once what a late stage of the fit would."""
    if options.method == "cma" or options.alpha:
        require_affordable_grid(ship)


@with_progress("Identification")
def identify(ship: Ship, logs: Sequence[Log], validation: Sequence[Log] = (), **options: Any) -> Model:
    """Fit a model to logs. The keywords are the fields of `Options`.

    The ship file's [trials] count too, and with no logs they are all that does.
    Without `validation` logs, choices are cross-validated and the model is fitted to everything.
    """
    ship, chosen, logs, validation = as_ship(ship), Options(**options), as_logs(logs), as_logs(validation)
    if ship.trials and not logs:
        return _from_figures(ship, validation, chosen)
    chosen.progress("Checking the logs")
    require_feasible(ship, chosen)
    logs, validation, checked = _checked(logs, validation, chosen.force)
    ship = ship.with_units({name: unit for log in logs for name, unit in (log.ship.units or {}).items()})
    ship = _with_usual_inputs(ship, logs)
    structure, paper = choose_structure(ship, chosen.method), chosen.method == "cma"
    if paper and structure.core:
        raise ShipgenError(f"{ship.name}: model.core: the method cma searches a plain polynomial. Remove this key.")
    # One BLAS thread keeps sums the same on any machine, and leaves the cores to the kernels.
    with threadpool_limits(1, "blas"), building_aside(kernels_needed(ship, chosen)):
        chosen.progress(f"Compiling {structure.label}")
        figures = _screened(structure.core_alone, chosen) if ship.trials and not paper else None
        if paper:
            outcome, everything = _as_the_paper(structure, logs, validation, chosen), [*logs, *validation]
        else:
            pilot, data, everything = _sailing_freely(structure, logs, validation, chosen, figures)
            outcome = fit_default(structure, data, chosen, pilot)
        chosen.progress("Assessing the model")
        return assess(outcome, everything, checked, chosen, compared(figures, outcome.model) if figures else [])


def _checked(logs: list[Log], validation: list[Log], force: bool) -> tuple[list[Log], list[Log], Checked]:
    stretches_of(logs)  # logs with nothing to use are refused before they are judged
    judgement = (judge_set if force else require_consistent)([*logs, *validation])
    if not force:
        logs, validation = judgement.kept(logs), judgement.kept(validation)
        if not logs:
            raise ShipgenError("\n  ".join(["No log is left to fit.", *judgement.warnings()]))
    agreed = agreement(judgement.runs)
    return logs, validation, Checked([*judgement.warnings(force), *agreed.warnings], agreed.unchecked)


def _from_figures(ship: Ship, validation: Sequence[Log], options: Options) -> Model:
    if validation:
        raise ShipgenError("validation: there are no logs to fit. Fit the figures alone, and then use 'evaluate'.")
    if options.method == "cma" or options.alpha or options.l1 or ship.model.core is False:
        raise ShipgenError(
            f"{ship.name}: figures alone give a physical core with no Taylor terms. Leave out the method cma, the "
            "penalties and model.core, or give logs."
        )
    with threadpool_limits(1, "blas"), building_aside(kernels_needed(ship, options, logs=False)):
        return model_from_figures(_screened(Structure.core_of(ship), options), options)


def _screened(core: Structure, options: Options) -> FigureFit:
    options.progress("Fitting the trial figures")
    fit = fit_figures(core, options)
    require_one_ship(core.ship.name, compared(fit, figured_model(fit)))
    return fit


def _with_usual_inputs(ship: Ship, logs: Sequence[Log]) -> Ship:
    """Where the ship file states none, the median of the logs."""
    controls = np.concatenate([stretch.controls for stretch in stretches_of(logs)])
    names = [table.name for table in ship.input or () if table.usual is None]
    return ship.with_usual({name: float(np.median(controls[:, ship.channel_names.index(name)])) for name in names})


def _split(runs: list[Run], held_out: list[Run], scales: Scales, logs: Sequence[Log], paper: bool) -> splits.Split:
    synthetic = any(log.synthetic for log in logs)
    if held_out:
        return splits.explicit(runs, held_out, scales, synthetic)
    return splits.cross_validation(runs, scales, synthetic, long_blocks=not paper)


def _as_the_paper(structure: Structure, logs: Sequence[Log], validation: Sequence[Log], options: Options) -> Outcome:
    """Its checkpoints hold one particular split: of the logs as given, or else sorted by name and without copies."""
    ship, by_name = structure.ship, sorted(logs, key=lambda log: log.name)
    kept, groups = (logs, range(len(logs))) if validation else without_copies(by_name)
    runs, held_out = runs_as_logged(kept, groups), runs_as_logged(validation, range(len(validation)))
    scales = find_scales(ship, stretches_of(logs), True)
    split = _split(runs, held_out, scales, [*logs, *validation], paper=True).single()
    data = Dataset(ship, split, scales, Calibration.declared(ship), load_extension("sensitivity", structure))
    as_logged = stretches_of([replace(log, as_logged=True) for log in (*kept, *validation)])
    return fit_as_the_paper(structure, data, as_logged, options)


def _sailing_freely(
    structure: Structure, logs: Sequence[Log], validation: Sequence[Log], options: Options, figures: FigureFit | None
) -> tuple[Pilot, Dataset, list[Log]]:
    """Spells mislead the pilot that finds them, so it is fitted again without them, until they hardly change."""
    ship, overlaps = structure.ship, (find_overlaps(logs), find_overlaps(validation))

    def dataset(own: list[Log]) -> Dataset:
        runs = find_runs(own[: len(logs)], overlaps[0])
        scales = find_scales(ship, [run.stretch for run in runs])
        split = _split(runs, find_runs(own[len(logs) :], overlaps[1]) if validation else [], scales, own, paper=False)
        return Dataset(ship, split, scales, Calibration.declared(ship), load_extension("filter", structure.core_alone))

    whole = kept = with_lags([*logs, *validation])
    data = dataset(whole)
    for _ in range(MOST_PILOTS):
        pilot, before = fit_pilot(structure, data, options, figures.among_logs if figures else None), kept
        if options.force:
            break
        kept = without_spells(pilot.model(structure, data), whole, pilot.values["clock"])
        if any(old.spells != new.spells for old, new in zip(before, kept, strict=True)):
            try:
                data = dataset(kept)
            except ShipgenError:  # too little would be left to tell the spells from the ship
                return pilot, data, before
        changed = sum(abs(old.duration - new.duration) for old, new in zip(before, kept, strict=True))
        if changed <= HARDLY * sum(log.duration for log in whole):
            break
        options.progress("Leaving out the spells in which she was not sailing on her orders")
    return pilot, data, kept
