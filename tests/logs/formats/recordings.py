"""One run, written as the recorders of ROS and ArduPilot would."""

import struct

import numpy as np
from support import SMALL_ENVELOPE, SMALL_FORCES, STATE, hand_model, make_ship, sail

import shipgen

EPOCH = 1_700_000_000
DRIVE = "boat_msgs/msg/Drive"
DRIVE_TEXT = "uint8 AHEAD=1\nfloat64[] rpm\nfloat64 rudder\n"


def voyage():
    return sail(hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE), rows=400)


def assert_same_motion(path, columns, frame, tolerance):
    frame.to_csv(path.parent / "twin.csv", index=False)
    (twin,) = shipgen.read_logs(make_ship(), [path.parent / "twin.csv"])
    (log,) = shipgen.read_logs(make_ship(log={"columns": columns}), [path])
    (expected,), (found,) = twin.stretches, log.stretches
    assert abs(len(found.t) - len(expected.t)) <= 1
    rows = min(len(found.t), len(expected.t))
    for name in ("state", "velocity", "controls"):
        np.testing.assert_allclose(getattr(found, name)[:rows], getattr(expected, name)[:rows], atol=tolerance)


def standard(sheets, topic):
    sheet = next(sheet for sheet in sheets if sheet.topic == topic)
    return {name: sheet.numbers([column])[:, 0] for name, column in sheet.standard.items()}


def build(store, kind, **values):
    """A message with zeros wherever `values` say nothing. Nested messages are dictionaries."""
    fields = {}
    for name, (node, about) in store.fielddefs[kind][1]:
        if node.name == "NAME":
            fields[name] = build(store, about, **values.get(name, {}))
        elif node.name == "BASE":
            fields[name] = values.get(name, "" if about[0] == "string" else 0)
        else:
            fields[name] = np.array(values.get(name, [0] * about[1]), "uint8" if name == "data" else float)
    return store.types[kind](**fields)


def ros_messages(frame, ned=False, topic="/odom", stamp_offset=0):
    for row in frame.itertuples():
        time = EPOCH * 10**9 + round(row.t * 1e9)
        x, y, psi, u, v, r = (getattr(row, name) for name in STATE)
        if not ned:
            x, y, psi, v, r = y, x, np.pi / 2 - psi, -v, -r
        stamp = {"sec": time // 10**9 + stamp_offset, "nanosec": time % 10**9}
        odometry = {
            "header": {"stamp": stamp, "frame_id": "odom_ned" if ned else "odom"},
            "child_frame_id": "base_link_frd" if ned else "base_link",
            "pose": {
                "pose": {"position": {"x": x, "y": y}, "orientation": {"z": np.sin(psi / 2), "w": np.cos(psi / 2)}}
            },
            "twist": {"twist": {"linear": {"x": u, "y": v}, "angular": {"z": r}}},
        }
        yield topic, "nav_msgs/msg/Odometry", time, odometry
        yield "/drive", DRIVE, time, {"rpm": [60 * row.n, 0], "rudder": row.delta}


def write_bag(path, form, messages, compression=None):
    """`form` is ros1, db3 or mcap. The last two make a folder."""
    from rosbags import rosbag1, rosbag2, typesys

    store = typesys.get_typestore(typesys.Stores.ROS1_NOETIC if form == "ros1" else typesys.Stores.LATEST)
    store.register(typesys.get_types_from_msg(DRIVE_TEXT, DRIVE))
    if form == "ros1":
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
        writer.chunk_threshold = 20_000
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        plugin = rosbag2.StoragePlugin["MCAP" if form == "mcap" else "SQLITE3"]
        writer, serialize = rosbag2.Writer(path, version=9, storage_plugin=plugin), store.serialize_cdr
        if compression:
            writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, kind, time, values in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic], time, serialize(build(store, kind, **values), kind))
    return path


FORMATS = {
    "XKF1": ("QBCfffff", "TimeUS,C,Yaw,VN,VE,PN,PE,GZ"),
    "ATT": ("QCC", "TimeUS,DesYaw,Yaw"),
    "GPS": ("QBBLLff", "TimeUS,I,Status,Lat,Lng,Spd,GCrs"),
    "IMU": ("QBf", "TimeUS,I,GyrZ"),
    "RCOU": ("Qff", "TimeUS,C1,C3"),
    "WIND": ("Qffff", "TimeUS,DrApp,DrTru,SpdApp,SpdTru"),
    "ESC": ("QBf", "TimeUS,Instance,RPM"),
    "FMTU": ("QBNN", "TimeUS,FmtType,UnitIds,MultIds"),
}
GYRO_BIAS = 0.01
NUMBERS = {name: number for number, name in enumerate(FORMATS, 10)}


def dataflash_messages(frame):
    yield "FMTU", 0, NUMBERS["ESC"], "s#q", "F--"
    for row in frame.itertuples():
        time, yaw = 5_000_000 + round(row.t * 1e6), np.degrees(row.psi) % 360
        velocity = (row.u + 1j * row.v) * np.exp(1j * row.psi)
        yield "XKF1", time, 0, yaw, velocity.real, velocity.imag, row.x, row.y, np.degrees(GYRO_BIAS)
        yield "XKF1", time, 1, 7, 1, 1, 1, 1, 1
        yield "ATT", time, 90, yaw
        yield "GPS", time, 0, 3 if row.t else 1, 60 + row.x / 111_412, 5 + row.y / 55_800, abs(velocity), 45
        yield "GPS", time, 1, 1, 0, 0, 0, 0
        yield "IMU", time, 0, row.r + GYRO_BIAS
        yield "RCOU", time, 1500 + 500 * row.delta, 1500 + 40 * row.n
        yield "WIND", time, -90, 180, 3, 2
        yield "ESC", time, 1, 60 * row.n


def write_dataflash(path, frame):
    """As text if the name ends in .log."""
    text, out = path.suffix == ".log", []
    codes = {"C": "H", "L": "i", "N": "16s"}
    store = {"C": lambda value: round(value * 100), "L": lambda value: round(value * 1e7), "N": str.encode}
    packers = {name: struct.Struct("<" + "".join(codes.get(c, c) for c in form[0])) for name, form in FORMATS.items()}
    for name, (layout, labels) in FORMATS.items():
        number, size = NUMBERS[name], packers[name].size + 3
        packed = struct.pack("<BB4s16s64s", number, size, name.encode(), layout.encode(), labels.encode())
        out.append(
            f"FMT, {number}, {size}, {name}, {layout}, {labels}\r\n".encode() if text else b"\xa3\x95\x80" + packed
        )
    for name, *values in dataflash_messages(frame):
        if text:
            out.append(", ".join(map(str, [name, *values])).encode() + b"\r\n")
        else:
            stored = (store[c](v) if c in store else v for c, v in zip(FORMATS[name][0], values, strict=True))
            out.append(b"\xa3\x95" + bytes([NUMBERS[name]]) + packers[name].pack(*stored))
    path.write_bytes(b"".join(out))
    return path
