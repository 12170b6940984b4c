"""What is believed of a ship whose trial figures are known.

The core's own priors are wide, as logs soon correct them. Figures hardly do, so here they must hold together.
"""

import math
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import replace

from shipgen.generator.forces.core import core_beliefs, usage_at, usual_usage, water_forces
from shipgen.generator.forces.force import GRAVITY, Belief, Usage, about
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.figures import Trial
from shipgen.generator.terms.surroundings import timing_names_of

# In her time for a length. The rate, in radians, is about the least that SOLAS asks of a large tanker's gear.
HELM_RATE, ENGINE_LAG, DEAD_TIME = 1.6, 0.25, 0.12
SPREADS = (0.7, 0.45, 0.7)  # of a lag, a rate and a dead time
PLACED = {"x": 0.06, "y": 0.05}  # lengths: the spread of an actuator's place, once its end or side is known
LOST_SWING = 0.5  # of her added mass in sway: so much less than in ideal flow does a drifting turn brake her
# Factors on a centre and its spread, towards the middle of the measured ships and the synthetic fleet.
MIDDLING = {
    **dict.fromkeys(("N_uv", "N_uv_astern"), (0.8, 1.2)),
    **dict.fromkeys(("N_uu", "Y_uu", "neutral"), (1.0, 0.4)),
    "cross_early": (2.0, 1.0),
    "linear": (3.0, 1.0),
    "slip": (1.0, 0.5),
    "momentum": (0.6, 0.6),
    "direction": (1.0, 0.1),
}
VISCOSITY, MODEL_REYNOLDS = 1.1e-6, 7e6
WITH_RESISTANCE = ("X_u", "X_uu", "X_uu_astern", "race", "race_astern")
SAME_POWER, SAME_MAKE = 0.95, 0.7  # correlations


def figured_usage(ship: Ship) -> Usage:
    """Her speed at full orders is the median of what each speed trial implies, so no wrong figure sizes her."""
    usual, trials = usual_usage(ship), ship.sea_trials
    given = {
        channel.name: max(abs(row[at]) for trial in trials for row in (trial.approach, trial.orders))
        for at, channel in enumerate(ship.orders)
    }
    fulls = dict(usual.full_orders)
    fulls |= {one.name: float(most) for one in ship.orders if (most := max(given[one.name], given[one.mirror]))}
    speeds = [one.figures[0].value / power(ship, one, fulls) for one in trials if one.kind == "speed"]
    usage = usage_at(ship, statistics.median(speeds or [usual.speed]), fulls)
    return replace(usage, thrust=usage.thrust * _resistance(usage))


def _resistance(usage: Usage) -> float:
    """Over that of the usual hull, which is a slow model's. A large ship has less friction, by the ITTC's line, and so
    carries her way much further. A fast one makes waves."""
    length = usage.ship.hull.length
    reynolds, froude = max(usage.speed * length / VISCOSITY, MODEL_REYNOLDS), usage.speed / math.sqrt(GRAVITY * length)
    friction = ((math.log10(MODEL_REYNOLDS) - 2) / (math.log10(reynolds) - 2)) ** 2
    return 0.85 * friction + min(froude / 0.27, 1) ** 4


def power(ship: Ship, trial: Trial, fulls: Mapping[str, float]) -> float:
    """About her speed on the approach, as a share of that at full orders."""
    orders = dict(zip(ship.channel_names, trial.approach, strict=True))
    drives = [one.force.thrust_channels for one in ship.modelled if not one.is_lateral]
    squares = [(orders[name] / fulls[name]) ** 2 for names in drives for name in names]
    return max(math.sqrt(statistics.fmean(squares or [1.0])), 0.1)


def figured_beliefs(usage: Usage) -> dict[str, Belief]:
    ship, beliefs = usage.ship, core_beliefs(usage)
    changed = {"X_vr": beliefs["X_vr"]._replace(centre=-LOST_SWING * ship.hull.inertias[1])}
    middling = MIDDLING | dict.fromkeys(WITH_RESISTANCE, (_resistance(usage), 1.0))
    for name, belief in beliefs.items():
        if factors := middling.get(name.partition("_of_")[0]):
            changed[name] = belief._replace(centre=factors[0] * belief.centre, spread=factors[1] * belief.spread)
    for actuator in ship.modelled:
        x, y = (beliefs[actuator.force.name_of(key)] for key in "xy")
        if not x.centre and actuator.x is None:  # a thruster that is set askew stands where it turns her best
            askew = round(math.sin(2 * actuator.direction), 9) * y.centre
            x = x._replace(centre=-0.35 * ship.hull.length * ((askew > 0) - (askew < 0)))
        for key, own in (("x", x), ("y", y))[not x.centre :]:
            changed[actuator.force.name_of(key)] = own._replace(spread=min(own.spread, PLACED[key] * ship.hull.length))
    given = {force.name_of(key) for force in water_forces(ship) for key in force.given(usage)}
    return beliefs | {name: own for name, own in changed.items() if name not in given}


def kin(ship: Ship) -> Iterator[tuple[list[str], float]]:
    """Groups of parameters that share a factor, with their correlation."""
    yield [one.force.name_of("thrust") for one in ship.modelled], SAME_POWER
    yield ["Y_cross", "N_cross"], SAME_MAKE
    yield ["X_u", "Y_v", "N_r"], SAME_MAKE
    for kind in sorted({one.kind for one in ship.modelled}):
        for key in ("slip", "slip_astern", "momentum", "lift", "linear", "astern"):
            yield [one.force.name_of(key) for one in ship.of_kind(kind)], SAME_MAKE


def timing_beliefs(usage: Usage) -> dict[str, Belief]:
    """Angles move at a top rate, and engines with a lag. A ship file that states any of a channel's states all."""
    time, beliefs = usage.ship.hull.length / usage.speed, dict[str, Belief]()
    for channel in usage.ship.channels:
        stated = channel.lag, channel.rate, channel.dead_time
        usual = (0.0, HELM_RATE / time) if channel.role == "angle" else (ENGINE_LAG * time, 0.0)
        own = [
            about(value, spread * bool(value))
            for value, spread in zip((*usual, DEAD_TIME * time), SPREADS, strict=True)
        ]
        if stated != (None,) * 3 or channel.logged == "positions":
            own = [Belief((value or 0.0) * (channel.logged != "positions")) for value in stated]
        beliefs |= dict(zip(timing_names_of(channel.name), own, strict=True))
    return beliefs


def twin_timings(ship: Ship, beliefs: Mapping[str, Belief]) -> dict[str, str]:
    """Each timing that is its twin's, as the same is believed of both."""
    timings = {channel.name: timing_names_of(channel.name) for channel in ship.channels}
    pairs = (zip(timings[one.name], timings[one.mirror], strict=True) for one in ship.orders if one.mirror < one.name)
    return {name: twin for pair in pairs for name, twin in pair if beliefs[name] == beliefs[twin]}
