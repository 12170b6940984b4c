"""Find mistakes in a column mapping, and name their likely cause by trying cures until the channels agree."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shipgen.generator.description import GRAVITY
from shipgen.generator.errors import ShipgenError
from shipgen.logs import motion
from shipgen.logs.columns import Channels, match_columns, read_channels
from shipgen.logs.consistency import disagreement
from shipgen.logs.log import Log
from shipgen.logs.resampling import samples_of, take
from shipgen.logs.signals import rotate
from shipgen.logs.tables import open_sheet
from shipgen.logs.units import DEGREE, KNOT

MISMATCH = 0.4  # a disagreement above this needs an explanation
SUSPECT = 0.2  # above this, a cure that removes most of it proves a mistake
CURED = 0.4  # the share of a disagreement that a cure may leave
MOST_ROWS = 6_000
COMPARED = ("x", "y", "lat", "lon", "psi", "r", "u", "v", "x_dot", "y_dot", "sog", "cog")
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


@dataclass(frozen=True)
class Mismatch:
    message: str
    logs: tuple[str, ...]

    def __str__(self) -> str:
        others = f" and {len(self.logs) - 1} more" * (len(self.logs) > 1)
        return f"{self.logs[0]}{others}: {self.message}"


class Cure(NamedTuple):
    message: str
    apply: Callable[[Channels], Channels]


def find_mismatches(logs: Sequence[Log]) -> list[Mismatch]:
    found: dict[str, list[str]] = {}
    for log in logs:
        explained = _inconsistencies(log)
        for message in explained + _implausibilities(log, motion_too=not explained):
            found.setdefault(message, []).append(log.name)
    return [Mismatch(message, tuple(names)) for message, names in found.items()]


def require_consistent(logs: Sequence[Log]) -> None:
    if mismatches := find_mismatches(logs):
        raise ShipgenError(
            "The logs' channels disagree, and a fit would give a wrong ship.\n"
            + "".join(f"  {mismatch}\n" for mismatch in mismatches[:8])
            + "Correct [log.columns] in the ship file, or go on regardless with --force (force=True in Python)."
        )


def _comparable(log: Log, spare: Channels | None = None) -> Channels | None:
    """The longest part on the heading's own rows. Values are held, because their unit is in doubt."""
    part = max(log.parts, key=lambda part: len(part["t"]))
    if "psi" not in part or np.isfinite(part["psi"]).sum() < 40:
        return None
    channels = {"t": samples_of(part, "psi")[0]}
    for name, source in [
        *((name, part) for name in COMPARED if name in part),
        *((name, spare) for name in spare or ()),
    ]:
        times, values = samples_of(source or {}, name)
        if name != "t" and len(times) >= 20:
            nearest = np.maximum(np.searchsorted(times, channels["t"] + 1e-6) - 1, 0)
            channels[name] = (
                np.interp(channels["t"], times, values) if name in ("x", "y", "lat", "lon") else values[nearest]
            )
    thinned = take(channels, slice(None, None, min(4, 1 + len(channels["t"]) // MOST_ROWS)))
    return take(thinned, slice(5 * MOST_ROWS)) if len(thinned["t"]) >= 20 else None


def _inconsistencies(log: Log) -> list[str]:
    channels, length = _comparable(log), log.ship.hull.length
    if channels is None or max(left := disagreement(channels, length)) < SUSPECT:
        return []
    if max(left) > MISMATCH:
        channels = _comparable(log, _other_columns(log)) or channels
    messages = []
    while max(left) > SUSPECT and len(messages) < 4:
        trials = [(disagreement(cure.apply(channels), length), cure) for cure in _cures(log, channels)]
        helpful = [
            (after, cure)
            for after, cure in trials
            if sum(after) < sum(left)
            and any(old > SUSPECT and new < min(CURED * old, MISMATCH) for old, new in zip(left, after, strict=True))
        ]
        if not helpful:
            break
        # Cures are listed simplest first, and a later one must do clearly better to be named instead.
        least = min(sum(after) for after, _ in helpful)
        left, cure = next(trial for trial in helpful if sum(trial[0]) <= 1.2 * least + 0.02)
        channels = cure.apply(channels)
        messages.append(cure.message)
    if left.turning > MISMATCH:
        messages.append("r does not match the change of psi. One of them is probably the wrong column.")
    if left.moving > 2 * MISMATCH:
        messages.append(
            "the velocities do not match the change of position. Check their columns, and that x is north and y east."
        )
    return messages


def _other_columns(log: Log) -> Channels | None:
    """Every column of a single-file log, as "#1", "#2" and so on, so that a cure can point to the right one."""
    if len(log.sources) > 1 or len(log.parts) > 1:
        return None
    sheet = open_sheet(log.sources[0], log.ship.log)
    times, _ = read_channels(log.ship, sheet, {"t": match_columns(log.ship, sheet)["t"]}, every_row=True)
    table = sheet.numbers(range(min(sheet.width, 60)), lenient=True)
    columns = {"t": times["t"] - log.origin} | {f"#{index + 1}": column for index, column in enumerate(table.T)}
    return take(columns, np.argsort(times["t"], kind="stable")[: np.isfinite(times["t"]).sum()])


def _scaled(names: Sequence[str], factor: float) -> Callable[[Channels], Channels]:
    return lambda channels: channels | {name: channels[name] * factor for name in names}


def _cures(log: Log, channels: Channels) -> Iterator[Cure]:
    pair = motion.first_pair(channels, motion.VELOCITY_PAIRS)
    speeds = pair[:1] if pair == ("sog", "cog") else pair
    groups = [
        ("rate", ("r",)),
        ("angle", ("psi",)),
        ("speed", speeds),
        ("angle", ("cog",)),
        ("angle", ("psi", "cog")),
        ("angle", ("psi", "r")),
        ("angle", ("psi", "r", "cog")),
        ("angle", ("lat", "lon")),
        ("length", ("x", "y")),
        ("time", ("t",)),
    ]
    for quantity, names in groups:
        if names and set(names) <= channels.keys():
            listed, verb = " and ".join(names), "seem" if len(names) > 1 else "seems"
            for words, unit, factor in WRONG_UNITS[quantity]:
                yield Cure(
                    f'{listed} {verb} to be in {words}. Set unit = "{unit}"{" (deg/s for r)" * ("r" in names[1:])}.',
                    _scaled(names, factor),
                )
                if factor in (DEGREE, KNOT):
                    yield Cure(
                        f"{listed} {verb} to be in SI units and radians already. Remove the unit.",
                        _scaled(names, 1 / factor),
                    )
    for names in (
        ("r",),
        ("psi",),
        *((name,) for name in pair),
        ("y",),
        ("psi", "r"),
        ("v", "r"),
        ("y", "v", "psi", "r"),
    ):
        if set(names) <= channels.keys():
            yield Cure(f"the sign of {' and '.join(names)} seems flipped. Set scale = -1.", _scaled(names, -1))
    yield from _frame_cures(channels, pair)
    for name in ("r", "psi", *pair):
        for column in (key for key in channels if key.startswith("#") and name in channels):
            units = {"r": ("deg/s", DEGREE), "psi": ("deg", DEGREE), "cog": ("deg", DEGREE)}.get(name, ("kn", KNOT))
            for unit, factor in (("", 1.0), (f', unit = "{units[0]}"', units[1])):
                for sign in (1, -1):
                    entry = f"{name} = {{ column = {column[1:]}{unit}{', scale = -1' * (sign < 0)} }}"
                    found = f"it is read from {log.columns[name]}, but column {column[1:]} matches"
                    message = f"{name} seems to be the wrong column: {found}. Set {entry}."
                    yield Cure(message, lambda c, n=name, k=column, f=sign * factor: c | {n: c[k] * f})  # type: ignore[misc]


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
            yield Cure(f"{one} and {other} seem to be swapped. Exchange their columns.", swapped(one, other))
    yield Cure(
        "psi seems to count anticlockwise from east. Set scale = -1, and offset = -90 (-1.5708 for radians).",
        lambda c: c | {"psi": math.pi / 2 - c["psi"]},
    )


def _implausibilities(log: Log, motion_too: bool) -> list[str]:
    """Values that no ship has, which show a wrong unit even where there is nothing to compare with."""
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
