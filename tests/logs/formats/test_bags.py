import sqlite3
import sys
from contextlib import closing

import numpy as np
import pytest
from recordings import DRIVE_TEXT, EPOCH, assert_same_motion, ros_messages, standard, voyage, write_bag
from support import STATE, make_ship

import shipgen
from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats import archives, tables, topics
from shipgen.logs.formats import bag as bags
from shipgen.logs.formats.bag import read_bag

pytest.importorskip("rosbags", reason="the extra 'ros' is not installed")

COLUMNS = {"n": {"column": "/drive:rpm[0]", "unit": "rpm"}, "delta": "/drive:rudder"}
FORMS = ["ros1", "db3", "mcap"]


@pytest.fixture(scope="module")
def frame():
    return voyage()


def record(folder, form, messages, compression=None):
    return write_bag(folder / ("run.bag" if form == "ros1" else "run"), form, messages, compression)


def storage(path, form):
    return path if form == "ros1" else next(path.glob(f"*.{form}"))


@pytest.mark.parametrize("form", FORMS)
def test_a_bag_reads_as_its_csv(tmp_path, frame, form):
    assert_same_motion(record(tmp_path, form, ros_messages(frame)), COLUMNS, frame, 1e-4)


@pytest.mark.parametrize("ned", [False, True])
@pytest.mark.parametrize(
    ("form", "compression"),
    [("ros1", "BZ2"), ("ros1", "LZ4"), ("db3", "FILE"), ("db3", "MESSAGE"), ("mcap", "STORAGE")],
)
def test_frames_and_compression(tmp_path, frame, form, compression, ned):
    sheets = read_bag(record(tmp_path, form, ros_messages(frame[:50], ned), compression))
    assert sheets[0].headers == ["t", "/drive:rpm[0]", "/drive:rpm[1]", "/drive:rudder"]
    assert not sheets[0].notes
    for name in STATE:
        np.testing.assert_allclose(standard(sheets, "/odom")[name], frame[name][:50], atol=1e-9)


def test_stamps_of_another_clock_give_way(tmp_path, frame):
    drive, odometry = read_bag(record(tmp_path, "mcap", ros_messages(frame[:50], stamp_offset=-3600)))
    np.testing.assert_array_equal(drive.numbers([0]), odometry.numbers([0]))
    assert "record times" in drive.notes[0]


def test_only_measurements_give_channels(tmp_path):
    twist = {"header": {"frame_id": "base_link"}, "twist": {"linear": {"x": 1, "y": 2}}}
    imu = {"orientation": {"z": 1}, "orientation_covariance": [-1] + [0] * 8, "angular_velocity": {"z": 0.1}}
    topics = [
        ("/cmd_vel", "geometry_msgs/msg/TwistStamped", twist),
        ("/speed", "geometry_msgs/msg/TwistStamped", twist),
        ("/gps/vel", "geometry_msgs/msg/TwistStamped", twist),
        ("/imu", "sensor_msgs/msg/Imu", imu),
        ("/odom", "nav_msgs/msg/Odometry", {"pose": {"pose": {"position": {"x": 3}}}}),
        ("/fix", "sensor_msgs/msg/NavSatFix", {"latitude": 60, "longitude": 5}),
        ("/fix", "sensor_msgs/msg/NavSatFix", {"latitude": 60, "longitude": 5, "status": {"status": -1}}),
    ]
    messages = [(topic, kind, EPOCH * 10**9 + i, values) for i, (topic, kind, values) in enumerate(topics)]
    sheets = read_bag(record(tmp_path, "db3", messages))
    assert standard(sheets, "/cmd_vel") == {}
    assert standard(sheets, "/speed") == {"u": 1, "v": -2}
    assert standard(sheets, "/gps/vel") == {"x_dot": 2, "y_dot": 1}
    assert standard(sheets, "/imu") == {"r": -0.1}
    assert standard(sheets, "/odom") == {"x": 0, "y": 3}
    np.testing.assert_allclose(standard(sheets, "/fix")["lat"], [np.pi / 3, np.nan])


def test_an_old_database_needs_msg_files(tmp_path, frame):
    path = record(tmp_path, "db3", ros_messages(frame[:20]))
    with closing(sqlite3.connect(storage(path, "db3"))) as database:
        database.execute("DROP TABLE message_definitions")
    (odometry,) = read_bag(path)
    assert "Drive.msg" in odometry.notes[0]
    (tmp_path / "Drive.msg").write_text(DRIVE_TEXT)
    assert [sheet.topic for sheet in read_bag(path)] == ["/drive", "/odom"]


@pytest.mark.parametrize("form", FORMS)
def test_a_truncated_bag_gives_what_it_holds(tmp_path, frame, form, capfd):
    file = storage(record(tmp_path, form, ros_messages(frame)), form)
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 6 // 10])
    sheets = read_bag(file)
    u = standard(sheets, "/odom")["u"]
    assert 150 < len(u) < 300
    np.testing.assert_allclose(u, frame.u[: len(u)])
    assert "truncated" in sheets[0].notes[0]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("start", [b"", bags.ROS1, bags.MCAP, bags.SQLITE, bags.ZSTD])
@pytest.mark.parametrize(
    "rest", [b"", bytes(5000), np.random.default_rng(0).bytes(5000)], ids=["none", "zero", "noise"]
)
def test_garbage_is_named(tmp_path, start, rest):
    (tmp_path / "junk.bag").write_bytes(start + rest)
    with pytest.raises(ShipgenError, match=r"junk\.bag.*Check"):
        read_bag(tmp_path / "junk.bag")


def test_the_limit_holds_after_unpacking(tmp_path, frame, monkeypatch):
    path = record(tmp_path, "ros1", ros_messages(frame), "BZ2")
    monkeypatch.setattr(bags, "MAX_CHUNK_BYTES", 10_000)
    with pytest.raises(ShipgenError, match="unpacked, is over the limit"):
        read_bag(path)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags.typesys", None)
    with pytest.raises(ShipgenError, match="extra 'ros'"):
        read_bag(tmp_path / "run.bag")


def test_a_fix_and_an_imu_give_the_motion(tmp_path, frame):
    def messages():
        for (topic, kind, time, values), row in zip(
            ros_messages(frame), frame.loc[frame.index.repeat(2)].itertuples(), strict=True
        ):
            if topic == "/drive":
                yield topic, kind, time, values
                continue
            imu = {"orientation": values["pose"]["pose"]["orientation"], "angular_velocity": {"z": -row.r}}
            yield "/imu", "sensor_msgs/msg/Imu", time, imu
            fix = {"latitude": 60 + row.x / 111_412, "longitude": 5 + row.y / 55_800}
            yield "/fix", "sensor_msgs/msg/NavSatFix", time, fix
            yield "/chat", "std_msgs/msg/String", time, {"data": "ahoy"}

    (log,) = shipgen.read_logs(make_ship(log={"columns": COLUMNS}), [record(tmp_path, "mcap", messages())])
    np.testing.assert_allclose(log.stretches[0].state[:390, 2:], frame[STATE[2:]][:390], atol=0.01)


def test_a_simulators_stamps_count_without_a_clock_topic(tmp_path, frame):
    slowed = [(topic, kind, 2 * time - EPOCH * 10**9, own) for topic, kind, time, own in ros_messages(frame)]
    assert_same_motion(record(tmp_path, "mcap", slowed), COLUMNS, frame, 1e-4)


def test_the_fuller_of_two_odometries_counts(tmp_path, frame):
    others = [
        ("/global", kind, time, own | {"twist": {}})
        for topic, kind, time, own in ros_messages(frame, ned=True)
        if topic == "/odom"
    ]
    assert_same_motion(record(tmp_path, "db3", [*others, *ros_messages(frame)]), COLUMNS, frame, 1e-4)


def test_a_lone_packed_database_is_read(tmp_path, frame):
    file = next(record(tmp_path, "db3", ros_messages(frame), "FILE").glob("*.zstd"))
    assert_same_motion(file.rename(tmp_path / file.name), COLUMNS, frame, 1e-4)


def test_images_do_not_count_towards_the_limit(tmp_path, frame, monkeypatch):
    images = [("/camera", "sensor_msgs/msg/CompressedImage", EPOCH * 10**9, {"data": [0] * 2**20})] * 3
    path = record(tmp_path, "mcap", [*images, *ros_messages(frame)])
    for module in (archives, tables, topics):
        monkeypatch.setattr(module, "MAX_LOG_BYTES", 2**20)
    assert_same_motion(storage(path, "mcap"), COLUMNS, frame, 1e-4)


def test_a_fix_of_unknown_status_is_named(tmp_path, frame):
    fix = {"latitude": 60, "longitude": 5, "status": {"status": -2}}
    messages = [
        ("/fix", "sensor_msgs/msg/NavSatFix", own[2], fix) if own[0] == "/odom" else own for own in ros_messages(frame)
    ]
    with pytest.raises(ShipgenError, match=r"status\.status is -2"):
        shipgen.read_logs(make_ship(log={"columns": COLUMNS}), record(tmp_path, "db3", messages))
