from dataclasses import replace

import pytest
from support import SMALL_ENVELOPE, hand_model, make_ship

from shipgen.maneuvers import behaviour

SHIP = make_ship(wind={"frontal_area": 0.15, "lateral_area": 0.5})
FORCES = {"X": {"u": -10.0, "n": 0.5, "cos(delta)": 0.0}, "Y": {"v": -80.0}, "N": {"r": -90.0, "sin(delta)": 2.0}}


def changed(changes):
    model = hand_model(SHIP, FORCES, envelope=SMALL_ENVELOPE)
    return model.with_parameters(list((model.coefficients | changes).values()))


@pytest.mark.parametrize("name", ["vectwin", "twin_screw", "azimuth_ferry"])
def test_fitted_models_behave_as_ships(fitted, name):
    model = fitted(name)
    assert not behaviour.calm_water_failures(model) and behaviour.drifts_downwind(model)
    assert not behaviour.stress(model, seed=5).diverged


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"X[u]": 0.0}, ["coasts to rest"]),
        ({"X[cos(delta)]": 0.1}, ["stays at rest"]),
        ({"X[cos(delta)]": -0.3}, ["stays at rest", "coasts to rest"]),
    ],
    ids=["sound", "no drag", "creeps ahead", "runs astern"],
)
def test_calm_water_shows_what_is_broken(changes, expected):
    assert behaviour.calm_water_failures(changed(changes)) == expected


def test_a_model_that_sails_upwind_is_caught():
    assert behaviour.drifts_downwind(changed({})) and not behaviour.drifts_downwind(changed({"X_A1": 0.8}))


def test_stress_tells_sound_from_guarded_from_diverging():
    sound, unstable = changed({}), changed({"X[u]": 200.0})
    coarse = replace(changed({"X[u]": -1e5}), max_step=1.0)
    results = [behaviour.stress(model, seed=0, count=20) for model in (sound, unstable, coarse)]
    assert [(result.held > 0, result.diverged > 0) for result in results] == [(0, 0), (1, 0), (1, 1)]
