import copy
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import SCREW_AND_RUDDER, SMALL_FORCES, core_model, hand_model, make_ship

import shipgen
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.model.sensors import to_sensor

TIMED = Calibration.of(0.0, [(0.8, 0.0, 0.5), (0.0, 0.2, 0.3)])


def slow(**tables):
    return replace(hand_model(make_ship(**tables), SMALL_FORCES), calibration=TIMED)


def test_orders_wait_for_their_dead_time_and_then_follow_a_lag_or_a_rate():
    ship = shipgen.Simulator(slow())
    assert not ship.step([10, 0.6], 0.3).any() and ship.controls == pytest.approx([0, 0], abs=1e-12)
    ship.step([10, 0.6], 1.0)
    assert ship.controls == pytest.approx([10 * (1 - math.exp(-1)), 0.2]) and ship.t == pytest.approx(1.3)


def test_it_sails_as_positions_and_run_do_in_weather_and_under_a_load():
    model = slow(wind={"frontal_area": 0.1, "lateral_area": 0.4})
    orders = np.repeat([[0, 0], [8, 0.3], [-5, -0.4]], 100, axis=0)
    start, env, load = [1, 2, 0.3, 0.2, 0, 0], (3, 1, 0.1, 2), (1, -2, 0.5)
    expected = model.run(start, model.positions(orders, 0.1), env, 0.1, load)
    ship = shipgen.Simulator(model, state=start)
    states = [ship.step(row, 0.1, wind=env[:2], current=env[2:], load=load) for row in orders[:-1]]
    assert np.array(states) == pytest.approx(expected[1:], abs=1e-9)


def test_one_long_step_is_many_short_ones():
    one, many = shipgen.Simulator(slow()), shipgen.Simulator(slow())
    assert one.step([8, 0.3], 5) == pytest.approx([many.step([8, 0.3], 0.1) for _ in range(50)][-1], abs=1e-12)


def test_orders_by_name_stand_and_stop_at_their_range():
    ship = shipgen.Simulator(hand_model(make_ship(), SMALL_FORCES))
    ship.step({"n": 99}, 0.1)
    ship.step({"delta": 0.1}, 0.1)
    assert ship.controls.tolist() == [10, 0.1]


def test_a_model_of_positions_takes_the_ship_files_rate():
    ship = make_ship([SCREW_AND_RUDDER[0], SCREW_AND_RUDDER[1] | {"rate": 10, "logged": "positions"}])
    sailed = shipgen.Simulator(hand_model(ship, SMALL_FORCES))
    sailed.step([0, 0.6], 1)
    assert sailed.controls[1] == pytest.approx(math.radians(10))


def test_an_input_holds_until_it_is_given_again():
    hull = {"length": 3.0, "mass": 200.0, "draft": 0.2}
    model = core_model(make_ship(hull=hull, input=[{"name": "depth", "kind": "depth"}]))
    told, usual, deep = map(shipgen.Simulator, (model, model.with_inputs(depth=0.3), model))
    told.step([8, 0.3], 0, inputs={"depth": 0.3})
    assert told.step([8, 0.3], 60) == pytest.approx(usual.step([8, 0.3], 60))
    assert abs(deep.step([8, 0.3], 60)[2] - told.state[2]) > 0.1


def test_readings_come_from_her_sensors_with_her_noise():
    model = replace(slow(sensor={"x": 1.0}), levels={"noise_position": 0.2, "noise_r": 0.03})
    ship = shipgen.Simulator(model, [0, 0, 1, 0.3, 0, 0.1], seed=4)
    readings = np.array([ship.readings() for _ in range(4000)])
    assert readings.mean(axis=0) == pytest.approx(to_sensor(ship.state, model.ship.sensor, TIMED.compass), abs=0.015)
    assert readings.std(axis=0)[[0, 1, 5]] == pytest.approx([0.2, 0.2, 0.03], rel=0.05)
    assert shipgen.Simulator(model, ship.state, seed=4).readings().tolist() == readings[0].tolist()


def test_a_copy_sails_on_by_itself():
    ship = shipgen.Simulator(slow())
    ship.step([8, 0.3], 0.2)
    others = copy.deepcopy(ship), pickle.loads(pickle.dumps(ship))
    assert [own.step([0, 0], 3).tolist() for own in others] == [ship.step([0, 0], 3).tolist()] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"orders": [1]}, "2 numbers, for n, delta"),
        ({"orders": [1, math.nan]}, "2 numbers"),
        ({"orders": {"delt": 1}}, "Did you mean 'delta'"),
        ({"dt": -1}, "dt is -1"),
        ({"dt": math.inf}, "dt is inf"),
        ({"current": 1}, "a speed in m/s and a direction"),
        ({"load": [1, 2]}, "load is"),
        ({"inputs": {"depth": 3}}, "no channel"),
    ],
)
def test_a_mistake_is_named_and_moves_nothing(arguments, message):
    ship = shipgen.Simulator(slow())
    with pytest.raises(shipgen.ShipgenError, match=message):
        ship.step(**{"orders": [5, 0], "dt": 1} | arguments)
    assert ship.t == 0 and not ship.orders.any()


def test_wind_on_a_ship_without_windage_warns():
    with pytest.warns(UserWarning, match=r"no \[wind\]"):
        shipgen.Simulator(slow()).step([0, 0], 1, wind=(5, 0))
