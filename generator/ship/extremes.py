"""Values that no ship has."""

import math

from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.generator.ship.description import Ship

FASTEST, QUICKEST_TURN, STRONGEST_WIND = 5.0, 4.0, 80.0  # a Froude number; r sqrt(L/g); m/s
FAR_OUTSIDE = 0.5  # of a declared range's size
WRONG_UNIT = 2  # times the range in the ship file


def possible_range(ship: Ship, name: str) -> tuple[float, float] | None:
    """Of any channel of a log; None for an actuator or an input that has no range."""
    if channel := next((channel for channel in ship.channels if channel.name == name), None):
        if not channel.range:
            return None
        low, high = channel.range
        return low - FAR_OUTSIDE * (high - low), high + FAR_OUTSIDE * (high - low)
    if name.endswith("wind_speed"):
        return 0.0, STRONGEST_WIND
    tops = {"speed": FASTEST * ship.hull.wave_speed, "rate": QUICKEST_TURN / ship.hull.wave_time}
    top = math.pi / 2 if name == "lat" else tops.get(LOG_CHANNELS[name], math.inf)
    return 0.0 if name == "sog" else -top, top


def largest_orders(ship: Ship) -> dict[str, float]:
    """Beyond these sizes, a channel is in a wrong unit."""
    limits, narrow = {}, {actuator.inputs.get("angle") for actuator in ship.actuator if not actuator.force.turns_round}
    for channel in ship.channels:
        limit = WRONG_UNIT * max(map(abs, channel.range)) if channel.range else math.inf
        if channel.role == "angle":
            limit = min(limit, 2.5) if channel.name in narrow else min(max(limit, 2.1 * math.pi), 4 * math.pi)
        limits[channel.name] = limit
    return limits
