"""The filter's kernel, against the simulator and against differences of its own cost."""

from dataclasses import replace

import numpy as np
import pytest
from support import STATE, dataset, make_ship, sail

import shipgen
from shipgen.fit.core.descent import descend
from shipgen.fit.core.passages import make_passages
from shipgen.fit.core.problem import Problem
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.model.sensors import Compass, to_sensor
from shipgen.generator.priors.unknowns import Unknowns
from shipgen.generator.terms.envelope import widened
from shipgen.generator.terms.structure import parse_structure
from shipgen.generator.terms.surroundings import MISSES, timing_names_of
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.model import Model

SHIP = make_ship(
    [{"name": "n", "kind": "propeller", "range": [-10, 10]}, {"name": "pod", "kind": "azimuth", "range": [-10, 10]}],
    wind={"frontal_area": 0.1, "lateral_area": 0.4},
)
CORE = parse_structure(SHIP, {}, (), "").core_alone
TIMINGS = [[0.7, 0.0, 0.25], [0.0, 6.0, 0.0], [0.3, 0.8, 0.42]]


def posed(frame, flags=()):
    data, kernel = dataset(SHIP, shipgen.read_logs(SHIP, frame)), load_extension("filter", CORE, flags)
    data = replace(data, scales=replace(data.scales, step=0.1))
    return Problem.over(kernel, make_passages(kernel, data), Unknowns.of(CORE, data.survey), 1), data


@pytest.fixture(scope="module")
def truth():
    """A generic core with timings: its unknowns, its model, and the orders and wind of a log."""
    frame = sail(shipgen.mmg_model(SHIP), 2400)
    problem, data = posed(frame)
    names = [name for channel in SHIP.channel_names for name in timing_names_of(channel)]
    unknowns = problem.unknowns.holding(dict(zip(names, np.ravel(TIMINGS), strict=True)))
    parameters = unknowns.values(*unknowns.usual)[: len(CORE.parameter_names)]
    return unknowns, Model(CORE, parameters, 0.1, Calibration.of(0, TIMINGS), widened(data.envelope, SHIP)), frame


def sailed(truth, current=(0, 0), sensor=SHIP.sensor, compass=Compass(), noise=0.0):  # noqa: B008
    _, model, frame = truth
    env = np.column_stack([frame.wind_speed, frame.wind_from, np.tile(current, (len(frame), 1))])
    states = model.run([0, 0, 0.3, 0.2, 0, 0], model.positions(frame[list(SHIP.channel_names)].to_numpy(), 0.1), env)
    states = to_sensor(states, sensor, compass) + noise * np.random.default_rng(0).standard_normal(states.shape)
    return frame.assign(**dict(zip(STATE, states.T, strict=True)))


def run_filter(truth, frame, **held):
    """The weighted errors of the filter and of the forecasts in the second half of the log, and the last state."""
    unknowns = truth[0].holding(held)
    (record,) = replace(posed(frame)[0], exact=True).records(unknowns.values(*unknowns.usual))
    return np.abs(record.residuals[0, :, record.residuals.shape[2] // 2 :]).max(axis=(1, 2)), record.states[-1, 0]


def test_the_filter_and_its_forecasts_move_as_the_simulator_does(truth):
    assert run_filter(truth, sailed(truth))[0].max() < 1e-6
    assert run_filter(truth, sailed(truth), **{"dead_time[n]": 0.4})[0].min() > 1e-3


@pytest.mark.parametrize("rows", [-7, 7])
def test_a_clock_of_either_sign_shifts_the_orders(truth, rows):
    frame = sailed(truth)
    shifted = frame.assign(**frame[list(SHIP.channel_names)].shift(rows).bfill().ffill())
    right, wrong = (run_filter(truth, shifted[:-1], clock=clock)[0] for clock in (0.1 * rows, 0.0))
    assert np.all(right < wrong / 20)


def test_the_filter_sees_through_the_same_sensors_as_the_model_and_finds_the_current(truth):
    sensor, compass = SHIP.sensor.model_copy(update={"x": 0.8, "y": -0.3}), Compass(0.05, (0.02, -0.03, 0.01, 0.0))
    frame, deviation = sailed(truth, (0.04, 2.0), sensor, compass), compass.deviation
    known = {"antenna_x": 0.8, "antenna_y": -0.3, "misalignment": 0.05, "breeze_size": 0.0, "breeze_drift": 0.0}
    errors, state = run_filter(truth, frame, **known, **{f"deviation_{i}": own for i, own in enumerate(deviation)})
    assert errors[0] < run_filter(truth, frame)[0][0] / 10
    assert state[4] + 1j * state[5] == pytest.approx(0.04 * np.exp(2j), abs=1e-3)


def test_the_gradient_is_that_of_the_cost_for_the_ship_and_for_the_noise(truth):
    problem = posed(sailed(truth, noise=1e-3))[0]
    unknowns, alone = problem.unknowns, problem.filter_alone()
    guess = unknowns.usual._replace(point=0.2 * np.random.default_rng(1).standard_normal(len(unknowns.free)))
    for own, among in ((alone, unknowns.among(unknowns.free)), (problem, unknowns.among(unknowns.free))):
        linear, nudges = (
            own.linearise(guess, among, own.records(unknowns.values(*guess))),
            1e-5 * np.eye(len(guess.point))[among],
        )
        up, down = (own.costs(guess.point + sign * nudges, guess.turns, linear.records, True) for sign in (1, -1))
        gradient = own.normal(linear, guess, among).gradient
        assert 2 * gradient == pytest.approx((up - down) / 2e-5, rel=1e-2, abs=1e-2)
        assert np.mean(np.abs(gradient) > 0.05) > 0.7


def test_the_likeliest_levels_of_noise_are_the_sensors(truth):
    problem = replace(posed(sailed(truth, noise=3e-3))[0], unknowns=truth[0], exact=True).filter_alone()
    levels = [name for name in truth[0].free if name.startswith(("noise", "jolt", "push")) and name not in MISSES]
    found = truth[0].named(descend(problem, truth[0].usual, truth[0].among(levels), 30).guess)
    run = problem.passages[0].exact.pointer
    of_a_mean = 3e-3 / np.sqrt(run.rows * run.samples)
    assert [found["noise_u"], found["noise_v"]] == pytest.approx([of_a_mean] * 2, rel=0.35)


def test_the_cost_is_the_same_at_any_vector_width(truth):
    frame, costs = sailed(truth, noise=1e-3), []
    for flags in ((), ("-DLANES=2", "-Wall", "-Werror")):
        problem = posed(frame, flags)[0]
        point, turns = problem.unknowns.usual
        points = 0.3 * np.random.default_rng(0).standard_normal((11, len(point)))
        costs.append(problem.costs(points, turns, problem.records(problem.unknowns.values(point, turns))))
    assert costs[0] == pytest.approx(costs[1], rel=1e-9) and len(set(costs[0])) == 11


def test_slopes_stay_true_where_the_coarse_steps_are_unstable(truth):
    problem, _ = posed(sailed(truth, noise=1e-3))
    problem = replace(problem, unknowns=truth[0], exact=True)
    usual = truth[0].named(truth[0].usual)
    guess, among = truth[0].usual, truth[0].among(["X_uu", "Y_cross"])
    # Yaw dies away within 0.08 s, which the model's steps of 0.1 s can follow, and the coarse ones cannot.
    stiff = replace(problem, unknowns=truth[0].holding({"N_r": -usual["yaw_inertia"] / 0.08}))
    fine = replace(stiff, passages=[replace(passage, coarse=passage.exact) for passage in stiff.passages])
    records = stiff.records(stiff.unknowns.values(*guess))
    found, expected = (own.linearise(guess, among, records).matrices.sum(axis=(0, 1)) for own in (stiff, fine))
    assert np.diag(found) == pytest.approx(np.diag(expected), rel=0.3)
