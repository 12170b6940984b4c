import numpy as np
import pandas
import pytest
from support import SMALL_FORCES, STATE, hand_model, make_ship, sail

import shipgen
from shipgen.generator.model.sensors import Compass, to_midship, to_sensor

SHIP = make_ship()
WINDY = make_ship(wind={"frontal_area": 0.15, "lateral_area": 0.5})
TRUTH = hand_model(SHIP, SMALL_FORCES)
POSE = ["t", "x", "y", "psi", "n", "delta"]


@pytest.fixture
def frame():
    frame = sail(TRUTH, 2000)
    frame[STATE] += np.random.default_rng(0).standard_normal((2000, 6)) * [1e-3, 1e-3, 3e-4, 1e-3, 1e-3, 2e-4]
    return frame.round(5)


def read(frame, ship=SHIP):
    return shipgen.read_logs(ship, frame)[0]


def worst(log, frame):
    """The largest error in u or v, and in the commands."""
    t, velocity, controls = (
        np.concatenate([getattr(s, name) for s in log.stretches]) for name in ("t", "velocity", "controls")
    )
    rows = np.round(10 * t).astype(int)
    return np.abs(velocity - frame[["u", "v", "r"]].to_numpy()[rows]).max(), np.abs(
        controls - frame[["n", "delta"]].to_numpy()[rows]
    ).max()


@pytest.mark.parametrize("decimals", [2, 3, 12])
def test_clean_logs_have_no_faults_however_coarse_or_still(decimals):
    controls = np.repeat([[0, 0], [8, 0], [8, 0.5], [0, 0], [-5, 0]], [100, 1500, 900, 400, 300], axis=0)
    states = TRUTH.run(np.zeros(6), controls, dt=0.1)
    frame = pandas.DataFrame(
        np.column_stack([np.arange(3200) / 10, states.round(decimals), controls]), columns=["t", *STATE, "n", "delta"]
    )
    log = read(frame)
    assert not log.spans and np.array_equal(log.stretches[0].state[:, 3:], frame[["u", "v", "r"]])


@pytest.mark.parametrize("between", ["held", "blank"])
@pytest.mark.parametrize("slow", [["x", "y"], ["x", "y", "psi"]])
def test_slow_fixes_give_the_true_speed(frame, between, slow):
    faulty = frame[POSE].copy()
    faulty.loc[faulty.index % 10 > 0, slow] = np.nan
    log = read(faulty.ffill() if between == "held" else faulty)
    assert len(log.stretches) == 1 and worst(log, frame)[0] < 0.025


@pytest.mark.parametrize(
    ("name", "value"),
    [("n", 32767), ("n", 77), ("delta", -999), ("u", -999), ("r", 9999.9), ("x", -9999), ("psi", np.radians(-999))],
)
@pytest.mark.parametrize("rows", [1, 30])
def test_sentinels_are_empty_cells(frame, name, value, rows):
    faulty, empty = frame.copy(), frame.copy()
    faulty.loc[505 : 504 + rows, name], empty.loc[505 : 504 + rows, name] = value, np.nan
    log = read(faulty)
    assert [span.channels for span in log.spans] == [(name,)] and any(note.startswith(name) for note in log.notes)
    assert worst(log, frame) < (0.01, 1e-9) and log.duration >= read(empty).duration


def test_a_rudder_in_degrees_is_not_taken_for_sentinels(frame):
    assert "degrees" in str(
        shipgen.find_mismatches([read(frame.assign(delta=np.degrees(frame.delta) * (frame.t > 150)))])
    )


def test_lost_frames_logged_as_zeros_are_bridged(frame):
    faulty = frame[POSE].copy()
    faulty.loc[(faulty.index > 600) & (faulty.index % 9 < 3), ["x", "y", "psi"]] = 0
    log = read(faulty)
    assert worst(log, frame)[0] < 0.025 and log.duration > 199 and "lost fix" in log.notes[0]


@pytest.mark.parametrize(
    ("columns", "stuck"), [(POSE, ["x", "y"]), (POSE, ["psi"]), (None, ["u", "v", "r"]), (None, ["u"])]
)
def test_a_frozen_sensor_is_a_named_gap(frame, columns, stuck):
    faulty = frame[columns or frame.columns].copy()
    faulty.loc[601:900, stuck] = np.nan
    log = read(faulty.ffill())
    assert [round(s.t[at]) for s in log.stretches for at in (0, -1)] == [0, 60, 90, 200]
    assert any("frozen from 60.0 to 90.1 s" in note for note in log.notes) and worst(log, frame)[0] < 0.025


def test_a_stall_that_catches_up_is_no_burst_of_speed(frame):
    shown = np.arange(2000)
    shown[1000:1020], shown[1020:1030] = 1000, np.arange(1000, 1030, 3)
    log = read(frame[POSE].assign(x=frame.x.to_numpy()[shown], y=frame.y.to_numpy()[shown]))
    assert worst(log, frame)[0] < 0.025


def test_a_stalled_heading_is_reckoned_from_the_yaw_rate(frame):
    faulty = frame.copy()
    faulty.loc[601:630, "psi"] = faulty.psi[600]
    (stretch,) = read(faulty).stretches
    assert np.abs(stretch.state[:, 2] - frame.psi).max() < 2e-3


@pytest.mark.parametrize("tied", [True, False])
def test_moored_time_is_left_out_and_free_drift_stays(tied):
    model, noise = hand_model(WINDY, SMALL_FORCES), 5e-4 * np.random.default_rng(0).standard_normal((4000, 6))
    controls, wind = np.repeat([[0, 0], [8, 0.2]], [3000, 1000], axis=0), (2.0, 1.0, 0, 0)
    states = model.run(np.zeros(6), controls, wind, 0.1)
    if tied:
        states = np.vstack([np.zeros((3000, 6)), model.run(np.zeros(6), controls[3000:], wind, 0.1)])
    frame = pandas.DataFrame(
        np.column_stack([np.arange(4000) / 10, states + noise, controls]), columns=["t", *STATE, "n", "delta"]
    )
    log = read(frame.assign(wind_speed=2.0, wind_from=1.0), WINDY)
    assert (
        log.duration == pytest.approx(100 if tied else 400, abs=1)
        and any("moored" in note for note in log.notes) == tied
    )


@pytest.mark.parametrize("gyro", [True, False])
def test_a_compass_error_that_depends_on_the_heading_is_fitted(tmp_path, gyro):
    compass = Compass(0.0, (0.0, np.radians(8), 0.0, 0.0), not gyro)

    def log(seed):
        frame = sail(TRUTH, 4000, seed)
        frame[STATE] = to_sensor(frame[STATE].to_numpy(), SHIP.sensor, compass)
        return read(frame if gyro else frame[POSE])

    model = shipgen.load_model(
        shipgen.identify(SHIP, [log(0), log(1)], method="gauss-newton").save(tmp_path / "m.json")
    )
    assert np.degrees(model.calibration.deviation) == pytest.approx([0, 8, 0, 0], abs=2)
    assert shipgen.evaluate(model, [log(2)]).relative_error < 0.1
    state = np.array([[1, 2, 0.7, 0.5, 0.1, 0.05]])
    assert to_midship(to_sensor(state, SHIP.sensor, compass), SHIP.sensor, compass) == pytest.approx(state)
