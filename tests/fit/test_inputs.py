import functools
import json
import math
import re
import runpy
from dataclasses import replace

import fleet
import numpy as np
import pytest
from exporting import Instance, Library
from fleet import conditions
from fleet_fits import fit, ship_of, true_error
from support import cli, data_path

import shipgen
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.model.sensors import to_midship
from shipgen.report.findings import calibration_findings
from shipgen.uncertainty import standard_errors

LAYOUTS = {"draft": "catamaran", "tow": "coaster", "wing": "coaster", "shoal": "coaster"}


@functools.cache
def fitted(case):
    vessel, logs, unseen = conditions.logs(case, LAYOUTS[case], 1)
    return vessel, fit(vessel, logs), unseen


@pytest.mark.sweep
@pytest.mark.parametrize("case", LAYOUTS)
def test_other_runs_are_predicted(case):
    vessel, model, unseen = fitted(case)
    assert true_error(vessel, model, unseen) < 0.08
    assert all(model.scores["verdict"]["checks"].values())


@pytest.mark.sweep
@pytest.mark.parametrize("case", LAYOUTS)
def test_the_exports_agree_with_simulate(tmp_path, case):
    _, model, (frame, _) = fitted(case)
    # simulate moves the actuators once for each row, and reports her sensors' view.
    dt, frame = frame.t[1], frame[:200]
    model = replace(model, max_step=dt, calibration=Calibration.of(0.0, model.calibration.timings))
    model = shipgen.load_model(model.save(tmp_path / "model.json"))
    (log,) = shipgen.read_logs(model.ship, frame)
    wanted = to_midship(shipgen.simulate(model, log).states, model.ship.sensor, model.calibration.compass)
    orders, envs = log.stretches[0].controls, np.pad(log.stretches[0].wind, ((0, 0), (0, 2)))
    positions = model.positions(orders, dt, start=wanted[0])
    shipgen.export(model, "c", tmp_path)
    library, state = Library(tmp_path, model.ship.name), wanted[0]
    for control, env in zip(positions[:-1], envs, strict=False):
        state = library("step", state, control, env, float(dt))[1][0]
    assert state == pytest.approx(wanted[-1], abs=1e-9)

    pytest.importorskip("casadi")
    step, state = runpy.run_path(str(*shipgen.export(model, "casadi", tmp_path)))["step"], wanted[0]
    for control, env in zip(positions[:-1], envs, strict=False):
        state = step(state, control, env)
    assert state.full().ravel() == pytest.approx(wanted[-1], abs=1e-9)

    pytest.importorskip("fmpy")
    prompt = replace(model, calibration=Calibration.declared(model.ship))
    instance = Instance(*shipgen.export(prompt, "fmu", tmp_path), wanted[0], channels=model.ship.channel_names)
    assert instance.get(model.ship.channel_names) == pytest.approx(model.idle)
    for row in np.hstack([positions, envs])[:-1]:
        state = instance.step(row, dt)
    assert state == pytest.approx(wanted[-1], abs=1e-9)


def test_a_declared_parameter_is_found_and_told_with_its_uncertainty():
    vessel, model, _ = fitted("tow")
    errors = dict(zip(model.coefficients, standard_errors(model), strict=True))
    for name, true in (("gain_of_tow", 1 / 1.2), ("hook_of_tow", 0.3 * vessel.length)):
        assert model.coefficients[name] == pytest.approx(true, rel=0.1) and 0 < errors[name] < 0.2 * true
    assert re.match(r"The force tow has gain = 0.8\d+ ± 0.\d+ and hook = [\d.]+ ± ", calibration_findings(model)[0])


def test_the_range_of_the_data_covers_the_inputs(tmp_path):
    vessel, model, (_, deeper) = fitted("draft")
    shipgen.export(model, "c", tmp_path)
    library = Library(tmp_path, model.ship.name)
    inside = [
        library("in_range", [0, 0, 0, 0.1, 0, 0], [0, 0, share * vessel.draft], np.zeros(4))[0]
        for share in (0, 0.8, 1.1, 0.5)
    ]
    assert inside == [1, 1, 0, 0]
    deeper.to_csv(tmp_path / "run.csv", index=False)
    told = json.loads(cli("evaluate", model.save(tmp_path / "model.json"), tmp_path / "run.csv", "--json").stdout)
    assert "these logs go further in draft" in told["verdict"]["headline"]
    assert "go further" not in model.scores["verdict"]["headline"]


def test_the_estimator_takes_inputs_and_otherwise_the_usual_ones():
    _, model, (frame, _) = fitted("tow")
    (stretch,) = shipgen.read_logs(model.ship, frame)[0].stretches

    def loads(model, orders):
        return shipgen.Estimator(model).follow(stretch.t, stretch.state, orders)[:, 8:11]

    told, untold = loads(model, stretch.controls), loads(model, stretch.controls[:, :3])
    assert np.std(told[:, 0]) < 0.3 * np.std(untold[:, 0])
    steady = np.column_stack([stretch.controls[:, :3], np.tile([frame.tension.max(), 0.2], (len(stretch), 1))])
    usual = model.with_inputs(tension=frame.tension.max(), line=0.2)
    assert loads(usual, stretch.controls[:, :3]) == pytest.approx(loads(model, steady))


def test_the_controller_holds_her_against_a_pull_that_it_is_told_of():
    vessel, model, (frame, _) = fitted("tow")
    pull = {"tension": frame.tension.max() / 2, "line": 0.0}
    first = shipgen.Controller(model, (0, 0, 0))(0.0, np.zeros(6))
    told = (controller := shipgen.Controller(model, (0, 0, 0)))(0.0, np.zeros(6), inputs=pull)
    assert told[3:] == pytest.approx(list(pull.values())) and told[0] > first[0] + 0.1
    assert controller(vessel.dt, np.zeros(6), inputs={"tension": math.nan})[3] == pull["tension"]
    with pytest.raises(shipgen.ShipgenError, match="Did you mean 'tension'"):
        controller(1.0, np.zeros(6), inputs={"tensoin": 1})


def test_commands_take_an_input(tmp_path):
    vessel, model, _ = fitted("shoal")
    saved, draft = model.save(tmp_path / "model.json"), vessel.design_draft

    def diameter(drafts):
        shown = cli("maneuver", saved, "turning", "--set", f"depth={drafts * draft}", "--json").stdout
        return json.loads(shown)["maneuvers"][0]["figures"]["tactical diameter"][0]

    assert diameter(1.3) > 1.1 * diameter(8)
    assert "less than her draft" in cli("berth", saved, "--set", f"depth={draft / 2}", status=2, cwd=tmp_path).stderr
    assert "1.10 drafts" in cli("export", saved, "--set", f"depth={1.1 * draft}", "-o", tmp_path).stderr
    assert f"#define COASTER_USUAL_DEPTH {1.1 * draft!r}" in (tmp_path / "coaster.h").read_text()
    assert shipgen.plan_trial(model, 40 * vessel.time, 8 * vessel.length, effort=0.05).orders.shape[1] == 3


@pytest.mark.slow
@pytest.mark.parametrize("case", ["wing", "draft"])
def test_the_mmg_form_keeps_inputs_and_forces(case):
    plain = fleet.Vessel(LAYOUTS[case], 1)
    without = shipgen.coefficients(fit(plain, fleet.logs(plain, "basin")[0]), "mmg").document
    document = shipgen.coefficients(fitted(case)[1], "mmg").document
    assert document["relative_error"] < max(0.3, without["relative_error"])
    assert ("[[force]]" if case == "wing" else '"draft"') in document["toml"]


def test_a_plain_polynomial_refuses_them():
    vessel, logs, _ = conditions.logs("tow", "catamaran", 1)
    with pytest.raises(shipgen.ShipgenError, match="only the physical core"):
        fit(vessel, logs, method="cma")


@pytest.mark.slow
def test_two_loadings_need_no_design_draft():
    vessel, logs, unseen = conditions.logs("draft", "catamaran", 1)
    ship = ship_of(fleet.Vessel("catamaran", 1), '[[input]]\nname = "draft"\nkind = "draft"\n')
    model = fit(vessel, logs, ship)
    assert true_error(vessel, model, unseen) < 0.08 and not any("disagree" in warning for warning in model.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("logs", "most"), [("fit", 0.08), ("fit/deep.csv", 0.30)])
def test_the_tanker_in_the_shallows(logs, most):
    ship = shipgen.load_ship(data_path("shallow_tanker/ship.toml"))
    model = shipgen.identify(ship, shipgen.read_logs(ship, data_path(f"shallow_tanker/{logs}")))
    unseen = shipgen.read_logs(ship, data_path("shallow_tanker/check/ratio_1.5.csv"))
    assert shipgen.evaluate(model, unseen, 600).relative_error < most
    assert ("Shallow water is untested" in model.scores["verdict"]["headline"]) == ("deep" in logs)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["river_coaster", "wing_boat"])
def test_the_examples_need_no_data(tmp_path, name):
    assert "very well" in cli("identify", name, cwd=tmp_path).stdout
    assert ("shallow_sway" if name == "river_coaster" else "mast_of_sail") in (
        tmp_path / "build" / name / "report.html"
    ).read_text()
