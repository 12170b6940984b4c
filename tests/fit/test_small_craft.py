"""Synthetic waterjets, planing hulls, shared helms and batteries, from their logs to their exports."""

import runpy
from dataclasses import replace

import craft
import numpy as np
import pytest
from exporting import Library
from scipy.optimize import brentq
from support import STATE, make_ship, sail

import shipgen
from shipgen.maneuvers.helm import helm_of
from shipgen.maneuvers.pilot import Conditions
from shipgen.maneuvers.standard import turning_circle
from shipgen.model.model import mmg_model

EXAMPLES = ("twin_jet", "twin_outboard")


@pytest.fixture(scope="module", params=EXAMPLES)
def boat(request, trials):
    ship = shipgen.load_ship(request.param)
    return shipgen.identify(ship, shipgen.read_logs(ship, trials(ship.name, "train_random_[1-2]")))


@pytest.mark.slow
def test_a_planing_hull_has_its_steady_speeds_on_both_sides_of_the_hump():
    hull = craft.Planing(3)
    model = craft.fitted(hull, hull.run(1, True))
    assert craft.error(hull, model, hull.run(2, False)) < 0.06
    for throttle in (0.3, 0.6, 1.0):
        true = hull.speed * brentq(lambda u, order=throttle: hull.forces(u, 0, 0, [order, 0])[0], 0, 2)
        assert helm_of(model, {"motor_rev": throttle}).speed == pytest.approx(true, rel=0.08)


def test_a_slow_ship_has_no_hump(trials):
    ship = shipgen.load_ship("twin_screw").with_model(core=True)
    objective = shipgen.Objective(ship, shipgen.read_logs(ship, trials("twin_screw", "train_random_1")))
    start = dict(zip(objective.parameter_names, objective.start, strict=True))
    assert start["X_hump"] == start["X_planing"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("signs", [(1, 1), (-100, -1)], ids=["as built", "bucket in percent, and both reversed"])
def test_a_waterjet_keeps_its_side_force_when_the_bucket_reverses_it(signs):
    jet = craft.Jet(1)
    log, unseen = (
        own.assign(motor_bucket=signs[0] * own.motor_bucket, motor_angle=signs[1] * own.motor_angle)
        for own in (jet.run(1, True), jet.run(2, False))
    )
    model = craft.fitted(jet, log)
    assert craft.error(jet, model, unseen) < 0.04
    ahead, astern = model.forces(np.zeros(6), [[1, 0.4, signs[0]], [1, 0.4, -signs[0]]])
    assert astern[0] < 0 < ahead[0] and astern[1] / ahead[1] == pytest.approx(0.7, abs=0.1)
    helm = helm_of(model)
    assert helm.ahead[2] == signs[0] == -helm.full_astern[2] and helm.full_astern[0] > 0.9


@pytest.mark.slow
def test_thrust_follows_a_battery_that_has_dropouts():
    battery = craft.Battery(1)
    log = battery.run(1, True)
    log.loc[::50, "volts"] = 0
    model = craft.fitted(battery, log)
    assert craft.error(battery, model, battery.run(2, False)) < 0.03
    assert model.idle[-1] == pytest.approx(15, abs=0.05) and model.envelope.ranges["volts"][0] > 13
    unset, usual, full = model.forces(np.zeros(6), [[0.8, 0.8, own] for own in (0, model.idle[-1], craft.FULL)])[:, 0]
    exponent = battery.units[0].make.exponent
    assert unset == usual and full / usual == pytest.approx((craft.FULL / 15) ** exponent, rel=0.03)


@pytest.mark.slow
def test_an_example_goes_from_trials_to_c_and_casadi(boat, trials, tmp_path):
    name = boat.ship.name
    assert shipgen.evaluate(boat, shipgen.read_logs(boat.ship, trials(name, "test*"))).relative_error < 0.04
    boat = shipgen.load_model(boat.save(tmp_path / "model.json"))
    frame, dt = sail(boat, 300, dt=boat.max_step), boat.max_step
    expected = shipgen.simulate(boat, shipgen.read_logs(boat.ship, frame)[0]).states
    controls = frame[list(boat.ship.channel_names)].to_numpy()
    shipgen.export(boat, "c", tmp_path)
    library, state = Library(tmp_path, name), expected[0]
    for control in controls[:-1]:
        state = library("step", state, control, np.zeros(4), dt)[1][0]
    assert state == pytest.approx(expected[-1], abs=1e-4)
    assert library("in_range", np.zeros(6), np.full(len(controls[0]), 0.1) * (boat.idle == 0), np.zeros(4))[0]
    pytest.importorskip("casadi")
    step = runpy.run_path(str(*shipgen.export(boat, "casadi", tmp_path)))["step"].mapaccum(299)
    assert np.array(step(expected[0], controls[:-1].T, np.zeros(4)))[:, -1] == pytest.approx(state, abs=1e-9)


@pytest.mark.sweep
@pytest.mark.parametrize("version", [2, 3])
def test_its_fmu_has_one_helm_and_starts_at_the_usual_supply(boat, tmp_path, version):
    fmpy = pytest.importorskip("fmpy")
    from fmpy.validation import validate_fmu

    (path,) = shipgen.export(boat, "fmu", tmp_path, fmi=version)
    assert validate_fmu(str(path)) == []
    variables = {one.name: one for one in fmpy.read_model_description(path).modelVariables}
    assert [name for name, one in variables.items() if one.causality == "input" and one.unit == "rad"][2:] == [
        boat.ship.actuator[0].helm
    ]
    frame, names = sail(boat, 300, dt=boat.max_step), boat.ship.channel_names[: boat.ship.order_count]
    frame[list(boat.ship.channel_names)] = orders = helm_of(boat).turned(0.2)
    expected = shipgen.simulate(boat, shipgen.read_logs(boat.ship, frame)[0]).states
    start = dict(zip((*STATE, *names), (*expected[0], *orders), strict=False))
    result = fmpy.simulate_fmu(
        str(path), stop_time=299 * boat.max_step, output_interval=boat.max_step, start_values=start
    )
    assert [result[name][299] for name in STATE] == pytest.approx(expected[-1], abs=1e-3)
    if boat.ship.supply:
        assert float(variables["volts"].start) == boat.idle[-1] and variables["volts"].unit == "V"


@pytest.mark.sweep
def test_it_manoeuvres_and_has_every_form_and_a_report(boat, trials, tmp_path):
    truth = mmg_model(boat.ship)
    conditions = Conditions(settings=dict(zip(boat.ship.channel_names, helm_of(boat).ahead, strict=True)))
    found, true = (turning_circle(own, 0.4, conditions).figures for own in (boat, truth))
    assert found["tactical diameter"][0] == pytest.approx(true["tactical diameter"][0], rel=0.05)
    for form in ("mmg", "fossen", "nomoto", "gazebo"):
        assert shipgen.coefficients(boat, form).document["relative_error"] < 0.2
    page = shipgen.write_report(
        boat, shipgen.read_logs(boat.ship, trials(boat.ship.name, "test*")), tmp_path / "report.html"
    ).read_text()
    assert "sag_of_port" in page or "neutral_bucket_of_port" in page


@pytest.mark.slow
def test_two_rudders_on_one_bar_are_found_together_when_it_counts_to_port():
    screws = [{"name": "port", "kind": "propeller", "mirror": "stbd"}, {"name": "stbd", "kind": "propeller"}]
    rudders = [{"name": "delta", "kind": "rudder", "behind": "port", "mirror": "other", "range": [-35, 35]}]
    ship = make_ship([*screws, *rudders, {"name": "other", "kind": "rudder", "behind": "stbd", "helm": "delta"}])
    assert ship.channel_names == ("port", "stbd", "delta")
    truth = replace(mmg_model(ship), max_step=0.1)
    log, unseen = (own.assign(delta=-own.delta) for own in (sail(truth, 4000), sail(truth, 2000, seed=1)))
    model = shipgen.identify(ship, shipgen.read_logs(ship, log))
    assert model.coefficients["sense_of_delta"] == model.coefficients["sense_of_other"] == -1
    assert shipgen.evaluate(model, shipgen.read_logs(ship, unseen)).relative_error < 0.1
