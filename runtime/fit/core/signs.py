"""Which way each actuator acts for a positive order. No gradient leads from one sign to the other, so each is tried."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipgen.fit.core.generic import Beliefs
from shipgen.fit.core.prior import core_prior, weighed
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.fit.least_squares.residuals import Residuals
from shipgen.generator.ship.description import Actuator, Ship
from shipgen.generator.terms.core import name_of
from shipgen.generator.terms.structure import Structure

SETTLING, ITERATIONS, FIRST_LOOK = 30, 8, 3
HOPELESS = 1.3  # a trial that still costs this much more after a first look is given up
ODDS = 6.0  # against an unusual convention, in the prior's units
ANTENNA = 0.4  # ship lengths from midship
Change = tuple[list[Actuator], str, float]  # a parameter of some actuators, and a factor on it or an angle to add


class Signs(NamedTuple):
    posterior: Posterior
    point: np.ndarray
    unusual: int  # how many differ from the convention


def _changes(ship: Ship) -> Iterator[Change]:
    """Twins first change together. Counter-rotating screws can also be logged with opposite signs."""
    pairs = [[one for one in ship.actuator if one.name in (a.name, a.mirror)] for a in ship.actuator if a.mirror]
    for group in [*pairs, *([actuator] for actuator in ship.actuator)]:
        kind = group[0].kind
        if kind != "rudder":
            yield group, "full", -1.0
        if kind in ("rudder", "azimuth"):
            yield group, "sense", -1.0
        if kind == "azimuth" and (len(group) > 1 or ship.partner(group[0]) == group[0].name):
            yield from ((group, "direction", turn) for turn in (math.pi / 2, -math.pi / 2))


def settle_signs(
    structure: Structure, beliefs: Beliefs, posterior: Posterior, longer: Residuals
) -> tuple[Posterior, np.ndarray, list[float]]:
    """The posterior on the longer windows with the likeliest signs, its best point, and the learning curve.

    Signs are tried on short windows, in which a wrong one cannot stray far, and must then hold on the longer ones.
    """
    point, curve = _settle_centre(structure, posterior)
    found = _greedy_changes(structure, beliefs, posterior, point, curve[-1])
    ridge = weighed(replace(found.posterior, residuals=longer), found.point).ridge
    results = []
    for one in [Signs(posterior, point, 0), found][: 1 + bool(found.unusual)]:
        own = replace(one.posterior, residuals=longer, ridge=ridge)
        moved, curve = own.minimise(one.point, SETTLING)
        results.append((curve[-1] + ODDS * ridge * one.unusual, own, moved, curve))
    return min(results, key=lambda result: result[0])[1:]


def _settle_centre(structure: Structure, posterior: Posterior) -> tuple[np.ndarray, list[float]]:
    """An undeclared antenna at the bow or the stern would otherwise be mistaken for a thruster's wrong sign."""
    prior = posterior.prior
    is_centre = np.array([structure.parameter_names[index] == "centre" for index in prior.free])
    shift = is_centre * ANTENNA * structure.ship.hull.length / prior.sizes
    point, curve = posterior.minimise(prior.origin, SETTLING)
    for start in (shift, -shift) if shift.any() else ():
        moved, own = posterior.minimise(start, FIRST_LOOK)
        if own[-1] < HOPELESS * curve[-1]:
            moved, own = posterior.minimise(moved, SETTLING)
        if own[-1] < curve[-1]:
            point, curve = moved, own
    return point, curve


def _greedy_changes(
    structure: Structure, beliefs: Beliefs, posterior: Posterior, point: np.ndarray, best: float
) -> Signs:
    usual, unusual = beliefs, 0
    free = [structure.parameter_names[index] for index in posterior.prior.free]
    changes = list(_changes(structure.ship))
    untried, tries = len(changes), 0
    while untried and tries < 3 * len(changes):
        group, key, amount = changes[tries % len(changes)]
        untried, tries, changed = untried - 1, tries + 1, dict(beliefs)
        for name in (name_of(key, actuator) for actuator in group):
            centre = beliefs[name].centre
            changed[name] = beliefs[name]._replace(centre=centre + amount if key == "direction" else centre * amount)
        count = sum(changed[name] != usual[name] for name in usual)
        odds = ODDS * posterior.ridge * count
        trial = replace(posterior, prior=core_prior(structure, changed))
        afresh = [name.endswith(tuple(name_of("", actuator) for actuator in group)) for name in free]
        moved, curve = trial.minimise(np.where(afresh, 0.0, point), FIRST_LOOK)
        if curve[-1] + odds < HOPELESS * best:
            moved, curve = trial.minimise(moved, ITERATIONS)
        if curve[-1] + odds < best:
            posterior, point, beliefs, best, unusual = trial, moved, changed, curve[-1] + odds, count
            untried = len(changes) - 1
    return Signs(posterior, point, unusual)
