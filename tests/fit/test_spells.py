"""Spells in which she was not sailing on her orders are named and left out."""

import json

import fleet
import numpy as np
import pandas
import pytest
from fleet.helms import by_hand
from fleet.sailing import sail
from fleet_fits import fit, ship_of, true_error
from support import cli

import shipgen

VESSEL = fleet.Vessel("catamaran", 2)
SECONDS = 250 * VESSEL.time
UNSEEN = fleet.logs(VESSEL, "basin")[1]


def with_spell(start, end, acting=None, logged=None, vessel=VESSEL, rough=False):
    """In the spell, given as shares of the log, the orders that act and those that are logged are changed."""
    hand, given, seconds = by_hand(vessel, 1), [], 250 * vessel.time

    def helm(t, seen):
        orders, inside = hand(t, seen), start <= t / seconds < end
        given.append(logged(orders) if inside and logged else orders)
        return acting(orders) if inside and acting else orders

    log = sail(vessel, helm, seconds, rough=rough, noise=True, seed=1)
    log[vessel.names] = np.array(given)
    return log


def expect_named(model, start, end, slack=0.03):
    spells = np.array([[own["start"], own["end"]] for own in model.provenance["spells"]]) / SECONDS
    assert np.all(spells > start - slack) and np.all(spells < end + slack)
    assert np.diff(spells).sum() > 0.75 * (end - start)
    assert f"not sailing on her orders from {model.provenance['spells'][0]['start']:.0f} to" in model.warnings[0]


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("start", "end", "acting", "logged"),
    [
        (0.4, 0.65, np.zeros_like, None),
        (0.8, 1.0, lambda orders: orders * [1, 0], None),
        (0.2, 0.35, None, np.zeros_like),
        (0.8, 1.0, lambda _: np.array([0.8, 0.8]), np.zeros_like),
        (0.0, 0.2, None, lambda orders: orders[::-1]),
    ],
    ids=["disarmed", "a dead motor", "steered by hand", "towed", "other orders logged"],
)
def test_a_spell_is_named_and_the_model_is_as_from_a_clean_log(start, end, acting, logged):
    model = fit(VESSEL, with_spell(start, end, acting, logged))
    expect_named(model, start, end)
    assert true_error(VESSEL, model, UNSEEN) < 0.05


def test_a_spell_is_found_in_weather():
    model = fit(VESSEL, with_spell(0.4, 0.6, np.zeros_like, rough=True))
    expect_named(model, 0.4, 0.6)
    assert true_error(VESSEL, model, UNSEEN) < 0.12


@pytest.mark.slow
@pytest.mark.parametrize("rough", [False, True])
def test_where_she_is_disarmed_for_most_of_the_log_the_rest_is_kept(rough):
    model = fit(VESSEL, with_spell(0.3, 0.9, np.zeros_like, rough=rough))
    assert model.provenance["logs"][0]["seconds"] == pytest.approx(0.4 * SECONDS, rel=0.1)
    assert true_error(VESSEL, model, UNSEEN) < 0.12


@pytest.mark.slow
@pytest.mark.parametrize("lengths", [12, 300])
def test_thrust_against_her_lines_is_left_out(lengths):
    """The longer time is left out by reading, and the shorter by the fit."""
    free = fleet.logs(VESSEL, "basin")[0]
    held = pandas.DataFrame(0.0, range(round(lengths * VESSEL.time / VESSEL.dt)), free.columns)
    held.loc[held.index * VESSEL.dt / VESSEL.time % 30 < 12, VESSEL.names] = 0.7
    log = pandas.concat([held, free], ignore_index=True)
    model = fit(VESSEL, log.assign(t=log.index * VESSEL.dt))
    assert model.provenance["logs"][0]["seconds"] == pytest.approx(SECONDS, rel=0.02)
    assert true_error(VESSEL, model, UNSEEN) < 0.05


def test_the_commands_name_a_spell_and_the_report_draws_it(tmp_path):
    with_spell(0.4, 0.65, np.zeros_like).to_csv(tmp_path / "run.csv", index=False)
    (tmp_path / "ship.toml").write_text(VESSEL.toml)
    result = cli("identify", "ship.toml", "run.csv", "-o", "out", cwd=tmp_path)
    assert "not sailing on her orders" in result.stderr
    assert 'alt="Spells in run"' in (tmp_path / "out/report.html").read_text()
    scores = json.loads(cli("evaluate", "out", "run.csv", "--json", cwd=tmp_path).stdout)
    assert scores["spells"] and scores["relative_error"] > 0.3 and "well" not in scores["verdict"]["headline"]
    ship = ship_of(VESSEL)
    assert not shipgen.identify(ship, shipgen.read_logs(ship, tmp_path / "run.csv"), force=True).provenance["spells"]
