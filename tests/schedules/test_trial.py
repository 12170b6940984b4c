import json
import math

import fleet
import numpy as np
import pandas
import planning
import pytest
from fleet_fits import fit, true_error
from support import SHIP_TEXT, cli, make_ship

import shipgen
from shipgen.maneuvers.schedule import follow_schedule
from shipgen.report.page import report_text

VESSEL = fleet.Vessel("catamaran", 1)


@pytest.fixture(scope="module")
def logs():
    return fleet.logs(VESSEL, "mission")


@pytest.fixture(scope="module")
def model(logs):
    return fit(VESSEL, logs[0])


@pytest.mark.slow
def test_a_planned_trial_mends_a_mission_log_within_its_radius(model, logs):
    helm = planning.following(shipgen.plan_trial(model, 60 * VESSEL.time, 8 * VESSEL.length, effort=0.5))
    assert planning.reach(VESSEL, helm) <= 8
    assert planning.error_after(VESSEL, helm, *logs) < 0.1 < true_error(VESSEL, model, logs[1])


def test_every_refit_keeps_the_limits_when_the_file_is_sailed(model, tmp_path):
    radius, top = 3 * VESSEL.length, 0.3 * VESSEL.speed
    trial = shipgen.plan_trial(model, 40 * VESSEL.time, radius, top, effort=0.1)
    path = trial.save(tmp_path / "trial.csv")
    assert list(pandas.read_csv(path)) == ["t", *VESSEL.names] and trial.t[-1] == pytest.approx(40 * VESSEL.time)
    assert np.abs(trial.orders).max() <= 1 and np.allclose(trial.orders, trial.orders.round(1))
    assert trial.reach <= radius and trial.top_speed <= top and trial.doubt_left < 0.8
    for parameters in model.refits:
        states = follow_schedule(model.with_parameters(parameters), path).states
        assert np.hypot(*states[:, :2].T).max() < radius and np.hypot(*states[:, 3:5].T).max() < 1.1 * top


def test_the_report_advises_a_trial(model, logs):
    text = report_text(model, shipgen.read_logs(model.ship, logs[0]))
    assert "shipgen plan model.json --seconds" in text and "The trial to run next" in text


@pytest.mark.parametrize("entry", [{"column": "delta", "unit": "deg"}, {"column": 3, "scale": -2}, {"column": "RUD"}])
def test_the_logs_mapping_is_not_applied_to_a_plan(entry, tmp_path):
    plain, mapped = (shipgen.mmg_model(make_ship(log={"columns": own})) for own in ({}, {"delta": entry}))
    trials = [shipgen.plan_trial(own, 60, 40, effort=0.01) for own in (plain, mapped)]
    first, second = (follow_schedule(own.model, own.save(tmp_path / "trial.csv")).states for own in trials)
    assert np.array_equal(first, second) and first[:, 2].any()


def test_the_command_plans_a_first_trial_from_a_ship_file(tmp_path):
    (tmp_path / "boat.toml").write_text(SHIP_TEXT)
    arguments = "plan", "boat.toml", "--seconds", 40, "--radius", 30
    result = cli(*arguments, "-o", "first.csv", cwd=tmp_path)
    assert "0:40 (end)" in result.stdout and "delta [°]" in result.stdout and "further" in result.stdout
    assert "distances are guesses" in result.stderr and "no range for n" in result.stderr
    assert (tmp_path / "first.png").read_bytes().startswith(b"\x89PNG")
    printed = json.loads(cli(*arguments, "--json", cwd=tmp_path).stdout)
    assert pandas.read_csv(tmp_path / "first.csv").n.tolist() == pytest.approx(printed["schedule"]["n"])
    assert "its own input" in cli(*arguments, "-o", "boat.toml", cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((math.nan, 30), "seconds is nan"),
        ((60, -1), "radius is -1"),
        ((60, 30, 0), "top speed is 0"),
        ((60, 2), "no room"),
        ((0.1, 30), "takes from"),
        ((1e9, 30), "takes from"),
        ((60, 30, 1e-9), "No trial was found"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(shipgen.ShipgenError, match=message):
        shipgen.plan_trial(shipgen.mmg_model(make_ship()), *arguments, effort=0.01)
