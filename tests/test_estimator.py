"""The live estimator, on a boat whose model is exact, and on the fleet."""

import copy
import json
import pickle
from dataclasses import replace

import fleet
import numpy as np
import pytest
from fleet_fits import fit
from forecasting import over_calm
from support import SMALL_ENVELOPE, SMALL_FORCES, hand_model, make_ship, run, sail, tool

import shipgen
from shipgen.generator.model.sensors import to_sensor

_PLAIN = hand_model(make_ship(sensor={"x": 0.8, "y": -0.2}), SMALL_FORCES, envelope=SMALL_ENVELOPE)
MODEL = replace(
    _PLAIN,
    calibration=replace(
        _PLAIN.calibration,
        misalignment=0.05,
        deviation=(0.04, -0.03, 0.0, 0.01),
        lags=((0.5, 0.0), (0.0, 0.4)),
        dead_times=(0.3, 0.0),
    ),
    levels={"breeze_size": 0.05, "breeze_drift": 0.001, "push_X_size": 0.05, "push_Y_size": 0.05, "jolt_u": 3e-4},
)
CURRENT, ROWS, AHEAD = (0.08, 2.0), 3000, 300
T, ORDERS = np.arange(ROWS + AHEAD) / 10, sail(_PLAIN, ROWS + AHEAD)[["n", "delta"]].to_numpy(copy=True)
ORDERS[:, 1] = 0.4 + ORDERS[:, 1] / 3  # only turning tells a current from a wind
NOISE = np.array([0.02, 0.02, 0.005, 0.01, 0.01, 0.003])


def voyage(load=None):
    states = MODEL.run([50, -20, 2.5, 0.2, 0, 0], MODEL.positions(ORDERS, 0.1), (0, 0, *CURRENT), 0.1, load)
    return states, to_sensor(states, MODEL.ship.sensor, MODEL.calibration.compass)


TRUE, SENSED = voyage()
MEASURED = SENSED + NOISE * np.random.default_rng(0).standard_normal(SENSED.shape)


def following(measured=MEASURED, t=T, orders=ORDERS, **levels):
    estimator = shipgen.Estimator(MODEL, **levels)
    return estimator, estimator.follow(t[: ROWS + 1], measured[: ROWS + 1], orders[: ROWS + 1])


def expect_on_track(estimator, heading=0.02):
    assert np.all(np.abs(estimator.state - TRUE[ROWS]) < [0.05, 0.05, heading, 0.01, 0.01, 0.005])
    assert estimator.current == pytest.approx(CURRENT, rel=0.15)
    assert np.hypot(*(estimator.forecast(ORDERS[ROWS:], 0.1) - SENSED[ROWS:])[-1, :2]) < 0.3


def test_it_finds_midship_and_the_current_and_forecasts_what_the_sensors_will_show():
    estimator, _ = following()
    expect_on_track(estimator)
    assert estimator.forecast(ORDERS[ROWS:], 0.1)[0] == pytest.approx(SENSED[ROWS], abs=0.02)
    calm = MODEL.run(TRUE[ROWS], MODEL.positions(ORDERS, 0.1)[ROWS:], dt=0.1)
    assert np.hypot(*(calm - TRUE[ROWS:])[-1, :2]) > 1


def test_sensors_may_report_at_their_own_rates_and_times():
    rows, measured = np.arange(len(T))[:, None], MEASURED.copy()
    measured[rows % [10, 10, 3, 10**6, 10**6, 1] != [4, 4, 0, -1, -1, 0]] = np.nan
    changed = np.any(np.diff(ORDERS, axis=0, prepend=0) != 0, axis=1)
    kept = changed | (np.random.default_rng(1).random(len(T)) < 0.6) | (rows[:, 0] == ROWS)
    estimator = shipgen.Estimator(MODEL)
    for row in np.flatnonzero(kept[: ROWS + 1]):
        estimator.update(1.7e9 + T[row], measured[row], ORDERS[row])
    expect_on_track(estimator)


def test_without_a_compass_the_fixes_give_her_heading():
    estimator, _ = following(MEASURED * [1, 1, np.nan, np.nan, np.nan, 1])
    assert abs(np.angle(np.exp(1j * (estimator.state[2] - TRUE[ROWS, 2])))) < 0.05
    assert np.hypot(*(estimator.forecast(ORDERS[ROWS:], 0.1) - SENSED[ROWS:])[-1, :2]) < 0.5


def test_her_heading_counts_turns_as_the_compass_does():
    wrapped = MEASURED.copy()
    wrapped[:, 2] = (wrapped[:, 2] - SENSED[ROWS, 2] + 1) % (2 * np.pi) + SENSED[ROWS, 2] - 1 + 4 * np.pi
    assert following(wrapped)[0].state == pytest.approx(following()[0].state + [0, 0, 4 * np.pi, 0, 0, 0], abs=1e-6)


def test_a_load_is_reported():
    estimator, _ = following(voyage([0.6, 0, 0])[1], push_X_size=1.0, push_time=300.0, current_size=0.2)
    assert estimator.load == pytest.approx([0.6, 0, 0], abs=0.1)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e300, 1e7, 30.0, 0.0])
@pytest.mark.parametrize("first", [0, ROWS - 50], ids=["at the start", "later"])
def test_false_values_do_not_spoil_it(value, first):
    measured, orders, t = MEASURED.copy(), ORDERS.copy(), T.copy()
    for column in range(6):
        measured[first + 6 * column, column] = value
    measured[first + 40 : first + 44] = value
    if not abs(value) < 1e30:
        orders[first + 10], t[first + 20] = value, value
    estimator, history = following(measured, t, orders)
    assert np.isfinite(history).all()
    expect_on_track(estimator)


@pytest.mark.parametrize(
    ("rows", "shift"),
    [(slice(2950, 2951), -5), (slice(2950, 2951), -1e9), (slice(1500, 1501), 1e9), (slice(2900, None), -200)],
    ids=["a stale row", "a stamp of zero", "a stamp from the future", "a clock that is set back"],
)
def test_a_faulty_clock_does_not_spoil_it(rows, shift):
    t = T.copy()
    t[rows] += shift
    estimator, history = following(t=t)
    assert np.abs(history[100:, :2] - TRUE[100 : ROWS + 1, :2]).max() < 0.3
    expect_on_track(estimator)


def test_it_names_an_outlier_and_follows_a_lasting_step_without_blaming_the_current():
    estimator, _ = following()
    estimator.update(T[ROWS + 1], MEASURED[ROWS + 1] + [5, 0, 0, 0, 0, 0], ORDERS[ROWS + 1])
    assert estimator.doubted.tolist() == [True, *[False] * 5]
    estimator.follow(T[ROWS + 2 :], MEASURED[ROWS + 2 :] + [5, 0, 0, 0, 0, 0], ORDERS[ROWS + 2 :])
    assert estimator.state[0] == pytest.approx(TRUE[-1, 0] + 5, abs=0.05) and not estimator.doubted.any()
    assert estimator.current == pytest.approx(CURRENT, rel=0.15)
    assert estimator.jump == pytest.approx([5, 0, 0], abs=0.1)


def test_a_jump_is_over_when_the_fix_returns_and_a_false_first_fix_is_soon_forgotten():
    measured = MEASURED.copy()
    measured[:3, :2], measured[2000:2500, 1] = [[0.1], [0.2], [0.3]], measured[2000:2500, 1] + 2
    estimator = shipgen.Estimator(MODEL)
    for rows, jump in ((slice(0, 200), 0), (slice(200, 2400), 2), (slice(2400, 2600), 0)):
        estimator.follow(T[rows], measured[rows], ORDERS[rows])
        assert estimator.jump == pytest.approx([0, jump, 0], rel=0.05)


@pytest.mark.parametrize("frozen", [[0, 1], [2], [3, 4, 5]])
def test_it_reckons_on_through_frozen_readings(frozen):
    measured = MEASURED.copy()
    measured[ROWS - 200 :, frozen] = measured[ROWS - 200, frozen]
    estimator, _ = following(measured)
    assert np.flatnonzero(estimator.doubted).tolist() == frozen
    assert estimator.state == pytest.approx(TRUE[ROWS], abs=0.1)


def test_a_coarse_or_perfect_fix_at_rest_is_not_frozen():
    for fixes in (np.zeros((ROWS, 2)), np.round(0.3 * np.random.default_rng(0).standard_normal((ROWS, 2))) / 20):
        estimator = shipgen.Estimator(MODEL)
        estimator.follow(T[:ROWS], np.pad(fixes, ((0, 0), (0, 4))), 0 * ORDERS[:ROWS])
        assert not estimator.doubted.any()


def test_given_levels_count_and_mistakes_are_named():
    assert following(current_size=0, current_drift=0)[0].current[0] == 0
    estimator = shipgen.Estimator(MODEL)
    for mistake, words in (
        (lambda: shipgen.Estimator(MODEL, noise_positon=1), "noise_position"),
        (lambda: estimator.set_levels(noise_psi=0), "positive number"),
        (lambda: estimator.update(0, [0, 0, 0], [0, 0]), "measured needs 6"),
        (lambda: estimator.update(0, MEASURED[0], ["full", 0]), "orders needs 2"),
        (lambda: estimator.forecast([[0, 0]], 0), "dt is 0"),
    ):
        with pytest.raises(shipgen.ShipgenError, match=words):
            mistake()


def test_a_copy_goes_its_own_way():
    estimator, _ = following()
    for other in (copy.copy(estimator), pickle.loads(pickle.dumps(estimator))):
        other.follow(T[ROWS + 1 :], MEASURED[ROWS + 1 :], ORDERS[ROWS + 1 :])
        assert other.state == pytest.approx(TRUE[-1], abs=0.05)
    expect_on_track(estimator)


DRIVER = """#include <stdio.h>
#include "boat.h"
int main(void) {
    static boat_estimator e;
    double in[9];
    REAL row[9], plan[20][2] = {{0}}, out[20][6];
    boat_estimator_init(&e, NULL);
    while (fread(in, sizeof in, 1, stdin)) {
        for (int i = 0; i < 9; i++) row[i] = (REAL)in[i];
        boat_estimator_update(&e, row[0], row + 1, row + 7, NULL);
    }
    boat_estimator_update(&e, 0, NULL, NULL, NULL);
    boat_estimator_forecast(&e, 20, plan[0], NULL, (REAL)1e30, out[0]);
    boat_estimator_forecast(&e, 20, plan[0], plan[0], 1, out[0]);
    for (int i = 0; i < 6; i++) printf("%.17g %.17g ", (double)e.state[i], (double)out[19][i]);
}"""


@pytest.mark.parametrize(("real", "tolerance"), [("double", 1e-8), ("float", 3e-3)])
def test_the_exported_c_agrees_and_is_clean_under_sanitizers(tmp_path, real, tolerance):
    measured, t, orders = MEASURED.copy(), T.copy(), ORDERS.copy()
    measured[100], measured[200], measured[300, 0], orders[400], t[500], t[600] = np.nan, np.inf, 1e20, 1e20, 0, 1e6
    table = np.column_stack([np.diff(t, prepend=0), measured, orders])[: ROWS + 1]
    table.tofile(tmp_path / "rows")
    shipgen.export(MODEL, "c", tmp_path, single=real == "float")
    (tmp_path / "main.c").write_text(DRIVER)
    checks = "-fsanitize=address,undefined,float-cast-overflow,float-divide-by-zero", "-fno-sanitize-recover=all"
    run(tool("gcc"), "-std=c99", f"-DREAL={real}", *checks, "main.c", "boat.c", "-lm", cwd=tmp_path)
    found = np.array(run("sh", "-c", "./a.out < rows", cwd=tmp_path).stdout.split(), float).reshape(6, 2).T
    estimator, _ = following(measured, t, orders)
    assert found == pytest.approx(
        np.array([estimator.state, estimator.forecast(np.zeros((20, 2)), 1)[-1]]), abs=tolerance
    )


def test_in_weather_it_forecasts_far_better_than_the_true_state_does_in_assumed_calm(tmp_path):
    vessel = fleet.Vessel("tug", 1)
    model = shipgen.load_model(fit(vessel, fleet.logs(vessel, "field")[0]).save(tmp_path / "model.json"))
    assert over_calm(vessel, model) < 0.3
    assert model.levels["noise_position"] == pytest.approx(0.004 * vessel.length, rel=0.3)

    document = json.loads((tmp_path / "model.json").read_text())
    (tmp_path / "model.json").write_text(json.dumps(document | {"levels": {"noise_u": -1}}))
    with pytest.raises(shipgen.ShipgenError, match="levels: noise_u is -1"):
        shipgen.load_model(tmp_path)
