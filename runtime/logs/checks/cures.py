"""Every ordinary mistake in a column mapping, as the change that would undo it. The simplest come first."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from shipgen.generator.ship.description import GRAVITY
from shipgen.logs.checks.frames import frame_changes
from shipgen.logs.cleaning import motion
from shipgen.logs.formats.units import DEGREE, KNOT
from shipgen.logs.log import Log
from shipgen.logs.mapping.columns import Channels
from shipgen.numerics.signals import rotate, wrap

LEAST_TURN = 0.5  # rad; a column that hardly moves would agree with anything as a heading
LEAST_CHANGE = 0.05  # of its size; a steady column would agree with any steady run
SHORTEST_INTERVAL = 5e-4  # s; no ship is logged faster
SPARE = "#"  # before the number of a column that is offered beside the channels
CONVERTED = re.compile(r"deg|°|kn|kt", re.IGNORECASE)
OTHERS_EAST_NORTH_UP = (
    " If x is north already, the other channels are east-north-up: set scale = -1 for psi, v and r, "
    "and offset = -90 (-1.5708 for radians) for psi."
)
ALL_BUT_THE_COMPASS = (
    " If psi is a compass heading, the other channels are east-north-up: exchange the columns of x and y "
    "(and of x_dot and y_dot), and set scale = -1 for v and r."
)
WRONG_UNITS = {
    "speed": (
        ("knots", "kn", KNOT),
        ("km/h", "km/h", 1 / 3.6),
        ("feet per second", "ft/s", 0.3048),
        ("cm/s", "cm/s", 0.01),
        ("mm/s", "mm/s", 1e-3),
    ),
    "rate": (
        ("degrees per second, not radians", "deg/s", DEGREE),
        ("degrees per minute, not radians", "deg/min", DEGREE / 60),
    ),
    "angle": (("degrees, not radians", "deg", DEGREE),),
    "length": (
        ("feet", "ft", 0.3048),
        ("centimetres", "cm", 0.01),
        ("millimetres", "mm", 1e-3),
        ("kilometres", "km", 1e3),
    ),
    "time": (
        ("milliseconds", "ms", 1e-3),
        ("microseconds", "us", 1e-6),
        ("nanoseconds", "ns", 1e-9),
        ("minutes", "min", 60.0),
    ),
}


class Cure(NamedTuple):
    message: str
    apply: Callable[[Channels], Channels]
    one_of_many: bool = False  # from a list so long that some entry comes near by chance
    replaces: str = ""  # the channel that it takes from another column


def cures(log: Log, channels: Channels) -> Iterator[Cure]:
    pair = motion.first_pair(channels, motion.VELOCITY_PAIRS)
    yield from _frame_cures(channels, pair)
    yield from _unit_cures(log, channels, pair[:1] if pair == ("sog", "cog") else pair)
    yield from _sign_cures(channels, ("r",), ("psi",), *((name,) for name in pair), ("y",))
    yield from (Cure(*change) for change in frame_changes(channels))
    yield from _sign_cures(channels, ("psi", "r"))
    yield from _column_cures(log, channels, pair)


def _sign_cures(channels: Channels, *groups: tuple[str, ...]) -> Iterator[Cure]:
    for names in groups:
        if set(names) <= channels.keys():
            yield Cure(f"the sign of {' and '.join(names)} seems flipped. Set scale = -1.", partial(_scaled, names, -1))


def _scaled(names: Sequence[str], factor: float, channels: Channels) -> Channels:
    return channels | {name: channels[name] * factor for name in names}


def _copied(name: str, source: str, factor: float, channels: Channels) -> Channels:
    return channels | {name: channels[source] * factor}


def _unit_cures(log: Log, channels: Channels, speeds: tuple[str, ...]) -> Iterator[Cure]:
    # Shrinking a sound heading to nothing would hide any other mistake, so it must first look like degrees.
    psi, dt = channels["psi"], float(np.median(np.diff(channels["t"])))
    briskness = np.quantile(np.abs(wrap(np.diff(psi))), 0.9) / dt * math.sqrt(log.ship.hull.length / GRAVITY)
    like_degrees = briskness > 0.15 or np.abs(psi).max() > 2.1 * np.pi
    angles = (("psi",), ("cog",), ("psi", "cog"), ("psi", "r"), ("psi", "r", "cog"), ("lat", "lon"))
    groups = [("rate", ("r",)), ("speed", speeds), *(("angle", names) for names in angles)]
    for quantity, names in [*groups, ("length", ("x", "y")), ("time", ("t",))]:
        if not names or not set(names) <= channels.keys():
            continue
        subject = f"{' and '.join(names)} {'seem' if len(names) > 1 else 'seems'} to be in"
        for words, unit, factor in WRONG_UNITS[quantity]:
            if quantity == "time" and dt * factor < SHORTEST_INTERVAL:
                continue
            if like_degrees or "psi" not in names:
                setting = f'unit = "{unit}"' + " (deg/s for r)" * ("r" in names[1:])
                yield Cure(f"{subject} {words}. Set {setting}.", partial(_scaled, names, factor), True)
            if factor in (DEGREE, KNOT) and all(_has_unit(log, name) for name in names):
                yield Cure(f"{subject} SI units already. Remove the unit.", partial(_scaled, names, 1 / factor), True)


def _has_unit(log: Log, name: str) -> bool:
    """False where the channel is known to have been read as it stands."""
    return name in log.ship.log.columns or bool(CONVERTED.search(log.columns.get(name, "")))


def _column_cures(log: Log, channels: Channels, pair: tuple[str, ...]) -> Iterator[Cure]:
    spare = [key for key, values in channels.items() if key.startswith(SPARE) and _changes(values)]
    for name in (name for name in ("r", "psi", *pair) if name in channels):
        usual = {"r": ("deg/s", DEGREE), "psi": ("deg", DEGREE), "cog": ("deg", DEGREE)}.get(name, ("kn", KNOT))
        for column, (unit, factor), sign in product(spare, (("", 1.0), usual), (1, -1)):
            if name == "psi" and np.ptp(channels[column]) * factor < LEAST_TURN:
                continue
            number = column.removeprefix(SPARE)
            entry = f"column = {number}" + f', unit = "{unit}"' * bool(unit) + ", scale = -1" * (sign < 0)
            found = f"it is read from {log.columns[name]}, but column {number} matches"
            message = f"{name} seems to be the wrong column: {found}. Set {name} = {{ {entry} }}."
            yield Cure(message, partial(_copied, name, column, sign * factor), True, name)


def _changes(values: np.ndarray) -> bool:
    low, high = np.quantile(values, [0.02, 0.98])
    return bool(high - low > LEAST_CHANGE * max(abs(low), abs(high)))


def _frame_cures(channels: Channels, pair: tuple[str, ...]) -> Iterator[Cure]:
    def turned(names: tuple[str, ...], sense: int) -> Callable[[Channels], Channels]:
        return lambda c: c | dict(zip(names, rotate(c[names[0]], c[names[1]], sense * c["psi"]), strict=True))

    def swapped(one: str, other: str) -> Callable[[Channels], Channels]:
        return lambda c: c | {one: c[other], other: c[one]}

    if pair == ("u", "v"):
        message = "u and v seem to be in the earth frame, not the body frame. Map them as x_dot and y_dot."
        yield Cure(message, turned(pair, -1))
    if pair == ("x_dot", "y_dot"):
        yield Cure(
            "x_dot and y_dot seem to be in the body frame, not the earth frame. Map them as u and v.", turned(pair, 1)
        )
    for one, other in (("x", "y"), ("lat", "lon"), ("u", "v"), ("x_dot", "y_dot")):
        if {one, other} <= channels.keys():
            message = f"{one} and {other} seem to be swapped. Exchange their columns."
            yield Cure(message + OTHERS_EAST_NORTH_UP * (one == "x"), swapped(one, other))
    yield Cure(
        "psi seems to count anticlockwise from east. Set scale = -1, and offset = -90 (-1.5708 for radians)."
        + ALL_BUT_THE_COMPASS * ("x" in channels),
        lambda c: c | {"psi": math.pi / 2 - c["psi"]},
    )
