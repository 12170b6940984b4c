"""When the IMO criteria give a verdict, and from which orders and figures."""

import json
import math
from dataclasses import replace

import pytest
from support import SHIP_TEXT, SMALL_ENVELOPE, SMALL_FORCES, cli, hand_model, make_ship, sail

import shipgen
from shipgen.maneuvers import imo, standard
from shipgen.maneuvers.helm import helm_of
from shipgen.maneuvers.pilot import Conditions


def boat(ship=None, **ranges):
    envelope = replace(SMALL_ENVELOPE, ranges=SMALL_ENVELOPE.ranges | ranges)
    return hand_model(ship or make_ship(), SMALL_FORCES, envelope=envelope)


@pytest.mark.parametrize(
    ("hull", "judged"),
    [
        ("length = 3.0", False),
        ("length = 3.0\nscale = 1", True),
        ("length = 3.0\nscale = 40", True),
        ("length = 100", True),
    ],
)
def test_a_verdict_needs_a_known_scale_also_after_saving(tmp_path, hull, judged):
    (tmp_path / "boat.toml").write_text(SHIP_TEXT.replace("length = 3.0", hull))
    boat(shipgen.load_ship(tmp_path / "boat.toml")).save(tmp_path / "model.json")
    model = shipgen.load_model(tmp_path)
    assert isinstance(model.ship.hull.scale, float)
    assert {one.met is not None for one in imo.imo_criteria(model)[0]} == {judged}


def test_a_withheld_verdict_names_the_key_everywhere(tmp_path):
    model = boat()
    model.save(tmp_path / "model.json")
    shown = cli("maneuver", tmp_path)
    assert "hull.scale" in shown.stderr and "withheld" in shown.stdout and "not met" not in shown.stdout
    document = json.loads(cli("maneuver", tmp_path, "--json").stdout)
    assert {one["met"] for one in document["criteria"]} == {None} and "hull.scale" in document["withheld"]
    assert None not in {one.met for one in imo.imo_criteria(model, Conditions(scale=1.0))[0]}
    page = shipgen.write_report(model, shipgen.read_logs(model.ship, sail(model)), tmp_path / "report.html").read_text()
    assert "hull.scale" in page and "withheld" in page and "not met" not in page


def test_a_current_changes_no_figure():
    model = replace(boat(), max_step=0.01)

    def figures(conditions):
        runs = [*imo.imo_criteria(model, conditions)[1], standard.crabbing(model, conditions=conditions)]
        return [value for run in runs for value, _ in run.figures.values()]

    assert figures(Conditions(env=(0, 0, 0.2, 1.0))) == pytest.approx(
        figures(Conditions()), rel=0.01, abs=0.02, nan_ok=True
    )


@pytest.mark.parametrize(
    ("declared", "logged", "order"),
    [([-14, 12], (-6, 10), -14), (None, (-6, 10), -6), (None, (-0.01, 10), -10), ([0, 12], (0, 10), 0)],
)
def test_the_crash_stop_orders_full_astern(declared, logged, order):
    ship = make_ship([{"name": "n", "kind": "propeller", "range": declared}, {"name": "delta", "kind": "rudder"}])
    stop = standard.crash_stop(boat(ship, n=logged), Conditions(settings={"n": 4.0}))
    assert list(stop.orders[0]) == [order, 0]


def test_closed_rudders_and_turned_pods_get_full_power():
    vectwin = helm_of(shipgen.load_model("vectwin"), {"n": 5.0})
    assert vectwin.full_astern == pytest.approx([12.5, math.radians(105), math.radians(-105)])
    assert vectwin.astern[0] == 5
    ferry = shipgen.load_model("azimuth_ferry")
    assert abs(helm_of(ferry, {ferry.ship.channel_names[0]: 2.0}).full_astern) == pytest.approx([5, math.pi] * 2)


def test_a_ship_that_was_made_up_gets_no_verdict(tmp_path):
    (tmp_path / "ship.toml").write_text(SHIP_TEXT.replace("mass = 200", "mass = 200\nscale = 50") + "[mmg]\n")
    document = json.loads(cli("maneuver", tmp_path / "ship.toml", "--json").stdout)
    assert {one["met"] for one in document["criteria"]} == {None} and "invented" in document["withheld"]
