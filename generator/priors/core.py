"""What is believed of the core: the forces' generic values, sized by the logs, with like parameters tied together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from shipgen.generator.forces.core import core_beliefs, ties, usage_of
from shipgen.generator.forces.drive import USUAL_SLIP
from shipgen.generator.forces.force import Belief, Usage
from shipgen.generator.forces.hull import usual_drag
from shipgen.generator.priors.prior import FAR, Prior
from shipgen.generator.priors.surroundings import surrounding_beliefs
from shipgen.generator.priors.survey import Survey
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.figured import figured_beliefs, kin

TAILS = 10.0  # generic values are at times far off, such as a boat's linear damping
RARE_PEAK, RARE_TAILS = 0.1, 2.0  # a rare error's prior: the width of its peak, in spreads, and its tails
USUAL_WIDTH = 5.0  # the prior's own width counts as so many well-determined parameters
GENEROSITY = 1.6  # on its variance, because the cautious weights of the logs hold the parameters back
ON_BOARD = 0.55  # ship lengths: the point that the logs call midship lies no further from the true one


def logged_usage(survey: Survey) -> Usage:
    # Synthetic trials come from the [mmg] table, and a fit that started there would prove nothing.
    ship, logged = survey.ship.model_copy(update={"mmg": None}) if survey.synthetic else survey.ship, survey.logged
    fulls = {channel.name: _full_order(logged[channel.name], channel.range) for channel in ship.orders}
    # Twins are measured against one full order, so that like parameters mean like thrust.
    fulls = {channel.name: max(fulls[channel.name], fulls[channel.mirror]) for channel in ship.orders}
    for channel in ship.inputs:
        fulls[channel.name] = float(np.median(logged[channel.name])) if channel.default is None else channel.default
    top = max(float(np.quantile(logged["u"], 0.99)), ship.top_trial_speed)
    return usage_of(ship, survey.scales.speed, top, fulls, _full_thrust(survey, fulls))


def _full_order(logged: np.ndarray, declared: tuple[float, float] | None) -> float:
    return float(np.quantile(np.abs(logged), 0.99) or np.abs(logged).max() or max(map(abs, declared or (1.0,))))


def _full_thrust(survey: Survey, fulls: dict[str, float]) -> float:
    """The thrust with which the logged orders would give the logged speeds and accelerations."""
    ship, logged, drag = survey.ship, survey.logged, usual_drag(survey.ship)
    orders = [name for actuator in ship.actuator for name in actuator.force.thrust_channels]
    effort = float(np.mean(sum(((logged[name] / fulls[name]) ** 2 for name in orders), np.zeros(1))))
    force = drag * float(np.mean(logged["u"] ** 2)) / (1 - USUAL_SLIP) + ship.hull.mass * survey.acceleration
    return float(max(force, 1e-3 * drag * survey.scales.speed**2) / max(effort, 0.01))


def logged_beliefs(survey: Survey) -> dict[str, Belief]:
    """Of the core, and of all else that the filter knows of."""
    return (figured_beliefs if survey.ship.trials else core_beliefs)(logged_usage(survey)) | surrounding_beliefs(survey)


def joint_prior(ship: Ship, names: Sequence[str], beliefs: Mapping[str, Belief]) -> Prior:
    free = [name for name in names if beliefs[name].spread]
    rare = np.array([beliefs[name].rare for name in free])
    return Prior(
        centre=np.array([beliefs[name].centre for name in names]),
        free=np.array([names.index(name) for name in free]),
        sizes=np.array([beliefs[name].spread for name in free]),
        relative=np.array([beliefs[name].relative for name in free]),
        precision=np.linalg.inv(_correlations(ship, free)) * np.where(rare, 1 / RARE_PEAK**2, 1),
        tails=np.where(rare, RARE_TAILS, TAILS),
        reach=np.array([ON_BOARD * ship.hull.length if name in ("centre", "antenna_x") else FAR for name in free]),
    )


def _correlations(ship: Ship, free: list[str]) -> np.ndarray:
    correlation = np.eye(len(free))
    for one, other, likeness in ties(ship):
        if one in free and other in free:
            i, j = free.index(one), free.index(other)
            correlation[i, j] = correlation[j, i] = likeness
    for members, likeness in kin(ship) if ship.trials else ():
        group = np.ix_(*[np.isin(free, members)] * 2)
        correlation[group] = likeness + (1 - likeness) * correlation[group]
    return correlation


def rescaled(prior: Prior, point: np.ndarray, own: np.ndarray, variances: np.ndarray) -> Prior:
    """As wide in the coordinates `own` as a fit shows that it should be, by MacKay's rule for the evidence.

    Generic values suit a tanker well and a small boat badly. `variances` are the fit's, over the prior's.
    """
    moved = point[own] @ prior.curvature(point)[np.ix_(own, own)] @ point[own]
    widths = np.ones(len(point))
    widths[own] = math.sqrt(GENEROSITY * (moved + USUAL_WIDTH) / (np.sum(1 - variances) + USUAL_WIDTH))
    return replace(prior, precision=prior.precision / np.outer(widths, widths))
