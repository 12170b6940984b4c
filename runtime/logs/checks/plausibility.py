"""Values that no ship has. They show a wrong unit even where a log has nothing to compare with."""

import math

import numpy as np

from shipgen.generator.ship.description import GRAVITY
from shipgen.logs.cleaning.resampling import samples_of
from shipgen.logs.log import Log


def implausibilities(log: Log, motion_too: bool) -> list[str]:
    ship, messages = log.ship, []

    def size(name: str, differences: bool = False) -> float:
        values = (
            np.concatenate([samples_of(part, name)[1] for part in log.parts]) if name in log.parts[0] else np.empty(0)
        )
        values = np.diff(values) if differences else values
        return float(np.quantile(np.abs(values), 0.9 if differences else 0.98)) if len(values) > 20 else 0.0

    for channel in ship.channels:
        top = max(map(abs, channel.range)) if channel.range else math.inf
        rudder = channel.name in (rudder.name for rudder in ship.of_kind("rudder"))
        if channel.role == "angle" and size(channel.name) > min(
            max(2 * top, 2.1 * math.pi * (not rudder)), 2.5 if rudder else 4 * math.pi
        ):
            messages.append(f'{channel.name} is too large for radians and seems to be in degrees. Set unit = "deg".')
        elif channel.role != "angle" and size(channel.name) > 2 * top:
            messages.append(
                f'{channel.name} lies far outside its range in the ship file. If it is in rpm, set unit = "rpm".'
            )
    for name in ("wind_from", "apparent_wind_from") if ship.wind else ():
        if size(name) > 30 or (size(name) > 13 and size(name, differences=True) > 1):
            messages.append(f'{name} is too large for radians and seems to be in degrees. Set unit = "deg".')
    if motion_too and log.stretches:
        velocity = np.concatenate([stretch.velocity for stretch in log.stretches])
        speed, turn = (float(np.quantile(np.abs(x), 0.95)) for x in (np.hypot(*velocity.T[:2]), velocity[:, 2]))
        wave_speed, interval = math.sqrt(GRAVITY * ship.hull.length), log.stretches[0].dt
        if turn * ship.hull.length > 1.2 * wave_speed + 2 * speed:
            messages.append(
                'r is too high for this ship: it or psi seems to be in degrees. Set unit = "deg/s" or "deg".'
            )
        elif speed > 4 * wave_speed:
            messages.append(
                "the speed is too high for a ship of this length. Check the units of speed, position and time."
            )
        elif interval * speed > 5 * ship.hull.length:
            messages.append('the ship moves many lengths between two rows. If t is in milliseconds, set unit = "ms".')
    return messages
