"""Each test talks only to the server that it started, on a loopback port that the system chose."""

import json
import math
import socket
import struct
import subprocess
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from autopilot import Autopilot, served
from scipy.integrate import cumulative_trapezoid
from support import SCREW_AND_RUDDER, SMALL_ENVELOPE, SMALL_FORCES, cli, hand_model, make_ship, tool

import shipgen
from shipgen.generator.forms.servos import given_servos, logged_servos
from shipgen.generator.model.calibration import Calibration
from shipgen.serving.ardupilot import Lockstep
from shipgen.serving.nmea import Plotters, sentences

SERVOS = "--servo", "1=delta", "--servo", "3=n"
MODEL = replace(
    hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE),
    calibration=Calibration.of(0, [(1, 0, 0.3), (0, 0.5, 0)]),
)


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    return MODEL.save(tmp_path_factory.mktemp("served") / "model.json")


@pytest.fixture(scope="module")
def port(model_file):
    with served(model_file, "--ardupilot", 0, *SERVOS, "--current", "0.03,40") as ports:
        yield ports["UDP"]


@pytest.mark.sweep
@pytest.mark.parametrize("outputs", [16, 32])
def test_a_client_sails_a_square_and_its_imu_integrates_to_the_track(port, outputs):
    replies = Autopilot(port, 50, outputs).square(40, 8, 6)
    t, places, gyro, felt = (
        np.array([pick(reply) for reply in replies])
        for pick in (
            lambda r: r["timestamp"],
            lambda r: r["position"],
            lambda r: r["imu"]["gyro"],
            lambda r: r["imu"]["accel_body"],
        )
    )
    assert np.diff(t) == pytest.approx(0.02) and felt[:, 2] == pytest.approx(-9.80665) and np.ptp(places[:, 1]) > 32
    headings = np.cumsum(gyro[:, 2]) * 0.02
    assert np.exp(1j * headings) == pytest.approx(np.exp(1j * np.array([reply["attitude"][2] for reply in replies])))
    velocities = np.cumsum((felt[:, 0] + 1j * felt[:, 1]) * np.exp(1j * headings)) * 0.02
    assert np.abs(cumulative_trapezoid(velocities, t, initial=0) - places[:, :2] @ [1, 1j]).max() < 0.05


def test_the_reply_is_the_simulators_state(port):
    pilot, ship = Autopilot(port, 10), shipgen.Simulator(MODEL)
    for _ in range(100):
        reply = pilot.send({1: 1250, 3: 2000})
        state = ship.step([10, math.radians(-17.5)], 0.1, current=(0.03, math.radians(40)))
    assert [*reply["position"][:2], reply["attitude"][2]] == pytest.approx(state[:3], abs=1e-9)


def test_repeated_late_and_lost_frames_and_a_restart(port):
    pilot = Autopilot(port, 10)
    last = [pilot.send({3: 2000}) for _ in range(100)][-1]
    for pilot.frame in (99, 95):
        assert pilot.send({3: 1000}) == last
    pilot.frame = 110
    assert pilot.send({3: 2000})["timestamp"] == pytest.approx(10.1) and last["position"][0] > 1
    again = Autopilot(port, 10).send({3: 2000})
    assert again["timestamp"] == 0.1 and again["position"] == [0, 0, 0]


def test_outputs_that_are_off_give_no_thrust_and_bad_packets_stop_nothing(model_file):
    with served(model_file, "--ardupilot", 0, *SERVOS, "--nmea", 0) as ports:
        pilot, random = Autopilot(ports["UDP"]), np.random.default_rng(0)
        for packet in (
            b"",
            b"x",
            struct.pack("<H", 18458) + bytes(70),
            *(random.bytes(size) for size in (40, 72, 9000)),
        ):
            pilot.link.send(packet)
        assert [pilot.send({}) for _ in range(200)][-1]["velocity"] == [0, 0, 0]
        pilot.rate = 0
        assert math.isfinite(sum(pilot.send({1: 65535, 3: 65535})["position"]))


def test_a_client_that_never_reads_or_has_gone_holds_up_no_other():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        plotters, clients = (
            Plotters(listener, (0, 0)),
            [socket.create_connection(listener.getsockname()) for _ in range(3)],
        )
        for _ in clients:
            plotters.accept()
        next(iter(plotters.unsent)).setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        (stalled, gone, reading), ship = clients, shipgen.Simulator(MODEL)
        gone.close()
        lines = reading.makefile("rb")
        for count in range(5000):
            plotters.send(ship, count)
            assert [lines.readline()[3:6] for _ in range(5)] == [b"RMC", b"GGA", b"VTG", b"HDT", b"ROT"]
        for client in list(plotters.unsent):
            plotters.drop(client)
        whole = stalled.makefile("rb").read().split(b"\r\n")[:-1]
        assert len(whole) < 25000 and all(line.count(b"$") == line.count(b"*") == 1 for line in whole)


@pytest.fixture(scope="module")
def voyage(model_file):
    """NMEA of a schedule that crosses the date line, and the states that it stands for."""
    (schedule := model_file.with_name("orders.csv")).write_text("t,n,delta [deg]\n0,10,0\n20.1,10,30\n120,0,0\n")
    words = "--nmea", 0, "--origin", "-36.8,179.9999", "--commands", schedule, "--speedup", 1000
    with served(model_file, *words) as ports, socket.create_connection(("127.0.0.1", ports["TCP"]), 60) as client:
        (path := model_file.with_name("voyage.nmea")).write_bytes(client.makefile("rb").read())
    ship = shipgen.Simulator(MODEL)
    states = [ship.state, *(ship.step([10, math.radians(30) * (step > 200)], 0.1) for step in range(1200))]
    return path, np.array(states[::2])


def test_gpsd_gets_her_track_and_heading_back(voyage):
    path, states = voyage
    decoded = subprocess.run([tool("gpsdecode")], input=path.read_bytes(), capture_output=True, check=True).stdout
    reports = list(map(json.loads, decoded.splitlines()))
    fixes = {own["time"]: own for own in reports if own["class"] == "TPV" and "time" in own and "lat" in own}
    places = np.array([[own["lat"] + 36.8, (own["lon"] - 179.9999) % 360] for own in fixes.values()])
    assert len(places) >= len(states) - 1 and any(own["lon"] < 0 for own in fixes.values())
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    assert places * [110974, 89244] == pytest.approx(states[-len(places) :, :2], abs=0.02)
    headings = np.radians([own["heading"] for own in reports if own["class"] == "ATT"])
    assert np.unwrap(headings) == pytest.approx(states[:, 2], abs=2e-4)


def test_our_reader_gets_her_track_and_heading_back(voyage):
    pytest.importorskip("pynmeagps")
    path, states = voyage
    ship = make_ship([SCREW_AND_RUDDER[0]], log={"columns": {"n": "RMC:@sog"}})
    (stretch,) = shipgen.read_logs(ship, path)[0].stretches
    assert stretch.duration > 119
    rows = np.round(stretch.t / 0.2).astype(int)
    found = stretch.state - np.pad(stretch.state[0, :2] - states[rows[0], :2], (0, 4))
    assert found == pytest.approx(states[rows], abs=0.02)


def test_plotters_follow_the_autopilots_time(model_file):
    with served(model_file, "--ardupilot", 0, *SERVOS, "--nmea", 0) as ports:
        lines = socket.create_connection(("127.0.0.1", ports["TCP"]), 60).makefile("rb")
        pilot = Autopilot(ports["UDP"])
        for _ in range(200):
            pilot.send({3: 2000})
        stamps = [float(line.split(b",")[1][4:]) for line in (lines.readline() for _ in range(100)) if b"RMC" in line]
    assert np.diff(stamps[1:]) % 60 == pytest.approx(0.2)


def test_no_sentence_is_too_long_or_rounds_up_to_a_whole_turn():
    text = sentences([-1e-4, 0, -1e-6, 49, 0, -9], (-64, -179.5), datetime(2030, 1, 2, tzinfo=UTC)).decode()
    assert max(map(len, text.splitlines(keepends=True))) <= 82 and "HDT,0.00,T" in text and "6400.000000,S" in text


def test_a_model_from_a_dataflash_log_knows_its_servos():
    columns = {
        "n": {"column": "RCOU:C3", "offset": -1480, "scale": 0.025},
        "delta": {"column": "RCOU:C1", "offset": -1500, "scale": -0.07, "unit": "deg"},
    }
    servos = logged_servos(hand_model(make_ship(log={"columns": columns}), SMALL_FORCES))
    assert [servos[0].output, servos[1].output] == [3, 1]
    assert [servos[0].order(1680), servos[1].order(1600)] == pytest.approx([5, math.radians(-7)])


def test_given_pulses_span_the_range_with_zero_between():
    model = hand_model(make_ship([SCREW_AND_RUDDER[0] | {"range": [-4, 10]}, SCREW_AND_RUDDER[1]]), SMALL_FORCES)
    servos = given_servos(model, ["3=n", "32=delta:1900,1500,1100"])
    assert [servos[0].order(pulse) for pulse in (900, 1250, 1500, 1750, 2100)] == [-4, -2, 0, 5, 10]
    assert servos[1].order(1900) == pytest.approx(math.radians(-35))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "Give --ardupilot PORT"),
        (("--ardupilot", 0), "Say which output"),
        (("--ardupilot", 0, "--servo", "33=n"), "from 1 to 32"),
        (("--ardupilot", 0, "--servo", "1=delt"), "Did you mean 'delta'"),
        (("--ardupilot", 0, "--servo", "1=n:1000,900,2000"), "must lie between"),
        (("--nmea", 0, "--origin", "91,0"), "85° of latitude"),
    ],
)
def test_mistakes(model_file, words, message):
    assert message in cli("serve", model_file, *words, status=2).stderr


def test_a_port_that_is_taken(model_file):
    with socket.create_server(("127.0.0.1", 0)) as mine:
        assert "Cannot listen" in cli("serve", model_file, "--nmea", mine.getsockname()[1], status=2).stderr


def test_she_can_stop_although_her_logs_never_did():
    ship = make_ship([{"name": "n", "kind": "propeller"}, SCREW_AND_RUDDER[1]])
    model = hand_model(
        ship, SMALL_FORCES, envelope=replace(SMALL_ENVELOPE, ranges=SMALL_ENVELOPE.ranges | {"n": (8, 10)})
    )
    lockstep = Lockstep(model, given_servos(model, ["3=n"]), (0, 0, 0, 0), print)
    for frame, pulse in enumerate((0, 1500, 1000)):
        lockstep.answer(struct.pack("<HHI16H", 18458, 1, frame, *[pulse] * 16))
    assert lockstep.ship.t == 3 and not lockstep.ship.state.any()
