"""Take the messages out of ROS 1 and ROS 2 bags.

The files are walked from the front, because the readers of rosbags need the index that a cut recording lacks, and
unpack without a limit. rosbags still decodes the messages.
"""

import bz2
import io
import mmap
import shutil
import sqlite3
import struct
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from types import ModuleType

from shipgen.generator.common import ShipgenError, import_extra
from shipgen.logs.formats.archives import Allowance, copy_within
from shipgen.logs.formats.detection import ZSTD
from shipgen.logs.formats.ros_messages import Connection, Recording
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import TRUNCATED

ROS1, MCAP, SQLITE = b"#ROSBAG V2.0\n", b"\x89MCAP0\r\n", b"SQLite format 3\0"
MAX_CHUNK_BYTES = 2**28  # unpacked; recorders write about a megabyte at once
CURE = "If so, copy it again, or repair it with `rosbag reindex` or `mcap recover`."
_DAMAGE = (EOFError, struct.error, KeyError, ValueError, sqlite3.Error)

Messages = Iterator[tuple[Connection, int, bytes | memoryview]]  # with the record time in nanoseconds


def read_bag(path: Path) -> list[Sheet]:
    """One sheet for each topic but images and the like. A topic of text has only its times."""
    import_extra("rosbags.typesys", "ros")
    recording = Recording(path)
    for file in _storage_files(path):
        try:
            with tempfile.TemporaryDirectory(prefix="shipgen-") as folder:
                for connection, time, data in _messages(file, Path(folder, "bag")):
                    packed = connection.encoding == "cdr" and data[:4] == ZSTD and recording.decoder(connection)
                    recording.add(connection, time, _unpacked(data, "zstd") if packed else data)
        except OverflowError:
            raise ShipgenError(
                f"{file}: one of its chunks, unpacked, is over the limit of {MAX_CHUNK_BYTES / 2**20:,.0f} MiB. "
                "Write it again with smaller ones (`rosbag filter`, `ros2 bag convert`)."
            ) from None
        except ShipgenError:
            raise
        except OSError as error:
            raise ShipgenError(f"{file}: cannot be read ({error.strerror}). Check the path.") from None
        except _DAMAGE:
            recording.notes.append(TRUNCATED.format(file.name))
    sheets = recording.sheets()
    if not sheets:
        advice = ". ".join([*recording.notes, f"Check that it is the right bag. {CURE}"])
        raise ShipgenError(f"{path}: no topic could be read. {advice}")
    return sheets


def _storage_files(path: Path) -> list[Path]:
    """metadata.yaml is not asked: a recorder that was killed leaves none, or a stale one."""
    if not path.is_dir():
        return [path]
    plain = {file for pattern in ("*.db3", "*.mcap") for file in path.glob(pattern)}
    packed = {file for file in path.glob("*.zstd") if file.with_suffix("") not in plain}
    files = sorted(file for file in plain | packed if file.is_file() and not file.name.startswith("._"))
    if not files:
        raise ShipgenError(f"{path}: the bag has no .db3 or .mcap file. Copy the whole folder.")
    return files


def _codec(method: str) -> ModuleType:
    zstd = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    return bz2 if method == "bz2" else import_extra({"lz4": "lz4.frame", "zstd": zstd}[method], "ros")


def _unpacked(data: bytes | memoryview, method: str) -> memoryview:
    """As much as can be had: whoever parses it notices a cut."""
    if method in ("", "none"):
        return memoryview(data)
    out = bytearray()
    with _codec(method).open(io.BytesIO(data)) as stream, suppress(Exception):  # each codec has errors of its own
        while len(out) <= MAX_CHUNK_BYTES and (block := stream.read1(2**16)):
            out += block
    if not 0 < len(out) <= MAX_CHUNK_BYTES:
        raise OverflowError if out else EOFError
    return memoryview(out)


def _messages(file: Path, scratch: Path) -> Messages:
    """The file is mapped and not read, since most of it may be images."""
    with file.open("rb") as stream:
        data = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
    if data[:4] == ZSTD and file != scratch:
        with _codec("zstd").open(file) as stream, suppress(_codec("zstd").ZstdError):
            copy_within(stream, scratch, Allowance(file))
        yield from _messages(scratch, scratch)
    elif data[: len(ROS1)] == ROS1:
        yield from _ros1(data[len(ROS1) :], {})
    elif data[: len(MCAP)] == MCAP:
        yield from _mcap(data[len(MCAP) :], {}, {})
    elif data[: len(SQLITE)] == SQLITE:
        # SQLite writes beside a database to replay the journal of a recorder that was killed, so that takes a copy.
        if killed := (journal := file.with_name(f"{file.name}-wal")).is_file():
            shutil.copyfile(file, scratch)
            shutil.copyfile(journal, f"{scratch}-wal")
        yield from _sqlite(scratch.as_uri() if killed else f"{file.absolute().as_uri()}?immutable=1")
    else:
        raise ShipgenError(
            f"{file}: not a ROS bag (ROS 1 version 2.0, SQLite or MCAP). Check that it is the right file."
        )


def _sized(data: memoryview, at: int, size_format: str = "<I") -> tuple[memoryview, int]:
    """The bytes after a length, and where they should end, which a cut puts past the data."""
    start = at + struct.calcsize(size_format)
    end = start + struct.unpack_from(size_format, data, at)[0]
    return data[start:end], end


def _text(data: bytes | memoryview) -> str:
    return bytes(data).decode(errors="replace")


def _ros1_fields(data: memoryview) -> dict[bytes, bytes]:
    fields, at = {}, 0
    while at < len(data):
        field, at = _sized(data, at)
        name, value = bytes(field).split(b"=", 1)
        fields[name] = value
    return fields


def _ros1(data: memoryview, connections: dict[bytes, Connection], top: bool = True) -> Messages:
    at, index = 0, None
    while at < len(data):
        raw_header, start = _sized(data, at)
        header = _ros1_fields(raw_header)
        body, at = _sized(data, start)
        operation = header[b"op"]
        if operation == b"\x05" and top:
            method = _text(header[b"compression"])
            if not body and method != "none":  # the length of a chunk is filled in when it is closed
                body, at = data[at:], len(data) + 1
            yield from _ros1(_unpacked(body, method), connections, top=False)
        if at > len(data):
            raise EOFError
        if operation == b"\x02":
            seconds, nanoseconds = struct.unpack("<II", header[b"time"])
            yield connections[header[b"conn"]], seconds * 10**9 + nanoseconds, body
        elif operation == b"\x07":
            about = _ros1_fields(body)
            kind = _text(about[b"type"]).replace("/", "/msg/", 1)
            connections[header[b"conn"]] = Connection(
                _text(header[b"topic"]), kind, "ros1", _text(about[b"message_definition"])
            )
        elif operation == b"\x03":
            index = struct.unpack("<Q", header[b"index_pos"])[0]
    if top and not (index and index <= len(ROS1) + len(data)):
        raise EOFError


def _mcap_texts(data: memoryview, at: int, count: int) -> list[str]:
    texts = []
    for _ in range(count):
        text, at = _sized(data, at)
        texts.append(_text(text))
    return texts


def _mcap(
    data: memoryview, schemas: dict[int, list[str]], channels: dict[int, Connection], top: bool = True
) -> Messages:
    at = 0
    while at < len(data):
        operation = data[at]
        body, at = _sized(data, at + 1, "<Q")
        if operation == 6 and top:
            method, start = _sized(body, 28)
            chunk = _unpacked(_sized(body, start, "<Q")[0], _text(method))
            yield from _mcap(chunk, schemas, channels, top=False)
        if at > len(data) or operation == 0:
            raise EOFError
        if operation == 5:
            channel, _, time = struct.unpack_from("<HIQ", body)
            yield channels[channel], time, body[22:]
        elif operation == 3:
            schemas[struct.unpack_from("<H", body)[0]] = _mcap_texts(body, 2, 3)
        elif operation == 4:
            channel, schema = struct.unpack_from("<HH", body)
            topic, encoding = _mcap_texts(body, 4, 2)
            kind, language, definition = schemas.get(schema, ["", "", ""])
            kind = kind.replace("/", "/msg/") if kind.count("/") == 1 else kind
            channels[channel] = Connection(topic, kind, encoding, definition, language == "ros2idl")
        elif operation == 2:  # the footer
            return
    if top:
        raise EOFError


def _sqlite(address: str) -> Messages:
    with closing(sqlite3.connect(address, uri=True)) as database:
        database.execute("PRAGMA writable_schema = ON")  # or it refuses a file shorter than its header says
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not {"topics", "messages"} <= tables:
            raise EOFError
        definitions = {}
        if "message_definitions" in tables:
            query = "SELECT topic_type, encoded_message_definition, encoding FROM message_definitions"
            definitions = {
                kind: (str(text or ""), language == "ros2idl") for kind, text, language in database.execute(query)
            }
        query = "SELECT id, name, type, serialization_format FROM topics"
        topics = {
            number: Connection(str(name), str(kind), str(encoding), *definitions.get(kind, ("", False)))
            for number, name, kind, encoding in database.execute(query)
        }
        for topic, time, data in database.execute("SELECT topic_id, timestamp, data FROM messages"):
            if not (isinstance(time, int) and isinstance(data, bytes)):
                raise EOFError
            yield topics[topic], time, data
