"""What has changed since a model was made: a few physical factors, fitted to new logs together with their weather."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from shipgen.fit.core.choices import settle
from shipgen.fit.core.descent import descend
from shipgen.fit.core.fitting import FINISHED, SETTLED, posed
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.runs import find_runs
from shipgen.fit.data.split import cross_validation
from shipgen.fit.options import Options
from shipgen.generator.common import ShipgenError
from shipgen.generator.forces.core import water_forces
from shipgen.generator.forces.force import Wear
from shipgen.generator.priors.wear import WEAR_SPREAD, worn_unknowns
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.logs.checks.mismatches import require_consistent
from shipgen.logs.log import Log, as_logs
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.model.model import Model, as_model
from shipgen.numerics.least_squares import Quadratic
from shipgen.scores.lags import with_lags

LEAST_DOUBT, DOUBT = 0.02, 0.25  # of a factor that has not: the model's own flaws, as a share of its relative error
# In twice the log-odds: against a change that is no wear, such as less drag; and within which a rival cause is named.
UNUSUAL, AS_LIKELY = 5.0, 3.0
MOST_CAUSES = 3
UNSEEN = 0.1  # a factor with a larger spread could hide a change that matters
MASS = "hull.mass"


class Change(NamedTuple):
    what: str
    factor: float
    spread: float  # its standard deviation
    rivals: tuple[str, ...]  # other causes that would explain the logs about as well in its place


class Changes(NamedTuple):
    changes: list[Change]
    undetermined: list[str]  # of which the logs show too little to tell


class _Explanation(NamedTuple):
    cost: float
    estimates: dict[str, tuple[float, float]]  # of each cause: the logarithm of its factor, and that one's spread


def find_changes(model: Model, logs: Sequence[Log], force: bool = False) -> Changes:
    """What these logs clearly show to differ from the model. `force` takes them although their channels disagree."""
    model, logs = as_model(model), as_logs(logs)
    if not (core := model.core):
        raise ShipgenError(
            f"This model of {model.ship.name} has no physical core, so none of its parameters is a drag or a thrust. "
            "Identify one with the defaults."
        )
    stretches_of(logs)
    forces = water_forces(model.ship, core.core_version)
    wear = {what: factor for one in forces for what, factor in one.wear().items()}
    with threadpool_limits(1, "blas"):
        evidence = _evidence(model, core, logs if force else require_consistent(logs).kept(logs), wear)
    doubt = max(LEAST_DOUBT, DOUBT * (model.scores.get("verdict", {}).get("worst_error") or 0.0))
    explain = partial(_explanation, evidence, wear, doubt)
    sets = (causes for count in range(MOST_CAUSES + 1) for causes in combinations([*wear, MASS], count))
    best, *others = sorted(map(explain, sets), key=lambda one: one.cost)
    named = [
        best,
        *(one for one in others if len(one.estimates) == len(best.estimates) and one.cost < best.cost + AS_LIKELY),
    ]
    changes: dict[str, Change] = {}
    for explanation in named:
        for what, (mean, spread) in explanation.estimates.items():
            instead = [name for one in named if what not in one.estimates for name in one.estimates]
            rivals = tuple(dict.fromkeys(name for name in instead if name not in explanation.estimates))
            changes.setdefault(what, Change(what, math.exp(mean), math.exp(mean) * spread, rivals))
    unseen = [what for what in wear if what not in changes and explain([what]).estimates[what][1] > UNSEEN]
    return Changes(list(changes.values()), unseen)


def _explanation(evidence: Quadratic, wear: Mapping[str, Wear], doubt: float, causes: Sequence[str]) -> _Explanation:
    """If only these have changed. More mass is as if every force were less."""
    moves = [np.full(len(wear), -1.0) if what == MASS else np.isin(list(wear), what) for what in causes]
    axes = np.vstack([WEAR_SPREAD * np.reshape(moves, (-1, len(wear))), doubt * np.eye(len(wear))])
    covariance = np.linalg.inv(np.eye(len(axes)) + axes @ evidence.matrix @ axes.T)
    means = -covariance @ axes @ evidence.gradient
    cost = means @ axes @ evidence.gradient - np.linalg.slogdet(covariance)[1]
    cost += UNUSUAL * sum(what == MASS or mean * wear[what].way <= 0 for what, mean in zip(causes, means, strict=False))
    estimates = zip((WEAR_SPREAD * means).tolist(), (WEAR_SPREAD * np.sqrt(np.diag(covariance))).tolist(), strict=True)
    return _Explanation(float(cost), dict(zip(causes, estimates, strict=False)))


def _evidence(model: Model, core: Structure, logs: Sequence[Log], wear: Mapping[str, Wear]) -> Quadratic:
    """The logs' own cost by the factors' logarithms, as a parabola about no change."""
    runs, kernel = find_runs(with_lags(logs)), load_extension("filter", core)
    scales = replace(find_scales(model.ship, [run.stretch for run in runs]), step=model.max_step)
    data = Dataset(model.ship, cross_validation(runs, scales, False), scales, model.calibration, kernel)
    unknowns = worn_unknowns(model, core, data.survey, wear)
    first = settle(posed(kernel, data, Options(), unknowns, SETTLED), unknowns.usual)
    problem = replace(posed(kernel, data, Options(), unknowns, FINISHED), exact=True)
    guess, _, linear = descend(problem, first.guess, unknowns.physical, 8)
    point, factors = guess.point, slice(len(wear))
    precision = np.linalg.inv(np.linalg.inv(problem.normal(linear, guess, unknowns.physical).matrix)[factors, factors])
    curvature = precision - unknowns.prior.curvature(point)[factors, factors]
    return Quadratic(0.0, curvature / WEAR_SPREAD**2, -precision @ point[factors] / WEAR_SPREAD)
