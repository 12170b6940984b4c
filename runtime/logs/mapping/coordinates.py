"""Latitude and longitude in radians, however they are spelled."""

import math
import re
from functools import partial

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.formats.cells import COORDINATE, parse_number
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.mapping import implied_speed

LETTERS = {"lat": "NS", "lon": "EW"}
LIMITS = {"lat": 90.0, "lon": 360.0}  # degrees
SAMPLE_ROWS = 200
RADIANS, DEGREES, MINUTES = "radians", "degrees", "degrees and minutes (ddmm.mmmm)"
SECONDS = "degrees, minutes and seconds (ddmmss.ss)"
SCALES = {f"1e-{power} degrees": 10.0**-power for power in (9, 8, 7, 6, 5)}
USUAL_SCALE = "1e-7 degrees"
_SIGNS = {"lat": {"N": 1, "S": -1, "NORTH": 1, "SOUTH": -1}, "lon": {"E": 1, "W": -1, "EAST": 1, "WEST": -1}}
_HEMISPHERE_HEADERS = {"lat": r"lat|hemi|(^|[\W_])n[\W_]?s($|[\W_])", "lon": r"lon|lng|hemi|(^|[\W_])e[\W_]?w($|[\W_])"}


def read_coordinate(sheet: Sheet, column: int, name: str, notes: list[str], signed: bool = True) -> np.ndarray:
    """Degrees where the cells spell them, and otherwise their numbers, which may be in any form."""
    values = _read_spelled(sheet, column, name) if is_spelled(sheet, column) else sheet.numbers([column])[:, 0]
    return _with_hemisphere(sheet, column, name, values, notes) if signed else values


def _sample(sheet: Sheet) -> Sheet:
    return sheet.excerpt(slice(None, None, max(1, len(sheet) // SAMPLE_ROWS)))


def is_spelled(sheet: Sheet, column: int) -> bool:
    """Whether the cells hold more than a number, such as 6326.4N or N63°26.4'."""
    return any(COORDINATE.fullmatch(text) for text in _sample(sheet).texts(column))


def _read_spelled(sheet: Sheet, column: int, name: str) -> np.ndarray:
    values: list[float] = []
    for text in sheet.texts(column):
        try:
            values.append(_spelled(text, name) if COORDINATE.fullmatch(text) else parse_number(text, sheet.decimal))
        except ValueError as error:
            raise ShipgenError(
                f"{sheet.source}, line {sheet.line_numbers[len(values)]}, {sheet.describe(column)}: cannot read "
                f"{text[:40]!r} as {name}: {error}. Correct or empty the cell, or map {name} to another column."
            ) from None
    return np.array(values)


def _spelled(text: str, name: str) -> float:
    letter = (text[0] if text[0].isalpha() else text[-1]).upper()
    if letter in "NSEW" and letter not in LETTERS[name]:
        raise ValueError(f"its letter must be {' or '.join(LETTERS[name])}")
    parts = [float(part) for part in re.findall(r"\d+(?:\.\d*)?", text.replace(",", "."))]
    if any(part > 60 for part in parts[1:]):
        raise ValueError("its minutes or seconds are over 60")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if letter in "SW" or text[0] in "-−" else size


def _with_hemisphere(sheet: Sheet, column: int, name: str, values: np.ndarray, notes: list[str]) -> np.ndarray:
    """Signs from a column of letters. It must be next or named for it, as a wind from the W is no hemisphere."""
    signs, sample = _SIGNS[name], _sample(sheet)
    named = [i for i, header in enumerate(sheet.headers) if re.search(_HEMISPHERE_HEADERS[name], header.lower())]
    for other in sorted({column + 1, *named} - {column, sheet.width}, key=lambda i: abs(i - column - 0.6)):
        letters = [text.upper() for text in sample.texts(other) if text.isalpha() and text.lower() != "nan"]
        windy = "wind" in "".join(sheet.headers[other : other + 1]).lower()
        if windy or sum(letter in signs for letter in letters) <= len(letters) / 2:
            continue
        given = np.array([signs.get(text.upper(), 0) for text in sheet.texts(other)])
        if not (given < 0).any():
            return values
        rows = np.flatnonzero(given)
        latest = rows[np.maximum(np.cumsum(given != 0) - 1, 0)]  # an empty cell keeps the last letter
        notes.append(f"{name} takes its sign from {sheet.describe(other)}")
        return np.where(given[latest] < 0, -np.abs(values), values)
    return values


def on_the_globe(channels: Channels) -> bool:
    """Whether most fixes, taken as radians, are places."""
    rows = implied_speed.fixes(channels["lat"], channels["lon"])
    sample = {name: channels[name][rows] for name in LIMITS}
    return len(rows) < implied_speed.FEWEST_ROWS or _fits(sample, RADIANS)


def in_radians(ship: Ship, source: str, channels: Channels, degrees: bool, notes: list[str]) -> Channels:
    """lat and lon from bare numbers. `degrees` says that their spelling rules out radians."""
    raw = {name: channels[name] for name in LIMITS}
    rows = implied_speed.fixes(*raw.values())
    if len(rows) < implied_speed.FEWEST_ROWS:  # too few for sentinels to be rare among them
        rows = np.flatnonzero(np.isfinite(raw["lat"] + raw["lon"]) & (raw["lat"] != 0))
    if not len(rows):
        return raw
    forms = possible_forms({name: values[rows] for name, values in raw.items()}, degrees)
    form = forms[0] if len(forms) == 1 else _likeliest(ship, channels, forms)
    if form is None and {"x", "y"} <= channels.keys():
        return raw  # they are not used
    if form is None:
        raise ShipgenError(
            f"{source}: cannot tell the unit of positions such as lat {raw['lat'][rows[0]]:.12g}, lon "
            f"{raw['lon'][rows[0]]:.12g}. Give both in [log.columns], as lat = {{ column = ..., scale = 1e-7, "
            'unit = "deg" }, or map them as x and y if they are metres.'
        )
    if form == RADIANS:
        return raw
    notes.append(f"lat and lon were read as {form}")
    # Once converted, a sentinel such as -999 could pass for a place.
    read = {name: in_degrees(values, form) for name, values in raw.items()}
    return {name: np.radians(np.where(np.abs(read[name]) > LIMITS[name], np.nan, read[name])) for name in raw}


def in_degrees(values: np.ndarray, form: str) -> np.ndarray:
    if form == RADIANS:
        return np.degrees(values)
    if form == DEGREES:
        return values
    if form in SCALES:
        return np.where(np.isin(np.abs(values), (999, 9999, 99999, 32767)), np.nan, values * SCALES[form])
    whole, last = np.divmod(np.abs(values), 100)
    size = whole + np.where(last > 60, np.nan, last) / 60
    return np.sign(values) * (size if form == MINUTES else in_degrees(size, MINUTES))


def _fits(sample: Channels, form: str) -> bool:
    return all(np.mean(np.abs(in_degrees(sample[name], form)) <= LIMITS[name]) > 0.7 for name in LIMITS)


def possible_forms(sample: Channels, degrees: bool) -> list[str]:
    fits = partial(_fits, sample)
    if fits(DEGREES):
        return [RADIANS, DEGREES] if fits(RADIANS) and not degrees else [DEGREES]
    if fits(MINUTES):
        return [MINUTES]
    if all((values % 1 == 0).all() for values in sample.values()):
        return [form for form in SCALES if fits(form)]
    return [SECONDS] if degrees and fits(SECONDS) else []


def _likeliest(ship: Ship, channels: Channels, forms: list[str]) -> str | None:
    """By the logged speed, or else by what a ship of this length can do."""
    speeds = {}
    for form in forms:
        lat, lon = (np.radians(in_degrees(channels[name], form)) for name in LIMITS)
        speeds[form] = implied_speed.globe_speed(channels["t"], lat, lon)
    logged, (slowest, fastest) = implied_speed.logged_speed(channels), implied_speed.FROUDE_NUMBERS
    if agreeing := [form for form in forms if implied_speed.agree(speeds[form], logged)]:
        return min(agreeing, key=lambda form: abs(math.log(speeds[form] / logged)))
    if RADIANS in forms:
        return DEGREES if speeds[RADIANS] / ship.hull.wave_speed > fastest else RADIANS
    if forms[-1:] == [USUAL_SCALE]:  # too large for any coarser one, and finer ones are rare
        return USUAL_SCALE
    possible = [form for form in forms if slowest < speeds[form] / ship.hull.wave_speed < fastest]
    return possible[0] if len(possible) == 1 else None
