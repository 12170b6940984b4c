import copy
import json
import math
import tomllib

import berthing
import fleet
import numpy as np
import pytest
from fleet.sailing import sail
from fleet_fits import fit
from support import cli, make_ship

import shipgen
from shipgen import Status
from shipgen.generator.common.schema import validate
from shipgen.model.plant import Plant
from shipgen.schedules.controller import NoSafePlan
from shipgen.schedules.faults import FAULTS, fault_named
from shipgen.schedules.rehearsal import rehearse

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


@pytest.mark.sweep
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


def test_the_clearance_agrees_with_points_along_both_outlines(boat):
    length, beam, random = boat.ship.hull.length, boat.ship.hull.section[0], np.random.default_rng(0)
    hook = length * np.array([[0, 0], [2, 0], [2, 2], [1.99, 2], [1.99, 0.5], [0, 0.01]])
    hull = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) * [length / 2, beam / 2]
    land, sides = (np.linspace(own, np.roll(own, 1, axis=0), 150).reshape(-1, 2) @ [1, 1j] for own in (hook, hull))
    poses = random.uniform([-length, -length, -4], [3 * length, 3 * length, 4], (150, 3))
    gaps = np.array([np.abs(complex(x, y) + sides * np.exp(1j * psi) - land[:, None]).min() for x, y, psi in poses])
    found = shipgen.Controller(boat, (-99, 0, 0), hook).clearances(poses)
    assert np.maximum(found, 0) == pytest.approx(gaps, abs=0.01 * length) and 30 < np.sum(found < 0) < 120


def test_a_wire_between_two_samples_of_her_track_counts(boat):
    beam = boat.ship.hull.section[0]
    wire = [[-99, 0.6 * beam], [99, 0.6 * beam], [0, 0.601 * beam]]
    controller = shipgen.Controller(boat, (0, 30, 0), wire, current_size=20.0, breeze_size=0, push_Y_size=0)
    with pytest.warns(NoSafePlan):
        controller(0, [0, 0, 0, 0, 3 * beam / controller.period, 0])
    assert controller.clearances(controller.track).min() > 0 > controller.clearance


def test_she_keeps_to_the_approach_speed(boat):
    free, slow = (shipgen.Controller(boat, (0, 0, 0), approach_speed=speed) for speed in (None, 1.0))
    fastest = [np.hypot(*sailed(boat, own, [-40, 4, 0], 40)[:, 3:5].T).max() for own in (free, slow)]
    assert fastest[0] > 2 and fastest[1] == pytest.approx(1.0, rel=0.05)


def test_a_target_can_be_assigned_and_a_wrong_one_changes_nothing(boat):
    controller = shipgen.Controller(boat, (0, 0, 0), [[-99, 9], [99, 9]])
    controller.target = (12, -3, None)
    with pytest.raises(shipgen.ShipgenError, match="inside what"):
        controller.target = (0, 9, 0)
    with pytest.raises(shipgen.ShipgenError, match="positive speed"):
        controller.approach_speed = 0
    assert sailed(boat, controller, [0, 0, 0], 60)[-1, :2] == pytest.approx([12, -3], abs=0.2) and controller.safe
    controller.target[0] = math.nan
    controller(60 * controller.period, NOTHING)
    assert controller.status == Status.BAD_TARGET


def test_sensors_may_report_one_by_one_with_the_same_stamp(boat):
    together, apart = (shipgen.Controller(boat, (0, 0, 0)) for _ in range(2))
    for t in np.arange(50) * together.period:
        together(t, np.zeros(6))
        for row in np.where(np.repeat(np.eye(3), 2, axis=1), 0, np.nan):
            apart(t, row)
        assert together.safe and (apart.safe or t == 0)  # the first fix came before any heading


def test_orders_keep_to_a_rate_that_only_the_ship_file_states(boat):
    controller = shipgen.Controller(boat, (0, 0, 0))
    changes = np.abs(np.diff(sailed(boat, controller, [-20, 9, 0], 20)[:, 6:], axis=0)) / (controller.period / 2)
    assert (changes / [channel.rate for channel in boat.ship.orders]).max() == pytest.approx(1)


@pytest.mark.slow
def test_a_pod_without_stops_turns_beyond_the_angles_of_her_logs():
    vessel = fleet.Vessel("ferry", 1)
    log = sail(vessel, lambda t, _: [0.7, 0.5 * math.sin(t / 3), 0.7 + 0.2 * math.sin(t), 0.5 * math.cos(t / 4)], 200)
    toml = "".join(line for line in vessel.toml.splitlines(True) if "range" not in line)
    model = fit(vessel, log, validate(shipgen.Ship, tomllib.loads(toml), "test"))
    orders = sailed(model, shipgen.Controller(model, (0, 0, 0)), [vessel.length, 0, 0], 10)[:, 6:]
    assert model.order_ranges[1::2].max() < 1 and 2 < np.abs(orders[:, 1::2]).max() <= math.pi + 1e-6


def test_a_copy_goes_its_own_way(boat):
    controller = shipgen.Controller(boat, (0, 0, 0))
    controller(0, [-9, 0, 0, 0, 0, 0])
    copy.deepcopy(controller)(1e4, [50, 0, 0, 0, 0, 0])
    assert controller.estimator.state[0] == pytest.approx(-9)


def test_it_says_when_no_plan_keeps_clear(boat):
    length = boat.ship.hull.length
    controller = shipgen.Controller(boat, (-3 * length, 0, 0), [[0.55 * length, -99], [0.55 * length, 99]])
    with pytest.warns(NoSafePlan):
        controller(0, [0, 0, 0, 4, 0, 0])
    assert not controller.safe and controller.clearance < 0 and controller.status == Status.NOT_CLEAR


def test_thrust_waits_for_a_fix_and_bad_readings_do_no_harm(boat):
    controller = shipgen.Controller(boat, (0, 0, 0))
    assert not controller(-1, NOTHING).any() and controller.status == Status.LOST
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
        ((0, 0, math.inf), None, "Give x and y"),
        ("berth", None, "Give x and y"),
        ((0, 0, 0), [[1, 2], [math.nan, 3]], "two ends"),
        ((0, 0, 0), [[1, 2]], "two ends"),
        ((0, 0, 0), "quay", "two ends"),
        ((0, 0, 0), [[-9, 0.1], [9, 0.1]], "inside what she must keep clear of"),
        ((0, 0, 0), [[i, 50 + i % 2] for i in range(201)], "over the limit"),
    ],
)
def test_mistakes_are_named(boat, target, outline, message):
    with pytest.raises(shipgen.ShipgenError, match=message):
        shipgen.Controller(boat, target, outline)


@pytest.mark.slow
def test_the_command_berths_against_the_refits(fitted, tmp_path):
    fitted("azimuth_ferry").save(tmp_path / "model.json")
    weather = "--wind", "4,60", "--current", "0.1,200", "--quay", "-8", "--start", "-90,50,-20"
    result = json.loads(cli("berth", "model.json", *weather, "--runs", 2, "--json", cwd=tmp_path).stdout)
    assert result["success_share"] == 1 and all(0 < run["clearance"] < 8.5 for run in result["runs"])
    assert result["runs"][0]["miss"] != result["runs"][1]["miss"]
    assert (tmp_path / "build/azimuth_ferry/berth.png").read_bytes().startswith(b"\x89PNG")
    text = cli("berth", "model.json", "--runs", 1, "--seconds", 20, cwd=tmp_path).stdout
    assert "0 of 1 runs" in text and "simulation" in text


def berthed(folder, *options):
    return json.loads(cli("berth", "twin_jet", "--quay", 1, "--runs", 1, "--json", *options, cwd=folder).stdout)[
        "runs"
    ][0]


@pytest.mark.parametrize(
    ("fault", "reason"),
    list(zip(FAULTS, ["LOST", "JUMPED", "LOST", "LOST", "CLOCK", "DEAD_DRIVE"], strict=True)),
)
def test_the_command_rehearses_each_fault(fault, reason, tmp_path):
    run = berthed(tmp_path, "--fault", fault)
    assert reason in run["reasons"] and not run["touched_while_safe"] and run["miss"] < 0.5


def drifting_speed(name, metres, current):
    """Over ground, once the current has set her so far to starboard from rest."""
    ship = shipgen.Simulator(shipgen.load_model(name))
    while ship.state[1] < metres:
        ship.step(ship.orders, 0.1, current=current)
    return math.hypot(*ship.state[3:5])


def test_the_command_reports_an_excursion_and_the_speed_at_a_touch(tmp_path):
    plain = berthed(tmp_path, "--free-heading", "--approach-speed", 1)
    assert plain["success"] and plain["excursion"] < 2 and plain["touch_speed"] is None and not plain["reasons"]
    # The clock stands from the start. Later, her state would rest on plans, which differ with a processor's rounding.
    fault = "--fault", "stopped-clock", "--during", "0,99", "--seconds", 99
    adrift = "--start", "0,0,0", "--quay", 9, "--current", "0.3,90", *fault
    run = berthed(tmp_path, *adrift)
    assert run["touch_speed"] == pytest.approx(drifting_speed("twin_jet", 9, (0.3, math.pi / 2)), rel=0.05)
    assert run["excursion"] > 3 and not run["success"]
    assert "Speed at a touch" in cli("berth", "twin_jet", "--runs", 1, *adrift, cwd=tmp_path).stdout


def test_the_speed_at_a_touch_is_that_of_her_track(boat):
    quay, current = np.array([[-99, 6], [99, 6]]), (0, 0, 0.3, math.pi / 2)
    fault = {"fault": fault_named("stopped-clock", boat.ship, 1), "during": (2, 99)}
    rehearsal = rehearse(boat, (0, 0, 0), current, quay, runs=1, seconds=99, **fault)
    (run,) = rehearsal.runs
    touch = np.argmax(shipgen.Controller(boat, (0, 0, 0), quay).clearances(run.states) <= 0)
    speeds = np.hypot(*np.gradient(run.states[:, :2], rehearsal.t, axis=0).T)
    assert run.touch_speed == pytest.approx(speeds[touch], rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "1,2"], "--start"),
        (["--start", "0,9,0", "--quay", "1"], "inside the quay"),
        (["--quay", "nan"], "--quay"),
        (["--fault", "frozen"], "frozen-fix"),
        (["--fault", "dead-drive:sail"], "is no order"),
        (["--fault", "blind", "--during", "9,3"], "end after it begins"),
        (["--during", "3,9"], "belongs to --fault"),
        (["--approach-speed", "-1"], "positive speed"),
        (["--seconds", "1e9"], "A run takes"),
    ],
)
def test_the_command_names_mistakes(options, message, tmp_path):
    assert message in cli("berth", "twin_jet", *options, cwd=tmp_path, status=2).stderr


def test_a_run_that_strays_is_no_success_although_it_ends_at_the_berth(tmp_path):
    words = "berth", "azimuth_ferry", "--start", "0,0,0", "--runs", 1, "--json"
    (run,) = json.loads(cli(*words, "--current", "0.6,0", "--fault", "blind", cwd=tmp_path).stdout)["runs"]
    assert run["excursion"] > 20 and run["miss"] < 4.8 and run["heading"] < 0.1 and not run["success"]
