"""Whichever way an actuator is logged, the fit finds the same ship."""

import fleet
import numpy as np
import pytest
from fleet_fits import fit, true_error

SHORT = 60  # ship lengths
# Between them: every layout, and every kind of channel.
CASES = [(layout, SHORT, "field") for layout in fleet.LAYOUTS] + [("coaster", 250, "basin")]


@pytest.mark.slow
@pytest.mark.parametrize(("layout", "lengths", "condition"), CASES)
def test_reversing_any_channel_leaves_the_error(layout, lengths, condition):
    vessel = fleet.Vessel(layout, 1)
    logs = fleet.logs(vessel, condition, lengths)
    usual = true_error(vessel, fit(vessel, logs[0]), logs[1])
    assert usual < (0.5 if lengths == SHORT else 0.12)
    for name in np.random.default_rng([lengths, *layout.encode()]).choice(vessel.names, 2, replace=False):
        log, unseen = (frame.assign(**{name: -frame[name]}) for frame in logs)
        assert true_error(vessel, fit(vessel, log), unseen) == pytest.approx(usual, rel=0.02), name


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["auto", "gauss-newton"])
def test_a_pod_whose_zero_points_abeam_is_found(method):
    vessel = fleet.Vessel("ferry", 1)
    log, unseen = (frame.assign(aft_angle=frame.aft_angle + np.pi / 2) for frame in fleet.logs(vessel, "basin"))
    model = fit(vessel, log, method=method)
    assert abs(np.sin(model.coefficients["direction_of_aft"])) > 0.99 and true_error(vessel, model, unseen) < 0.1


@pytest.mark.slow
def test_a_pods_top_rate_is_not_taken_for_a_lag():
    vessel = fleet.Vessel("tug", 1)
    lag, rate, _ = fit(vessel, fleet.logs(vessel, "basin")[0]).calibration.timings[1]
    assert rate == pytest.approx(vessel.units[0].make.rate / vessel.time, rel=0.15) and lag < 0.1 * vessel.time
