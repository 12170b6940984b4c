"""Turn ROS messages into sheets, and the standard ones into our frames (REP 103 and 105)."""

import re
from array import array
from collections.abc import Callable
from dataclasses import MISSING
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.common.errors import ShipgenError, import_extra
from shipgen.generator.common.files import read_text
from shipgen.generator.common.limits import MAX_LOG_BYTES
from shipgen.logs.formats.column_sheet import topic_sheet
from shipgen.logs.formats.sheet import Sheet, check_row_count
from shipgen.numerics.signals import yaw_of

LONGEST_ARRAY, MOST_FIELDS, LARGEST_MESSAGE = 64, 1_000, 2**16
LONGEST_DELAY = 0.5  # s from stamp to record; any longer is taken for another clock
RANKS = {
    "Odometry": 0,
    "PoseStamped": 1,
    "PoseWithCovarianceStamped": 1,
    "NavSatFix": 2,
    "Imu": 3,
    "TwistStamped": 4,
    "TwistWithCovarianceStamped": 4,
    "Pose": 5,
    "Pose2D": 5,
}
_BULKY = re.compile(
    r"/(\w*Image|CameraInfo|PointCloud2?|\w*LaserScan|OccupancyGrid|Path|Marker(Array)?|Log|ParameterEvent|TFMessage)$"
)
_COMMAND = re.compile(
    r"cmd|command|set_?point|goal|desired|reference|target|waypoint|initial_?pose|(^|[/_])(ref|des|sp|home)($|[/_\d])"
)
_DOWN = re.compile(r"(^|[/_])(ned|frd)($|[/_])")
_EARTH = re.compile(r"(^|[/_])(map|odom|world|earth|utm|enu)($|[/_])|(^|/)(local_)?ned$")
_BODY = re.compile(r"base|body|frd|flu")
_NO_FIELDS = ("__msgtype__", "structure_needs_at_least_one_member")

Columns = dict[str, np.ndarray]


class Connection(NamedTuple):
    topic: str
    kind: str  # as "nav_msgs/msg/Odometry"
    encoding: str  # "ros1" or "cdr"
    definition: str
    idl: bool = False


class _Topic:
    def __init__(self, kind: str, first: Any) -> None:
        self.kind, self.times = kind, array("d")
        self.columns: dict[str, array[float]] = {}
        self.frame = str(getattr(getattr(first, "header", None), "frame_id", "")).lower()
        self.child = str(getattr(first, "child_frame_id", "")).lower()

    def add(self, time: float, leaves: dict[str, float]) -> None:
        # Sequences may change in length from message to message.
        if not leaves.keys() <= self.columns.keys():
            for name in leaves:
                if name not in self.columns and len(self.columns) < MOST_FIELDS:
                    self.columns[name] = array("d", [np.nan]) * len(self.times)
        self.times.append(time)
        for name, column in self.columns.items():
            column.append(leaves.get(name, np.nan))


class Recording:
    """Gathers the messages of one bag."""

    def __init__(self, path: Path) -> None:
        self.path, self.cells = path, 0
        self.notes: list[str] = []
        self.topics: dict[str, _Topic] = {}
        self.unreadable: dict[str, int] = {}
        self.decoders: dict[Connection, Callable[[Any, str], Any] | None] = {}
        self.typesys = import_extra("rosbags.typesys", "ros")

    def add(self, connection: Connection, nanoseconds: int, data: bytes | memoryview) -> None:
        if connection not in self.decoders:
            self.decoders[connection] = self._decoder(connection)
        decode, name = self.decoders[connection], connection.topic
        if decode is None or len(data) > LARGEST_MESSAGE:
            return
        leaves: dict[str, float] = {}
        try:
            message = decode(data, connection.kind)
            _flatten(message, "", leaves)
        except Exception:  # generated decoders fail in many ways on damaged bytes
            self.unreadable[name] = self.unreadable.get(name, 0) + 1
            return
        if name not in self.topics:
            self.topics[name] = _Topic(connection.kind, message)
        topic = self.topics[name]
        self.cells -= len(topic.times) * len(topic.columns)
        topic.add(nanoseconds / 1e9, leaves)
        self.cells += len(topic.times) * len(topic.columns)
        check_row_count(f"{self.path}, {name}", len(topic.times))
        if 8 * self.cells > MAX_LOG_BYTES:
            raise ShipgenError(
                f"{self.path}: its numbers are over the limit of {MAX_LOG_BYTES / 2**20:,.0f} MiB. "
                "Split it, or keep only the topics needed."
            )

    def sheets(self) -> list[Sheet]:
        self.notes += [f"{n:,} messages of {name} do not fit their definition." for name, n in self.unreadable.items()]
        clock = self._simulated_clock()
        sheets: list[Sheet] = []
        for name, topic in sorted(self.topics.items()):
            recorded = np.asarray(topic.times)
            order = np.argsort(recorded, kind="stable")
            fields = {field: np.asarray(column)[order] for field, column in topic.columns.items()}
            notes = list(self.notes)
            with np.errstate(all="ignore"):
                t = _times(clock(recorded[order]), fields, name, notes)
                standard = _standard(name, topic, fields, notes)
            sheet = topic_sheet(str(self.path), name, t, fields, standard, RANKS.get(topic.kind.split("/")[-1], 9))
            sheet.notes = tuple(notes)
            sheets.append(sheet)
        return sheets

    def _simulated_clock(self) -> Callable[[np.ndarray], np.ndarray]:
        """A simulator seldom runs at the pace of the recorder's clock, and its speeds are in its own time."""
        clock = self.topics.get("/clock")
        if clock and {"clock.sec", "clock.nanosec"} <= clock.columns.keys():
            wall = np.asarray(clock.times)
            simulated = np.asarray(clock.columns["clock.sec"]) + np.asarray(clock.columns["clock.nanosec"]) / 1e9
            rising = len(wall) > 1 and (np.diff(simulated) >= 0).all() and (np.diff(wall) >= 0).all()
            if rising and np.abs(simulated - wall).max() > LONGEST_DELAY:
                self.notes.append("Times are the simulator's, from /clock.")
                return lambda t: np.interp(t, wall, simulated) + (t - np.clip(t, wall[0], wall[-1]))
        return lambda t: t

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


def _times(recorded: np.ndarray, fields: Columns, name: str, notes: list[str]) -> np.ndarray:
    """Stamps have less jitter, but only on the recorder's clock do they line up with topics that have none."""
    if not {"header.stamp.sec", "header.stamp.nanosec"} <= fields.keys():
        return recorded
    stamps = fields["header.stamp.sec"] + fields["header.stamp.nanosec"] / 1e9
    delays, steps = np.abs(recorded - stamps), np.diff(stamps)
    rising = (steps >= 0).all() and np.count_nonzero(steps) >= 0.9 * len(steps)
    if rising and np.median(delays) <= LONGEST_DELAY and delays.max() <= 10 * LONGEST_DELAY:
        return stamps
    if stamps.any():
        notes.append(f"The stamps of {name} disagree with the recorder's clock, so its record times are used.")
    return recorded


def _standard(name: str, topic: _Topic, fields: Columns, notes: list[str]) -> Columns:
    package, kind = topic.kind.split("/")[0], topic.kind.split("/")[-1]
    if package not in ("nav_msgs", "geometry_msgs", "sensor_msgs") or kind not in RANKS:
        return {}
    if _COMMAND.search(name.lower()):
        return {}
    try:
        if kind == "NavSatFix":
            return _fix(fields)
        if kind == "Imu":
            return _imu(topic, fields)
        if kind == "Odometry":
            return _odometry(topic, fields)
        if kind.startswith("Twist"):
            return _stamped_twist(name.lower(), topic, fields, "twist.twist." if "Cov" in kind else "twist.")
        ned = bool(_DOWN.search(topic.frame or name.lower()))
        if kind in ("Pose", "Pose2D"):
            notes.append(f"{name} names no frame, and is taken as {'north-east-down' if ned else 'east-north-up'}.")
        if kind == "Pose2D":
            heading = {"psi": _heading(fields["theta"], ned)} if fields["theta"].any() else {}
            return _earth(("x", "y"), fields["x"], fields["y"], ned) | heading
        return _pose(fields, {"Pose": "", "PoseStamped": "pose."}.get(kind, "pose.pose."), ned)
    except KeyError:  # a standard name on another definition
        return {}


def _earth(names: tuple[str, str], first: np.ndarray, second: np.ndarray, ned: bool) -> Columns:
    if not (first.any() or second.any()):
        return {}
    return dict(zip(names, (first, second) if ned else (second, first), strict=True))


def _heading(yaw: np.ndarray, ned: bool) -> np.ndarray:
    return ((yaw if ned else np.pi / 2 - yaw) + np.pi) % (2 * np.pi) - np.pi


def _attitude(fields: Columns, prefix: str) -> tuple[np.ndarray, bool] | None:
    """The yaw, and whether the body's z points against the earth frame's. None if it was never filled in."""
    x, y, z, w = (fields[f"{prefix}orientation.{axis}"] for axis in "xyzw")
    valid = x * x + y * y + z * z + w * w > 0.25
    if not (valid & ((x != 0) | (y != 0) | (z != 0))).any():
        return None
    yaw = yaw_of(x, y, z, w)
    return np.where(valid, yaw, np.nan), bool(np.median((w * w + z * z - x * x - y * y)[valid]) < 0)


def _pose(fields: Columns, prefix: str, ned: bool) -> Columns:
    channels = _earth(("x", "y"), fields[f"{prefix}position.x"], fields[f"{prefix}position.y"], ned)
    attitude = _attitude(fields, prefix)
    return channels | ({"psi": _heading(attitude[0], ned)} if attitude else {})


def _yaw_rate(rate: np.ndarray, down: bool) -> Columns:
    return {"r": rate if down else -rate} if rate.any() else {}


def _twist(fields: Columns, prefix: str, down: bool, earth: bool) -> Columns:
    x, y = fields[f"{prefix}linear.x"], fields[f"{prefix}linear.y"]
    channels = _yaw_rate(fields[f"{prefix}angular.z"], down)
    if earth:
        return _earth(("x_dot", "y_dot"), x, y, down) | channels
    return ({"u": x, "v": y if down else -y} if x.any() or y.any() else {}) | channels


def _odometry(topic: _Topic, fields: Columns) -> Columns:
    ned, attitude = bool(_DOWN.search(topic.frame)), _attitude(fields, "pose.pose.")
    earth = bool(topic.child) and topic.child == topic.frame and not _BODY.search(topic.child)
    # A ship floats upright, so the attitude shows which way an unmarked child frame points.
    down = bool(_DOWN.search(topic.child)) or (ned != attitude[1] if attitude else ned)
    pose = _pose(fields, "pose.pose.", ned) if _given(fields, "pose.covariance") else {}
    twist = _twist(fields, "twist.twist.", ned if earth else down, earth) if _given(fields, "twist.covariance") else {}
    return pose | twist


def _stamped_twist(name: str, topic: _Topic, fields: Columns, prefix: str) -> Columns:
    if not _given(fields, "twist.covariance"):
        return {}
    down = bool(_DOWN.search(topic.frame))
    # MAVROS and GNSS drivers label east and north velocities with the frame of the hull or the antenna.
    earth = "body" not in name and bool(_EARTH.search(topic.frame) or re.search(r"velocity_local|gps|gnss|fix", name))
    if earth or "body" in name or _BODY.search(topic.frame):
        return _twist(fields, prefix, down, earth)
    return _yaw_rate(fields[f"{prefix}angular.z"], down)


def _imu(topic: _Topic, fields: Columns) -> Columns:
    marked = bool(_DOWN.search(topic.frame))
    attitude = _attitude(fields, "") if _given(fields, "orientation_covariance") else None
    flipped = bool(attitude and attitude[1])
    channels = {"psi": _heading(attitude[0], marked and not flipped)} if attitude else {}
    if _given(fields, "angular_velocity_covariance"):
        channels |= _yaw_rate(fields["angular_velocity.z"], marked or flipped)
    return channels


def _fix(fields: Columns) -> Columns:
    lat, lon = fields["latitude"], fields["longitude"]
    fixed = (fields["status.status"] >= 0) & ((lat != 0) | (lon != 0)) & np.isfinite(lat + lon)
    if not fixed.any():
        return {}
    return {"lat": np.where(fixed, np.radians(lat), np.nan), "lon": np.where(fixed, np.radians(lon), np.nan)}


def _given(fields: Columns, covariance: str) -> bool:
    first = fields.get(f"{covariance}[0]")
    return first is None or not (first == -1).all()
