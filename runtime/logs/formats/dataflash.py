"""Read ArduPilot's DataFlash logs, binary or text. Their frames are ours, and their angles are in degrees.

pymavlink says how each type of field is stored. The records are found here, since its reader prints what it skips.
"""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common import ShipgenError, import_extra
from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.sheet import Sheet, check_row_count
from shipgen.logs.formats.topics import TRUNCATED, Columns, Topic

# A vane without an anemometer gives no wind.
MEANINGS = table("""
XKF1 NKF1 EKF1 | x y                 | PN PE      | m     |
XKF1 NKF1 EKF1 | x_dot y_dot         | VN VE      | m/s   |
XKF1 NKF1 EKF1 | psi                 | Yaw        | deg   |
ATT            | psi                 | Yaw        | deg   |
POS            | lat lon             | Lat Lng    | deg   | Lat != 0
GPS GPS2       | lat lon             | Lat Lng    | deg   | Status >= 3
GPS GPS2       | sog                 | Spd        | m/s   | Status >= 3
GPS GPS2       | cog                 | GCrs       | deg   | Status >= 3
IMU            | r                   | GyrZ+_bias | rad/s |
WIND           | apparent_wind_speed | SpdApp     | m/s   | _anemometer
WIND           | apparent_wind_from  | DrApp      | deg   | _anemometer
WIND           | wind_speed          | SpdTru     | m/s   | _anemometer
WIND           | wind_from           | DrTru      | deg   | _anemometer
DPTH           | sounding            | Depth      | m     |
""")
SYNC, FMT = b"\xa3\x95", 128
FMT_RECORD = struct.Struct("<3xBB4s16s64s")
NO_SERIES = ("FMT", "FMTU", "UNIT", "MULT", "PARM", "MSG", "FILE")
Codes = Mapping[str, tuple[str, float | None, Any]]  # for each format character: struct's code, and a factor


def read_dataflash(path: Path) -> list[Sheet]:
    """One sheet for each type of message, and for each instance of it: GPS, GPS[1]."""
    codes = import_extra("pymavlink.DFReader", "ardupilot").FORMAT_TO_STRUCT
    data = path.read_bytes()
    with np.errstate(all="ignore"):  # damaged bytes make signalling NaNs
        parse = _binary if SYNC + bytes([FMT]) in data else _text
        tables, names, whole = parse(path, data, codes)
        marked = _instance_positions(tables.get("FMTU", {}), names)
        series = {name: own for name, own in sorted(tables.items()) if name not in NO_SERIES}
        topics = [topic for name, own in series.items() for topic in _topics(name, own, marked.get(name))]
    if not topics:
        raise ShipgenError(
            f"{path}: no ArduPilot DataFlash messages with a time were found. Download the .BIN log from the autopilot "
            "again."
        )
    for topic in topics:
        if topic.kind == "WIND":
            topic.fields["_anemometer"] = np.full(len(topic.t), float(np.any(topic.fields.get("SpdApp", 0))))
        # Each core of the filter states the bias of its own gyro, in degrees per second.
        for core in (one for one in topics if one.kind in ("NKF1", "XKF1") and "GZ" in one.fields):
            if topic.kind == "IMU" and topic.later == core.later:
                topic.fields["_bias"] = -np.radians(np.interp(topic.t, core.t, core.fields["GZ"]))
    return sheets_of(path, topics, MEANINGS, [TRUNCATED.format(path.name)] * (not whole), filled=False)


def _decode(text: bytes) -> str:
    return text.split(b"\0")[0].decode("ascii", "replace")


def _binary(path: Path, data: bytes, codes: Codes) -> tuple[dict[str, Columns], dict[int, str], bool]:
    formats: dict[int, tuple[str, str, list[str]]] = {}
    lengths = {FMT: FMT_RECORD.size}
    records: dict[int, bytearray] = defaultdict(bytearray)
    at, whole = 0, True
    # Flash memory is read out in whole pages, whose rest is blank.
    end = len(data.rstrip(data[-1:])) if data[-1] in (0, 255) else len(data)
    while 0 <= at < end:
        length = lengths.get(data[at + 2], 0) if data.startswith(SYNC, at) and at + 2 < len(data) else 0
        after = at + length
        # There is no checksum: a record is trusted if the next starts where it ends.
        if not length or after > len(data) or (after < end and not SYNC.startswith(data[after : after + 2])):
            at, whole = data.find(SYNC, at + 1), False
            continue
        if data[at + 2] == FMT:
            number, size, *texts = FMT_RECORD.unpack_from(data, at)
            name, layout, labels = map(_decode, texts)
            if number not in lengths and size >= 3:
                lengths[number], formats[number] = size, (name, layout, labels.split(","))
        else:
            records[data[at + 2]] += data[at + 3 : after]
        at = after
    tables = {}
    for number, raw in records.items():
        name, layout, columns = formats[number]
        if not raw or len(layout) != len(columns) or not set(layout) <= codes.keys():
            continue
        types = [codes[code][0] for code in layout]
        record = np.dtype([(f"f{i}", f"S{t[:-1]}" if t.endswith("s") else f"<{t}") for i, t in enumerate(types)])
        if record.itemsize == lengths[number] - 3:
            rows = np.frombuffer(raw, record)
            check_row_count(f"{path}, {name}", len(rows))
            tables[name] = {
                label: _scaled(rows[f"f{i}"], codes[code][1])
                for i, (label, code) in enumerate(zip(columns, layout, strict=True))
            }
    return tables, {number: form[0] for number, form in formats.items()}, whole


def _scaled(values: np.ndarray, factor: float | None) -> np.ndarray:
    return values if values.dtype.kind == "S" else values.astype(float) * (factor or 1)


def _text(path: Path, data: bytes, codes: Codes) -> tuple[dict[str, Columns], dict[int, str], bool]:
    """Values are scaled already."""
    *lines, rest = data.removeprefix(b"\xef\xbb\xbf").split(b"\n")
    formats: dict[bytes, tuple[str, list[str]]] = {}
    rows: dict[bytes, list[bytes]] = defaultdict(list)
    names, whole = {}, not rest.strip()
    for line in lines:
        name, _, body = line.partition(b",")
        if name == b"FMT":
            cells = [_decode(cell).strip() for cell in body.split(b",")]
            if len(cells) > 4 and re.fullmatch(r"\d{1,3}", cells[0]) and set(cells[3]) <= codes.keys():
                names[int(cells[0])] = cells[2]
                formats.setdefault(cells[2].encode(), (cells[3], cells[4:]))
        elif name in formats:
            if body.count(b",") + 1 >= len(formats[name][0]):
                rows[name].append(body)
            else:
                whole = False
    tables = {}
    for name, bodies in rows.items():
        check_row_count(f"{path}, {name.decode()}", len(bodies))
        layout, labels = formats[name]
        columns = zip(*(body.split(b",") for body in bodies), strict=False)
        tables[name.decode()] = {
            label: np.array([cell.strip()[:64] if codes[code][2] is str else _number(cell) for cell in column])
            for label, code, column in zip(labels, layout, columns, strict=False)
        }
    return tables, names, whole


def _number(cell: bytes) -> float:
    try:
        return float(cell)
    except ValueError:  # such as the name of a mode
        return np.nan


def _instance_positions(units: Columns, names: dict[int, str]) -> dict[str, int]:
    """FMTU gives the field that tells instances apart the unit '#'."""
    pairs = zip(units.get("FmtType", ()), units.get("UnitIds", ()), strict=False)
    return {names[n]: ids.index(b"#") for n, ids in pairs if n in names and isinstance(ids, bytes) and b"#" in ids}


def _topics(name: str, columns: Columns, marked: int | None) -> Iterator[Topic]:
    fields = {label: values for label, values in columns.items() if values.dtype.kind == "f"}
    # In old GPS messages, TimeMS is the time of the week and T the time since boot.
    clock = next((c for c in ("TimeUS", *(["T"] if name.startswith("GPS") else []), "TimeMS") if c in fields), None)
    if clock is None or len(fields) < 2:
        return
    t = fields[clock] / (1e6 if clock == "TimeUS" else 1e3)
    usual = ["I", "C"] * any(name in meaning.kinds for meaning in MEANINGS)
    labels = usual if marked is None else list(columns)[marked : marked + 1]
    instances = next((fields[label] for label in labels if label in fields), np.zeros(len(t)))
    for instance in np.unique(instances[(instances >= 0) & (instances < 256) & (instances % 1 == 0)]):
        rows = instances == instance
        own = {label: values[rows] for label, values in fields.items()}
        yield Topic(name, f"{name}[{instance:.0f}]" if instance else name, t[rows], own, int(instance))
