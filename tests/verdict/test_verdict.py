import json
from dataclasses import replace

import numpy as np
import pandas
import pytest
from support import SMALL_ENVELOPE, SMALL_FORCES, STATE, cli, hand_model, make_ship, sail

import shipgen
from shipgen.logs.checks.coverage import coverage_warnings, quadrant_seconds
from shipgen.logs.scales import find_scales
from shipgen.scores import trace_logs
from shipgen.scores.bands import band_coverage, bands
from shipgen.scores.regimes import REGIMES, classify, regimes_of
from shipgen.verdict.judging import judge, with_test_scores

SHIP = make_ship()
TRUTH = hand_model(SHIP, SMALL_FORCES, envelope=SMALL_ENVELOPE)


def held(orders, seconds, start=0.0, noise=0.0):
    controls = np.repeat(np.array(orders, float), np.multiply(seconds, 10), axis=0)
    states = TRUTH.run([0, 0, 0, start, 0, 0], controls, dt=0.1)
    states += noise * np.random.default_rng(0).standard_normal(states.shape) * [0, 0, 0, 1, 1, 0.3]
    table = np.column_stack([np.arange(len(states)) / 10, states, controls])
    return shipgen.read_logs(SHIP, pandas.DataFrame(table, columns=["t", *STATE, "n", "delta"]))


def verdict_on(model, logs, checks=None):
    return judge(model, trace_logs(model, logs), checks or {})


def test_a_pilot_would_name_the_same_regimes():
    (log,) = held([[8, 0], [8, 0.6], [8, 0], [-8, 0]], [60, 60, 60, 90], start=0.4)
    labels = classify(TRUTH, log.stretches[0], 0.5)
    assert [REGIMES[labels[10 * t]] for t in (30, 100, 183, 260)] == ["cruising", "turning", "stopping", "going astern"]
    assert len(regimes_of(SHIP)) == 4 and len(regimes_of(shipgen.load_ship("azimuth_ferry"))) == 5


def test_a_regime_is_tested_or_rests_on_physics_or_fails():
    ahead = [[8, 0], [5, 0.6], [9, -0.6], [4, 0]] * 3
    verdict = verdict_on(TRUTH, held(ahead, 30))
    statuses = [own["status"] for own in verdict["regimes"].values()]
    assert statuses == ["tested", "tested", "from physics only", "from physics only"]
    assert verdict["headline"].startswith(
        "This model predicts the held-out runs very well in cruising and turning: after"
    )

    forces = SMALL_FORCES | {"X": SMALL_FORCES["X"] | {"n*abs(n)": 0.0, "n*n": 0.08}}  # right only ahead
    wrong = replace(hand_model(SHIP, forces, envelope=SMALL_ENVELOPE), scores={"verdict": verdict})
    tested = with_test_scores(wrong, {"astern": held([[8, 0], [-8, 0], [-5, 0.3]] * 3, 40)}).scores["verdict"]
    assert tested["regimes"]["going astern"]["status"] == "failed" and "well" not in tested["headline"]
    assert tested["headline"].startswith("This model predicts the astern logs")


def test_on_a_straight_run_the_noise_in_sway_and_yaw_neither_blames_nor_excuses_a_model():
    logs = held([[8, 0], [3, 0], [10, 0], [5, 0]] * 3, 30, noise=0.002)
    assert shipgen.evaluate(TRUTH, logs).relative_error > 0.4
    assert "very well in cruising" in verdict_on(TRUTH, logs)["headline"]

    weak = hand_model(SHIP, SMALL_FORCES | {"X": SMALL_FORCES["X"] | {"n*abs(n)": 0.04}}, envelope=SMALL_ENVELOPE)
    assert "roughly" in verdict_on(weak, logs)["headline"]
    veering = hand_model(SHIP, SMALL_FORCES | {"N": SMALL_FORCES["N"] | {"n*abs(n)": 0.01}}, envelope=SMALL_ENVELOPE)
    miss, right = (verdict_on(model, logs)["miss"] for model in (veering, TRUTH))
    assert miss["metres"] > 5 * right["metres"] and "very well" not in verdict_on(veering, logs)["headline"]


@pytest.mark.parametrize(
    ("orders", "seconds", "reason"),
    [
        ([[0, 0], [8, 0.01], [8.1, -0.01]], [5, 150, 150], "the actuators hardly moved"),
        ([[8, 0], [4, 0.5]], 30, "only 3 windows were scored"),
        ([[0, 0], [10, 0.6], [0, 0.6], [0, -0.6]], [4, 14, 300, 300], "one transient carries the score"),
    ],
)
def test_praise_is_withheld(orders, seconds, reason):
    verdict = verdict_on(TRUTH, held(orders, seconds, noise=0.001))
    assert verdict["doubts"] == [reason] and "well" not in verdict["headline"]


@pytest.mark.slow
def test_wind_logged_as_to_is_named_with_its_cure_in_the_model_and_its_header(tmp_path):
    ship = make_ship(wind={"frontal_area": 0.15, "lateral_area": 0.5})
    frame = sail(hand_model(ship, SMALL_FORCES), 5000)
    right, wrong = (
        shipgen.identify(ship, shipgen.read_logs(ship, frame.assign(wind_from=frame.wind_from + turn)))
        for turn in (0, np.pi)
    )
    assert all(right.scores["verdict"]["checks"].values())
    saved = shipgen.load_model(wrong.save(tmp_path / "model.json"))
    assert saved.scores["verdict"]["headline"].startswith("Do not rely")
    assert "probably where the wind goes" in saved.warnings[0] and "offset = 180" in saved.warnings[0]
    shipgen.export(saved, "c", tmp_path)
    assert "Do not rely on this model" in (tmp_path / "boat.h").read_text()
    page = shipgen.write_report(right, shipgen.read_logs(ship, frame), tmp_path / "report.html").read_text()
    assert all(words in page for words in ("thrust_of_n", "Taylor corrections carry", "places of the actuators"))


def test_evaluate_scores_a_short_log_apart_and_names_unscored_time(tmp_path):
    TRUTH.save(tmp_path / "model.json")
    sail(TRUTH, 1350).to_csv(tmp_path / "long.csv", index=False)
    short = sail(TRUTH, 120, seed=1)
    short.assign(n=-short.n, delta=-short.delta).to_csv(tmp_path / "short.csv", index=False)
    result = cli("evaluate", "model.json", "long.csv", "short.csv", "--json", cwd=tmp_path)
    scores = json.loads(result.stdout)
    long, short = scores["logs"]
    assert scores["relative_error"] < 1e-6 and long["unscored"] == [[120, 134.9]]
    assert short["window"] == 12 and short["relative_error"] > 1 and "short is shorter" in result.stderr
    assert "predicts the short log short poorly" in scores["verdict"]["headline"]


def test_a_boat_that_keeps_station_gets_a_window_for_her_response():
    t = np.arange(6000) / 10
    frame = pandas.DataFrame(
        {"t": t, "u": 0.1 * np.sin(t / 2), "v": 0.05 * np.cos(t / 3), "r": 0.0, "n": 1, "delta": 0}
    )
    (log,) = shipgen.read_logs(SHIP, frame)
    assert find_scales(SHIP, log.stretches).window <= 50 and find_scales(SHIP, log.stretches, True).window > 300


def test_a_pod_turned_round_gives_thrust_astern():
    ship = make_ship([{"name": "pod", "kind": "azimuth"}])
    t = np.arange(400) / 10
    frame = pandas.DataFrame({"t": t, "u": -0.3 - t / 400, "v": 0.0, "r": 0.0, "pod_rev": 5, "pod_angle": np.pi})
    seconds = quadrant_seconds(ship, shipgen.read_logs(ship, frame)[0].stretches)
    assert seconds["going astern with thrust astern"] == pytest.approx(40)


@pytest.mark.parametrize("unpaired", [None, True])
def test_rudders_can_be_unpaired_on_purpose(unpaired):
    rudders = [{"name": name, "kind": "rudder", "unpaired": unpaired} for name in ("delta", "other")]
    ship = make_ship([{"name": "n", "kind": "propeller"}, *rudders])
    (log,) = shipgen.read_logs(ship, sail(TRUTH).assign(other=0.1))
    assert any("centre line" in warning for warning in coverage_warnings(ship, log.stretches)) != bool(unpaired)


def test_bands_cover_new_runs_and_widen_with_the_horizon_and_outside_the_data(fitted, trials):
    model = fitted("twin_screw")
    traces = trace_logs(model, shipgen.read_logs(model.ship, trials("twin_screw", "test*")))
    assert 0.8 < band_coverage(model, traces) < 0.99
    inside = np.mean(bands(model, traces), axis=0)
    assert np.all(inside[-1] > inside[0])
    narrow = replace(model.envelope, ranges=model.envelope.ranges | {"u": (0.0, 0.2 * model.envelope.sizes[0])})
    assert np.mean(bands(replace(model, envelope=narrow), traces)) > 1.5 * inside.mean()
