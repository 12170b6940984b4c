"""The verdict tells the weather from the model, and never flatters."""

from dataclasses import replace

import fleet
import numpy as np
import pytest
from fleet import conditions
from fleet_fits import fit, ship_of
from support import SMALL_ENVELOPE, SMALL_FORCES, STATE, hand_model, make_ship, sail

import shipgen
from shipgen.generator.model.phrases import weather_sentence
from shipgen.scores.misses import Legs
from shipgen.scores.windows import error_shares, trace_logs
from shipgen.verdict.judging import judge, judge_logs
from shipgen.verdict.weather import with_weather

SHIP = make_ship()
TRUTH = hand_model(SHIP, SMALL_FORCES, envelope=SMALL_ENVELOPE)


def on_a_river(speed=0.15, rows=4000):
    frame = sail(TRUTH, rows)
    frame["delta"] = np.repeat(np.resize([0.6, 0.5, 0.0, 0.6, -0.6], rows // 400), 400)
    states = TRUTH.run([0, 0, 0, 0.3, 0, 0], frame[["n", "delta"]].to_numpy(), (0, 0, speed, 2.0), 0.1)
    states += np.random.default_rng(0).standard_normal(states.shape) * [0.01, 0.01, 0.002, 0.004, 0.004, 0.002]
    return frame.assign(**dict(zip(STATE, states.T, strict=True)))


def true_miss(model, calm):
    traces = trace_logs(model, shipgen.read_logs(model.ship, calm))
    legs = Legs(model, traces)
    return legs.miss(legs.errors([trace.simulated for trace in traces])).share


def test_a_good_model_on_a_river_is_praised_and_the_weather_is_told_apart():
    logs = shipgen.read_logs(SHIP, on_a_river())
    model = shipgen.identify(SHIP, logs)
    verdict = model.scores["verdict"]
    true = true_miss(model, on_a_river(0.0))
    assert "very well" in verdict["headline"] and true < verdict["miss"]["share"]
    assert model.scores["validation"]["relative_error"] == verdict["weather"]["with"] > 0.4
    assert verdict["miss"]["ignoring_weather"] > 5 * verdict["miss"]["metres"]
    assert "allows for a steady current" in weather_sentence(verdict)
    assert shipgen.evaluate(model, logs).relative_error > 0.4
    assert "well" in judge_logs(model, trace_logs(model, logs))["headline"]


@pytest.mark.parametrize("number", [0, 3])
def test_no_reading_inside_a_window_reaches_its_weather(number):
    traces = trace_logs(TRUTH, shipgen.read_logs(SHIP, on_a_river()))
    own = traces[number].measured
    spoiled = replace(own, state=own.state + 0.05 * (np.arange(len(own)) > 0)[:, None])
    changed = [replace(trace, measured=spoiled) if trace.measured is own else trace for trace in traces]
    before, after = (with_weather(TRUTH, one) for one in (traces, changed))
    assert np.array_equal(before[number].in_weather.forecast, after[number].in_weather.forecast)
    assert not np.allclose(before[number + 1].in_weather.forecast, after[number + 1].in_weather.forecast)


@pytest.fixture(scope="module")
def in_the_field():
    vessel = fleet.Vessel("tug", 1)
    log, unseen = fleet.logs(vessel, "field")
    return vessel, log, unseen, fit(vessel, log)


def test_in_gusts_and_waves_the_true_miss_lies_in_the_stated_range(in_the_field):
    _, _, unseen, model = in_the_field
    verdict = model.scores["verdict"]
    miss = verdict["miss"]
    assert 0 < miss["share"] * miss["least"] / miss["metres"] < true_miss(model, unseen) < miss["share"]
    assert f"{miss['least']:.2g} to {miss['metres']:.2g} m" in weather_sentence(verdict)
    assert verdict["weather"]["with"] > 0.25 and not model.provenance["spells"]


@pytest.mark.parametrize(("names", "factor"), [("thrust", 0.7), ("thrust", 0.45), ("N_", 2), ("X_", 2)])
def test_the_weather_does_not_hide_a_wrong_model(in_the_field, names, factor):
    _, log, unseen, model = in_the_field
    wrong = model.with_parameters(
        [value * factor ** name.startswith(names) for name, value in model.coefficients.items()]
    )
    verdict = judge_logs(wrong, trace_logs(wrong, shipgen.read_logs(model.ship, log)))
    assert verdict["miss"]["share"] > true_miss(wrong, unseen) / 1.5


@pytest.mark.slow
@pytest.mark.parametrize(("case", "layout"), [("tow", "tug"), ("draft", "coaster")])
def test_the_errors_of_equations_that_fit_a_calm_log_poorly_are_not_called_weather(case, layout):
    """The ship file leaves out the tow or the draft."""
    _, frames, _ = conditions.logs(case, layout, 1)
    ship = ship_of(fleet.Vessel(layout, 1))
    verdict = shipgen.identify(ship, shipgen.read_logs(ship, frames)).scores["verdict"]
    assert verdict["miss"]["share"] > 0.1, "a calm log that the equations suit scores about 0.03"
    assert verdict["weather"]["moved"] == 0 and verdict["miss"]["metres"] == verdict["miss"]["ignoring_weather"]
    assert weather_sentence(verdict) == ""


def test_a_wrong_sign_earns_no_praise(in_the_field):
    vessel, log, _, model = in_the_field
    for name in vessel.names:
        traces = trace_logs(model, shipgen.read_logs(model.ship, log.assign(**{name: -log[name]})))
        assert "well" not in judge_logs(model, traces)["headline"]


@pytest.mark.sweep
@pytest.mark.parametrize("orders", ["unrelated", "idle"])
def test_orders_that_explain_nothing_earn_no_praise(orders):
    vessel = fleet.Vessel("single_screw", 1)
    log, other = fleet.logs(vessel, "field")
    log[vessel.names] = other[vessel.names].to_numpy()[: len(log)] if orders == "unrelated" else [0.5, 0.0]
    headline = fit(vessel, log).scores["verdict"]["headline"]
    assert "well" not in headline and "roughly" not in headline


def narrow_logs():
    frame = sail(TRUTH, 3000)
    orders = frame[["n", "delta"]].to_numpy() * [0.2, 1] + [6, 0]
    states = TRUTH.run([0, 0, 0, 0.3, 0, 0], orders, dt=0.1)
    frame[[*STATE, "n", "delta"]] = np.hstack([states, orders])
    return shipgen.read_logs(SHIP, frame)


def test_orders_from_a_small_part_of_their_range_test_a_regime_only_partly():
    verdict = judge(TRUTH, trace_logs(TRUTH, narrow_logs()), {})
    assert verdict["regimes"]["cruising"]["status"] == "partly tested"
    assert "very well in cruising" in verdict["headline"] and "half the range of n." in verdict["headline"]


def test_a_regime_that_a_further_log_tests_only_partly_is_explained_too():
    model = TRUTH.with_coefficients({"N[r]": 0.95 * TRUTH.coefficients["N[r]"]})
    own = trace_logs(model, shipgen.read_logs(SHIP, sail(model, 3000)))
    assert "half the range" not in judge_logs(model, own)["headline"]
    verdict = judge_logs(model, own, [trace_logs(model, narrow_logs())])
    assert verdict["regimes"]["cruising"]["status"] == "partly tested" and "half the range of n." in verdict["headline"]


def test_the_window_that_matters_is_not_one_in_which_she_lies_still():
    frame = sail(TRUTH, 1000)
    traces = trace_logs(TRUTH, shipgen.read_logs(SHIP, frame))
    still = replace(traces[0].measured, state=1e-6 * np.random.default_rng(0).standard_normal((200, 6)))
    traces[0] = replace(traces[0], measured=still, simulated=np.full((200, 6), 1e-3))
    traces[3] = replace(traces[3], simulated=traces[3].simulated + 0.02)
    assert np.argmax([trace.loss for trace in traces]) == 0 and error_shares(traces).argmax() == 3
