import runpy

import numpy as np
import pytest
from exporting import MODEL, SHIP, Library, voyage
from support import SMALL_ENVELOPE, cli

import shipgen

STATE, CONTROL, ENV = np.array([1, 2, 0.7, 0.35, 0.04, -0.02]), np.array([6, 0.2]), np.array([2, 1, 0.07, 2])
LOAD = np.array([3.0, -2.0, 1.5])


def test_the_load_goes_through_the_whole_mass_matrix():
    (added_x, added_y, inertia), mass, x_g = MODEL.parameters[:3], SHIP.hull.mass, SHIP.hull.x_g
    matrix = [[mass + added_x, 0, 0], [0, mass + added_y, mass * x_g], [0, mass * x_g, inertia + mass * x_g**2]]
    change = MODEL.derivative(STATE, CONTROL, ENV, LOAD) - MODEL.derivative(STATE, CONTROL, ENV)
    assert change == pytest.approx([0, 0, 0, *np.linalg.solve(matrix, LOAD)], abs=1e-14)


def test_a_zero_load_changes_no_bit():
    controls, envs, states = voyage(MODEL)
    for call in (MODEL.run, MODEL.step, MODEL.derivative):
        assert call(states, controls, envs, load=np.zeros(3)).tobytes() == call(states, controls, envs).tobytes()


def test_each_ship_and_each_row_has_its_own_load():
    loads = np.outer([1, -2, 0.5], LOAD)
    assert np.array_equal(MODEL.step(STATE, CONTROL, load=loads)[1], MODEL.step(STATE, CONTROL, load=loads[1]))
    states = MODEL.run(STATE, [CONTROL] * 3, load=loads)
    assert np.array_equal(states[2], MODEL.step(states[1], CONTROL, load=loads[1]))
    with pytest.raises(shipgen.ShipgenError, match="load needs 3 values"):
        MODEL.step(STATE, CONTROL, load=[1, 2])


def test_a_tug_pushes_her_past_the_logged_sway_until_the_guard_holds_her():
    top = MODEL.settings[1]
    pushed, rammed = (MODEL.run(np.zeros(6), np.zeros((400, 2)), load=[0, y, 0])[:, 4].max() for y in (25, 500))
    assert SMALL_ENVELOPE.ranges["v"][1] < pushed < 1.25 * top < rammed < 2.2 * top


def test_exported_c_agrees_with_python(tmp_path):
    shipgen.export(MODEL, "c", tmp_path)
    c = Library(tmp_path, "boat")
    stepped = c("step_loaded", STATE, CONTROL, ENV, LOAD, 5.0)[1][0]
    assert stepped == pytest.approx(MODEL.step(STATE, CONTROL, ENV, 5, LOAD), abs=1e-12)
    rate = c("derivative_loaded", STATE, CONTROL, ENV, LOAD, np.zeros(6))[1][-1]
    assert rate == pytest.approx(MODEL.derivative(STATE, CONTROL, ENV, LOAD), abs=1e-12)


def test_parametric_c_agrees_with_python(tmp_path, fitted):
    cli("compile", "vectwin", "-o", ".", cwd=tmp_path)
    model, control = fitted("vectwin"), [8, 0.3, -0.2]
    stepped = Library(tmp_path, "vectwin")("step_loaded", model.parameters, STATE, control, ENV, LOAD, 0.01)[1][1]
    assert stepped == pytest.approx(model.step(STATE, control, ENV, 0.01, LOAD), abs=1e-12)


def test_casadi_agrees_with_python(tmp_path):
    pytest.importorskip("casadi")
    module = runpy.run_path(str(*shipgen.export(MODEL, "casadi", tmp_path)))
    for function, expected in (
        (module["derivative_loaded"], MODEL.derivative(STATE, CONTROL, ENV, LOAD)),
        (module["step_loaded"], MODEL.step(STATE, CONTROL, ENV, load=LOAD)),
        (module["make_step_loaded"](0.3), MODEL.step(STATE, CONTROL, ENV, 0.3, LOAD)),
    ):
        assert function(STATE, CONTROL, ENV, LOAD).full().ravel() == pytest.approx(expected, abs=1e-12)
    assert module["step"].name_in() == ["state", "control", "env"]
