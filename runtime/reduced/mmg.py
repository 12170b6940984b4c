"""Fitting the two MMG forms."""

import tomllib

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.forms.common import form_model, usual_speed
from shipgen.generator.forms.mmg import as_mmg, mmg_file, mmg_start
from shipgen.generator.forms.standard_mmg import as_standard_mmg, require_standard, standard_unknowns
from shipgen.generator.maneuvers.helm import FULL_HELM
from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.ship.description import Ship
from shipgen.maneuvers.helm import axes_of, full_ahead
from shipgen.model.model import Model, mmg_model
from shipgen.reduced.matching import Matching, mass_matrix
from shipgen.reduced.runs import CANDIDATES, Reduction, helm_shares, random_steps, reference_runs, run_steps, split_runs

RIDGE = 3e-3
SLOWEST = 0.5  # of the top revolutions; the method is for a ship under way


def mmg(model: Model) -> Reduction:
    (fitting, scoring), fitted = reference_runs(model), model
    if not isinstance(model.structure, MmgStructure):
        fitted = Matching(model, *mmg_start(model), fitting, RIDGE).fitted()
    file = mmg_file(model, fitted)
    as_read = mmg_model(Ship.model_validate(tomllib.loads(file)))  # rounding included
    return Reduction(*as_mmg(model, file, scoring.score(as_read), axes_of(model)), scoring)


def standard_mmg(model: Model) -> Reduction:
    (levers, controls), mass = _levers(model), mass_matrix(model)
    fitting, scoring = split_runs(model, controls, np.full(CANDIDATES, usual_speed(model)))
    table = standard_unknowns(model, mass, levers)
    first = form_model(model, "mmg-standard", table, np.diag(np.diag(mass)))
    fitted = Matching(model, first, table, fitting, RIDGE).fitted()
    score = scoring.score(fitted, exact=True)
    return Reduction(*as_standard_mmg(model, mass, fitted, levers, scoring.controls, score), scoring)


def _levers(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """What one unit of n, and one of δ, adds to each channel; and random controls of that kind."""
    ship, idle = model.ship, model.idle
    full = full_ahead(model) - idle
    require_standard(ship, full)
    helm, angular = helm_shares(model, usual_speed(model), idle + full)
    if not angular:
        raise ShipgenError(f"{ship.name}: no rudder moved in the logs. Use --form mmg or --form fossen.")
    ranges, top = model.logged_ranges, np.abs(full[full != 0]).mean()
    least = max(SLOWEST, *np.min(ranges[full != 0] / full[full != 0, None], axis=1))
    reach = np.sort(ranges[helm != 0] * helm[helm != 0, None]).clip(-FULL_HELM, FULL_HELM)
    power, turn = np.moveaxis(random_steps(np.random.default_rng(0), run_steps(model), (CANDIDATES, 2, 1)), 2, 0)
    angle = reach[:, 0].max() + turn * (reach[:, 1].min() - reach[:, 0].max())
    return np.array([full / top, helm]), idle + (least + (1 - least) * power) * full + angle * helm
