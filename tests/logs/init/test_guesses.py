import tomllib
from functools import reduce

import numpy as np
import pandas
import pytest

import shipgen
from shipgen.logs.init.actuators import STEADY, UNANSWERED
from shipgen.logs.init.guess import guess_ship, ship_file

T = np.arange(1200) / 10
LEFT, RIGHT = 0.5 + 0.3 * np.sin(T / 5), 0.5 + 0.3 * np.cos(T / 7)
U, V, R = LEFT + RIGHT, 0.4 * (RIGHT - LEFT), 0.4 * (LEFT - RIGHT)


def integral(rate):
    return np.r_[0, np.cumsum(rate[1:] + rate[:-1]) / 20]


PSI = 1 + integral(R)
VELOCITY = (U + 1j * V) * np.exp(1j * PSI)
X, Y = integral(VELOCITY).real, integral(VELOCITY).imag
COMPASS = np.degrees(PSI) % 360
MOTION = {"t": T, "x": X, "y": Y, "psi": PSI, "u": U, "v": V, "r": R}
SCREWS = {"n_port": LEFT, "n_stbd": RIGHT}
GLOBE = {"lat": 10 + np.degrees(X / 6.34e6), "lon": 20 + np.degrees(Y / 6.378e6 / np.cos(np.radians(10)))}


def write(path, columns, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    pandas.DataFrame(columns).to_csv(path, index=False, **options)


@pytest.fixture
def init(tmp_path):
    def run(columns=None, **options):
        if columns:
            write(tmp_path / "logs/run.csv", columns, **options)
        draft = guess_ship([tmp_path / "logs"])
        (tmp_path / "ship.toml").write_text(text := ship_file(draft, "boat", 1.5, 30.0), encoding="utf-8")
        tomllib.loads(text)
        return draft

    return run


def doubts(draft):
    """Of columns, units and signs. Whether she answers is left out, as this boat has no accelerations of her own."""
    return [guess.doubt for guess in draft.guesses.values() if guess.doubt not in ("", UNANSWERED)]


def headers(draft):
    return {channel: guess.series.header for channel, guess in draft.guesses.items()}


def read_back(folder, tolerance=0.02):
    """Checks the motion of each run as the written file reads it, and returns the first run's controls."""
    logs = shipgen.read_logs(shipgen.load_ship(folder / "ship.toml"), folder / "logs")
    for log in logs:
        assert log.stretches[0].state[20:-20, 3:] == pytest.approx(np.c_[U, V, R][20:-20], abs=tolerance)
    return logs[0].stretches[0].controls


def test_uptime_in_ms_and_neutral_columns(init, tmp_path):
    log = {"timestamp": 8e5 + 1000 * T, "x": X, "y": Y, "heading": COMPASS, "surge": U, "sway": V, "yaw_rate": R}
    log |= {"thr_left": 1505 + 400 * LEFT, "thr_right": 1490 + 400 * RIGHT}
    draft = init(log | {"thr_left_pwm_neutral": 1505, "thr_right_pwm_neutral": 1490})
    assert draft.guesses["t"].unit == "ms" and not doubts(draft)
    assert read_back(tmp_path) == pytest.approx(np.c_[LEFT, RIGHT])


def test_prev_is_no_rev_and_a_setpoint_is_no_heading(init, tmp_path):
    log = {"time": T, **GLOBE, "prev_depth": 5 + T, "n1": 198.0, "n2": 828.0, "yaw_setpoint": PSI, "compass": COMPASS}
    expected = {"t": "time", "lat": "lat", "lon": "lon", "psi": "compass", "n_1": "n1", "n_2": "n2"}
    assert headers(init(log)) == expected
    read_back(tmp_path)


@pytest.mark.parametrize("form", ["{1}.csv", "{0}/{1}.csv", "{0}_{1}.csv", "{1}_{0}.csv"])
def test_runs_in_several_files(init, tmp_path, form):
    for run in ("run1", "run2"):
        files = {"left": {"t": T, "data": LEFT}, "nav": MOTION, "right": {"t": T, "data": RIGHT}}
        for name, columns in files.items():
            write(tmp_path / "logs" / form.format(run, name), columns)
    assert [actuator.mirror for actuator in init().actuators] == ["n_2", ""]
    assert read_back(tmp_path) == pytest.approx(np.c_[LEFT, RIGHT])


def test_a_tree_of_topics_with_an_east_north_up_quaternion(init, tmp_path):
    half = (np.pi / 2 - PSI) / 2
    topics = {
        "gps/fix": GLOBE,
        "imu/data": {"qw": np.cos(half), "qx": 0.0, "qy": 0.0, "qz": np.sin(half), "angular_velocity_z": -R},
        "guidance/reference": {"north": X, "east": Y, "heading": PSI},
        "pod_1/azimuth_angle": {"data": -90 * R},
        "pod_1/motor": {"motor_voltage": 24 + LEFT, "motor_rpm": 600 * U},
        "battery": {"data": 24 - T / 100},
    }
    for name, columns in topics.items():
        write(tmp_path / f"logs/{name}.csv", {"time": 1.7e9 + T} | columns)
    (tmp_path / "logs/events.csv").touch()
    assert not doubts(init())
    assert read_back(tmp_path) == pytest.approx(np.c_[10 * U, -np.pi / 2 * R], abs=1e-3)


def test_the_data_choose_columns_units_and_signs(init, tmp_path):
    log = {"t": T, "north": X, "east": Y, "heading": 0.0, "mag_heading": 40 * np.sin(T), "gyro_heading": COMPASS}
    draft = init(log | {"rot": -60 * np.degrees(R), "surge": U * 3600 / 1852, "sway": -V * 3600 / 1852} | SCREWS)
    assert headers(draft)["psi"] == "gyro_heading" and not doubts(draft)
    read_back(tmp_path)


def test_columns_without_a_header_are_told_by_their_values(init):
    log = {"t": T, "x": X, "y": Y, "psi": COMPASS, "a": VELOCITY.real, "b": VELOCITY.imag, "r": np.degrees(R)}
    found = {channel: guess.series.column for channel, guess in init(log, header=False).guesses.items()}
    assert found == {"t": 1, "x": 2, "y": 3, "psi": 4, "x_dot": 5, "y_dot": 6, "r": 7}


def test_what_nothing_confirms_is_marked(init):
    draft = init({"millis_since_boot": 1000 * T, "surge": U, "sway": V, "yaw_rate": R} | SCREWS)
    assert {channel for channel, guess in draft.guesses.items() if guess.doubt} == {"u", "v", "r"}


def test_measured_revolutions_count_before_orders(init):
    orders = {"rpm_cmd": 600 * U, "rudder_cmd": 60 * R}
    draft = init(MOTION | orders | {"shaft_rpm": 590 * U, "engine_temp": 80 + T, "n_sats": T // 20})
    assert [(one.series.header, one.orders) for one in draft.actuators] == [("shaft_rpm", False), ("rudder_cmd", True)]


@pytest.mark.parametrize(
    ("first", "second", "kinds"),
    [(LEFT, RIGHT, ["propeller", "propeller"]), (LEFT - RIGHT, U / 2, ["propeller", "rudder"])],
)
def test_numbered_outputs_rest_at_their_neutral(init, first, second, kinds):
    outputs = {"RCOU.C1": 1480 + 400 * first * (T > 10), "RCOU.C2": 1500, "RCOU.C3": 1480 + 400 * second * (T > 10)}
    draft = init(MOTION | outputs)
    assert [actuator.kind for actuator in draft.actuators] == kinds
    assert all(guess.offset == -1480 and guess.doubt for one in draft.actuators for guess in one.guesses.values())


def test_two_force_components_are_an_azimuth(init, tmp_path):
    init(MOTION | {"aft_force_x": LEFT, "aft_force_y": V})
    assert read_back(tmp_path)[:, 1] == pytest.approx(np.arctan2(V, LEFT))


def test_users_text_stays_text(init, tmp_path):
    init(MOTION | {'rpm "ø" \\ \x7f = #': 600 * LEFT, "note\x1b{{ x }}": T % 3})
    assert read_back(tmp_path)[:, 0] == pytest.approx(10 * LEFT)


@pytest.mark.parametrize("columns", [{"a": [3, 1], "b": [2, 2]}, {"t": [0], "psi": [1]}, {"u": U, "v": V, "r": R}])
def test_a_poor_log_still_gives_a_file(init, columns):
    assert init(columns).missing


def test_nmea_needs_no_entries_but_for_what_never_moved(init, tmp_path):
    pytest.importorskip("pynmeagps")
    sentences = [
        sentence
        for second in range(60)
        for sentence in (
            f"GPRMC,1200{second:02}.00,A,{1000 + second / 1000:.4f},N,02000.0000,E,3.6,0.0,010125,,,A",
            f"HEHDT,{second / 5:.1f},T",
            "TIROT,12.0,A",
            "IIRSA,5.0,A,,V",
            "ERRPM,S,1,600.0,,A",
        )
    ]
    (tmp_path / "logs").mkdir()
    lines = (f"${text}*{reduce(int.__xor__, text.encode()):02X}\n" for text in sentences)
    (tmp_path / "logs/run.nmea").write_text("".join(lines))
    draft = init()
    ship = shipgen.load_ship(tmp_path / "ship.toml")
    assert not draft.missing and doubts(draft) == [STEADY] * 2 and list(ship.log.columns) == ["n", "delta"]
    controls = shipgen.read_logs(ship, tmp_path / "logs")[0].stretches[0].controls
    assert np.abs(controls[-1]) == pytest.approx([10, np.radians(5)])


@pytest.mark.parametrize(
    ("name", "headers", "kind"),
    [
        ("twin_jet", {"nozzles": "steering"}, "waterjet"),
        ("twin_outboard", {"port_rev": "outboard_port_rpm", "stbd_rev": "outboard_stbd_rpm"}, "azimuth"),
    ],
)
def test_twin_drives_on_one_helm(trials, tmp_path, name, headers, kind):
    log = pandas.read_csv(trials(name, "train_random_1")[0]).rename(columns=headers)
    log.to_csv(path := tmp_path / "log.csv", index=False)
    (tmp_path / "ship.toml").write_text(text := ship_file(guess_ship([path]), "boat", 7.0, 2000.0))
    ship = shipgen.load_ship(tmp_path / "ship.toml")
    assert [(one.kind, one.helm) for one in ship.actuator] == [(kind, "helm")] * 2 and ship.actuator[0].mirror
    assert ("# [supply]" in text) == (name == "twin_outboard")
    assert shipgen.read_logs(ship, path)[0].stretches[0].controls.shape[1] == 3 + 2 * (kind == "waterjet")


@pytest.mark.parametrize(("lowest", "offered"), [(-1, True), (-60, False)])
def test_a_voltage_may_miss_a_reading_but_a_signed_column_is_no_supply(trials, tmp_path, lowest, offered):
    log = pandas.read_csv(trials("twin_jet", "train_random_1")[0])
    log.assign(voltage=np.where(log.index < 50, lowest, np.linspace(16, 13, len(log)))).to_csv(
        path := tmp_path / "log.csv", index=False
    )
    assert ("# [supply]" in ship_file(guess_ship([path]), "boat", 7.0, 2000.0)) == offered
