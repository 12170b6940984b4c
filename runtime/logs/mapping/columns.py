"""From a sheet's columns to channels in SI units, by the ship file's mapping or else by name."""

import fnmatch
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, suggest, units
from shipgen.generator.common.syntax import operands
from shipgen.generator.common.values import LABEL
from shipgen.generator.ship.channels import SHOWN, Channels
from shipgen.generator.ship.conversion import converted, quantities, without_idle_pulses
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.log_table import Column
from shipgen.generator.ship.places import channels_from_port
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.mapping import clock, coordinates, formulas

TIME_NAMES = ["time", "timestamp", "__time", "stamp", "datetime", "utc", "uptime", "time_boot"]
TIME_NAMES += ["timeus", "timems", "millis", "micros"]
_QUATERNION = re.compile(r"(.*(?:quat\w*?|orientation|attitude|(?<![a-z])q))[._ ]?([xyzw])")
_PATTERN = re.compile(r"(?i)(yyyymmdd)?hh:?mm:?ss(\.s+)?|d?ddmm(\.m+)?|utc")
BY_NAME, BY_MESSAGE, BY_QUATERNION = 1, 2, 1000  # doubts; an entry in the ship file has none
MOST_CAUSES = 8
FOLDERS = 2  # above a file, in which a `file` may be found instead
SI = {"time": "s", "angle": "rad"}


@dataclass(frozen=True)
class Match:
    column: int
    entry: Column
    doubt: int = 0  # where the tables of one run offer the same channel, the least doubted counts
    parts: tuple[int, ...] = ()  # of a formula: a column for each operand


def match_columns(ship: Ship, sheet: Sheet, by_folder: Collection[str] = ()) -> dict[str, Match]:
    """`by_folder` are the channels whose `file` is in no file's name."""
    kinds = quantities(ship)
    entries = {name: own for name, own in ship.log.columns.items() if is_meant(own, sheet.source, name in by_folder)}
    if sheet.topic:
        return _match_topic(ship, sheet, entries)
    mapped = {name: match for name, entry in entries.items() if (match := _match(sheet, entry, kinds[name]))}
    own_form = _uses_channel_names(ship, sheet, entries, mapped)
    matches = {} if own_form else mapped
    for name, quantity in kinds.items():
        elsewhere = name in ship.log.columns and name not in entries and name != "t"
        if name in matches or elsewhere or (name in (ship.log.ignore or ()) and not own_form):
            continue
        for spelling in (name, *TIME_NAMES) if name == "t" else (name,):
            taken = {match.column for match in matches.values() if not match.parts}
            if (column := find_column(sheet, spelling, quantity, taken)) is not None:
                matches[name] = Match(column, Column(column=spelling), BY_NAME)
                break
    if "psi" not in {*matches, *ship.log.columns, *(ship.log.ignore or ())} and (parts := _only_quaternion(sheet)):
        matches["psi"] = Match(parts[0], Column(column=tuple(at + 1 for at in parts)), BY_QUATERNION, parts)
    return matches


def _only_quaternion(sheet: Sheet) -> tuple[int, ...] | None:
    groups: dict[str, dict[str, int]] = {}
    for column, header in enumerate(sheet.headers):
        if part := _QUATERNION.fullmatch(header.strip().lower()):
            groups.setdefault(part[1], {})[part[2]] = column
    whole = [tuple(group[axis] for axis in "xyzw") for group in groups.values() if len(group) == 4]
    return whole[0] if len(whole) == 1 else None


def is_meant(entry: Column, source: str, by_folder: bool = False) -> bool:
    """A pattern with slashes reaches that many folders up."""
    pattern = (entry.file or "").lower()
    parts = Path(source).parts[-1 - pattern.count("/") - FOLDERS * by_folder :]
    return fnmatch.fnmatchcase("/".join(parts).lower(), f"*{pattern}*")


def locate(sheet: Sheet, wanted: str | int, quantity: str, loosely: bool = False) -> int | None:
    """A recording has so many columns that an entry must spell its own exactly."""
    for name in (str(wanted), str(wanted).replace(":", f":{sheet.instrument}", 1)) if sheet.topic else ():
        if name in sheet.headers:
            return sheet.headers.index(name)
    return None if sheet.topic and not loosely else find_column(sheet, wanted, quantity)


def _match(sheet: Sheet, entry: Column, quantity: str) -> Match | None:
    found = [locate(sheet, operand.name, quantity) for operand in operands(entry.tree(quantity))]
    if None in found:
        return None
    columns = tuple(column for column in found if column is not None)
    return Match(columns[0], entry, 0, () if isinstance(entry.column, str | int) else columns)


def _match_topic(ship: Ship, sheet: Sheet, entries: dict[str, Column]) -> dict[str, Match]:
    """A standard message needs no entry. Choosing one of its channels chooses its others too."""
    kinds = quantities(ship)
    matches = {name: match for name, entry in entries.items() if (match := _match(sheet, entry, kinds[name]))}
    chosen = {match.column for match in matches.values()} & {*sheet.standard.values()}
    names = {key: channel.name for channel in ship.inputs if channel.role == "depth" for key in ("depth", "sounding")}
    for role, own in channels_from_port(ship).items():
        # A single rudder is given as the starboard one, whatever stands for the other.
        first = 1 + (role == "rudder" and len(own) == 1 and {f"{role} 1", f"{role} 2"} <= sheet.standard.keys())
        names |= {f"{role} {number}": name for number, name in enumerate(own, first)}
    for key, column in sheet.standard.items():
        if (name := names.get(key, key)) in kinds and name not in matches and column not in chosen:
            # An entry for other files, such as the same ship's CSV logs, must not stop a message from counting.
            stops = next((own.range for own in ship.channels if own.name == name and sheet.helm_in_percent), None)
            scale = max(map(abs, stops)) / math.radians(100) if stops else 1.0
            entry = Column(column=column + 1, scale=scale, offset=ship.hull.section[1] * (key == "sounding"))
            matches[name] = Match(column, entry, BY_NAME if chosen else BY_MESSAGE + sheet.rank)
    return {"t": Match(0, Column(column="t"))} | matches


def _uses_channel_names(ship: Ship, sheet: Sheet, entries: dict[str, Column], mapped: dict[str, Match]) -> bool:
    """Whether this file is in shipgen's own form, so that the mapping's units and signs are not meant for it."""
    own = {name: sheet.headers.index(name) for name in quantities(ship) if name in sheet.headers}
    if not {"t", *ship.channel_names[: ship.order_count]} <= own.keys():
        return False
    elsewhere = [name for name, match in mapped.items() if own.get(name) != match.column]
    if any(isinstance(entries[name].formula or entries[name].column, str) for name in elsewhere):
        return False
    return any(name in own and (name in elsewhere or name not in mapped) for name in entries)


def find_column(sheet: Sheet, wanted: str | int, quantity: str, taken: Collection[int] = ()) -> int | None:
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
    if match.entry.formula:
        return match.entry.unit
    if match.parts or (sheet.topic and match.column in (0, *sheet.standard.values())):
        return SI.get(quantity) or match.entry.unit
    headers = [*sheet.headers[match.column : match.column + 1], str(match.entry.column)]
    stated = (units.stated(header, quantity) for header in headers)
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
    notes = [
        f"{name} is the sounding of {sheet.topic} plus {match.entry.offset:.3g} m, as from a transducer at her keel"
        for name, match in matches.items()
        if match.doubt and match.column == sheet.standard.get("sounding")
    ]
    channels = _in_si_units(ship, sheet, matches, notes)
    timed = np.isfinite(channels["t"])
    if not timed.any():
        raise ShipgenError(f"{sheet.source}: {sheet.describe(matches['t'].column)} holds no times. Map t to another.")
    if dropped := int((~timed).sum()) + getattr(sheet, "empty_rows", 0) + len(sheet.passed_over):
        notes.append(f"dropped {dropped} rows that are empty, cut short or have no time")
    empty = [name for name, values in channels.items() if np.isnan(values[timed]).all()]
    notes += [f"{name}: {sheet.describe(matches[name].column)} is empty" for name in empty]
    kept = {name: values[timed] for name, values in channels.items() if np.isfinite(values[timed]).any()}
    return kept, notes, channels["t"]


def _in_si_units(ship: Ship, sheet: Sheet, matches: dict[str, Match], notes: list[str]) -> Channels:
    kinds, dated = quantities(ship), is_dated(ship, sheet, matches)
    places = [name for name in coordinates.LIMITS if name in matches]
    plain = {name: match.column for name, match in matches.items() if not match.parts}
    numeric = [name for name in plain if not (dated and name == "t") and name not in places]
    table = sheet.numbers([plain[name] for name in numeric]) if numeric else np.empty((0, 0))
    channels = dict(zip(numeric, table.T, strict=True))
    for name in (name for name in places if name in plain):  # a negative scale gives the hemisphere
        channels[name] = coordinates.read_coordinate(sheet, plain[name], name, notes, matches[name].entry.scale > 0)
    channels = {name: np.where(np.abs(values) < 1e20, values, np.nan) for name, values in channels.items()}
    for name, match in ((name, match) for name, match in matches.items() if match.parts):
        formula = match.entry.tree(kinds[name])
        columns = zip(operands(formula), match.parts, strict=True)
        channels[name] = formulas.result_of(
            formula, {own: formulas.read_operand(sheet, at, own) for own, at in columns}
        )
    for name, values in channels.items():
        match, unit = matches[name], unit_of(sheet, matches[name], kinds[name])
        if name == "t" and name in plain:
            values = clock.read_counts(sheet, match.column, values, notes)
        elif name in ship.channel_names and 0 in values and 0 not in without_idle_pulses(values, match.entry.offset):
            notes.append(f"{name} has rows without pulses, as when disarmed; they count as neutral")
        values = converted(ship, name, values, match.entry, unit, f"{sheet.source}, {sheet.describe(match.column)}")
        channels[name] = clock.counts_in_seconds(values, notes) if name == "t" and not unit else values
    if dated:
        channels["t"] = clock.read_moments(sheet, matches["t"].column, ship.log.time_format, notes)
    if len(places) == 2:
        if not any(unit_of(sheet, matches[name], "angle") for name in places):
            spelled = any(coordinates.is_spelled(sheet, plain[name]) for name in places if name in plain)
            channels |= coordinates.in_radians(ship, sheet.source, channels, spelled, notes)
        elif not coordinates.on_the_globe(channels):  # a header often says degrees above ddmm.mmmm or integers
            numbers = {name: np.round(np.degrees(channels[name]), 5) for name in places}
            channels |= coordinates.in_radians(ship, sheet.source, channels | numbers, True, notes)
    return channels


def missing_column(
    ship: Ship, sheets: list[Sheet], name: str, need: str = "", notes: Sequence[str] = ()
) -> ShipgenError:
    entry, quantity = ship.log.columns.get(name, Column(column=name)), quantities(ship)[name]
    names = [operand.name for operand in operands(entry.tree())]
    wanted = next((own for own in names if all(locate(one, own, quantity) is None for one in sheets)), names[0])
    headers = [header for sheet in sheets for header in sheet.headers if header]
    holders = [sheet for sheet in sheets if _match(sheet, entry, quantity)]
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
