"""Faults of the sensors, the clock and the weather are found, named, and kept out of the ship."""

import json

import fleet
import numpy as np
import pandas
import pytest
from fleet.helms import by_hand
from fleet.sailing import sail
from fleet_fits import fit, ship_of, true_error
from support import STATE, cli, make_ship

import shipgen
from shipgen.generator.common.text import with_error
from shipgen.generator.model.sensors import Compass, to_sensor
from shipgen.report.findings import calibration_findings

BOAT = fleet.Vessel("catamaran", 1)
LOG, UNSEEN = fleet.logs(BOAT, "basin")
MAKE, LENGTH = BOAT.units[0].make, BOAT.length


@pytest.fixture(scope="module")
def clean():
    return fit(BOAT, LOG)


def seen_from(frame, x=0.0, y=0.0, misalignment=0.0):
    sensor = ship_of(BOAT).sensor.model_copy(update={"x": x, "y": y})
    return frame.assign(
        **dict(zip(STATE, to_sensor(frame[STATE].to_numpy(), sensor, Compass(misalignment)).T, strict=True))
    )


def warning(model, words):
    (found,) = (text for text in model.warnings if words in text)
    return found


def test_a_clean_log_gives_only_her_timing(clean):
    assert true_error(BOAT, clean, UNSEEN) < 0.03
    assert clean.ship == ship_of(BOAT) and not any(clean.calibration.compass)
    assert not any(clean.provenance[key] for key in ("currents", "winds", "contradictions"))
    assert all("[left]" in name for name in clean.provenance["findings"])
    lag, _, dead_time = clean.calibration.timings[0]
    assert lag + dead_time == pytest.approx((MAKE.lag + MAKE.delay) * BOAT.time, abs=BOAT.dt)
    assert "left and right follow their orders with a dead time of" in calibration_findings(clean)[0]


def test_the_antenna_is_reported_with_its_entry_and_the_export_is_at_midship(tmp_path):
    place = np.array([0.33, 0.1]) * LENGTH
    (tmp_path / "ship.toml").write_text(BOAT.toml)
    seen_from(LOG, *place).to_csv(tmp_path / "log.csv", index=False)
    result = cli("identify", "ship.toml", "log.csv", "-o", "out", cwd=tmp_path)
    model = shipgen.load_model(tmp_path / "out")
    sensor, found = model.ship.sensor, model.provenance["findings"]
    assert f"[sensor] x = {sensor.x:.2f}, y = {sensor.y:.2f}" in " ".join((result.stdout + result.stderr).split())
    for axis, true, most in zip("xy", place, (0.1, 0.02), strict=True):
        assert abs(getattr(sensor, axis) - true) < 2 * found[f"antenna_{axis}"]["error"] < 2 * most * LENGTH
    assert true_error(BOAT, model, seen_from(UNSEEN, *place)) < 0.04
    at_midship = json.loads((tmp_path / "out/model.json").read_text())
    del at_midship["ship"]["sensor"]
    (tmp_path / "bare.json").write_text(json.dumps(at_midship))
    assert true_error(BOAT, shipgen.load_model(tmp_path / "bare.json"), UNSEEN) < 0.1


@pytest.mark.parametrize("rows", [8, 30])
def test_late_orders_are_named_and_stay_out_of_the_model(clean, rows):
    model = fit(BOAT, LOG.assign(**LOG[BOAT.names].shift(rows).bfill()))
    # Her dead time hides as much of the offset as it lasts, so the logs can only show the rest.
    delay = model.provenance["findings"]["clock"]["value"] - model.calibration.timings[0][2]
    assert delay == pytest.approx(rows * BOAT.dt - clean.calibration.timings[0][2], abs=BOAT.dt)
    assert (
        "s too late" in warning(model, "stamped") and model.calibration.timings[0][2] <= clean.calibration.timings[0][2]
    )


@pytest.mark.parametrize(("rows", "word"), [(-12, "early"), (12, "late")])
def test_with_her_timing_stated_the_whole_offset_is_the_clocks(rows, word):
    timing = {"lag": MAKE.lag * BOAT.time, "dead_time": MAKE.delay * BOAT.time + BOAT.dt / 2}
    ship = ship_of(BOAT)
    ship = make_ship([dict(one) | timing for one in ship.actuator], name=ship.name, hull=ship.hull)
    model = fit(BOAT, LOG.assign(**LOG[BOAT.names].shift(rows).bfill().ffill()), ship)
    assert model.provenance["findings"]["clock"]["value"] == pytest.approx(rows * BOAT.dt, abs=BOAT.dt)
    assert f"s too {word}" in warning(model, "stamped") and true_error(BOAT, model, UNSEEN) < 0.05
    assert [own[::2] for own in model.calibration.timings] == [tuple(timing.values())] * 2


def test_gusts_and_a_tide_are_reported_and_do_not_end_up_in_the_hull():
    model = fit(BOAT, sail(BOAT, by_hand(BOAT, 1), 250 * BOAT.time, rough=True, noise=True, seed=2))
    random = np.random.default_rng([BOAT.seed, 2, 1])
    tide = BOAT.speed * random.uniform(0.04, 0.12) * np.exp(2j * np.pi * random.uniform())
    ((current,), (wind,)) = model.provenance["currents"], model.provenance["winds"]
    assert abs(current["speed"] * np.exp(1j * current["to"]) - tide) < 3 * current["error"] < abs(tide)
    assert np.cos(wind["to"] - 2 * np.pi * random.uniform()) > 0.9
    assert true_error(BOAT, model, UNSEEN) < 0.11 and not any(model.calibration.compass)
    assert [text.split(" was")[0] for text in calibration_findings(model)[:2]] == ["A current", "An unlogged wind"]


def test_a_tide_that_turns_is_followed(clean):
    flow = 0.1 * BOAT.speed * np.exp(1j * np.pi * LOG.t / LOG.t.max()).to_numpy()
    drift, track = flow * np.exp(-1j * LOG.psi.to_numpy()), np.cumsum(flow) * BOAT.dt
    model = fit(
        BOAT, LOG.assign(u=LOG.u + drift.real, v=LOG.v + drift.imag, x=LOG.x + track.real, y=LOG.y + track.imag)
    )
    assert true_error(BOAT, model, UNSEEN) < 0.04 and not any(model.calibration.compass)


def test_a_cross_current_on_narrow_headings_is_no_deviation():
    ship = make_ship(hull={"length": 100.0, "mass": 5e6})
    truth, t = shipgen.mmg_model(ship), np.arange(420.0)
    orders, states = np.column_stack([np.full(len(t), 4.0), np.zeros(len(t))]), [[0, 0, 1.45, 4, 0, 0]]
    for now, order in zip(t[:-1], orders, strict=False):
        order[1] = np.clip(4 * (1.45 + 0.2 * np.sin(now / 40) - states[-1][2]) - 20 * states[-1][5], -0.6, 0.6)
        states.append(truth.step(states[-1], order, (0, 0, 0.3, 0), 1.0))
    frame = pandas.DataFrame(np.column_stack([t, states, orders]), columns=["t", *STATE, "n", "delta"])
    assert 0.2 < np.ptp(frame.psi) < 0.6
    assert not shipgen.identify(ship, shipgen.read_logs(ship, frame)).calibration.deviation


def test_a_motor_called_left_that_lies_to_starboard_is_named():
    swapped = {"left": "right", "right": "left"}
    model = fit(BOAT, LOG.rename(columns=swapped))
    assert "to starboard, against its name" in warning(model, "put left")
    assert true_error(BOAT, model, UNSEEN.rename(columns=swapped)) < 0.03


def test_what_the_ship_file_states_is_kept_and_contradicted():
    ship = ship_of(BOAT, "[sensor]\ny = 0\nmisalignment = 0\n")
    actuators = [dict(one) | {"logged": "positions"} for one in ship.actuator]
    ship = make_ship(actuators, name=ship.name, hull=ship.hull, sensor=ship.sensor)
    model = fit(BOAT, seen_from(LOG, y=0.15 * LENGTH, misalignment=0.1), ship)
    assert model.ship.sensor.y == 0 and not any(model.calibration.compass) and not np.any(model.calibration.timings)
    assert "to starboard, but sensor.y is 0" in warning(model, "put the antenna")
    assert "by the ship file 0°" in warning(model, "the compass reads")


def test_refits_are_plausible_ships_that_differ(clean):
    logs = shipgen.read_logs(clean.ship, LOG)
    own, *others = (
        shipgen.evaluate(clean.with_parameters(p), logs).relative_error for p in (clean.parameters, *clean.refits)
    )
    assert own < np.median(others) < 1.2 * own


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.004, 0.23, "1.0 ± 0.2"),
        (0.312, 0.013, "0.312 ± 0.013"),
        (32456, 4800, "32,000 ± 5,000"),
        (0.456, None, "0.46"),
    ],
)
def test_a_figure_has_the_digits_that_its_error_allows(value, error, text):
    assert with_error(value, error) == text
