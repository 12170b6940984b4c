"""What `init` finds among columns that mislead, and what it marks."""

import tomllib

import numpy as np
import pytest
from disguises import sailed

import shipgen
from shipgen.logs.init.actuators import UNANSWERED
from shipgen.logs.init.guess import guess_ship, ship_file

SINGLE, TWIN = (sailed(layout, 1, False) for layout in ("single_screw", "catamaran"))


class Written:
    def __init__(self, folder, vessel, files):
        for name, frame in files.items():
            (folder / "logs" / name).parent.mkdir(parents=True, exist_ok=True)
            frame.to_csv(folder / "logs" / name, index=False)
        self.folder, self.draft = folder, guess_ship([folder / "logs"], vessel.length)
        self.text = ship_file(self.draft, "boat", vessel.length, vessel.mass)
        (folder / "ship.toml").write_text(self.text)
        self.kinds = [one.kind for one in self.draft.actuators]
        self.columns = tomllib.loads(self.text)["log"]["columns"]

    def logs(self):
        logs = shipgen.read_logs(self.folder / "ship.toml", self.folder / "logs")
        assert not shipgen.find_mismatches(logs)
        return logs

    def is_marked(self, channel):
        return any(line.startswith(f"{channel} =") and "# CHECK" in line for line in self.text.splitlines())


@pytest.fixture
def init(tmp_path):
    return lambda vessel, log: Written(tmp_path, vessel, log if isinstance(log, dict) else {"log.csv": log})


def satellites(log):
    return np.random.default_rng(0).integers(7, 16, len(log))[np.arange(len(log)) // 50]


@pytest.mark.parametrize(("angle", "count"), [("sun_azimuth", "n_sats"), ("azimuth", "N"), ("alpha", "rev")])
def test_the_sun_is_no_pod_and_a_count_no_propeller(init, angle, count):
    vessel, f = SINGLE
    log = f.rename(columns={"n": "throttle", "delta": "rudder [rad]"})
    found = init(vessel, log.assign(**{angle: np.linspace(140, 144, len(f)), count: satellites(f)}))
    assert found.kinds == ["propeller", "rudder"] and found.columns["n"] == "throttle"
    assert not any(one.doubt for one in found.draft.actuators)


def test_no_actuator_is_better_than_a_poor_guess(init):
    vessel, f = SINGLE
    found = init(vessel, f.drop(columns=["n", "delta"]).assign(n_sats=satellites(f), sun_azimuth=140 + f.t / 240))
    assert not found.kinds and "FILL IN, as it was not found: the actuators" in found.text


def test_a_well_named_column_that_she_does_not_answer_is_marked(init):
    vessel, f = SINGLE
    found = init(vessel, f.assign(bow_thruster=np.roll(f.delta, len(f) // 2)))
    assert [one.doubt for one in found.draft.actuators] == ["", "", UNANSWERED] and found.is_marked("tunnel")


def test_runs_with_the_same_headers_stay_apart(init):
    vessel, f = TWIN
    names = {"t": "time", "x": "eta1", "y": "eta2", "psi": "eta3", "left": "cmd1", "right": "cmd2"}
    runs = {f"run_{n}.csv": own.assign(t=own.t - own.t.min()) for n, own in f.groupby(3 * f.index // len(f))}
    found = init(vessel, {name: own[list(names)].rename(columns=names) for name, own in runs.items()})
    assert found.kinds == ["propeller"] * 2 and len(found.logs()) == 3


def test_unused_columns_with_a_channels_name_are_not_read(init):
    vessel, f = SINGLE
    globe = {"lat": 10 + np.degrees(f.x / 6.34e6), "lon": 20 + np.degrees(f.y / 6.28e6)}
    noise = f[["t"]].assign(x=np.sin(f.t), y=np.cos(3 * f.t))
    files = {
        "nav.csv": f[["t", "psi", "n", "delta"]].assign(**globe),
        "accel.csv": noise,
        "gyro.csv": noise / [1, 9, 9],
    }
    found = init(vessel, files)
    assert 'ignore = ["x", "y"]' in found.text and not {"x", "y"} & {*found.logs()[0].channel_names}


def test_a_file_of_times_joins_row_for_row(init):
    vessel, f = TWIN
    found = init(vessel, {"time.csv": f[["t"]], "states.csv": f.drop(columns="t")})
    assert not found.draft.refusal and found.logs()[0].stretches[0].t == pytest.approx(f.t)


def test_what_inspect_would_refuse_is_marked_on_its_line(init):
    vessel, f = SINGLE
    found = init(vessel, f.assign(wind_speed=5 + np.sin(f.t), **{"wind_dir [rad]": f.t % 360}))
    assert "seems to be in degrees" in found.draft.refusal and found.draft.refusal in found.text
    assert "'shipgen inspect' objects" in found.draft.guesses["wind_from"].doubt and not found.is_marked("n")


@pytest.mark.parametrize("levels", [("R", "N", "F"), ("astern", "stop", "ahead"), (2, 1, 0)])
def test_a_gear_gives_the_sign(init, levels):
    vessel, f = SINGLE
    gear = np.where(f.n.abs() < 0.15 * f.n.max(), 0, np.sign(f.n)).astype(int)
    log = f.drop(columns="n").assign(engine_rpm=60 * f.n.abs().clip(0.3 * f.n.max() * (gear == 0)))
    found = init(vessel, log.assign(gear=np.array(levels)[gear + 1]))
    assert found.logs()[0].stretches[0].controls[:, 0] == pytest.approx(f.n * abs(gear)) and found.is_marked("n")


@pytest.mark.parametrize(("neutral", "full"), [(0, 1), (0, 100), (1500, 400)])
def test_throttle_and_steering_are_unmixed(init, neutral, full):
    vessel, f = TWIN
    left, right = (f[name] / vessel.tops[0] for name in ("left", "right"))
    mixed = {"throttle": neutral + full * (left + right) / 2, "steering": neutral + full * (left - right) / 2}
    armed = f.index >= 5  # before that, a PWM output logs 0
    found = init(vessel, f.drop(columns=["left", "right"]).assign(**{key: own * armed for key, own in mixed.items()}))
    controls = found.logs()[0].stretches[0].controls
    assert found.kinds == ["propeller"] * 2 and found.draft.actuators[0].mirror and found.is_marked("n_1")
    assert controls == pytest.approx(np.c_[left * armed, right * armed])


def test_the_winds_components_give_its_speed_and_direction(init):
    vessel, f = SINGLE
    found = init(vessel, f.assign(wind_north=-3 - np.sin(f.t / 50), wind_east=0.001 * np.sin(f.t)))
    speed, origin = found.logs()[0].stretches[0].wind.T
    assert speed == pytest.approx(3 + np.sin(f.t / 50)) and abs(origin).max() < 0.01 and found.is_marked("wind_from")
