import numpy as np
import pandas
import pytest
from support import SMALL_FORCES, STATE, data_path, hand_model, make_ship, sail

import shipgen

SHIP = make_ship()
FRAME = sail(hand_model(SHIP, SMALL_FORCES), 600)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else content.to_csv(index=False))
    return folder


def same_run(log):
    (s,) = log.stretches
    return np.column_stack([s.t, s.state, s.controls]) == pytest.approx(FRAME.to_numpy(), abs=1e-9)


def test_a_file_of_all_the_actuators_joins_the_motion_past_empty_and_unrelated_files(tmp_path):
    files = {"commands.csv": FRAME[["t", "n", "delta"]], "nav.csv": FRAME[["t", *STATE]], "events.csv": ""}
    (log,) = shipgen.read_logs(SHIP, write(tmp_path, files | {"battery.csv": FRAME[["t"]].assign(volts=12.1)}))
    assert same_run(log) and all(f"passed over {name}" in " ".join(log.notes) for name in ("events", "battery"))


def test_runs_as_trees_of_topics_with_a_quaternion(tmp_path):
    half = FRAME.psi / 2
    pose = FRAME[["t", "x", "y"]].assign(
        orientation_w=np.cos(half), orientation_x=0, orientation_y=0, orientation_z=np.sin(half)
    )
    topics = {
        "nav/pose.csv": pose,
        "nav/twist.csv": FRAME[["t", "u", "v", "r"]],
        "screw/state.csv": FRAME[["t"]].assign(data=FRAME.n),
        "helm/state.csv": FRAME[["t"]].assign(data=FRAME.delta),
    }
    write(tmp_path, {f"{run}/{name}": own for run in ("one", "two") for name, own in topics.items()})
    columns = {"n": {"column": "data", "file": "screw/state"}, "delta": {"column": "data", "file": "helm/state"}}
    logs = shipgen.read_logs(make_ship(log={"columns": columns}), tmp_path)
    assert [log.name for log in logs] == ["one", "two"] and all(map(same_run, logs))


def test_two_files_with_one_channel_are_named(tmp_path):
    files = {
        "orders.csv": FRAME[["t", "n", "delta"]],
        "gps.csv": FRAME[["t", *STATE]],
        "camera.csv": FRAME[["t", "x", "y"]],
    }
    with pytest.raises(shipgen.ShipgenError, match=r"camera.csv and .*gps.csv cover the same time and both hold"):
        shipgen.read_logs(SHIP, write(tmp_path, files))


def test_an_azimuth_from_two_force_components():
    columns = {name: {"column": ["fx", "fy"]} for name in ("pod_rev", "pod_angle")}
    ship = make_ship([{"name": "pod", "kind": "azimuth"}], log={"columns": columns})
    (log,) = shipgen.read_logs(ship, FRAME[["t", *STATE]].assign(fx=-3.0, fy=3.0))
    assert log.stretches[0].controls[0] == pytest.approx([np.hypot(3, 3), 0.75 * np.pi])
    with pytest.raises(shipgen.ShipgenError, match="only psi takes four"):
        make_ship(log={"columns": {"n": {"column": [1, 2]}}})


def raw_and_converted(name, columns, raw, converted):
    ship = shipgen.load_ship(data_path(f"{name}/ship.toml"))
    mapped = type(ship).model_validate(ship.model_dump() | {"log": {"columns": columns}})
    (log,) = logs = shipgen.read_logs(mapped, data_path(f"{name}/{raw}"))
    assert not shipgen.find_mismatches(logs)
    return log, pandas.read_csv(data_path(f"{name}/{converted}"))


def assert_agree(log, twin, shift):
    t, state, controls = (
        np.concatenate([getattr(s, name) for s in log.stretches]) for name in ("t", "state", "controls")
    )
    assert log.duration > 0.9 * np.ptp(twin.t)
    rows = np.minimum(np.searchsorted(t, twin.t + shift), len(t) - 1)
    for name, values in zip([*STATE, *log.ship.channel_names], np.column_stack([state, controls])[rows].T, strict=True):
        error = values - twin[name]
        error = np.angle(np.exp(1j * error)) if name == "psi" or "angle" in name else error
        assert np.median(np.abs(error)) < 0.15 * twin[name].std(), name


def test_the_raw_cybership_log_agrees_with_its_converted_twin():
    columns = {"t": 1, "x": 2, "y": 3, "psi": 7, "bow": 12}
    columns |= {f"{pod}_{part}": [at, at + 1] for pod, at in (("port", 8), ("stbd", 10)) for part in ("rev", "angle")}
    assert_agree(*raw_and_converted("cybership", columns, "raw", "check/random_run4.csv"), 0)


def test_the_raw_milliampere_log_agrees_with_its_converted_twin():
    columns = {"x": "pose_position_x", "y": "pose_position_y", "psi": [f"quaternion_{axis}" for axis in "xyzw"]}
    for number in range(1, 5):
        columns[f"a{number}_rev"] = {"column": "motor_speed", "unit": "rpm", "file": f"actuator_{number}/thruster/"}
        columns[f"a{number}_angle"] = {"column": "data", "unit": "deg", "file": f"actuator_{number}/azimuth"}
    log, twin = raw_and_converted("milliampere", columns, "raw", "fit/maneuvering1.csv")
    s = max(log.stretches, key=len)
    shift = min(
        np.arange(0, 20, 0.05), key=lambda shift: np.std(np.interp(twin.t + shift, s.t, s.state[:, 0]) - twin.x)
    )
    assert_agree(log, twin, shift)
