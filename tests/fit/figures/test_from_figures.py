"""Models from the figures of sea trials. The vessels are synthetic, but for the example's."""

import functools
import json
import math
import re
import tomllib

import fleet
import numpy as np
import pytest
from fleet.figures import sea_trials, with_figures
from fleet_fits import fit, true_error
from support import HOSTILE, cli, run, tool

import shipgen
from shipgen.fit.core.card import sail_trials, sailed_by
from shipgen.generator.common.schema import validate
from shipgen.generator.maneuvers.card import Card
from shipgen.generator.ship.description import find_example
from shipgen.generator.toolchain.extension import load_extension
from shipgen.maneuvers import standard
from shipgen.maneuvers.pilot import Conditions
from shipgen.scores.bands import band_coverage
from shipgen.scores.windows import trace_logs

TANKER = find_example("kvlcc2_card").read_text()


@functools.cache
def sailed(layout):
    vessel = fleet.Vessel(layout, 1)
    return vessel, with_figures(vessel, sea_trials(vessel)), fleet.logs(vessel, "basin")[1]


def ship_from(text, change=lambda trials: None):
    data = tomllib.loads(text)
    change(data["trials"])
    return validate(shipgen.Ship, data, "test")


@functools.cache
def modelled(layout):
    return shipgen.identify(ship_from(sailed(layout)[1]), [])


def left_out(model):
    return [row["name"] for row in model.scores["figures"] if row["left_out"]]


@pytest.mark.sweep
@pytest.mark.parametrize(("layout", "most"), [("single_screw", 0.2), ("catamaran", 0.2), ("tug", 0.33)])
def test_figures_alone_are_met_and_predict_other_manoeuvres(layout, most):
    """The tug is the fleet's worst: her thruster is slow, and weak one way, and no figure shows either."""
    (vessel, _, unseen), model = sailed(layout), modelled(layout)
    for row in model.scores["figures"]:
        assert row["model"] == pytest.approx(row["given"], **{"abs": 1.5} if row["kind"] == "zigzag" else {"rel": 0.05})
    assert not model.warnings and true_error(vessel, model, unseen) < most
    assert band_coverage(model, trace_logs(model, shipgen.read_logs(model.ship, unseen))) > 0.85


def test_maneuver_reports_the_figures_that_were_fitted():
    model = modelled("single_screw")
    rows, length = {row["name"]: row["model"] for row in model.scores["figures"]}, model.ship.hull.length
    service = Conditions(settings={"n": 0.8})
    turn = standard.turning_circle(model, conditions=service).figures
    assert turn["advance"][0] * length == pytest.approx(rows["turn[1].advance"], rel=1e-4)
    assert turn["steady speed"][0] == pytest.approx(rows["turn[1].final_speed"], rel=1e-4)
    zigzag = standard.zigzag(model, math.radians(10), conditions=service).figures
    assert zigzag["second overshoot"][0] == pytest.approx(rows["zigzag[1].overshoots[2]"], rel=1e-3)


def test_the_lanes_sail_as_the_simulator_does():
    model = modelled("tug")
    card, members = Card.of(model.structure), [model.parameters, *model.refits[:10]]
    timings = np.ravel(model.calibration.timings)
    many = card.vectors_and_timings(card.names, np.array([[*own, *timings] for own in members]))
    lanes = card.readings(sail_trials(card, load_extension("figures", card.core), *many))
    for at in (0, 10):
        assert lanes[:, at] == pytest.approx(
            card.readings(sailed_by(card, model.with_parameters(members[at]))), rel=1e-5
        )


def test_an_overshoot_has_a_slope_within_one_step():
    model = modelled("single_screw")
    headings = np.radians(10 + 0.01 * np.arange(6))
    overshoots = [standard.zigzag(model, math.radians(10), own).figures["first overshoot"][0] for own in headings]
    assert np.abs(np.diff(overshoots)).max() < 0.005


@pytest.mark.parametrize(
    ("kind", "number", "key", "factor"),
    [
        ("speed", 4, "speed", 2),
        ("turn", 1, "tactical_diameter", 0.5),
        ("turn", 2, "time_90", 2),
        ("stop", 1, "time", 2),
    ],
)
def test_a_wrong_figure_is_named_and_bends_nothing(kind, number, key, factor):
    vessel, text, unseen = sailed("single_screw")

    def change(trials):
        trials[kind][number - 1][key] *= factor

    model, name = shipgen.identify(ship_from(text, change), []), f"{kind}[{number}].{key}"
    assert left_out(model) == [name] and name in model.warnings[0]
    assert ("radius" in model.warnings[0]) == (factor == 0.5)
    assert true_error(vessel, model, unseen) < 1.2 * true_error(vessel, modelled("single_screw"), unseen)


def test_figures_that_are_all_a_little_off_are_met_roughly_and_none_is_blamed():
    random = np.random.default_rng(0)

    def change(trials):
        for trial in (*trials["speed"], *trials["turn"], *trials["stop"]):
            trial.update({key: own * random.lognormal(0, 0.1) for key, own in trial.items() if isinstance(own, float)})

    model = shipgen.identify(ship_from(sailed("single_screw")[1], change), [])
    assert not left_out(model) and 0.05 < model.provenance["tolerance"] < 0.17 and "roughly" in model.warnings[0]


def test_the_trials_tell_which_way_each_channel_counts():
    def change(trials):
        for trial in (*trials["speed"], *trials["turn"]):
            for orders in (trial["orders"], trial.get("approach", {})):
                orders.update({name: -order for name, order in orders.items()})

    model = shipgen.identify(ship_from(TANKER.replace("[-0.7, 1]", "[-1, 0.7]"), change), [])
    assert model.coefficients["sense_of_delta"] == model.coefficients["full_of_n"] == -1 and not model.warnings


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_distances_in_the_wrong_unit_are_no_ship(unit):
    with pytest.raises(shipgen.ShipgenError, match=r"no ship of her size.*trials.units"):
        shipgen.identify(ship_from(TANKER.replace('distance = "lengths"', f'distance = "{unit}"')), [])


def test_the_verdict_says_what_rests_on_figures_and_claims_no_score():
    model = shipgen.identify("kvlcc2_card", [])
    statuses = [own["status"] for own in model.scores["verdict"]["regimes"].values()]
    assert statuses == ["from figures"] * 2 + ["from a usual ship"] * 2 and "validation" not in model.scores
    assert 8 < standard.crash_stop(model).figures["track reach"][0] < 20  # a laden tanker carries her way

    def change(trials):
        trials["speed"].append({"orders": {"n": -0.7}, "speed": 6})
        del trials["turn"]

    astern = shipgen.identify(ship_from(TANKER, change), [])
    assert astern.scores["verdict"]["regimes"]["going astern"]["status"] == "from figures"
    assert astern.run(np.zeros(6), np.tile([-0.7, 0], (2000, 1)))[:, 3].min() < 0
    assert (
        astern.scores["figures"][1]["model"] == pytest.approx(6, rel=0.05)
        and "No trial uses delta" in astern.warnings[0]
    )


def test_one_card_holds_deep_and_shallow_figures():
    def change(trials):
        trials["turn"].append(trials["turn"][0] | {"inputs": {"depth": 27}, "advance": 4.0, "tactical_diameter": 5.5})

    model = shipgen.identify(ship_from(TANKER + '[[input]]\nname = "depth"\nkind = "depth"\n', change), [])
    diameters = [
        standard.turning_circle(own).figures["tactical diameter"][0] for own in (model, model.with_inputs(depth=27))
    ]
    assert diameters == pytest.approx([3.34, 5.5], rel=0.05)


@pytest.mark.slow
def test_figures_make_up_for_what_an_autopilot_never_does():
    vessel, text, _ = sailed("tug")
    log, unseen = fleet.logs(vessel, "mission")
    both = fit(vessel, log, ship_from(text))
    assert true_error(vessel, both, unseen) < 0.75 * true_error(vessel, fit(vessel, log), unseen)
    assert both.scores["verdict"]["regimes"]["stopping"]["status"] == "from figures"
    assert "validation" in both.scores and len(both.scores["figures"]) == len(modelled("tug").scores["figures"])


def test_threads_change_nothing():
    ship = ship_from(sailed("catamaran")[1])
    assert np.array_equal(shipgen.identify(ship, [], threads=1).refits, modelled("catamaran").refits)


def test_what_needs_logs_is_refused():
    with pytest.raises(shipgen.ShipgenError, match="figures alone"):
        shipgen.identify("kvlcc2_card", [], method="cma")


@pytest.mark.slow
def test_from_a_blank_card_to_a_berth(tmp_path):
    cli("init", "--length", 120, cwd=tmp_path)
    assert "trials.units: this is required" in cli("identify", "ship.toml", cwd=tmp_path, status=2).stderr
    filled = re.sub(r"(?m)^# (?=\[\[|\w+ = )", "", (tmp_path / "ship.toml").read_text())
    (tmp_path / "ship.toml").write_text(f"description = {json.dumps(HOSTILE)}\n{filled}")
    said = cli("identify", "ship.toml", cwd=tmp_path).stdout
    assert "5 cables" in said and "no log has tested it" in said and "held-out" not in said and "SYNTHETIC" not in said
    folder = tmp_path / "build" / "ship"
    model, page = shipgen.load_model(folder), (folder / "report.html").read_text()
    assert model.ship.trials == shipgen.load_ship(tmp_path / "ship.toml").trials
    assert "Trial figures" in page and "Accuracy" not in page and "<script>" not in page
    assert shipgen.write_report(model, [], tmp_path / "again.html").read_text() == page
    cli("export", folder, "--format", "c", "-o", "c", cwd=tmp_path)
    run(tool("cc"), "-std=c99", "-Wall", "-Werror", "-c", "c/ship.c", cwd=tmp_path)
    assert shipgen.plan_trial(model, 1800, 960, effort=0.05).orders.any()
    assert "8 runs ended within" in (berthed := cli("berth", folder, cwd=tmp_path).stdout)
    assert int(re.search(r"(\d) of 8", berthed)[1]) >= 5
