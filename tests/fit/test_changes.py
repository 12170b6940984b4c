import copy
import json
from dataclasses import replace

import fleet
import numpy as np
import pytest
import wear
from fleet_fits import fit
from support import cli

import shipgen
from shipgen.cli.summary import summarise_changes
from shipgen.fit import changes
from shipgen.numerics.least_squares import Quadratic

VESSEL = fleet.Vessel("coaster", 1)


@pytest.fixture(scope="module")
def model():
    return fit(VESSEL, fleet.logs(VESSEL, "field")[0])


def found_in(model, vessel):
    found = shipgen.find_changes(model, shipgen.read_logs(model.ship, wear.later_log(vessel)))
    return {change.what: change.factor for change in found.changes}


@pytest.mark.parametrize("fault", wear.FAULTS)
def test_a_fault_is_found_in_other_weather_and_nothing_else(model, fault):
    vessel, truth = wear.worn(VESSEL, fault)
    assert found_in(model, vessel) == pytest.approx(truth, abs=0.1)


def test_a_dead_thruster_and_a_fouled_hull_are_found_together(model):
    vessel, _ = wear.worn(VESSEL, "fouled")
    vessel.units = [*vessel.units[:2], vessel.units[2]._replace(thrust=0.0)]
    found = found_in(model, vessel)
    assert found.keys() == {"hull.drag", "bow.thrust"} and found["bow.thrust"] < 0.2


def test_a_heavier_ship_is_not_taken_for_several_faults(model):
    vessel = copy.copy(VESSEL)
    vessel.inertia = tuple(1.3 * inertia for inertia in VESSEL.inertia)
    assert found_in(model, vessel) == pytest.approx({"hull.mass": 1.3}, abs=0.1)


def test_two_causes_that_cannot_be_told_apart_are_both_named(model, monkeypatch):
    """At a steady speed, only the drag over the thrust shows."""
    ratio = np.array([1.0, 0, 0, -1, 0, 0]) / 0.02
    monkeypatch.setattr(changes, "_evidence", lambda *_: Quadratic(0.0, np.outer(ratio, ratio), -ratio * 0.25 / 0.02))
    found = shipgen.find_changes(model, shipgen.read_logs(model.ship, wear.later_log(VESSEL)))
    assert {one.what: one.rivals for one in found.changes} == {"hull.drag": ("n.thrust",), "n.thrust": ("hull.drag",)}
    assert found.undetermined == ["hull.sway", "hull.yaw", "delta.lift", "bow.thrust"]


def test_the_command(model, tmp_path):
    wear.later_log(wear.worn(VESSEL, "fouled")[0]).to_csv(tmp_path / "run.csv", index=False)
    arguments = "changes", model.save(tmp_path / "model.json"), tmp_path / "run.csv"
    (change,) = json.loads(cli(*arguments, "--json").stdout)["changes"]
    assert change["what"] == "hull.drag" and abs(change["factor"] - 1.25) < 3 * change["spread"] < 0.2
    assert cli(*arguments).stdout.startswith("hull.drag is 2")


def test_a_model_without_a_core_is_refused():
    with pytest.raises(shipgen.ShipgenError, match="no physical core"):
        shipgen.find_changes(shipgen.load_model("vectwin"), [])


def test_a_rough_model_says_that_its_flaws_may_pass_for_changes(model, capsys):
    found = changes.Changes([changes.Change("hull.drag", 1.3, 0.05, ())], [])
    for error in (0.1, 0.4):
        summarise_changes(replace(model, scores={"verdict": {"worst_error": error}}), found)
        assert ("is rough" in capsys.readouterr().out) == (error == 0.4)
