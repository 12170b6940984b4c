"""The [trials] table in SI units and radians, and what no ship could have done."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from shipgen.generator.common import listed, suggest, units
from shipgen.generator.forces.force import GRAVITY
from shipgen.generator.ship.channels import Channel

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

# Each kind of trial's figures, with the quantity of each.
QUANTITIES = {
    "speed": {"speed": "speed"},
    "turn": dict.fromkeys(("advance", "transfer", "tactical_diameter"), "distance")
    | {"time_90": "time", "final_speed": "speed", "turning_rate": "rate"},
    "zigzag": {"overshoots": "angle"},
    "stop": {"track_reach": "distance", "time": "time"},
}
SIGNED = ("advance", "transfer", "tactical_diameter")  # a ship that spins can slide the other way
FIXED_UNITS = {"time": "s", "angle": "°", "rate": "°/s"}
KNOWN_UNITS = {
    "speed": "kn, m/s, km/h or mph",
    "distance": "m, ft, yd, cables, miles (nautical) or lengths",
    "time": 's or min, or write minutes and seconds as "4:30"',
    "angle": "deg",
    "rate": "deg/s or deg/min",
}
NAUTICAL = {"cable": 185.2, "cb": 185.2, "mile": 1852.0, "nauticalmile": 1852.0, "yd": 0.9144, "yard": 0.9144}
OWN_LENGTH = ("l", "lpp", "length", "shiplength")
FASTEST, HIGHEST_FROUDE = 50.0, 6.0  # m/s, and over √(gL): only racing craft pass either
PAST_THE_STOP = 0.05  # of a range's end: a measured 35.4° is hard over
AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d\s.,:].*)")
CLOCK = re.compile(r"\s*(?:(\d+):(?=\d\d:))?(\d+):([0-5]\d(?:\.\d+)?)\s*")


class Figure(NamedTuple):
    key: str  # such as "advance" or "overshoots[2]"
    value: float
    quantity: str
    unit: str  # that it was given in
    factor: float  # from that unit


@dataclass(frozen=True, eq=False)
class Trial:
    kind: str
    place: str  # in the ship file, such as "turn[2]"
    approach: np.ndarray  # of every channel; NaN for an input that has its usual value
    orders: np.ndarray
    from_rest: bool
    side: float  # 1 to starboard, and -1 to port
    heading: float  # at which a zigzag's helm goes over
    figures: tuple[Figure, ...]


def read_trials(ship: "Ship") -> tuple[Trial, ...]:
    """Raises a ValueError that names the place."""
    if not (table := ship.trials):
        return ()
    for quantity, unit in table.units:
        _factor(ship, unit, quantity, f"units.{quantity}")
    trials = tuple(
        _trial(ship, kind, f"{kind}[{number}]", given, FIXED_UNITS | dict(table.units))
        for kind in QUANTITIES
        for number, given in enumerate(getattr(table, kind), 1)
    )
    if not trials:
        raise ValueError("trials: there is no trial. Add at least a [[trials.speed]] and a [[trials.turn]].")
    for trial in trials:
        for problem in _impossibilities(ship, trial):
            raise ValueError(f"trials.{trial.place}{problem}")
    return trials


def mirrored(ship: "Ship", orders: np.ndarray) -> np.ndarray:
    """What has no mirror image stays as it is."""
    named = dict(zip(ship.channel_names, orders, strict=True))
    return np.array(
        [one.mirror_sign * named[one.mirror] if one.mirror_sign else named[one.name] for one in ship.channels]
    )


def _trial(ship: "Ship", kind: str, place: str, given: Any, usual_units: Mapping[str, str]) -> Trial:
    figures = []
    for name, quantity in QUANTITIES[kind].items():
        amounts = getattr(given, name)
        keyed = {f"{name}[{n}]": one for n, one in enumerate(amounts, 1)} if kind == "zigzag" else {name: amounts}
        for key, amount in keyed.items():
            if amount is not None:
                value, unit = _split(amount, usual_units[quantity], quantity, f"{place}.{key}")
                factor = _factor(ship, unit, quantity, f"{place}.{key}")
                figures.append(Figure(key, value * factor, quantity, unit, factor))
    approach = given.orders if kind == "speed" else given.approach or {}
    inputs = _row(ship, given.inputs or {}, f"{place}.inputs", ship.inputs)
    before = _row(ship, approach, f"{place}.approach" if kind != "speed" else f"{place}.orders", ship.channels)
    orders = _row(ship, given.orders, f"{place}.orders", ship.channels)
    # An input holds for the whole trial, wherever it is stated.
    inputs |= {one.name: row[one.name] for row in (before, orders) for one in ship.inputs if one.name in row}
    rows = [
        np.array([(row | inputs).get(one.name, 0.0 if one.ordered else math.nan) for one in ship.channels])
        for row in (before, orders)
    ]
    side = -1.0 if getattr(given, "side", "") == "port" else 1.0
    heading = math.radians(getattr(given, "heading", 0.0))
    return Trial(kind, place, rows[0], rows[1], not _thrusts(ship, rows[0]), side, heading, tuple(figures))


def _split(amount: float | str, usual_unit: str, quantity: str, place: str) -> tuple[float, str]:
    if not isinstance(amount, str):
        return amount, usual_unit
    if quantity == "time" and (clock := CLOCK.fullmatch(amount)):
        return 3600 * float(clock[1] or 0) + 60 * float(clock[2]) + float(clock[3]), "s"
    if not (match := AMOUNT.fullmatch(amount)):
        example = "4:30" if quantity == "time" else f"3.5 {usual_unit}"
        raise ValueError(
            f'trials.{place}: {amount!r} is no number with a unit. Write 3.5 without quotes, or "{example}".'
        )
    return float(match[1]), match[2].strip()


def _factor(ship: "Ship", unit: str, quantity: str, place: str) -> float:
    lengths = NAUTICAL | dict.fromkeys(OWN_LENGTH, ship.hull.length) if quantity == "distance" else {}
    word = re.sub(r"[ _]|s$", "", units.plain(unit))
    if factor := lengths.get(word) or units.factor(unit, quantity.replace("distance", "length")):
        return factor
    raise ValueError(
        f"trials.{place}: {unit!r} is no unit of {quantity}. Use {KNOWN_UNITS.get(quantity, 'a plain number')}."
    )


def _row(ship: "Ship", given: Mapping[str, float | str], place: str, among: tuple[Channel, ...]) -> dict[str, float]:
    channels, row = {channel.name: channel for channel in among}, {}
    for name, amount in given.items():
        if not (channel := channels.get(name)):
            cure = suggest(name, channels) if channels else "Declare it in an [[input]] table."
            raise ValueError(f"trials.{place}.{name}: she has no such channel. {cure}")
        plain = units.DEGREE if channel.role == "angle" else 1.0
        value, unit = _split(amount, "rpm" if channel.role == "rev" else channel.label, channel.role, f"{place}.{name}")
        row[name] = value * (_factor(ship, unit, channel.role, f"{place}.{name}") if isinstance(amount, str) else plain)
        low, high = channel.range or (1e-9 if channel.positive else -math.inf, math.inf)
        if not low - PAST_THE_STOP * abs(low) <= row[name] <= high + PAST_THE_STOP * abs(high):
            span = f"its range of {low / plain:g} to {high / plain:g}" if channel.range else "what is possible"
            raise ValueError(f"trials.{place}.{name}: {amount!r} is outside {span}. Give it in the unit of the range.")
    return row


def _thrusts(ship: "Ship", orders: np.ndarray) -> bool:
    """Declared forces, such as a tow's, may move her without any order."""
    named = dict(zip(ship.channel_names, orders, strict=True))
    drives = [one.force.push_channels for one in ship.actuator if one.force.drives or not one.force.modelled]
    inputs = [value for value in orders[ship.order_count :] if ship.force and not math.isnan(value)]
    return any(all(named[name] for name in names) for names in drives) or any(inputs)


def _impossibilities(ship: "Ship", trial: Trial) -> Iterator[str]:
    """Figures that only contradict each other are left to the fit, which can tell the wrong one."""
    orders, approach = (row[: ship.order_count] for row in (trial.orders, trial.approach))
    if not trial.figures:
        yield f": this has no figure. Add any of {listed(QUANTITIES[trial.kind])}."
    if trial.from_rest and trial.kind != "turn":
        key = "orders" if trial.kind == "speed" else "approach"
        yield f".{key}: nothing drives her. A channel that is left out is 0, so give each one that she needs."
    if not _thrusts(ship, trial.orders) and (trial.kind == "stop" or trial.from_rest):
        never = "comes to rest" if trial.kind == "stop" else "moves"
        yield f".orders: with no thrust she never {never}. Give the orders that she sailed on."
    if trial.kind == "stop" and np.array_equal(orders, approach):
        yield ".orders: these are the orders of the approach, so she never stops. Give those for astern."
    if trial.kind in ("turn", "zigzag") and np.array_equal(orders, mirrored(ship, trial.orders)[: len(orders)]):
        yield ".orders: these are the same to port and to starboard, so nothing turns her. Add the helm."
    fastest = min(FASTEST, HIGHEST_FROUDE * math.sqrt(GRAVITY * ship.hull.length))
    for key, value, quantity, unit, factor in trial.figures:
        if value <= 0 and not (key in SIGNED and value > -ship.hull.length):
            yield f".{key}: {value / factor:g} is not above zero. Give its size, for port and for astern too."
        if quantity == "speed" and value > fastest:
            yield f".{key}: no ship of {ship.hull.length:g} m makes {value / factor:g} {unit}. Check it and its unit."
