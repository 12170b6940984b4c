"""Read ArduPilot's DataFlash logs, binary or text. Their frames are ours, and their angles are in degrees.

pymavlink says how each type of field is stored. The records are found here, since its reader prints what it skips.
"""

import re
import struct
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common.errors import ShipgenError, import_extra
from shipgen.generator.common.files import check_size
from shipgen.generator.common.limits import MAX_LOG_BYTES
from shipgen.logs.formats.column_sheet import topic_sheet
from shipgen.logs.formats.sheet import Sheet, check_row_count

SYNC, FMT = b"\xa3\x95", 128
FMT_RECORD = struct.Struct("<3xBB4s16s64s")
TRUNCATED = "{} is truncated or damaged; every whole message in it was read."
RANKS = {"XKF1": 0, "NKF1": 1, "EKF1": 2, "ATT": 3, "POS": 4, "GPS": 5, "IMU": 6, "WIND": 7}
NO_SERIES = ("FMT", "FMTU", "UNIT", "MULT", "PARM", "MSG", "FILE")
_LATER_INSTANCE = 10  # added to the rank for each, so that only a failed first sensor gives way

Columns = dict[str, np.ndarray]
Codes = Mapping[str, tuple[str, float | None, Any]]  # for each format character: struct's code, and a factor


def read_dataflash(path: Path) -> list[Sheet]:
    """One sheet for each type of message, and for each instance of it: GPS, GPS[1]."""
    codes = import_extra("pymavlink.DFReader", "ardupilot").FORMAT_TO_STRUCT
    check_size(path, MAX_LOG_BYTES)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ShipgenError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    with np.errstate(all="ignore"):  # damaged bytes make signalling NaNs
        parse = _binary if SYNC + bytes([FMT]) in data else _text
        tables, names, whole = parse(path, data, codes)
        marked = _instance_positions(tables.get("FMTU", {}), names)
        sheets = [
            sheet
            for name, table in sorted(tables.items())
            if name not in NO_SERIES
            for sheet in _sheets(path, name, table, marked.get(name))
        ]
    if not sheets:
        raise ShipgenError(
            f"{path}: no ArduPilot DataFlash messages with a time were found. Download the .BIN log from the autopilot "
            "again; a ground station's .tlog is another format."
        )
    for sheet in sheets:
        sheet.notes = () if whole else (TRUNCATED.format(path.name),)
    return sheets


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


def _sheets(path: Path, name: str, table: Columns, marked: int | None) -> list[Sheet]:
    fields = {label: values for label, values in table.items() if values.dtype.kind == "f"}
    # In old GPS messages, TimeMS is the time of the week and T the time since boot.
    clock = next((c for c in ("TimeUS", *(["T"] if name.startswith("GPS") else []), "TimeMS") if c in fields), None)
    if clock is None or len(fields) < 2:
        return []
    t = fields[clock] / (1e6 if clock == "TimeUS" else 1e3)
    labels = list(table)[marked : marked + 1] if marked is not None else ["I", "C"] if name in RANKS else []
    instances = next((fields[label] for label in labels if label in fields), np.zeros(len(t)))
    sheets: list[Sheet] = []
    for instance in np.unique(instances[(instances >= 0) & (instances < 256) & (instances % 1 == 0)]):
        rows = instances == instance
        own = {label: values[rows] for label, values in fields.items()}
        topic = f"{name}[{instance:.0f}]" if instance else name
        rank = RANKS.get(name, 9) + _LATER_INSTANCE * int(instance)
        sheets.append(topic_sheet(str(path), topic, t[rows], own, _standard(name, own), rank))
    return sheets


def _standard(name: str, fields: Columns) -> Columns:
    def group(valid: np.ndarray | bool = True, **labels: str) -> Columns:
        """Channels that belong together, unless they were never filled in."""
        if not all(label in fields for label in labels.values()):
            return {}
        values = {channel: np.where(valid, fields[label], np.nan) for channel, label in labels.items()}
        if not any(np.nan_to_num(value).any() for value in values.values()):
            return {}
        angles = ("psi", "lat", "lon", "cog", "wind_from", "apparent_wind_from")
        return {channel: np.radians(value) if channel in angles else value for channel, value in values.items()}

    if name in ("XKF1", "NKF1", "EKF1"):  # GX, GY and GZ are the gyros' biases, not rates
        return group(x="PN", y="PE") | group(psi="Yaw") | group(x_dot="VN", y_dot="VE")
    if name == "ATT":
        return group(psi="Yaw")
    if name == "POS":
        return group(fields.get("Lat", 0) != 0, lat="Lat", lon="Lng")
    if name == "GPS":
        fixed = fields.get("Status", 3) >= 3  # a fix in three dimensions, or better
        return group(fixed, lat="Lat", lon="Lng") | group(fixed, sog="Spd", cog="GCrs")
    if name == "IMU":
        return group(r="GyrZ")
    if name == "WIND" and np.any(fields.get("SpdApp", 0)):  # a vane without an anemometer gives no wind
        apparent = group(apparent_wind_speed="SpdApp", apparent_wind_from="DrApp")
        return apparent | group(wind_speed="SpdTru", wind_from="DrTru")
    return {}
