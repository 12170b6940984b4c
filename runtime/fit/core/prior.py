"""The core's prior: generic values, sharpened by what the ship file gives, with like parameters tied together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from shipgen.fit.core.generic import Belief, Beliefs, about, generic_beliefs
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.posterior import FAR, Prior
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.description import WATER_DENSITY, Ship
from shipgen.generator.ship.mmg_table import MmgActuator, MmgHull, MmgTable, MmgWind
from shipgen.generator.terms.core import ACTUATORS, name_of, parameters_of

TAILS = 10.0  # generic values are at times far off, such as a boat's linear damping
RARE_PEAK, RARE_TAILS = 0.1, 2.0  # a rare error's prior: the width of its peak, in spreads, and its tails
USUAL_WIDTH = 5.0  # the prior's own width counts as so many well-determined parameters
GENEROSITY = 1.6  # on its variance, because the cautious weights of the logs hold the parameters back
GIVEN_SPREAD = 0.4  # of the generic spread, for a coefficient that the ship file gives
PLACE_SPREAD = 0.02  # ship lengths, for a given place: the mass matrix is rough, and a lever makes up for it
ON_BOARD = 0.55  # ship lengths: the point that the logs call midship lies no further from the true one
TWIN_DIFFERENCE, ASTERN_DIFFERENCE = 0.15, 0.7  # in spreads
OPPOSITE_IN_A_TWIN = ("y", "direction", "neutral")
UNRELATED_IN_A_TWIN = ("walk", "walk_speed", "straightening", "straightening_port")
TIED_IN_THE_HULL = ("X_uu", "Y_uv", "Y_ur", "N_uv", "N_ur")


def core_beliefs(data: Dataset) -> Beliefs:
    ship, beliefs = data.ship, generic_beliefs(data)
    # Synthetic trials come from the [mmg] table, and a fit that started there would prove nothing.
    table = ship.mmg if ship.mmg and not data.split.synthetic else MmgTable()
    given = _given_hull(ship, table) | (_changed(table.wind, MmgWind()) if ship.wind else {})
    for actuator in ship.actuator:
        module = table.actuator.get(actuator.name, MmgActuator())
        own = _given_actuator(actuator, module, ship, beliefs.get(name_of("full", actuator), Belief(1.0)).centre)
        given |= {name_of(key, actuator): value for key, value in own.items() if key in ACTUATORS[actuator.kind]}
        for key in ("x", "y"):
            if (
                place := next((p for p in (getattr(actuator, key), getattr(module, key)) if p is not None), None)
            ) is not None:
                beliefs[name_of(key, actuator)] = Belief(place, PLACE_SPREAD * ship.hull.length)
    for name, value in given.items():
        if not beliefs[name].relative or value * beliefs[name].centre > 0:
            beliefs[name] = beliefs[name]._replace(centre=value, spread=GIVEN_SPREAD * beliefs[name].spread)
    for rudder in ship.of_kind("rudder"):
        if rudder.stall:
            beliefs[name_of("stall", rudder)] = about(math.sin(math.radians(min(rudder.stall, 90))), 0.05)
    return beliefs


def _changed(table: MmgHull | MmgWind, default: MmgHull | MmgWind) -> dict[str, float]:
    return {key: value for key, value in dict(table).items() if value != getattr(default, key)}


def _given_hull(ship: Ship, table: MmgTable) -> dict[str, float]:
    length = ship.hull.length
    q = table.water_density * length * ship.hull.section[1] / 2
    factors = {
        "X_0F": {"X_uu": -q},
        "X_0A": {"X_uu_astern": -q},
        "X_vr": {"X_vr": q * length},
        "Y_v": dict.fromkeys(("Y_uv", "Y_uv_astern"), -q),
        "Y_r": dict.fromkeys(("Y_ur", "Y_ur_astern"), q * length),
        "N_v": dict.fromkeys(("N_uv", "N_uv_astern"), -q * length),
        "N_r": dict.fromkeys(("N_ur", "N_ur_astern"), -q * length**2),
        "C_D": dict.fromkeys(("Y_cross", "N_cross"), q),
        "C_rY": {"Y_swing": 1.0},
    }
    given = _changed(table.hull, MmgHull())
    return {name: value * factor for key, value in given.items() for name, factor in factors.get(key, {}).items()}


def _given_actuator(actuator: Actuator, module: MmgActuator, ship: Ship, full: float) -> dict[str, float]:
    given, default = {}, MmgActuator()
    if (diameter := actuator.diameter or module.diameter) and actuator.reverser == "rev":
        given["thrust"] = (1 - module.t_P) * WATER_DENSITY * module.K_T[0] * full**2 * diameter**4
        given["slip"] = -module.K_T[1] / (module.K_T[0] or math.inf) / (full * diameter)
    if module.area and actuator.kind == "rudder":
        slope = 6.13 * module.aspect_ratio / (2.25 + module.aspect_ratio)
        given["lift"] = WATER_DENSITY / 2 * module.area * slope * (1 + module.a_H) * module.epsilon**2
    if module.wake != default.wake:
        given["wake"] = module.wake[0]
    if module.l_R != default.l_R:
        given["lever"] = module.l_R * ship.hull.length
    return given


def joint_prior(ship: Ship, names: Sequence[str], beliefs: Beliefs) -> Prior:
    free = [name for name in names if beliefs[name].spread]
    correlation = np.eye(len(free))
    for one, other, likeness in _ties(ship):
        if one in free and other in free:
            i, j = free.index(one), free.index(other)
            correlation[i, j] = correlation[j, i] = likeness
    rare = np.array([beliefs[name].rare for name in free])
    return Prior(
        centre=np.array([beliefs[name].centre for name in names]),
        free=np.array([names.index(name) for name in free]),
        sizes=np.array([beliefs[name].spread for name in free]),
        relative=np.array([beliefs[name].relative for name in free]),
        precision=np.linalg.inv(correlation) * np.where(rare, 1 / RARE_PEAK**2, 1),
        tails=np.where(rare, RARE_TAILS, TAILS),
        reach=np.array([ON_BOARD * ship.hull.length if name in ("centre", "antenna_x") else FAR for name in free]),
    )


def rescaled(prior: Prior, point: np.ndarray, own: np.ndarray, variances: np.ndarray) -> Prior:
    """As wide in the coordinates `own` as a fit shows that it should be, by MacKay's rule for the evidence.

    Generic values suit a tanker well and a small boat badly. `variances` are the fit's, over the prior's.
    """
    moved = point[own] @ prior.curvature(point)[np.ix_(own, own)] @ point[own]
    widths = np.ones(len(point))
    widths[own] = math.sqrt(GENEROSITY * (moved + USUAL_WIDTH) / (np.sum(1 - variances) + USUAL_WIDTH))
    return replace(prior, precision=prior.precision / np.outer(widths, widths))


def _ties(ship: Ship) -> Iterator[tuple[str, str, float]]:
    """Pairs of parameters and their correlation. None is in two pairs."""
    twins, ways = 1 - TWIN_DIFFERENCE**2 / 2, 1 - ASTERN_DIFFERENCE**2 / 2
    yield from ((name, f"{name}_astern", ways) for name in TIED_IN_THE_HULL)
    for actuator in ship.actuator:
        if actuator.kind == "rudder":
            yield name_of("straightening", actuator), name_of("straightening_port", actuator), ways
        for key in parameters_of(actuator, ship) if actuator.mirror else ():
            if key not in UNRELATED_IN_A_TWIN:
                yield name_of(key, actuator), f"{key}_of_{actuator.mirror}", twins * (-1) ** (key in OPPOSITE_IN_A_TWIN)
