"""An NMEA 0183 log. Sentences are split here, since pynmeagps refuses decimals that real senders write."""

import math
import re
from collections import Counter
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from types import ModuleType

import numpy as np

from shipgen.generator.common import import_extra
from shipgen.generator.common.units import UNITS
from shipgen.logs.formats.dates import seconds_of
from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.nmea_clock import prefix_time, times_of
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import Recorder, Topic

MEANINGS = table("""
GGA RMC GNS GLL | lat lon             | lat lon                  | deg          |
VTG RMC         | sog                 | knots                    | kn           |
VTG             | sog                 | kmh                      | km/h         |
VTG RMC         | cog                 | course                   | deg          |
VTG             | cog                 | course_magnetic          | deg magnetic |
HDT THS         | psi                 | heading                  | deg          |
HDG             | psi                 | heading_sensor+deviation | deg magnetic |
VHW             | psi                 | heading                  | deg          |
VHW HDM         | psi                 | heading_magnetic         | deg magnetic |
RMC HDG         | variation           | variation                | deg          |
ROT             | r                   | rate                     | deg/min      |
RSA             | rudder              | port                     | deg          |
RSA             | rudder              | starboard                | deg          |
XDR             | rudder              | _rudder                  | deg          |
RPM             | revolutions         | rpm                      | rpm          |
RPM             | pitch               | pitch                    | %            |
TRD             | thruster            | rpmresponse              | rpm          | _tunnel
MWD             | wind_from           | direction                | deg          |
MWD             | wind_from           | direction_magnetic       | deg magnetic |
MWV VWR         | apparent_wind_from  | angle                    | deg          | not _true
MWV VWR         | apparent_wind_speed | _speed                   | m/s          | not _true
MWV VWT         | wind_from           | angle                    | deg bow      | _true
MWD MWV VWT     | wind_speed          | _speed                   | m/s          | _true
DBS             | depth               | field_03                 | m            |
DPT             | depth               | offset+depth             | m            | offset > 0 and depth > 0
DPT             | sounding            | depth+offset             | m            | depth > 0
DBT             | sounding            | depthm                   | m            |
DBK             | sounding            | field_03                 | m            |
""")
# By position, so that ship files do not depend on a library's names. "-" is a field that is not used.
FIELDS = {
    "RMC": "time status lat - lon - knots course date variation variation_side mode",
    "GGA": "time lat - lon - quality satellites hdop altitude",
    "GNS": "time lat - lon - mode satellites hdop altitude",
    "GLL": "lat - lon - time status mode",
    "VTG": "course - course_magnetic - knots - kmh - mode",
    "HDT": "heading",
    "THS": "heading status",
    "HDG": "heading_sensor deviation deviation_side variation variation_side",
    "HDM": "heading_magnetic",
    "VHW": "heading - heading_magnetic - knots - kmh",
    "ROT": "rate status",
    "RSA": "starboard starboard_status port port_status",
    "RPM": "source number rpm pitch status",
    "MWV": "angle reference speed unit status",
    "MWD": "direction - direction_magnetic - knots - mps",
    "VWR": "angle angle_side knots - mps - kmh",
    "VWT": "angle angle_side knots - mps - kmh",
    "ZDA": "time day month year",
    **dict.fromkeys(("DBS", "DBK"), "field_01 - field_03 - field_05"),  # feet, metres and fathoms
}
_SENTENCE = re.compile(r"\$([A-OQ-Z][A-Z0-9])([A-Z]{3}),([^$*\r\n]{0,400})(?:\*([0-9A-Fa-f]{2}))?")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")
_UNRELATED = {"GSV", "GSA", "GRS", "TXT", "RTE", "WPL", "ALM", "TTM", "TLL"}  # satellites, routes and other ships
_INSTRUMENT = re.compile(r"(thruster|engine|engineshaft)num|tdrid_\d+")
_SPEEDS = {"N": "knots", "M": "mps", "K": "kmh", "S": "mph"}  # the unit for each letter, the preferred first
DAMAGED, INVALID = "with a bad checksum or cut short", "marked invalid"


def read_nmea(path: Path) -> list[Sheet]:
    library, recorder, dropped = import_extra("pynmeagps", "nmea"), Recorder(path), Counter[tuple[str, str]]()
    parse = lru_cache(maxsize=4096)(lambda kind, body: _parse(library, kind, body))  # idle instruments repeat
    lines = path.read_bytes().decode("latin-1").splitlines()
    sealed = Counter((found[1], found[2], bool(found[4])) for line in lines for found in _SENTENCE.finditer(line))
    moments: list[tuple[float, ...]] = []
    for line in lines:
        for talker, kind, body, checksum in (own for own in _SENTENCE.findall(line) if own[1] not in _UNRELATED):
            if checksum:
                whole = library.calc_checksum(f"{talker}{kind},{body}") == checksum.upper()
            else:  # some senders never give one
                whole = sealed[talker, kind, False] >= sealed[talker, kind, True]
            if isinstance(sentence := parse(kind, body) if whole else DAMAGED, str):
                dropped[sentence, kind] += 1
                continue
            instrument, numbers, seconds, midnight = sentence
            if numbers:
                recorder.add(kind, len(moments), numbers, talker, instrument)
            moments.append((prefix_time(line.partition("$")[0]), seconds, midnight, int(talker + kind, 36)))
    topics = recorder.topics("{sender}{kind}")
    for topic, t in zip(topics, times_of(path, np.array(moments), [own.t for own in topics]), strict=True):
        topic.t, topic.side = t, _side(topic, topics)
    notes = [f"dropped {count:,} {kind} sentence{'s' * (count > 1)} {why}" for (why, kind), count in dropped.items()]
    return sheets_of(path, topics, MEANINGS, notes)


def _side(topic: Topic, topics: list[Topic]) -> float | None:
    """Shafts are numbered outwards from the centre line, odd to starboard. An engine's speed counts only without."""
    if topic.kind == "TRD" and topic.instrument.isdigit():  # odd ones are at the bow
        return int(topic.instrument) + 100 * (1 - int(topic.instrument) % 2)
    if topic.kind != "RPM":
        return 0.0
    if "engine" in topic.instrument and any("shaft" in one.instrument and "rpm" in one.fields for one in topics):
        return None
    return (number := int(re.sub(r"\D", "", topic.instrument))) * (1 if number % 2 else -1)


def _parse(library: ModuleType, kind: str, body: str) -> tuple[str, dict[str, float], float, float] | str:
    """Its instrument, its signed numbers, its seconds since midnight and that midnight; or why it is dropped."""
    cells = [cell.strip() for cell in body.rstrip(' "').split(",")]
    names, numbers = _names(library, kind, len(cells)), {}
    texts = dict(zip(names, cells, strict=False))
    mode, rudders = texts.get("mode", "A"), {texts.get("starboard_status"), texts.get("port_status")}
    if texts.get("status") == "V" or texts.get("quality") == "0" or set(mode) == {"N"} or rudders - {"", None} == {"V"}:
        return INVALID
    for name, cell, after in zip(names, cells, [*cells[1:], ""], strict=False):
        flag = texts.get(f"{name}_status") or texts.get(re.sub("^dmd|response$", "", name) + "mode")
        if _NUMBER.fullmatch(cell) and name not in ("-", "time", "date") and flag != "V":
            place = re.search("(lat|lon)$", name) and after in ("N", "S", "E", "W")
            value = float(cell) // 100 + float(cell) % 100 / 60 if place else float(cell)
            numbers[name] = -value if (after if place else texts.get(f"{name}_side")) in ("S", "W", "L") else value
    instrument = "+".join(texts[name] for name in texts if _INSTRUMENT.fullmatch(name))
    numbers = {name: value for name, value in numbers.items() if not _INSTRUMENT.fullmatch(name)}
    if kind == "RPM":
        instrument = f"{'engine' if texts['source'] == 'E' else 'shaft'}{abs(numbers.pop('number', 0)):.0f}"
    if kind == "TRD":
        numbers["_tunnel"] = float(not {"pitchresponse", "azimuthresponse"} & numbers.keys())
    if kind == "MWV":
        instrument = "true" if texts.get("reference") == "T" else "relative"
        unit = _SPEEDS.get(texts.get("unit", ""), "speed")
        numbers = {unit if name == "speed" else name: value for name, value in numbers.items()}
    if kind in ("MWV", "MWD", "VWR", "VWT"):
        speed = next((numbers[unit] * UNITS["speed"][unit] for unit in _SPEEDS.values() if unit in numbers), math.nan)
        numbers |= {"_speed": speed, "_true": float(kind != "VWR" and instrument != "relative")}
    for name in (name for name in numbers.copy() if re.fullmatch(r"data_\d+", name)):
        if texts.get(f"tdrid{name[4:]}", "").upper() == "RUDDER" and texts[f"dataunit{name[4:]}"] == "D":
            numbers["_rudder"] = numbers[name]
    return instrument, numbers, *(_moment(texts) if kind in FIELDS else (math.nan, math.nan))


def _names(library: ModuleType, kind: str, count: int) -> list[str]:
    if kind in FIELDS:
        return FIELDS[kind].split()
    names = []
    for name, form in library.NMEA_PAYLOADS_GET.get(kind, {"": ("", ["field"])}).items():
        repeats = range(1, 1 + (form[0] if isinstance(form[0], int) else count))
        names += [f"{own}_{i:02}" for i in repeats for own in form[1]] if isinstance(form, tuple) else [name]
    return names


def _moment(texts: dict[str, str]) -> tuple[float, float]:
    if not (time := re.fullmatch(r"(\d\d)(\d\d)(\d\d(?:\.\d*)?)", texts.get("time", ""))):
        return math.nan, math.nan
    date = texts.get("date") or f"{texts.get('day', ''):0>2}{texts.get('month', ''):0>2}{texts.get('year', '')[-2:]}"
    try:
        midnight = seconds_of(datetime.strptime(date, "%d%m%y"))
    except ValueError:
        midnight = math.nan
    return 3600 * int(time[1]) + 60 * int(time[2]) + float(time[3]), midnight
