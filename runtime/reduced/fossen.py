"""Fitting Fossen's form, for itself, for Gazebo and for VRX."""

from collections.abc import Sequence

import numpy as np

from shipgen.generator.forms.common import FormTable, form_model
from shipgen.generator.forms.fossen import EXTRAS, FossenFit, as_fossen, fossen_unknowns, linear_damping
from shipgen.generator.forms.gazebo import NOT_IN_VRX, as_gazebo, as_vrx, vrx_mass, without_rudders
from shipgen.maneuvers.helm import axes_of, full_ahead
from shipgen.model.model import Model
from shipgen.reduced.matching import Matching, mass_matrix
from shipgen.reduced.runs import Reduction, Runs, reference_runs, sail

RIDGE = 1e-3
EXTRAS_GAIN = 0.02  # what they must take off the relative error, or the curve stays a plain square
COASTING = 20  # runs' durations


def fossen(model: Model) -> Reduction:
    fitting, scoring = reference_runs(model)
    return Reduction(*as_fossen(model, _judged(fit_fossen(model, fitting), scoring)), scoring)


def gazebo(model: Model) -> Reduction:
    fitting, scoring = reference_runs(model)
    fitted = fit_fossen(model, fitting)
    rudderless = scoring.score(without_rudders(fitted), exact=True)
    return Reduction(*as_gazebo(model, mass_matrix(model), _judged(fitted, scoring), rudderless.error), scoring)


def vrx(model: Model) -> Reduction:
    fitting, scoring = reference_runs(model)
    mass = vrx_mass(model, mass_matrix(model))
    return Reduction(*as_vrx(model, mass, _judged(fit_fossen(model, fitting, mass, NOT_IN_VRX), scoring)), scoring)


def _judged(fitted: Model, runs: Runs) -> FossenFit:
    return FossenFit(fitted, mass_matrix(fitted), comes_to_rest(fitted, runs), runs.score(fitted, exact=True))


def fit_fossen(model: Model, runs: Runs, mass: np.ndarray | None = None, held: Sequence[str] = ()) -> Model:
    """By default with her own mass matrix. What is `held` stays at zero."""
    own, (velocities, _, _, accelerations) = mass_matrix(model), runs.sample(model)

    def started(table: FormTable) -> tuple[Matching, Model, float]:
        matching = Matching(
            model, form_model(model, "fossen", table, own if mass is None else mass), table, runs, RIDGE
        )
        start = matching.by_accelerations()
        return matching, start, runs.score(start, exact=True).error

    sizes = np.diag(own) * accelerations, np.maximum(np.sqrt(np.mean(velocities**2, axis=0)), runs.changes)
    table = {**fossen_unknowns(model, *sizes, full_ahead(model), axes_of(model)), **dict.fromkeys(held, 0.0)}
    full, plain = started(table), started({name: 0.0 if name.startswith(EXTRAS) else table[name] for name in table})
    matching, start, _ = full if full[2] < plain[2] - EXTRAS_GAIN else plain
    fitted = matching.by_runs(start)
    # The cross terms are the ones that can feed her motion.
    return fitted if held or comes_to_rest(fitted, runs) else fit_fossen(model, runs, mass, ("Yr", "Nv"))


def comes_to_rest(form: Model, runs: Runs) -> bool:
    """Rest is stable, and from the start of each run, with her actuators stopped, her motion ends up falling."""
    if np.linalg.eigvals(np.linalg.solve(mass_matrix(form), linear_damping(form))).real.min() < -1e-12:
        return False
    stopped = np.tile(form.idle, (COASTING * len(runs.controls), runs.count, 1))
    motion = np.linalg.norm(sail(form, runs.velocities[0], stopped, runs.step) / runs.changes, axis=-1)
    return bool(np.all(motion[-1] <= np.maximum(motion[len(motion) // 2], 1e-3)))
