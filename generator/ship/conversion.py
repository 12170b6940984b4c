"""From a column's numbers to a channel's, by its entry in the ship file."""

import numpy as np

from shipgen.generator.common import ShipgenError, suggest, units
from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.log_table import Column

PULSE_WIDTHS = (800, 2200)  # microseconds


def quantities(ship: Ship) -> dict[str, str]:
    return LOG_CHANNELS | {channel.name: channel.role for channel in ship.channels}


def without_idle_pulses(values: np.ndarray, offset: float) -> np.ndarray:
    """A PWM output, which its offset tells, logs 0 while it is off."""
    return np.where(values == 0, -offset, values) if PULSE_WIDTHS[0] <= -offset <= PULSE_WIDTHS[1] else values


def converted(ship: Ship, name: str, values: np.ndarray, entry: Column, unit: str | None, place: str) -> np.ndarray:
    quantity = quantities(ship)[name]
    values = without_idle_pulses(values, entry.offset) if name in ship.channel_names else values
    if any(name == channel.name and channel.positive for channel in ship.inputs):
        values = np.where(values * entry.scale > 0, values, np.nan)  # loggers write 0 or -1 for no reading
    values = (values + entry.offset) * entry.scale
    factor = units.factor(unit, quantity) if unit else 1.0
    # A throttle may be in any unit, and a scale in the ship file converts from whatever the header says.
    if factor is None and (entry.unit or (quantity in LOG_CHANNELS.values() and entry.scale == 1)):
        raise ShipgenError(
            f"{place}: {unit!r} is no unit that {name} can have. {suggest(str(unit), units.UNITS[quantity])} "
            f'Set it in [log.columns] as {name} = {{ column = ..., unit = "..." }}.'
        )
    return values * (factor or 1.0)
