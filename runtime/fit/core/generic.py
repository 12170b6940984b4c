"""What is believed of the core before the fit: generic values for a ship of this size, speed and layout."""

import math
from typing import NamedTuple

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.description import GRAVITY, WATER_DENSITY, Ship
from shipgen.generator.ship.mmg_table import MmgWind
from shipgen.generator.terms.core import name_of, parameters_of
from shipgen.generator.terms.structure import INERTIAS, WIND

CENTRE_SPREAD = 0.12  # ship lengths: users seldom say where the antenna is
WAVE_MAKING = 0.35  # the Froude number that logs must pass to show anything of a hump
USUAL_SLIP = 0.4  # the share of the bollard thrust that a screw has lost at its steady speed


class Belief(NamedTuple):
    centre: float
    spread: float = 0.0  # the standard deviation; 0 holds the parameter
    relative: bool = False  # the spread is that of the logarithm
    rare: bool = False  # nearly always at its centre; the spread is for when it is not


Beliefs = dict[str, Belief]


def about(centre: float, spread: float) -> Belief:
    return Belief(centre, spread, relative=True)


def generic_beliefs(data: Dataset) -> Beliefs:
    ship = data.ship
    beliefs = _inertias(ship) | _hull(ship, data.scales.speed) | _hump(data)
    if ship.supply:
        beliefs["usual_supply"] = Belief(float(np.median(data.logged[ship.supply.name])))
    if ship.wind:
        usual = MmgWind()
        beliefs |= {name: Belief(getattr(usual, name), 0.05 + 0.4 * abs(getattr(usual, name))) for name in WIND}
    fulls = {channel.name: _full_order(data.logged[channel.name], channel.range) for channel in ship.channels}
    # Twins are measured against one full order, so that like parameters mean like thrust.
    fulls = {channel.name: max(fulls[channel.name], fulls[channel.mirror]) for channel in ship.channels}
    thrust = _full_thrust(data, fulls, beliefs["X_uu"].centre)
    mains = max(1, sum(not one.is_lateral for one in ship.actuator if one.kind != "rudder"))
    speed = math.sqrt((1 - USUAL_SLIP) * mains * thrust / beliefs["X_uu"].centre)  # steady, at full orders
    for actuator in ship.actuator:
        own = _rudder(ship, speed) if actuator.kind == "rudder" else _thruster(ship, actuator, fulls, thrust, speed)
        own |= _place(ship, actuator)
        beliefs |= {name_of(key, actuator): own[key] for key in parameters_of(actuator, ship)}
    return beliefs


def _inertias(ship: Ship) -> Beliefs:
    """Logs cannot tell all three from the forces, so the first is held. So is any that the ship file gives."""
    estimates = zip(INERTIAS, ship.hull.inertias, (0.0, 0.6, 0.6), strict=True)
    return {name: about(value, spread * (getattr(ship.hull, name) is None)) for name, value, spread in estimates}


def _hull(ship: Ship, speed: float) -> Beliefs:
    """Lift by slender-body theory with Kijima's term for fullness. Linear damping may be anything."""
    length, mass, draft = ship.hull.length, ship.hull.mass, ship.hull.section[1]
    q, aspect = WATER_DENSITY * length * draft / 2, 2 * draft / length
    fullness = mass / (2 * q * length)  # C_B B / L
    lift, munk = 0.65 * q * (math.pi / 2 * aspect + 1.4 * fullness), 0.8 * q * length * aspect
    yaw_lift, yaw_damping = 0.5 * q * length * fullness, 0.3 * q * length**2 * aspect
    linear = mass * speed / length
    return {
        "centre": Belief(0.0, CENTRE_SPREAD * length),
        "X_u": about(0.02 * linear, 2.0),
        "X_uu": about(0.025 * q, 0.8),
        "X_uu_astern": about(0.035 * q, 0.8),
        "X_uv": about(0.01 * q, 1.5),
        "X_vr": Belief(0.0, 0.3 * mass),
        "X_rr": Belief(0.0, 0.05 * mass * length),
        "Y_v": about(0.025 * linear, 1.8),
        "Y_r": Belief(0.0, 0.03 * linear * length),
        "Y_uv": about(lift, 0.6),
        "Y_uv_astern": about(lift, 0.6),
        "Y_ur": Belief(yaw_lift, 0.25 * mass),
        "Y_ur_astern": Belief(yaw_lift, 0.25 * mass),
        "Y_uu": Belief(0.0, 0.01 * lift),
        "Y_cross": about(q, 0.7),
        "Y_swing": about(1.3, 0.5),
        "cross_early": about(0.3, 1.2),
        "N_r": about(0.0025 * linear * length**2, 1.8),
        "N_v": Belief(0.0, 0.03 * linear * length),
        "N_uv": Belief(munk, 0.6 * munk),
        "N_uv_astern": Belief(munk, 0.6 * munk),
        "N_ur": about(yaw_damping, 0.6),
        "N_ur_astern": about(yaw_damping, 0.6),
        "N_uu": Belief(0.0, 0.01 * munk),
        "N_cross": about(q, 0.7),
        "N_vv": Belief(0.0, 0.05 * q * length),
        "N_rr": about(0.003 * q * length**3, 1.5),
    }


def _hump(data: Dataset) -> Beliefs:
    """Hulls that plane meet a tenth of their weight there, and slender ones far less. A slow ship has none to fit."""
    hull = data.ship.hull
    wave_speed, weight = math.sqrt(GRAVITY * hull.length), GRAVITY * hull.mass
    fast = bool(np.quantile(data.logged["u"], 0.99) > WAVE_MAKING * wave_speed)
    return {
        "X_hump": about(0.02 * weight * fast, 1.5 * fast),
        "X_planing": about(0.01 * weight * fast, 1.5 * fast),
        "hump_speed": about(0.6 * wave_speed, 0.25 * fast),
        "hump_width": about(0.8, 0.35 * fast),
    }


def _full_order(logged: np.ndarray, declared: tuple[float, float] | None) -> float:
    return float(np.quantile(np.abs(logged), 0.99) or np.abs(logged).max() or max(map(abs, declared or (1.0,))))


def _full_thrust(data: Dataset, fulls: dict[str, float], drag: float) -> float:
    """The thrust with which the logged orders would give the logged speeds and accelerations."""
    ship, logged = data.ship, data.logged
    orders = [one.inputs[one.reverser] for one in ship.actuator if one.kind != "rudder"]
    effort = np.mean(sum(((logged[name] / fulls[name]) ** 2 for name in orders), np.zeros(1)))
    velocity = data.targets[data.training_rows[:: data.stride], :2]
    changes = np.hypot(*np.diff(velocity, axis=0).T) / (data.stride * data.scales.step)
    force = drag * np.mean(logged["u"] ** 2) / (1 - USUAL_SLIP) + ship.hull.mass * np.median(changes)
    return float(max(force, 1e-3 * drag * data.scales.speed**2) / max(effort, 0.01))


def _thruster(ship: Ship, actuator: Actuator, fulls: dict[str, float], thrust: float, speed: float) -> Beliefs:
    """Orders may be revolutions, throttles or forces, so the curve may be anything from square to straight."""
    tunnel, length = actuator.kind == "tunnel", ship.hull.length
    alone = ship.partner(actuator) == actuator.name
    single_screw = ship.of_kind("propeller", "cpp") == (actuator,) and actuator.kind == "propeller"
    return {
        "full": Belief(fulls[actuator.inputs[actuator.reverser]]),
        "full_rev": Belief(fulls[actuator.inputs["rev"]]),
        "thrust": about(thrust * (0.4 if tunnel else 1.0), 1.5),
        "astern": about(1.0 if tunnel else 0.7, 0.35),
        "linear": about(3.0 if actuator.kind == "cpp" else 0.05, 2.0),
        "dead_band": about(0.01, 1.5),
        "slip": about(USUAL_SLIP / speed, 0.8),
        "slip_astern": about(USUAL_SLIP / speed, 0.8),
        "direction": Belief(actuator.direction, 0.02 if actuator.kind in ("propeller", "cpp") else 0.08),
        "wake": Belief(0.4 if alone else 0.15, 0.15),
        "wake_drift": about(0.4, 0.4),
        "walk": Belief(-0.06 * single_screw, 0.1),  # most are right-handed, and walk the stern to port
        "walk_speed": Belief(0.0, 0.3 / speed),
        "fade": about(1 / (0.15**2 * GRAVITY * length), 1.0),
        "momentum": about(0.8 / speed, 1.0),
        "lift": about(WATER_DENSITY * length * ship.hull.section[1] / 100, 1.2),
        "sense": Belief(1.0, 0.15),
        "neutral_bucket": Belief(0.0, 0.15),
        "slip_bucket": Belief(0.0, USUAL_SLIP / speed),
        "side_neutral": Belief(0.75, 0.3),
        "side_astern": Belief(0.7, 0.3),
        "sag": Belief(0.8, 0.4),
    }


def _rudder(ship: Ship, speed: float) -> Beliefs:
    """An area of a fiftieth of the hull's side, with Fujii's slope and the hull's share of the lift."""
    length = ship.hull.length
    area = length * ship.hull.section[1] / 50 / len(ship.of_kind("rudder"))
    return {
        "sense": Belief(1.0),
        "neutral": Belief(0.0, 0.03),
        "lift": about(WATER_DENSITY / 2 * area * 3.4, 0.6),
        "drag": about(0.55, 0.3),
        "race": about(0.65 * speed**2, 0.7),
        "race_astern": about(0.1 * speed**2, 1.0),
        "straightening": about(0.45, 0.4),
        "straightening_port": about(0.45, 0.4),
        "lever": about(-0.85 * length, 0.25),
        "stall": about(math.sin(math.radians(45)), 0.2),
        "stall_loss": Belief(0.15, 0.2),
    }


def _place(ship: Ship, actuator: Actuator) -> Beliefs:
    """Users' sides and ends are often not the documented ones, so these are only leanings."""
    length, names = ship.hull.length, [one.name for one in ship.actuator]
    paired = ship.partner(actuator) != actuator.name
    fellows = len(ship.of_kind(actuator.kind)) - paired
    if actuator.kind in ("propeller", "cpp", "waterjet", "rudder"):
        x = Belief(-0.47 * length, 0.05 * length)
    elif end := actuator.named_place[0]:
        x = Belief(end * 0.35 * length, 0.3 * length)
    elif fellows > 1 or actuator.kind == "thruster":
        x = Belief(0.0, 0.35 * length)
    else:
        x = Belief((0.35 if actuator.kind == "tunnel" else -0.35) * length, 0.3 * length)
    side = np.sign(names.index(actuator.name) - names.index(ship.partner(actuator)))
    side = (actuator.named_place[1] or side) * paired
    lateral = 0.15 if paired or actuator.kind == "thruster" else 0.05 if fellows > 1 else 0.005
    return {"x": x, "y": Belief(0.3 * ship.hull.section[0] * float(side), lateral * length)}
