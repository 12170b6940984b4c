"""What goes wrong between a file that is read and a channel that means the right thing."""

import gzip
import resource
import subprocess
import sys

import numpy as np
import pandas
import pytest
from disguises import disguised, outcome, sailed
from support import cli, data_path, make_ship

import shipgen
from shipgen.logs.checks.inspection import inspect_logs
from shipgen.logs.init.guess import guess_ship

# Names are traded: lat with lon, the heading with the yaw rate or the course, and a throttle with a counter.
TRADED = 461, 2111, 2318, 3359
SINGLE, TWIN = (sailed(layout, 1, False) for layout in ("single_screw", "catamaran"))


def ship_of(vessel, **columns):
    kinds = [{"name": unit.mount.name, "kind": unit.mount.kind} for unit in vessel.units]
    return make_ship(kinds, hull={"length": vessel.length, "mass": vessel.mass}, log={"columns": columns})


def inspected(vessel, frame, **columns):
    return inspect_logs(ship := ship_of(vessel, **columns), shipgen.read_logs(ship, frame))


def guessed(folder, vessel, frame, **options):
    frame.to_csv(folder / "log.csv", index=False, **options)
    return guess_ship([folder / "log.csv"], vessel.length)


def sources(draft):
    return {name: guess.series.column for name, guess in draft.guesses.items()}


@pytest.mark.slow
def test_init_is_right_in_nine_of_ten_disguises_and_marks_the_rest(tmp_path):
    """The benchmark has 400."""
    outcomes = [outcome(disguised(seed), tmp_path) for seed in (*range(40), *TRADED)]
    assert sum(not one.wrong for one in outcomes[:40]) >= 36
    assert not [one for one in outcomes if one.unmarked]


def test_radians_and_earth_velocities_are_not_taken_for_degrees_and_body_ones(tmp_path):
    vessel, f = SINGLE
    way = (f.u + 1j * f.v).to_numpy() * np.exp(1j * f.psi.to_numpy())
    log = f[["t", "x", "y", "n", "delta"]].assign(vx=way.real, vy=way.imag, heading=np.angle(np.exp(1j * f.psi)))
    draft = guessed(tmp_path, vessel, log)
    assert sources(draft)["x_dot"] == "vx" and not draft.guesses["psi"].unit
    (mismatch,) = inspected(vessel, log, u="vx", v="vy", psi={"column": "heading", "unit": "deg"})["mismatches"]
    assert "Map them as x_dot and y_dot" in mismatch and "psi seems to be in radians" in mismatch


@pytest.mark.parametrize("turn", [-90, 90])
def test_a_heading_that_is_a_quarter_off_is_named(turn):
    vessel, f = SINGLE
    log = f.drop(columns=["u", "v", "r"]).assign(psi=np.degrees(f.psi) - turn)
    (mismatch,) = inspected(vessel, log, psi={"column": "psi", "unit": "deg"})["mismatches"]
    assert f"Set offset = {turn}." in mismatch
    assert not inspected(vessel, log, psi={"column": "psi", "unit": "deg", "offset": turn})["mismatches"]


def test_only_what_was_compared_is_said_to_agree():
    vessel, f = SINGLE
    found = inspected(vessel, f.drop(columns=["x", "y", "r"]))
    assert not any("track" in words or "r with" in words for words in found["agreed"])
    assert [line.split(": ")[1] for line in found["not_compared"]] == ["no yaw rate is logged", "no position is logged"]
    assert len(inspected(vessel, f)["agreed"]) == 4


def test_a_reversed_motor_gets_a_negative_scale(tmp_path):
    vessel, f = TWIN
    draft = guessed(tmp_path, vessel, log := f.assign(left=-f.left))
    assert [one.guesses["rev"].scale for one in draft.actuators] == [-1, 1]
    assert "Positive left drives her astern" in inspected(vessel, log)["warnings"][0]


def test_twins_that_turn_her_the_wrong_way_are_told():
    vessel, f = TWIN
    assert "wrong way" in inspected(vessel, f.assign(left=f.right, right=f.left))["warnings"][0]


@pytest.mark.parametrize("moment", ["r", "delta * n"])
def test_revolutions_without_their_sign_are_told(tmp_path, moment):
    vessel, f = SINGLE
    log = f.assign(n=f.n.abs(), tau_N=f.eval(moment))
    assert "lost their sign" in inspected(vessel, log)["warnings"][0]
    draft = guessed(tmp_path, vessel, log)
    assert "lost its sign" in draft.guesses["n"].doubt and "tau_N" not in sources(draft).values()


def test_a_pose_in_a_twist_is_a_pose(tmp_path):
    vessel, f = TWIN
    names = {"x": "linear.x", "y": "linear.y", "psi": "angular.z", "left": "port_effort", "right": "star_effort"}
    found = sources(guessed(tmp_path, vessel, f[["t", *names]].rename(columns=names)))
    assert found == {
        "t": "t",
        "x": "linear.x",
        "y": "linear.y",
        "psi": "angular.z",
        "n_1": "port_effort",
        "n_2": "star_effort",
    }


def test_a_headerless_log_under_a_coarse_clock(tmp_path):
    vessel, f = TWIN
    draft = guessed(tmp_path, vessel, f.assign(psi=np.degrees(f.psi)), header=False, float_format="%.2E")
    assert [sources(draft)[name] for name in ("t", "psi", "u", "v", "r")] == [1, 4, 5, 6, 7]


def test_a_stated_unit_of_something_else_is_never_overruled(tmp_path):
    vessel, f = SINGLE
    log = f.rename(columns={"n": "propeller_power"}).drop(columns="delta").assign(**{"Steer (kW)": 50 * f.delta})
    draft = guessed(tmp_path, vessel, log)
    assert sources(draft)["n"] == "propeller_power" and "rudder" not in [one.kind for one in draft.actuators]


def test_init_finds_the_motion_in_marins_files():
    found = sources(guess_ship([data_path("kvlcc2_marin/check")], 320))
    assert found == {"t": 1, "x": 2, "y": 3, "psi": 5, "x_dot": 6, "y_dot": 7, "r": 9, "delta": 10}


def test_a_unit_that_is_set_is_not_suggested():
    columns = {
        name: {"column": number}
        for number, name in enumerate(["t", "x", "y", "", "psi", "u", "v", "", "r", "delta", "n"], 1)
        if name
    }
    for name, unit in (("psi", "deg"), ("r", "deg/s"), ("delta", "deg"), ("n", "rpm")):
        columns[name]["unit"] = unit
    ship = make_ship(hull={"length": 320, "mass": 3.2e8}, log={"columns": columns})
    (mismatch,) = shipgen.find_mismatches(shipgen.read_logs(ship, data_path("kvlcc2_marin/check")))
    assert "earth frame" in mismatch.message and "unit" not in mismatch.message


def test_two_mat_files_with_like_clocks_are_two_runs(tmp_path):
    from scipy.io import savemat

    vessel, f = SINGLE
    for name, own in (("a", f[:600]), ("b", f)):
        gps = {"timestamp": own.t[1:], "heading": own.psi[1:], "x": own.x[1:], "y": own.y[1:]}
        orders = {"timestamp": own.t, "rpm": 600 * own.n, "rudder": own.delta}
        savemat(
            tmp_path / f"{name}.mat",
            {key: {k: v.to_numpy() for k, v in table.items()} for key, table in (("gps", gps), ("controller", orders))},
        )
    assert [one.kind for one in guess_ship([tmp_path], vessel.length).actuators] == ["propeller", "rudder"]


def test_refusals_name_the_real_cause(tmp_path):
    from scipy.io import savemat

    vessel, f = SINGLE
    f.assign(delta=np.nan).to_csv(tmp_path / "empty.csv", index=False)
    savemat(
        tmp_path / "longer.mat", {name: f[name].to_numpy()[name != "n" :] for name in f} | {"spare": f.n.to_numpy()}
    )
    (tmp_path / "tagged.log").write_text("".join(f"{i},1,2,3\nGPS {i},4,5,6,7,8\n" for i in range(50)))
    causes = {
        "empty.csv": r"\('delta'\) is empty",
        "longer.mat": "but no time of that length",
        "tagged.log": "several kinds",
    }
    for name, cause in causes.items():
        with pytest.raises(shipgen.ShipgenError, match=cause) as caught:
            shipgen.read_logs(ship_of(vessel), tmp_path / name)
        assert "Did you mean" not in str(caught.value)


def test_a_file_entry_may_name_a_folder_and_orders_may_be_one_tuple(tmp_path):
    vessel, f = TWIN
    stamps = (pandas.Timestamp("2024-05-06 10:00") + pandas.to_timedelta(f.t, "s")).dt.strftime("%Y/%m/%d/%H:%M:%S.%f")
    f.drop(columns=["left", "right"]).assign(t=stamps).to_csv(tmp_path / "nav.csv", index=False)
    for name in ("left", "right"):
        (tmp_path / name).mkdir()
        pandas.DataFrame({"time": stamps, "data": [(own, 0) for own in f[name]]}).to_csv(
            tmp_path / name / "out.csv", index=False
        )
    ship = ship_of(vessel, **{name: {"column": "data[0]", "file": name} for name in ("left", "right")})
    assert shipgen.read_logs(ship, tmp_path)[0].stretches[0].controls == pytest.approx(f[["left", "right"]].to_numpy())


def test_a_pwm_output_that_is_off_is_neutral():
    vessel, f = SINGLE
    log = f.assign(n=np.where(f.index < 100, 0, 1500 + 400 * f.n))
    (read,) = shipgen.read_logs(ship_of(vessel, n={"column": "n", "offset": -1500, "scale": 1 / 400}), log)
    assert read.stretches[0].controls[:, 0] == pytest.approx(f.n.where(f.index >= 100, 0))


CLOCKS = {
    "MATLAB's datenum": lambda t: {"t": 739_000 + t / 86400},
    "Julian days": lambda t: {"t": 2_460_000 + t / 86400},
    ".NET ticks": lambda t: {"t": 638_000_000_000_000_000 + (t * 1e7).round().astype(int)},
    "Windows file time": lambda t: {"t": 133_000_000_000_000_000 + (t * 1e7).round().astype(int)},
    "ROS stamps": lambda t: {"stamp.sec": 1_700_000_000 + t // 1, "stamp.nanosec": (t % 1 * 1e9).round()},
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_clocks_of_common_tools(clock):
    vessel, f = SINGLE
    uneven = f[f.index % 7 != 3]
    columns = CLOCKS[clock](uneven.t)
    (log,) = shipgen.read_logs(ship_of(vessel, t=next(iter(columns))), uneven.drop(columns="t").assign(**columns))
    assert log.parts[0]["t"] - log.parts[0]["t"][0] == pytest.approx(uneven.t, abs=1e-3)


def test_inspect_is_short_and_opens_with_what_needs_action():
    shown = cli("inspect", "esso_osaka", data_path("esso_osaka/fit")).stdout
    assert len(shown.split()) < 300 and shown.startswith("turn_cut") and shown.count("frozen") == 1


def test_notes_count_from_the_start_of_the_run():
    vessel, f = SINGLE
    log = f.assign(t=f.t + 5000, u=f.u.where(~f.index.isin([100, 101]), -999))
    assert any(f"from {f.t[99]:.1f} to {f.t[102]:.1f} s" in note for note in inspected(vessel, log)["logs"][0]["notes"])


def test_too_many_rows_are_refused_before_they_fill_the_memory(tmp_path):
    with gzip.open(tmp_path / "log.csv.gz", "wb", compresslevel=1) as file:
        file.writelines([b"t,u,v,r,n,delta\n", *[b"0,1,2,3,4,5\n" * 10**6] * 30])
    done = subprocess.run(
        [sys.executable, "-m", "shipgen", "inspect", "vectwin", tmp_path / "log.csv.gz"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (500 * 2**20,) * 2),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 2 and "30,000,001 rows are over the limit" in done.stderr
