"""A ground station's MAVLink log: each frame follows the eight bytes of the time at which it arrived."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shipgen.generator.common import import_extra
from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import TRUNCATED, Recorder, on_one_clock, rises

MEANINGS = table("""
ATTITUDE             | psi         | yaw           | rad         |
ATTITUDE_QUATERNION  | psi         | q2 q3 q4 q1   | rad         |
ATTITUDE ATTITUDE_QUATERNION | r   | yawspeed      | rad/s       |
LOCAL_POSITION_NED   | x y         | x y           | m           |
LOCAL_POSITION_NED   | x_dot y_dot | vx vy         | m/s         |
GLOBAL_POSITION_INT  | lat lon     | lat lon       | degE7       | lat != 0 or lon != 0
GLOBAL_POSITION_INT  | x_dot y_dot | vx vy         | cm/s        | lat != 0 or lon != 0
GLOBAL_POSITION_INT  | psi         | hdg           | cdeg        | hdg != 65535
GPS_RAW_INT GPS2_RAW | lat lon     | lat lon       | degE7       | fix_type >= 3
GPS_RAW_INT GPS2_RAW | sog         | vel           | cm/s        | fix_type >= 3 and vel != 65535
GPS_RAW_INT GPS2_RAW | cog         | cog           | cdeg        | fix_type >= 3 and cog != 65535
GPS_RAW_INT GPS2_RAW | psi         | yaw           | cdeg        | yaw not in [0, 65535]
WIND                 | wind_speed  | speed         | m/s         |
WIND                 | wind_from   | direction     | deg         |
WIND_COV             | wind_speed wind_from | wind_x wind_y | m/s towards |
WATER_DEPTH          | sounding    | distance      | m           | healthy
""")
_FRAME = re.compile(rb"\0[\0-\x08].{6}(?:\xfe(.)|\xfd(.)(.))", re.DOTALL)
_UNRELATED = re.compile("PARAM_|MISSION_|COMMAND_|FILE_|LOG_|ADSB_|AIS_|UNKNOWN_")


def read_mavlink(path: Path) -> list[Sheet]:
    vehicles, counts, notes = dict[int, Recorder](), Counter[int](), list[str]()
    for time, message in _messages(path, notes):
        if not _UNRELATED.match(kind := message.get_type()):
            values = message.to_dict()
            for name, items in [(name, own) for name, own in values.items() if isinstance(own, list)]:
                values |= {f"{name}[{index}]": item for index, item in enumerate(items)}
            unit = values.get(message.instance_field or "port") or ""
            numbers = {name: value for name, value in values.items() if isinstance(value, int | float)}
            recorder = vehicles.get(system := message.get_srcSystem()) or vehicles.setdefault(system, Recorder(path))
            recorder.add(kind, time, numbers, str(message.get_srcComponent()), str(unit))
            counts[system] += any(kind in meaning.kinds for meaning in MEANINGS)
    systems = [system for system, _ in counts.most_common()]
    notes += [f"only vehicle {systems[0]} was read, not {other}" for other in systems[1:] if counts[other]]
    topics = vehicles[systems[0]].topics() if systems else []
    for topic in topics:
        ticks = {"time_boot_ms": 1e-3, "time_usec": 1e-6}
        topic.stamps = next((topic.fields[name] * tick for name, tick in ticks.items() if name in topic.fields), None)
    # A radio delivers late and in bursts, so the autopilot's clock counts, unless it was restarted.
    booted = [one for one in topics if "time_boot_ms" in one.fields and not one.later and not one.instrument]
    leader = max(booted, key=lambda one: len(one.t), default=None)
    on_one_clock(topics, leader if leader and rises(leader.fields["time_boot_ms"]) else None)
    return sheets_of(path, topics, MEANINGS, notes, filled=False)


def _messages(path: Path, notes: list[str]) -> Iterator[tuple[float, Any]]:
    dialect = import_extra("pymavlink.dialects.v20.ardupilotmega", "ardupilot")
    link, data, at, read = dialect.MAVLink(None), path.read_bytes(), 0, 0
    while frame := _FRAME.search(data, at):
        start, (old, new, flags) = frame.start(), frame.groups()
        end = start + 8 + (old[0] + 8 if old else new[0] + 12 + 13 * (flags[0] & 1))  # a signature has 13 bytes
        try:
            message = link.decode(bytearray(data[start + 8 : end]))
        except dialect.MAVError:
            at = start + 1
            continue
        at, read = end, read + end - start
        yield int.from_bytes(data[start : start + 8]) / 1e6, message
    notes += [TRUNCATED.format(path.name)] * (read < len(data))
