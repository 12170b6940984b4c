"""Each file is read as its ground station would, and run through the equations of its program's source."""

import functools
import math
import xml.etree.ElementTree as ET

import fleet
import numpy as np
import pytest
from fleet.figures import sea_trials, with_figures
from fleet_fits import ship_of
from support import cli

import shipgen
from shipgen.maneuvers.helm import helm_of

LAYOUTS = "single_screw", "catamaran", "outboard"


@functools.cache
def modelled(layout):
    vessel = fleet.Vessel(layout, 1)
    return shipgen.identify(ship_of(vessel, with_figures(vessel, sea_trials(vessel)).removeprefix(vessel.toml)), [])


def ardupilot(text, speed, rate, ground_speed):
    p = {name: float(value) for name, value in (line.split(",") for line in text.splitlines() if line[0] != "#")}
    speed, scaled = speed or p["CRUISE_SPEED"], p.get("MOT_SPD_SCA_BASE", math.inf)
    throttle = speed * (p["CRUISE_THROTTLE"] / 100 / p["CRUISE_SPEED"] + p["ATC_SPEED_FF"])
    return speed, throttle, rate * p["ATC_STR_RAT_FF"] * (scaled / ground_speed if ground_speed > scaled else 1)


def px4(text, speed, rate, _):
    rows = [line.split("\t") for line in text.splitlines() if line[0] != "#"]
    assert all(row[:2] == ["1", "1"] and row[4:] == ["9"] and len(row[2]) <= 16 for row in rows)
    p = {row[2]: float(row[3]) for row in rows}
    speed = speed or p["RO_SPEED_LIM"]
    if "RD_WHEEL_TRACK" in p:
        steering = rate * p["RD_WHEEL_TRACK"] / 2 / p["RO_MAX_THR_SPEED"]
    else:
        steering = math.atan(rate * p["RA_WHEEL_BASE"] / speed) / p["RA_MAX_STR_ANG"]
    return speed, speed / p["RO_MAX_THR_SPEED"], steering * p["RO_YAW_RATE_CORR"]


def sailed(model, law, text, speed, rate):
    """The asked speed, and her state after a long time on the feed-forward alone."""
    ship, helm = shipgen.Simulator(model), np.sign(helm_of(model).steering)
    ends, powers = model.order_ranges[:, 1], np.array([channel.throttle for channel in model.ship.channels])
    for _ in range(300):
        asked, throttle, steering = law(text, speed, rate, math.hypot(*ship.state[3:5]))
        ship.step(ends * (throttle * powers + steering * helm), model.envelope.time / 2)
    return asked, ship.state


@pytest.mark.sweep
@pytest.mark.parametrize("law", [ardupilot, px4])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_feed_forward_alone_gives_the_asked_speed_and_turning_rate(layout, law):
    model = modelled(layout)
    reduction = shipgen.coefficients(model, law.__name__)
    asked, state = sailed(model, law, reduction.text, None, 0)
    assert state[3] == pytest.approx(asked, rel=0.01) and reduction.text.startswith("# Starting values")
    low, high = reduction.document["turning_rates"]
    errors = [sailed(model, law, reduction.text, None, rate)[1][5] / rate - 1 for rate in (low, -low, high, -high)]
    assert np.abs(errors).max() < 0.1 and np.abs(errors).max() == pytest.approx(
        reduction.document["relative_error"], abs=0.03
    )


def test_a_cruise_can_be_asked_for():
    model = modelled("catamaran")
    speed = 0.4 * model.envelope.speed
    assert sailed(model, ardupilot, shipgen.coefficients(model, "ardupilot", speed).text, speed, 0)[1][
        3
    ] == pytest.approx(speed, rel=0.02)
    with pytest.raises(shipgen.ShipgenError, match="cannot cruise"):
        shipgen.coefficients(model, "px4", 5 * speed)


def test_vrx_has_its_own_signs_and_the_error_that_it_states():
    reduction = shipgen.coefficients(model := modelled("catamaran"), "vrx")
    plugin, form, runs = ET.fromstring(reduction.text), reduction.document, reduction.runs
    k = {child.tag: float(child.text) for child in plugin[1:]}
    assert plugin.get("name") == "vrx::SimpleHydrodynamics" and min(k.values()) >= 0 and k["xU"] + k["xUU"] > 0
    assert k["xDotU"] == k["yDotV"] == k["nDotR"] == 0 and form["M"][1][1] == pytest.approx(
        model.ship.hull.mass, rel=1e-5
    )
    velocity, simulated, mass = runs.velocities[0].T.copy(), [], np.diag(form["M"])[:, None]
    for controls in runs.controls:
        simulated.append(velocity.T.copy())
        for _ in range(8):
            u, v, r = velocity
            forces = -np.array(
                [(k[a] + k[a + a[1]] * abs(x)) * x for a, x in zip(("xU", "yV", "nR"), velocity, strict=True)]
            )
            for own, c in zip(form["thrusters"], controls.T, strict=True):
                push = (np.where(c >= 0, own["ahead"], own["astern"]) * abs(c) + own["linear"]) * c - own["loss"] * abs(
                    c
                ) * u
                forces += np.outer([1, 0, -own["y"]], push)
            velocity += runs.step / 8 * (forces / mass + [v * r, -u * r, 0 * r])
    assert runs.errors(np.array(simulated)).mean() == pytest.approx(form["relative_error"], abs=0.01)


@pytest.mark.parametrize("form", ["ardupilot", "px4", "vrx"])
def test_the_command_writes_the_file_and_replaces_it(form, tmp_path):
    model = modelled("catamaran")
    model.save(tmp_path / "model.json")
    for _ in range(2):
        cli("coefficients", "model.json", "--form", form, "-o", "out", cwd=tmp_path)
    assert (tmp_path / "out").read_text() == shipgen.coefficients(model, form).text
