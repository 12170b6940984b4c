import json
import math

import berthing
import fleet
import numpy as np
import pytest
from fleet_fits import fit
from support import cli, make_ship

import shipgen
from shipgen.model.plant import Plant
from shipgen.schedules.controller import NoSafePlan

NOTHING = [math.nan] * 6


@pytest.fixture(scope="module")
def boat():
    return shipgen.load_model("twin_jet")


def sailed(model, controller, start, plans, spoil=lambda row, seen: seen):
    plant, dt, rows = Plant(model, 1), controller.period / 2, []
    plant.states[0, :3] = start
    for row in range(2 * plans):
        orders = controller(row * dt, spoil(row, plant.states[0].copy()))
        plant.step(orders, dt)
        rows.append([*plant.states[0], *orders])
    return np.array(rows)


@pytest.mark.parametrize(("layout", "rough", "degrees"), [("single_screw", False, 15), ("tug", True, 6)])
def test_a_model_from_field_logs_berths_the_true_vessel(layout, rough, degrees):
    vessel = fleet.Vessel(layout, 1)
    arrival = berthing.arrival(vessel, fit(vessel, fleet.logs(vessel, "field")[0]), 0, rough, quay=rough)
    assert arrival.miss <= 0.12 and arrival.degrees <= degrees and arrival.clearance > 0


def test_she_goes_round_an_island_to_a_target_in_map_coordinates(boat):
    length, target = boat.ship.hull.length, np.array([7e6, 5e5, 2.0])
    island = target[:2] + length * np.array([[-2.5, -0.2], [-2, -0.7], [-1.5, -0.2], [-2, 0.3]])
    controller = shipgen.Controller(boat, target, island)
    rows = sailed(boat, controller, [7e6 - 4 * length, 5e5, 0], 90)
    assert controller.clearances(rows[:, :3]).min() > 0 > controller.clearances([7e6 - 2 * length, 5e5, 0])[0]
    assert rows[-1, :2] == pytest.approx(target[:2], abs=0.05 * length, rel=0)
    assert abs(math.remainder(rows[-1, 2] - 2.0, math.tau)) < 0.05
    low, high = boat.order_ranges.T
    assert np.all((low <= rows[:, 6:]) & (rows[:, 6:] <= high))


def test_the_clearance_is_that_of_her_hull(boat):
    length, beam = boat.ship.hull.length, boat.ship.hull.section[0]
    quay, pile = [[-50, 10], [50, 10]], [[0.1 * length, -10], [0.11 * length, -11], [0.09 * length, -11]]
    poses = [[0, 8, 0], [0, 5, math.pi / 2], [0, -8, 0]]
    expected = [2 - beam / 2, 5 - length / 2, 2 - beam / 2]
    assert shipgen.Controller(boat, (0, 0, 0), [quay, pile]).clearances(poses) == pytest.approx(expected, abs=1e-3)


def test_it_says_when_no_plan_keeps_clear(boat):
    length = boat.ship.hull.length
    controller = shipgen.Controller(boat, (-3 * length, 0, 0), [[0.55 * length, -99], [0.55 * length, 99]])
    with pytest.warns(NoSafePlan):
        controller(0, [0, 0, 0, 4, 0, 0])
    assert not controller.safe and controller.clearance < 0


def test_thrust_waits_for_a_fix_and_bad_readings_do_no_harm(boat):
    controller = shipgen.Controller(boat, (0, 0, 0))
    assert not controller(-1, NOTHING).any()
    spoiled = {10: NOTHING, 11: [math.inf] * 6, 30: [1e9, 0, 0, 0, 0, 0]}
    rows = sailed(boat, controller, [-10, 4, 0], 70, lambda row, seen: spoiled.get(row, seen))
    assert np.hypot(*rows[-1, :2]) < 0.05 * boat.ship.hull.length
    assert all(np.isfinite(controller(t, rows[-1, :6])).all() for t in (math.nan, -5, math.inf, 1e6))


def test_the_same_seed_gives_the_same_orders(boat):
    first, second = (sailed(boat, shipgen.Controller(boat, (0, 0, 0)), [-10, 4, 0], 5) for _ in range(2))
    assert np.array_equal(first, second) and first[:, 6:].any()


def test_a_supply_is_passed_on_and_never_ordered():
    model = shipgen.mmg_model(make_ship(supply={"name": "volts", "range": [10, 14]}))
    controller = shipgen.Controller(model, (9, 0, 0))
    assert controller(0, np.zeros(6))[-1] == 12 and controller(99, np.zeros(6), supply=10.5)[-1] == 10.5


@pytest.mark.parametrize(
    ("target", "outline", "message"),
    [
        ((0, 0), None, "Give x and y"),
        ((0, math.nan, 0), None, "Give x and y"),
        ((0, 0, 0), [[1, 2]], "two ends"),
        ((0, 0, 0), "quay", "two ends"),
        ((0, 0, 0), [[-9, 0.1], [9, 0.1]], "inside what she must keep clear of"),
        ((0, 0, 0), [[i, 50 + i % 2] for i in range(201)], "over the limit"),
    ],
)
def test_mistakes_are_named(boat, target, outline, message):
    with pytest.raises(shipgen.ShipgenError, match=message):
        shipgen.Controller(boat, target, outline)


def test_the_command_berths_against_the_refits(fitted, tmp_path):
    fitted("azimuth_ferry").save(tmp_path / "model.json")
    weather = "--wind", "4,60", "--current", "0.1,200", "--quay", "-8", "--start", "-90,50,-20"
    result = json.loads(cli("berth", "model.json", *weather, "--runs", 2, "--json", cwd=tmp_path).stdout)
    assert result["success_share"] == 1 and all(0 < run["clearance"] < 8.5 for run in result["runs"])
    assert result["runs"][0]["miss"] != result["runs"][1]["miss"]
    assert (tmp_path / "build/azimuth_ferry/berth.png").read_bytes().startswith(b"\x89PNG")
    text = cli("berth", "model.json", "--runs", 1, "--seconds", 20, cwd=tmp_path).stdout
    assert "0 of 1 runs" in text and "simulation" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "1,2"], "--start"),
        (["--start", "0,9,0", "--quay", "1"], "inside the quay"),
        (["--quay", "nan"], "--quay"),
        (["--seconds", "1e9"], "A run takes"),
    ],
)
def test_the_command_names_mistakes(options, message, tmp_path):
    assert message in cli("berth", "twin_jet", *options, cwd=tmp_path, status=2).stderr
