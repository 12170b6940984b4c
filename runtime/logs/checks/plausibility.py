"""Values that no ship has. They show a wrong unit even where a log has nothing to compare with."""

import numpy as np

from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.extremes import WRONG_UNIT, largest_orders
from shipgen.logs.checks.cures import clipping
from shipgen.logs.cleaning.resampling import samples_of
from shipgen.logs.log import Log

FASTEST = 4.0  # a Froude number
LARGEST_DIRECTION = 13.0  # rad: two turns
ORDINARY = (0.05, 0.5)  # shares of the limit; less says nothing on the unit, and more is nearly too much
IN_DEGREES = '{} is too large for radians and seems to be in degrees. Set unit = "deg".'


def _size(log: Log, name: str, differences: bool = False) -> float:
    values = np.concatenate([np.empty(0), *(samples_of(part, name)[1] for part in log.streams if name in part)])
    values = np.diff(values) if differences else values
    return float(np.quantile(np.abs(values), 0.9 if differences else 0.98)) if len(values) > 20 else 0.0


def is_ordinary(log: Log, name: str) -> bool:
    """Whether an actuator or a wind direction is of the size that the mapped unit would give it."""
    return ORDINARY[0] < _size(log, name) / largest_orders(log.ship).get(name, LARGEST_DIRECTION) <= ORDINARY[1]


def _outside(log: Log, channel: Channel) -> str:
    return (
        f"{channel.name} lies outside its range in the ship file. If her drive clips its orders, "
        f'{clipping(log, channel.name, *channel.range or (0, 0))}. If it is in rpm, set unit = "rpm".'
    )


def beyond_ranges(log: Log) -> list[str]:
    """Too little for a wrong unit."""
    ranged = [own for own in log.ship.orders if own.range and own.role != "angle"]
    shares = ((own, _size(log, own.name) / max(map(abs, own.range or ()))) for own in ranged)
    return [_outside(log, own) for own, share in shares if 1.1 < share <= WRONG_UNIT]


def implausible_inputs(log: Log) -> dict[str, str]:
    """Messages by channel."""
    messages, limits = {}, largest_orders(log.ship)
    for channel in log.ship.channels:
        if _size(log, name := channel.name) > limits[name]:
            messages[name] = IN_DEGREES.format(name) if channel.role == "angle" else _outside(log, channel)
    for name in ("wind_from", "apparent_wind_from") if log.ship.wind else ():
        size = _size(log, name)
        if size > 30 or (size > LARGEST_DIRECTION and _size(log, name, differences=True) > 1):
            messages[name] = IN_DEGREES.format(name)
    return messages


def implausible_motion(log: Log) -> dict[str, str]:
    """At most one message, by channel."""
    if not log.stretches:
        return {}
    length, velocity = log.ship.hull.length, np.concatenate([stretch.velocity for stretch in log.stretches])
    speed, turn = (float(np.quantile(np.abs(x), 0.95)) for x in (np.hypot(*velocity.T[:2]), velocity[:, 2]))
    wave_speed = log.ship.hull.wave_speed
    if turn * length > 1.2 * wave_speed + 2 * speed:
        return {"r": 'r is too high for this ship: it or psi seems to be in degrees. Set unit = "deg/s" or "deg".'}
    if speed > FASTEST * wave_speed:
        return {"u": "the speed is too high for a ship of this length. Check the units of speed, position and time."}
    if log.stretches[0].dt * speed > 5 * length:
        return {"t": 'the ship moves many lengths between two rows. If t is in milliseconds, set unit = "ms".'}
    return {}
