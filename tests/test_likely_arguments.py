"""What a caller of the Python interface is likely to try works, or gets a clear error."""

import pickle
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas
import pytest
from support import SMALL_ENVELOPE, SMALL_FORCES, STATE, hand_model, make_ship, sail

import shipgen

MODEL = hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE)
FRAME = sail(MODEL, rows=300)
START = datetime(2025, 6, 1, tzinfo=UTC)
CLOCKS = {
    "datetime": lambda t: START + timedelta(seconds=t),
    "timedelta": lambda t: timedelta(seconds=t),
    "pandas": lambda t: pandas.Timestamp(START) + pandas.Timedelta(seconds=t),
    "numpy": lambda t: np.datetime64("2025-06-01", "ns") + np.timedelta64(round(t * 1e9), "ns"),
}


def followed(clock):
    estimator = shipgen.Estimator(MODEL)
    for row in FRAME.to_numpy():
        estimator.update(clock(row[0]), row[1:7], row[7:])
    return estimator.state


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_estimator_takes_dates(clock):
    assert followed(CLOCKS[clock]) == pytest.approx(followed(float), abs=1e-4)


@pytest.mark.parametrize("ticks", [10**3, 10**6, 10**9])
def test_a_clock_that_does_not_count_seconds_is_refused(ticks):
    with pytest.raises(shipgen.ShipgenError, match="nanoseconds"):
        followed(lambda t: round((START.timestamp() + t) * ticks))


def test_a_path_stands_for_a_model(tmp_path):
    path, logs = MODEL.save(tmp_path / "model.json"), shipgen.read_logs(MODEL.ship, FRAME)
    assert shipgen.evaluate(path, logs).relative_error < 1e-6
    assert shipgen.simulate(str(path), logs[0]).states == pytest.approx(FRAME[STATE].to_numpy())
    assert shipgen.export(path, "c", tmp_path) and shipgen.write_report(path, logs, tmp_path / "report.html")
    assert shipgen.coefficients(path, "nomoto").document["form"] == "nomoto"
    for made in (shipgen.Estimator(path), shipgen.Controller(path, (0, 0, 0)), shipgen.plan_trial(path, 20, 30)):
        assert made.model.parameters == pytest.approx(MODEL.parameters)
    with pytest.raises(shipgen.ShipgenError, match="needs a model"):
        shipgen.Estimator(MODEL.ship)


@pytest.mark.parametrize("seed", [None, -1, 0.5])
def test_a_seed_is_a_whole_number(seed):
    for call in (
        lambda: shipgen.Controller(MODEL, (0, 0, 0), seed=seed),
        lambda: shipgen.plan_trial(MODEL, 20, 30, seed=seed),
        lambda: shipgen.identify(MODEL.ship, shipgen.read_logs(MODEL.ship, FRAME), seed=seed),
        lambda: shipgen.Sea(seed),
    ):
        with pytest.raises(shipgen.ShipgenError, match="whole number"):
            call()


def test_a_pickled_controller_goes_on_as_the_first():
    controller, measured = shipgen.Controller(MODEL, (0, 0, 0)), np.array([-9, -3, 0.2, 0.1, 0, 0])
    controller(0.0, measured)
    copy = pickle.loads(pickle.dumps(controller))
    for t in controller.period * np.arange(1, 4):
        assert copy(t, measured) == pytest.approx(controller(t, measured))


def test_an_episode_crashes_on_contact_and_not_before():
    pytest.importorskip("gymnasium")
    from shipgen.berthing_env import BerthingEnv

    env = BerthingEnv("azimuth_ferry")
    quay = env.task.land[0][:, 1].min()
    for clearance in (0.5, -0.5):
        env.reset(seed=0, options={"start": [-2 * env.length, quay - env.length / 2 - clearance, np.pi / 2]})
        idle = 2 * (0 - env.low) / (env.high - env.low) - 1
        assert env.step(idle)[2] == (clearance < 0)


def test_a_step_before_the_first_reset_is_refused():
    gymnasium = pytest.importorskip("gymnasium")
    from shipgen.berthing_env import BerthingEnv, BerthingVectorEnv

    for env in (BerthingEnv("azimuth_ferry"), BerthingVectorEnv("azimuth_ferry", 2)):
        with pytest.raises(gymnasium.error.ResetNeeded):
            env.step(env.action_space.sample())
