"""From a sheet's columns to channels in SI units, by the ship file's mapping or else by name."""

import fnmatch
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shipgen.generator.common.errors import ShipgenError, suggest
from shipgen.generator.ship.channels import LOG_CHANNELS, SHOWN
from shipgen.generator.ship.description import LABEL, Column, Ship
from shipgen.logs.formats import units
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.mapping import clock, composites, coordinates

TIME_NAMES = (
    "time",
    "timestamp",
    "__time",
    "stamp",
    "datetime",
    "utc",
    "uptime",
    "time_boot",
    "timeus",
    "timems",
    "millis",
    "micros",
)
_PATTERN = re.compile(r"(?i)(yyyymmdd)?hh:?mm:?ss(\.s+)?|d?ddmm(\.m+)?|utc")
BY_NAME, BY_MESSAGE, BY_QUATERNION = 1, 2, 1000  # doubts; an entry in the ship file has none
MOST_CAUSES = 8
FOLDERS = 2  # above a file, in which a `file` may be found instead
PULSE_WIDTHS = (800, 2200)  # microseconds
SI = {"time": "s", "angle": "rad"}
Channels = dict[str, np.ndarray]


@dataclass(frozen=True)
class Match:
    column: int
    entry: Column
    doubt: int = 0  # where the tables of one run offer the same channel, the least doubted counts
    parts: tuple[int, ...] = ()  # all the columns of a channel that is made of several


def quantities(ship: Ship) -> dict[str, str]:
    return LOG_CHANNELS | {channel.name: channel.role for channel in ship.channels}


def match_columns(ship: Ship, sheet: Sheet, by_folder: Collection[str] = ()) -> dict[str, Match]:
    """`by_folder` are the channels whose `file` is in no file's name."""
    kinds = quantities(ship)
    entries = {name: own for name, own in ship.log.columns.items() if is_meant(own, sheet.source, name in by_folder)}
    if sheet.topic:
        return _match_topic(ship, sheet, entries)
    mapped = {name: match for name, entry in entries.items() if (match := _match(sheet, entry, kinds[name]))}
    if _uses_channel_names(ship, sheet, entries, mapped):
        mapped = {}
    matches = dict(mapped)
    for name, quantity in kinds.items():
        if name in matches or (name in ship.log.columns and name not in entries and name != "t"):
            continue
        for spelling in (name, *TIME_NAMES) if name == "t" else (name,):
            column = find_column(sheet, spelling, quantity, {match.column for match in matches.values()})
            if column is not None:
                matches[name] = Match(column, Column(column=spelling), BY_NAME)
                break
    if "psi" not in {*matches, *ship.log.columns} and (parts := composites.only_quaternion(sheet)):
        matches["psi"] = Match(parts[0], Column(column=parts[0] + 1), BY_QUATERNION, parts)
    return matches


def is_meant(entry: Column, source: str, by_folder: bool = False) -> bool:
    """A pattern with slashes reaches that many folders up."""
    pattern = (entry.file or "").lower()
    parts = Path(source).parts[-1 - pattern.count("/") - FOLDERS * by_folder :]
    return fnmatch.fnmatchcase("/".join(parts).lower(), f"*{pattern}*")


def _match(sheet: Sheet, entry: Column, quantity: str) -> Match | None:
    several = isinstance(entry.column, tuple)
    wanted = entry.column if isinstance(entry.column, tuple) else (entry.column,)
    if sheet.topic:
        # Where a topic has one instrument, its name may be left out.
        names = [
            str(one) if one in sheet.headers else str(one).replace(":", f":{sheet.instrument}", 1) for one in wanted
        ]
        columns = tuple(sheet.headers.index(name) for name in names if name in sheet.headers)
    else:
        columns = tuple(column for one in wanted if (column := find_column(sheet, one, quantity)) is not None)
    return Match(columns[0], entry, 0, columns * several) if len(columns) == len(wanted) else None


def _match_topic(ship: Ship, sheet: Sheet, entries: dict[str, Column]) -> dict[str, Match]:
    """A standard message needs no entry. Choosing one of its channels chooses its others too."""
    kinds = quantities(ship)
    matches = {name: match for name, entry in entries.items() if (match := _match(sheet, entry, kinds[name]))}
    chosen = any(match.column in sheet.standard.values() for match in matches.values())
    names: dict[str, str] = {}
    for role, own in _from_port(ship).items():
        # A single rudder is given as the starboard one, whatever stands for the other.
        first = 1 + (role == "rudder" and len(own) == 1 and {f"{role} 1", f"{role} 2"} <= sheet.standard.keys())
        names |= {f"{role} {number}": name for number, name in enumerate(own, first)}
    for key, column in sheet.standard.items():
        if (name := names.get(key, key)) in kinds and name not in matches:
            # An entry for other files, such as the same ship's CSV logs, must not stop a message from counting.
            matches[name] = Match(column, Column(column=column + 1), BY_NAME if chosen else BY_MESSAGE + sheet.rank)
    return {"t": Match(0, Column(column="t"))} | matches


def _from_port(ship: Ship) -> dict[str, list[str]]:
    """By their places, or else their names, or else their order in the ship file. Tunnels count from the bow."""
    ordered = sorted(ship.actuator, key=lambda one: one.named_place[1] if one.y is None else one.y)
    from_bow = sorted(ship.actuator, key=lambda one: -(one.named_place[0] if one.x is None else one.x))
    channels: dict[str, list[str]] = {}
    for actuator in [
        *(one for one in ordered if not one.force.abeam_only),
        *(one for one in from_bow if one.force.abeam_only),
    ]:
        for control in (control for control in actuator.force.controls if control.message):
            channels.setdefault(control.message, []).append(actuator.inputs[control.part])
    return {message: list(dict.fromkeys(names)) for message, names in channels.items()}


def _uses_channel_names(ship: Ship, sheet: Sheet, entries: dict[str, Column], mapped: dict[str, Match]) -> bool:
    """Whether this file is in shipgen's own form, so that the mapping's units and signs are not meant for it."""
    own = {name: sheet.headers.index(name) for name in quantities(ship) if name in sheet.headers}
    if not {"t", *ship.channel_names} <= own.keys():
        return False
    elsewhere = [name for name, match in mapped.items() if own.get(name) != match.column]
    if any(isinstance(entries[name].column, str) for name in elsewhere):
        return False
    return any(name in own and (name in elsewhere or name not in mapped) for name in entries)


def find_column(
    sheet: Sheet, wanted: str | int, quantity: str, taken: frozenset[int] | set[int] = frozenset()
) -> int | None:
    if isinstance(wanted, int):
        return wanted - 1 if wanted <= sheet.width else None

    def bare(header: str) -> str:
        return units.split_header(header.lstrip("%#"))[0]

    def loose(header: str) -> str:
        return units.plain(units.split_suffix(bare(header), quantity)[0]).replace(" ", "_")

    for key in (str.strip, bare, units.plain, lambda header: units.plain(bare(header)), loose):
        columns = [i for i, header in enumerate(sheet.headers) if i not in taken and key(header) == key(wanted)]
        if len(columns) > 1:
            raise ShipgenError(
                f"{sheet.source}: {' and '.join(map(sheet.describe, columns))} could each be {wanted!r}. "
                f"Rename one, or choose by position in [log.columns], such as {{ column = {columns[0] + 1} }}."
            )
        if columns:
            return columns[0]
    return None


def unit_of(sheet: Sheet, match: Match, quantity: str) -> str | None:
    if match.parts or (sheet.topic and match.column in (0, *sheet.standard.values())):
        return SI.get(quantity) or match.entry.unit
    headers = [*sheet.headers[match.column : match.column + 1], str(match.entry.column)]
    stated = (units.split_header(header)[1] or units.split_suffix(header, quantity)[1] for header in headers)
    unit = match.entry.unit or next(filter(None, stated), None)
    if quantity == "time" and not unit and match.entry.scale == 1:
        return clock.unit_in_name(headers[0])
    # A pattern such as [hhmmss] or [ddmm.mmmm] is no factor; the values show it.
    return None if unit and _PATTERN.fullmatch(unit) else unit


def label_of(sheet: Sheet, match: Match, quantity: str) -> str:
    """The unit that an actuator's column was given in, as tables and plots spell it."""
    if any(column == match.column and key.startswith("revolutions") for key, column in sheet.standard.items()):
        return "rps"
    unit = unit_of(sheet, match, quantity) or ""
    if factor := units.factor(unit, quantity):
        alike = [label for label in (*SHOWN, "V") if math.isclose(units.factor(label, quantity) or 0, factor)]
        return unit if unit in alike else next(iter(alike), "")
    as_logged = match.entry.scale == 1 and not match.entry.offset
    return unit if as_logged and unit not in SHOWN and re.match(LABEL, unit) else ""


def is_dated(ship: Ship, sheet: Sheet, matches: dict[str, Match]) -> bool:
    return not sheet.topic and (bool(ship.log.time_format) or clock.holds_moments(sheet, matches["t"].column))


def read_channels(ship: Ship, sheet: Sheet, matches: dict[str, Match]) -> tuple[Channels, list[str], np.ndarray]:
    """The channels of every row that has a time, notes on what was dropped or assumed, and every row's time."""
    if "t" not in matches:
        raise missing_column(ship, [sheet], "t")
    notes: list[str] = []
    channels = _in_si_units(ship, sheet, matches, notes)
    timed = np.isfinite(channels["t"])
    if not timed.any():
        raise ShipgenError(f"{sheet.source}: {sheet.describe(matches['t'].column)} holds no times. Map t to another.")
    if dropped := int((~timed).sum()) + getattr(sheet, "empty_rows", 0):
        notes.append(f"dropped {dropped} rows that are empty, cut short or have no time")
    empty = [name for name, values in channels.items() if np.isnan(values[timed]).all()]
    notes += [f"{name}: {sheet.describe(matches[name].column)} is empty" for name in empty]
    kept = {name: values[timed] for name, values in channels.items() if np.isfinite(values[timed]).any()}
    return kept, notes, channels["t"]


def _in_si_units(ship: Ship, sheet: Sheet, matches: dict[str, Match], notes: list[str]) -> Channels:
    kinds, dated = quantities(ship), is_dated(ship, sheet, matches)
    places = [name for name in coordinates.LIMITS if name in matches]
    sample = coordinates.sample_of(sheet)
    spelled = [name for name in places if coordinates.is_spelled(sample, matches[name].column)]
    numeric = [name for name in matches if not (dated and name == "t") and name not in spelled]
    table = sheet.numbers([matches[name].column for name in numeric]) if numeric else np.empty((0, 0))
    table[~(np.abs(table) < 1e20)] = np.nan
    channels = dict(zip(numeric, table.T, strict=True))
    for name in (name for name in numeric if matches[name].parts):
        channels[name] = composites.combined(sheet.numbers(matches[name].parts), kinds[name])
    channels |= {name: coordinates.read_spelled(sheet, matches[name].column, name) for name in spelled}
    for name, values in channels.items():
        match, unit = matches[name], unit_of(sheet, matches[name], kinds[name])
        if name == "t":
            values = clock.read_counts(sheet, match.column, values, notes)
        elif name in places and match.entry.scale > 0:  # a negative scale already gives the hemisphere
            values = coordinates.with_hemisphere(sheet, sample, match.column, name, values, notes)
        elif (
            name in ship.channel_names
            and 0 in values
            and 0 not in (values := without_idle_pulses(values, match.entry.offset))
        ):
            notes.append(f"{name} has rows without pulses, as when disarmed; they count as neutral")
        values = (values + match.entry.offset) * match.entry.scale
        if any(name == channel.name for channel in ship.inputs):
            values = np.where(values > 0, values, np.nan)  # loggers write 0 or -1 for no reading
        if unit:
            values = values * _factor(sheet, name, match, unit, kinds[name])
        elif name == "t":
            values = clock.counts_in_seconds(values, notes)
        channels[name] = values
    if dated:
        channels["t"] = clock.read_moments(sheet, matches["t"].column, ship.log.time_format, notes)
    if len(places) == 2:
        if not any(unit_of(sheet, matches[name], "angle") for name in places):
            channels |= coordinates.in_radians(ship, sheet.source, channels, bool(spelled), notes)
        elif not coordinates.on_the_globe(channels):  # a header often says degrees above ddmm.mmmm or integers
            numbers = {name: np.round(np.degrees(channels[name]), 5) for name in places}
            channels |= coordinates.in_radians(ship, sheet.source, channels | numbers, True, notes)
    return channels


def without_idle_pulses(values: np.ndarray, offset: float) -> np.ndarray:
    """A PWM output, which its offset tells, logs 0 while it is off."""
    return np.where(values == 0, -offset, values) if PULSE_WIDTHS[0] <= -offset <= PULSE_WIDTHS[1] else values


def _factor(sheet: Sheet, name: str, match: Match, unit: str, quantity: str) -> float:
    factor = units.factor(unit, quantity)
    # A throttle may be in any unit, and a scale in the ship file converts from whatever the header says.
    if factor is None and (match.entry.unit or (quantity in LOG_CHANNELS.values() and match.entry.scale == 1)):
        raise ShipgenError(
            f"{sheet.source}, {sheet.describe(match.column)}: {unit!r} is no unit that {name} can have. "
            f"{suggest(unit, units.UNITS[quantity])} Set it in [log.columns] as "
            f'{name} = {{ column = ..., unit = "..." }}.'
        )
    return factor or 1.0


def missing_column(
    ship: Ship, sheets: list[Sheet], name: str, need: str = "", notes: Sequence[str] = ()
) -> ShipgenError:
    entry = ship.log.columns.get(name, Column(column=name))
    wanted = entry.column[0] if isinstance(entry.column, tuple) else entry.column
    headers = [header for sheet in sheets for header in sheet.headers if header]
    holders = [sheet for sheet in sheets if _match(sheet, entry, quantities(ship)[name])]
    example = '"its header"' if headers else "{ column = 1 }"
    cure = f" Map it in the ship file's [log.columns] as {name} = {example}."
    if holders and not any(is_meant(entry, sheet.source, True) for sheet in holders):
        hint, cure = f"{holders[0].source} has that column, but no {entry.file!r} in its name.", " Correct its `file`."
    elif holders:
        hint, cure = f"{holders[0].source} has that column, but no usable values in it.", ""
    elif isinstance(wanted, int) or not headers:
        hint = f"The file has {sheets[0].width} columns{'' if headers else ' and no header'}."
    else:
        hint = suggest(wanted, headers)
    sources = ", ".join(list(dict.fromkeys(sheet.source for sheet in sheets))[:4])
    missing = f"{sources}: no values for the channel {name} (looked for column {wanted!r})."
    return ShipgenError(f"{missing} {need}{hint}{cure}{causes(notes)}")


def causes(notes: Sequence[str]) -> str:
    """What was dropped or passed over may be why a channel is missing."""
    return "".join(f"\n  On reading: {note}" for note in list(dict.fromkeys(notes))[:MOST_CAUSES])
