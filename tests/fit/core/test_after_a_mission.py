"""A short trial beside a long log under an autopilot. The long log alone favours a wrong ship."""

import fleet
import numpy as np
import pytest
from fleet.helms import by_hand
from fleet.sailing import sail
from fleet_fits import fit, true_error

pytestmark = pytest.mark.slow


def lively(vessel, seed):
    """As a planned trial: short steps, often to the stops."""
    steps = np.clip(np.random.default_rng(seed).normal(size=(30, len(vessel.tops))), -1, 1) * vessel.tops
    return lambda t, _: steps[int(t / vessel.time / 2)]


def fitted(vessel, helm):
    mission, unseen = fleet.logs(vessel, "mission")
    model = fit(vessel, [mission, sail(vessel, helm, 60 * vessel.time, rough=True, offset=True, noise=True, seed=3)])
    assert true_error(vessel, model, unseen) < 0.15
    return model


def test_the_trials_own_weather_is_no_spell():
    vessel = fleet.Vessel("ferry", 18)
    assert not fitted(vessel, lively(vessel, 11)).provenance["spells"]


def test_the_rate_of_a_very_slow_pod_is_found():
    vessel = fleet.Vessel("ferry", 6)
    model, true = fitted(vessel, lively(vessel, 5)), vessel.channels[3].unit.make.rate / vessel.time
    assert model.calibration.timings[3][1] == pytest.approx(true, rel=0.15)


def test_a_bow_pod_with_the_other_sense_is_not_taken_for_one_aft():
    vessel = fleet.Vessel("ferry", 15)
    coefficients = fitted(vessel, by_hand(vessel, 5)).coefficients
    assert coefficients["x_of_fore"] > 0 > coefficients["sense_of_fore"]
