"""Logs without sway or without a heading, and false fixes."""

import fleet
import numpy as np
import pytest
from fleet_fits import fit, ship_of, true_error

import shipgen
from shipgen.generator.common.geometry import wrap

VESSEL = fleet.Vessel("outboard", 1)
LOG, UNSEEN = fleet.logs(VESSEL, "basin")
WAY = (LOG.u + 1j * LOG.v).to_numpy() * np.exp(1j * LOG.psi.to_numpy())


def only(*names, frame=LOG):
    return frame[["t", *names, *VESSEL.names]]


def read(frame, added=""):
    (log,) = shipgen.read_logs(ship_of(VESSEL, added), frame)
    return log


def test_speed_and_heading_alone_give_a_model_whose_sway_is_not_judged():
    model = fit(VESSEL, only("u", "psi"))
    assert true_error(VESSEL, model, only("u", "psi", frame=UNSEEN)) < 0.12
    assert "Sway was not measured" in model.scores["verdict"]["headline"]
    assert any("sway is logged, so it rests on physics only" in warning for warning in model.warnings)


@pytest.mark.sweep
@pytest.mark.parametrize("bias", [0.0, 0.002])
def test_a_gyro_and_the_course_give_her_heading(bias):
    frame = only("r").assign(r=LOG.r + bias / VESSEL.time, sog=np.abs(WAY), cog=np.angle(WAY))
    (stretch,) = read(frame).stretches
    assert np.degrees(np.quantile(np.abs(wrap(stretch.state[:, 2] - LOG.psi)), 0.9)) < 3
    model = fit(VESSEL, frame)
    assert true_error(VESSEL, model, UNSEEN) < 0.1
    assert any("estimated from the yaw rate" in warning for warning in model.warnings)


def test_a_course_that_is_called_a_heading_is_named():
    assert "psi is the course" in read(only("x", "y").assign(psi=np.angle(WAY))).all_warnings[0]


@pytest.mark.sweep
@pytest.mark.parametrize("layout", fleet.LAYOUTS)
@pytest.mark.parametrize("condition", ["basin", "mission"])
def test_a_true_heading_is_not_taken_for_the_course(layout, condition):
    vessel = fleet.Vessel(layout, 1)
    frame = fleet.logs(vessel, condition, 100)[0].drop(columns=["u", "v", "r"])
    assert not shipgen.read_logs(ship_of(vessel), frame)[0].all_warnings


def test_fixes_alone_give_her_speed_with_its_sign():
    log = read(only("x", "y"))
    brisk = np.abs(LOG.u) > 0.3 * LOG.u.max()
    assert np.mean(np.sign(log.stretches[0].state[:, 3])[brisk] == np.sign(LOG.u[brisk])) > 0.95
    assert "her course stands in" in log.all_warnings[0]


def test_a_misspelt_column_is_no_missing_sensor():
    with pytest.raises(shipgen.ShipgenError, match="'heding'"):
        read(only("x", "y").assign(heading=LOG.psi), '[log.columns]\npsi = "heding"')


@pytest.mark.parametrize("names", [("x", "y", "psi"), ("x", "y", "psi", "u", "v", "r")])
def test_a_false_fix_starts_no_simulation(names):
    frame = only(*names).copy()
    frame.loc[[0, 700, 701], ["x", "y"]] += 5 * VESSEL.length
    log = read(frame)
    astray = np.abs(log.stretches[0].state[:, :2] - LOG[["x", "y"]].to_numpy()).max(axis=1) > 0.1 * VESSEL.length
    assert np.flatnonzero(astray).tolist() == [700, 701] * ("u" in names)
    assert np.abs(shipgen.simulate(shipgen.mmg_model(log.ship), log).states[0, :2]).max() < 0.1 * VESSEL.length
