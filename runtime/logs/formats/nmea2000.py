"""An NMEA 2000 log as canboat, candump, Actisense or Yacht Devices write it."""

import logging
import re
from collections import Counter
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, import_extra
from shipgen.generator.common.units import DAY
from shipgen.logs.formats.dates import parse_moment
from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import Recorder, Topic

MEANINGS = table("""
positionRapidUpdate            | lat lon             | latitude longitude | deg          |
gnssPositionData               | lat lon             | latitude longitude | deg          | method > 0
cogSogRapidUpdate              | sog                 | sog                | m/s          |
cogSogRapidUpdate              | cog                 | cog                | rad          | cogReference == 0
cogSogRapidUpdate              | cog                 | cog                | rad magnetic | cogReference == 1
vesselHeading                  | psi                 | heading            | rad          | reference == 0
vesselHeading                  | psi                 | heading+deviation  | rad magnetic | reference == 1
vesselHeading magneticVariation| variation           | variation          | rad          |
rateOfTurn                     | r                   | rate               | rad/s        |
rudder                         | rudder              | position           | rad          |
engineParametersRapidUpdate electricDriveStatusRapidUpdate | revolutions | _geared | rpm |
windData                       | wind_speed          | windSpeed          | m/s          | reference in [0, 1, 3]
windData                       | wind_from           | windAngle          | rad          | reference == 0
windData                       | wind_from           | windAngle          | rad magnetic | reference == 1
windData                       | wind_from           | windAngle          | rad bow      | reference == 3
windData                       | apparent_wind_speed | windSpeed          | m/s          | reference == 2
windData                       | apparent_wind_from  | windAngle          | rad          | reference == 2
waterDepth                     | depth               | offset+depth       | m            | offset > 0 and depth > 0
waterDepth                     | sounding            | depth+offset       | m            | depth > 0
""")
DRIVES = {"engineParametersRapidUpdate": "speed", "electricDriveStatusRapidUpdate": "rotationalShaftSpeed"}
GEARBOX, GEAR = "transmissionParametersDynamic", "transmissionGear"
GEARS = {0: 1.0, 1: 0.0, 2: -1.0}  # forward, neutral and reverse
_INSTRUMENTS = ("instance", "identifier", "inverterMotorController")  # 0 is the only one, or that to port
_UNRELATED = re.compile(r"ais|iso|0x|gnssSats|product|config|pgnList")
# The time is read here, since the library takes most forms' from the computer's clock.
_LINE = re.compile(r"\s*(?:\(([^)]+)\)\s+|A(\d\d)(\d\d)(\d\d(?:\.\d+)?)\s+|([\d:.]+)\s+[RT]\s+|([^,]+),)(.*)")
_DIRECTION = re.compile(r"\s+[RT]\s*$")  # python-can ends each line with it


def read_nmea2000(path: Path) -> list[Sheet]:
    library, recorder, dropped = import_extra("nmea2000", "n2k"), Recorder(path), Counter[str]()
    decoder = library.NMEA2000Decoder()
    if not (logger := logging.getLogger("nmea2000")).handlers:  # or Python prints each message that it does not know
        logger.addHandler(logging.NullHandler())
    with path.open(encoding="latin-1") as lines:
        for line in (line for line in lines if line.strip() and not line.startswith("#")):
            try:
                time, frame = _timed(line)
                message = decoder.decode(frame)
            except Exception:  # the library's errors are of many kinds
                dropped["damaged, cut short or without a time"] += 1
                continue
            if message and not _UNRELATED.match(message.id):
                numbers = {f.id: f.raw_value for f in message.fields if isinstance(f.raw_value, int | float)}
                unit = next((str(numbers.pop(name)) for name in _INSTRUMENTS if name in numbers), "")
                recorder.add(message.id, time, numbers, str(message.source), unit)
    notes = [f"dropped {count:,} line{'s' * (count > 1)} that are {why}" for why, count in dropped.items()]
    if not (topics := recorder.topics()):
        raise ShipgenError(f"{path}: no NMEA 2000 message with a time could be read. Record with candump -l or -ta.")
    for topic in topics:
        topic.t = np.unwrap(topic.t, period=DAY) if topic.t.max() <= DAY else topic.t
        topic.side = float(topic.instrument or 0)
    boxes = [one for one in topics if one.kind == GEARBOX and np.isin(one.fields.get(GEAR, []), list(GEARS)).any()]
    for drive in (topic for topic in topics if DRIVES.get(topic.kind) in topic.fields):
        drive.fields["_geared"] = drive.fields[DRIVES[drive.kind]] * _signs(drive, boxes, notes)
    return sheets_of(path, topics, MEANINGS, notes)


def _signs(drive: Topic, boxes: list[Topic], notes: list[str]) -> np.ndarray:
    """From the gearbox of its number, and where there are several from that of its sender."""
    own = [box for box in boxes if box.side == drive.side]
    if not (box := min(own, key=lambda box: (box.sender != drive.sender, box.later != drive.later), default=None)):
        notes.append(f"engine {drive.instrument} has no gear logged, so it is taken as always ahead")
        return np.ones(1)
    gears = box.fields[GEAR][np.maximum(np.searchsorted(box.t, drive.t, "right") - 1, 0)]
    return np.array([GEARS.get(gear, np.nan) for gear in gears.tolist()])


def _timed(line: str) -> tuple[float, str]:
    found = _LINE.match(_DIRECTION.sub("", line))
    if not found or not line.endswith("\n"):  # half a payload would pass for a whole one
        raise ValueError("it has no time, or no end")
    candump, hours, minutes, seconds, gateway, canboat, frame = found.groups()
    if hours:
        return 3600 * int(hours) + 60 * int(minutes) + float(seconds), frame
    text = re.sub(r"(?<=-\d\d)-(?=\d\d:)", "T", candump or gateway or canboat)
    time = parse_moment(text, True) if ":" in text else float(text)
    return time, f"1970-01-01T00:00:00.0,{frame}" if canboat else f"(0) {frame}" if "#" in frame else frame
