"""From an autopilot's pulse widths to a ship's orders."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shipgen.generator.common import ShipgenError, suggest
from shipgen.generator.maneuvers.helm import lever_ranges
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.ship.conversion import PULSE_WIDTHS, converted

USUAL_PULSES = 1000.0, 1500.0, 2000.0  # µs
OUTPUTS = 32
LOGGED = re.compile(r"(?:RCO[U23]:C|SERVO_OUTPUT_RAW:servo)(\d+)(?:_raw)?", re.IGNORECASE)
GIVEN = re.compile(r"\s*(\d{1,3})\s*=\s*(\w+)\s*(?::\s*(\d{1,5})\s*,\s*(\d{1,5})\s*,\s*(\d{1,5})\s*)?")


class Servo(NamedTuple):
    output: int  # counted from 1
    pulses: Sequence[float]  # rising
    orders: Sequence[float]

    def order(self, pulse: float) -> float:
        return float(np.interp(pulse, self.pulses, self.orders))


def logged_servos(model: ModelRecord) -> dict[int, Servo]:
    """By channel: those that the ship file reads from an ArduPilot's outputs."""
    ship, servos = model.ship, {}
    for at, name in enumerate(ship.channel_names[: ship.order_count]):
        entry = ship.log.columns.get(name)
        if entry and (match := LOGGED.fullmatch(str(entry.column))) and 0 < int(match[1]) <= OUTPUTS:
            orders = converted(ship, name, np.array(PULSE_WIDTHS, float), entry, entry.unit, f"log.columns.{name}")
            servos[at] = Servo(int(match[1]), PULSE_WIDTHS, orders.tolist())
    return servos


def given_servos(model: ModelRecord, texts: Sequence[str]) -> dict[int, Servo]:
    """From texts such as 1=delta or 3=n:1100,1500,1900, with the pulses of the range's low end, zero and high end."""
    names, servos = model.ship.channel_names[: model.ship.order_count], dict[int, Servo]()
    for text in texts:
        if not (match := GIVEN.fullmatch(text)) or not 0 < int(match[1]) <= OUTPUTS:
            raise ShipgenError(
                f"--servo {text}: write an output from 1 to {OUTPUTS} and a channel, such as 1={names[0]}."
            )
        if match[2] not in names:
            raise ShipgenError(f"--servo {text}: she has no such order. {suggest(match[2], names)}")
        if (at := names.index(match[2])) in servos:
            raise ShipgenError(f"--servo {text}: {match[2]} has an output already. Give each channel one.")
        pulses = [float(pulse) for pulse in match.groups()[2:]] if match[3] else USUAL_PULSES
        way = 1 if pulses[0] < pulses[2] else -1
        if pulses[0] == pulses[2] or not min(pulses[::2]) <= pulses[1] <= max(pulses[::2]):
            raise ShipgenError(f"--servo {text}: the pulse for zero must lie between the others, as in 1100,1500,1900.")
        low, high = lever_ranges(model)[at]
        servos[at] = Servo(int(match[1]), pulses[::way], [low, 0.0, high][::way])
    return servos
