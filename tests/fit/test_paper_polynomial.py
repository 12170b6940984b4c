"""The paper's polynomial on synthetic VecTwin trials, which hold little motion astern."""

import numpy as np
import pytest

import shipgen
from shipgen.maneuvers.behaviour import stress
from shipgen.study.plan import synthetic_data

pytestmark = pytest.mark.slow

SHIP = shipgen.load_ship("vectwin")


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    return synthetic_data(SHIP, tmp_path_factory.mktemp("trials"), 0)


def loss(model):
    return model.scores["validation"]["loss"]


def test_the_default_fit_holds_between_its_data_and_goes_astern(trials):
    model, crashes = shipgen.identify(SHIP, trials.train, trials.validation), trials.tests["crash_astern"]
    assert len(model.parameters) == 413 and len(crashes) == 4
    assert loss(model) < 0.16 and shipgen.evaluate(model, crashes).relative_error < 0.7
    assert all(shipgen.simulate(model, log).states[-1, 3] < 0 for log in crashes)


def test_the_cold_search_does_not_let_the_submodel_astern_run_wild(tmp_path):
    """Without the tether, these trials give over 8."""
    data = synthetic_data(SHIP, tmp_path, 1)
    model = shipgen.identify(SHIP, data.train, data.validation, method="cma", seed=1, generations=400)
    assert loss(model) < 0.6 and shipgen.evaluate(model, data.tests["test"]).loss < 0.6


def test_a_heavy_deviation_penalty_trims_the_corners_and_spares_the_fit(trials):
    ship = SHIP.with_model(order=2)
    free, paying = (shipgen.identify(ship, trials.train, trials.validation, alpha=alpha) for alpha in (0, 1e4))
    corners = np.stack(np.meshgrid(*ship.penalty.grid.values()), axis=-1).reshape(-1, 6)
    corners[:, [2, 4, 5]] = np.radians(corners[:, [2, 4, 5]])
    states = np.pad(corners[:, :3], ((0, 0), (3, 0)))
    before, after = (np.abs(model.derivative(states, corners[:, 3:])[:, 3]).max() for model in (free, paying))
    assert after < 0.07 < before and loss(paying) < 1.5 * loss(free)
    assert stress(free, 1, 300, guarded=False).diverged > stress(free, 1, 300).diverged == 0
