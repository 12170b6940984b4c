"""Decode the messages of a ROS bag into topics on one clock."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import MISSING
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.common import import_extra, read_text
from shipgen.logs.formats.ros_frames import KINDS, Frames, ros_sheets
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import LONGEST_DELAY, Recorder, Topic, on_one_clock, rises

LONGEST_ARRAY, LARGEST_MESSAGE = 64, 2**16
PACE = 0.02  # the share by which a clock may run faster or slower than the recorder's, and still be a real one
_BULKY = re.compile(
    r"/(\w*Image|CameraInfo|PointCloud2?|\w*LaserScan|OccupancyGrid|Path|Marker(Array)?|Log|ParameterEvent|TFMessage)$"
)
_NO_FIELDS = ("__msgtype__", "structure_needs_at_least_one_member")


class Connection(NamedTuple):
    topic: str
    kind: str  # as "nav_msgs/msg/Odometry"
    encoding: str  # "ros1" or "cdr"
    definition: str
    idl: bool = False


class Recording:
    """Gathers the messages of one bag."""

    def __init__(self, path: Path) -> None:
        self.path, self.recorder, self.unreadable = path, Recorder(path), Counter[str]()
        self.notes: list[str] = []
        self.firsts: dict[str, tuple[str, Frames]] = {}
        self.typesys = import_extra("rosbags.typesys", "ros")
        self.decoder = cache(self._decoder)

    def add(self, connection: Connection, nanoseconds: int, data: bytes | memoryview) -> None:
        if not (decode := self.decoder(connection)) or len(data) > LARGEST_MESSAGE:
            return
        leaves: dict[str, float] = {}
        try:
            message = decode(data, connection.kind)
            _flatten(message, "", leaves)
        except Exception:  # generated decoders fail in many ways on damaged bytes
            self.unreadable[connection.topic] += 1
            return
        if connection.topic not in self.firsts:
            names = getattr(getattr(message, "header", None), "frame_id", ""), getattr(message, "child_frame_id", "")
            self.firsts[connection.topic] = connection.kind, Frames(*(str(name).lower() for name in names))
        self.recorder.add(connection.topic, nanoseconds / 1e9, leaves)

    def sheets(self) -> list[Sheet]:
        self.notes += [f"{n:,} messages of {name} do not fit their definition" for name, n in self.unreadable.items()]
        if not (topics := self.recorder.topics()):
            return []
        for topic in topics:
            order, stamp = np.argsort(topic.t, kind="stable"), "clock" if topic.name == "/clock" else "header.stamp"
            topic.t, topic.fields = topic.t[order], {name: values[order] for name, values in topic.fields.items()}
            topic.kind = self.firsts[topic.name][0]
            if {f"{stamp}.sec", f"{stamp}.nanosec"} <= topic.fields.keys():
                topic.stamps = topic.fields[f"{stamp}.sec"] + topic.fields[f"{stamp}.nanosec"] / 1e9
        if leader := _simulated_clock(topics):
            self.notes.append(f"times are the simulator's, from {leader.name}")
        for topic in on_one_clock(topics, leader):
            self.notes.append(f"the stamps of {topic.name} are on another clock, so its record times are used")
        with np.errstate(all="ignore"):
            return ros_sheets(self.path, {topic: self.firsts[topic.name][1] for topic in topics}, self.notes)

    def _decoder(self, connection: Connection) -> Callable[[Any, str], Any] | None:
        topic, kind, encoding, definition, idl = connection
        if _BULKY.search(kind):
            return None
        if encoding not in ("ros1", "cdr"):
            self.notes.append(f"{topic} was skipped: it is encoded as {encoding!r}, not as a ROS message.")
            return None
        try:
            # A store for each, since one bag may hold two versions of a type.
            store = self._parse(kind, definition, idl) if definition.strip() else self._look_up(kind)
            store.get_msgdef(kind)
        except Exception:  # the parser's errors, and those of the code it generates
            if not kind.endswith("/Empty"):
                self.notes.append(
                    f"{topic} was skipped: the bag has no usable definition of {kind}. Record it again, or for a bag "
                    f"without definitions put {kind}.msg and the files it uses beside it."
                )
            return None
        return store.deserialize_ros1 if encoding == "ros1" else store.deserialize_cdr

    def _parse(self, kind: str, definition: str, idl: bool) -> Any:
        types: dict[str, Any] = {}
        if idl:
            for part in re.split(r"(?m)^={80}\nIDL: .*\n", definition):
                types.update(self.typesys.get_types_from_idl(part) if part.strip() else {})
        else:
            types = self.typesys.get_types_from_msg(definition, kind)
        store = self.typesys.get_typestore(self.typesys.Stores.EMPTY)
        store.register(types)
        return store

    def _look_up(self, kind: str) -> Any:
        """For a bag without definitions: the .msg files in or beside its folder, then ROS 2's standard types."""
        folder = (self.path if self.path.is_dir() else self.path.parent).absolute()
        roots = (folder, folder.parent) if (folder / "metadata.yaml").exists() else (folder,)
        store, wanted = self.typesys.get_typestore(self.typesys.Stores.EMPTY), [kind]
        while wanted:
            name = wanted.pop()
            if name in store.fielddefs or not re.fullmatch(r"\w+/msg/\w+", name):
                continue
            places = (name, name.split("/", 1)[1], name.split("/")[-1])
            files = (root / f"{place}.msg" for place in places for root in roots)
            file = next((file for file in files if file.is_file()), None)
            if file:
                store.register(self.typesys.get_types_from_msg(read_text(file, 2**20), name))
            else:
                store.register({name: self._standard_types[name]})
            wanted += re.findall(r"\w+/msg/\w+", str(store.fielddefs[name][1]))
        return store

    @cached_property
    def _standard_types(self) -> Any:
        return self.typesys.get_typestore(self.typesys.Stores.LATEST).fielddefs


def _field_names(message: Any) -> list[str]:
    """Without the constants, which are the only members that have defaults."""
    members = message.__dataclass_fields__.items()
    return [name for name, member in members if member.default is MISSING and name not in _NO_FIELDS]


def _flatten(value: Any, path: str, leaves: dict[str, float]) -> None:
    if isinstance(value, int | float):
        leaves[path] = value
    elif isinstance(value, np.ndarray | list):
        if len(value) <= LONGEST_ARRAY:
            for index, item in enumerate(value.tolist() if isinstance(value, np.ndarray) else value):
                _flatten(item, f"{path}[{index}]", leaves)
    elif not isinstance(value, str):
        for name in _field_names(value):
            _flatten(getattr(value, name), f"{path}.{name}" if path else name, leaves)


def _simulated_clock(topics: list[Topic]) -> Topic | None:
    """A simulator seldom runs at the pace of the recorder's clock, and its speeds are in its own time."""
    for topic in (one for kind in ("rosgraph_msgs/msg/Clock", *KINDS) for one in topics if one.kind == kind):
        if topic.stamps is not None and len(topic.t) > 1:
            ahead = topic.stamps - topic.t
            if topic.name == "/clock" and (np.diff(topic.stamps) >= 0).all() and np.abs(ahead).max() > LONGEST_DELAY:
                return topic
            if rises(topic.stamps):  # by medians, as a clock that is set once keeps its pace
                half = len(ahead) // 4 or 1
                gained = np.median(ahead[half:] - ahead[:-half])
                return topic if abs(gained) > max(LONGEST_DELAY, PACE * (topic.t[half] - topic.t[0])) else None
    return None
