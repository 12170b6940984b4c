import pickle
import runpy

import numpy as np
import pytest
from exporting import MODEL, voyage
from support import HOSTILE

import shipgen


def casadi_module(model, folder, **options):
    pytest.importorskip("casadi")
    return runpy.run_path(str(*shipgen.export(model, "casadi", folder, **options)))


@pytest.mark.parametrize("name", ["boat", "esso_osaka"])
def test_casadi_reproduces_simulate(tmp_path, name):
    model = MODEL if name == "boat" else shipgen.load_model(name)
    module = casadi_module(model, tmp_path)
    controls, envs, expected = voyage(model)
    states = module["make_step"](0.1).mapaccum(1000)(expected[0], controls[:-1].T, envs[:-1].T)
    assert pytest.approx(expected[1:], abs=1e-9) == np.array(states).T
    assert module["derivative"](expected[9], controls[9], envs[9]).full().ravel() == pytest.approx(
        model.derivative(expected[9], controls[9], envs[9])
    )
    assert module["DESCRIPTION"] == (HOSTILE if name == "boat" else model.ship.description)


def test_smoothing_removes_the_jump_between_submodels_and_little_else(tmp_path):
    module = casadi_module(MODEL, tmp_path, smoothing=0.02)

    def surge(function, u):
        return float(function([0, 0, 0, u, 0.05, 0.05], [8, 0.1], np.zeros(4))[3])

    smooth, exact = module["derivative"], module["make_derivative"](0)
    assert (
        abs(surge(smooth, 0.2 + 1e-7) - surge(smooth, 0.2 - 1e-7))
        < 1e-7
        < 1e-4
        < abs(surge(exact, 0.2 + 1e-7) - surge(exact, 0.2 - 1e-7))
    )
    assert surge(smooth, 0.45) == pytest.approx(surge(exact, 0.45), rel=1e-6)


def test_thousands_of_ships_step_as_one_does():
    random = np.random.default_rng(0)
    states, controls = random.uniform(-0.1, 0.1, (3000, 6)), random.uniform(-0.5, 0.5, (3000, 2))
    before, stepped = states.copy(), MODEL.step(states, controls, [1, 2, 0.1, 0], 0.3)
    assert np.array_equal(
        stepped[1234], pickle.loads(pickle.dumps(MODEL)).step(states[1234], controls[1234], [1, 2, 0.1, 0], 0.3)
    )
    assert np.array_equal(states, before) and np.all(stepped != states)
    with pytest.raises(shipgen.ShipgenError, match="control needs 2 values"):
        MODEL.step(states, controls[:, :1])


def test_the_berthing_environment_passes_gymnasiums_checker_and_ends_episodes():
    checker = pytest.importorskip("gymnasium.utils.env_checker")
    from shipgen.berthing_env import BerthingEnv

    env = BerthingEnv(shipgen.load_model("azimuth_ferry"), wind_speed=3)
    checker.check_env(env, skip_render_check=True)
    for east, berthed in ((-1, True), (12, False)):
        env.reset(seed=0)
        env.state = np.array([0.0, east, 0, 0, 0, 0])
        _, reward, ended, _, info = env.step(np.array([-1, 0, -1, 0]))
        assert ended and info["is_success"] == berthed == (reward > 0)
