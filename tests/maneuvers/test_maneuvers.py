"""Against Nomoto's ship: constant speed, no drift, and T r' + r = K sin(delta)."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from support import hand_model, make_ship

import shipgen
from shipgen.generator.terms.envelope import Envelope
from shipgen.maneuvers import imo, standard
from shipgen.maneuvers.helm import helm_of
from shipgen.maneuvers.pilot import Conditions
from shipgen.maneuvers.schedule import follow_schedule

SHIP = make_ship(
    hull={"length": 3.0, "mass": 200.0, "added_mass_x": 0.0, "added_mass_y": 100.0, "yaw_inertia": 100.0, "scale": 50.0}
)
U, K, T, SURGE_TIME, L = 0.5, 0.2, 4.0, 10.0, 3.0
INSTANT = Conditions(rudder_rate=1e6)


def nomoto(sense=1):
    forces = {"X": {"u": -20, "n": 1}, "Y": {"v": -50, "u*r": 200}, "N": {"r": -25, "sin(delta)": 5 * sense}}
    return hand_model(SHIP, forces, max_step=0.002)


def heading(t, rate, first_rate=0.0):
    return rate * t + (first_rate - rate) * T * (1 - math.exp(-t / T))


def values(maneuver):
    return {name: value for name, (value, _) in maneuver.figures.items()}


@pytest.mark.parametrize(("sense", "side"), [(1, 1), (1, -1), (-1, 1)])
def test_turning_circle(sense, side):
    rate = K * math.sin(math.radians(35))

    def travelled(along, turn):
        return U * quad(lambda t: along(heading(t, rate)), 0, brentq(lambda t: heading(t, rate) - turn, 0, 100))[0] / L

    expected = {"advance": travelled(math.cos, math.pi / 2), "transfer": travelled(math.sin, math.pi / 2)}
    expected |= {"tactical diameter": travelled(math.sin, math.pi), "steady diameter": 2 * U / rate / L}
    found = values(standard.turning_circle(nomoto(sense), side * math.radians(35), INSTANT))
    assert found == pytest.approx(expected | {"steady speed": U, "approach speed": U}, rel=2e-3)


@pytest.mark.parametrize(("angle", "switch"), [(10, 10), (-25, 5)])
def test_zigzag(angle, switch):
    rate, limit = K * math.sin(math.radians(abs(angle))), math.radians(switch)
    first = brentq(lambda t: heading(t, rate) - limit, 0, 100)
    turning = rate * (1 - math.exp(-first / T))
    second = brentq(lambda t: heading(t, -rate, turning) + 2 * limit, 1, 100)
    back = rate - (rate + turning) * math.exp(-second / T)
    overshoots = [math.degrees(heading(T * math.log(1 + r / rate), -rate, r)) for r in (turning, back)]
    found = values(standard.zigzag(nomoto(), math.radians(angle), limit, INSTANT))
    assert [found["first overshoot"], found["second overshoot"]] == pytest.approx(overshoots, abs=0.02)
    assert found["initial turning"] == pytest.approx(U * first / L, rel=2e-3)
    slow = standard.zigzag(nomoto(), math.radians(angle), limit)
    assert np.abs(np.diff(slow.controls[:, 1])).max() == pytest.approx(math.radians(2.32) * 50**0.5 * 0.002)


def test_crash_stop_also_in_a_current():
    time = SURGE_TIME * math.log(2)
    for current in (0.0, 0.1):
        found = values(standard.crash_stop(nomoto(), Conditions(env=(0, 0, current, 0))))
        assert (found["time to stop"], found["track reach"]) == pytest.approx(
            (time, U * (SURGE_TIME - time) / L), rel=2e-3
        )


def test_a_spiral_has_a_loop_only_on_an_unstable_ship():
    stable = values(standard.spiral(nomoto()))
    assert stable["loop width"] < 0.01 and stable["rL/V at 35° (out)"] == pytest.approx(
        K * math.sin(math.radians(35)) * L / U
    )
    unstable = hand_model(
        SHIP, {"X": {"u": -20, "n": 1}, "Y": {"u*r": 200}, "N": {"r": 20, "r*abs(r)": -300, "sin(delta)": 5}}
    )
    assert values(standard.spiral(unstable))["loop width"] == pytest.approx(
        2 * math.degrees(math.asin(20**2 / 4 / 300 / 5)), abs=1.5
    )


def test_a_ferry_crabs_sideways():
    found = values(standard.crabbing(shipgen.load_model("azimuth_ferry"), -1))
    assert found["sideways"] < -0.2 and abs(found["ahead"]) < 0.1 and abs(found["heading change"]) < 10


def test_a_schedule(tmp_path):
    (tmp_path / "orders.csv").write_text("t,n,delta [deg]\n0,10,0\n10,0,0\n20,0,0\n")
    assert values(follow_schedule(nomoto(), tmp_path / "orders.csv"))["speed"] == pytest.approx(
        U * (1 - 1 / math.e) / math.e, rel=2e-3
    )


def test_imo_limits_and_verdicts():
    assert [imo.overshoot_limits(ratio) for ratio in (5, 20, 40)] == [(10, 25), (15, 32.5), (20, 40)]
    criteria = {one.name: one for one in imo.imo_criteria(nomoto(), Conditions(scale=9.0))[0]}
    assert criteria["10/10 to port: first overshoot"].limit == pytest.approx(5 + 0.5 * 3 * L / U)
    assert len(criteria) == 13 and all(one.met for one in criteria.values())
    sluggish = nomoto().with_parameters(nomoto().parameters * [1, 1, 1, 1, 1, 1, 1, 1, 0.3])
    assert not imo.imo_criteria(sluggish)[0][0].met


def test_the_fitted_vectwin_stops_and_goes_astern(fitted):
    model = fitted("vectwin")
    stop = standard.crash_stop(model)
    assert 1 < values(stop)["track reach"] < 15
    assert model.run(stop.states[-1], np.tile(stop.controls[-1], (1000, 1)))[-1, 3] < -0.02
    assert standard.turning_circle(model, conditions=Conditions(env=(9, 0, 0, 0))).outside[-1].startswith("wind_speed")


def test_a_pod_points_ahead_on_the_approach_although_the_logs_never_show_it_so():
    ship = make_ship([{"name": "pod", "kind": "azimuth"}])
    push = "pod_rev*abs(pod_rev)*{}(pod_angle)".format
    forces = {"X": {"u": -20, push("cos"): 0.1}, "Y": {"v": -50}, "N": {"r": -25, push("sin"): -0.1}}
    ranges = {
        "u": (-1, 1),
        "v": (-1, 1),
        "r": (-1, 1),
        "pod_rev": (0, 10),
        "pod_angle": (1.6, 3.1),
        "wind_speed": (0, 0),
    }
    assert helm_of(hand_model(ship, forces, envelope=Envelope(ranges, (1, 1, 1), 6.0))).ahead.tolist() == [10, 0]
