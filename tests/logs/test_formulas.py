"""Channels that are formulas of columns."""

import numpy as np
import pytest
from support import SMALL_FORCES, hand_model, make_ship, sail

import shipgen

FRAME = sail(hand_model(make_ship(), SMALL_FORCES))
GEARED = FRAME.drop(columns="n").assign(rpm=60 * FRAME.n.abs(), gear=np.where(FRAME.n < 0, "R", "F"))
SIGNED = {"formula": 'rpm * where(gear == "R", -1, where(gear == "N", 0, 1))', "unit": "rpm"}


def revolutions(source, entry):
    (log,) = shipgen.read_logs(make_ship(log={"columns": {"n": entry}}), source)
    return log.stretches[0].controls[:, 0]


def test_a_gear_column_signs_the_revolutions(tmp_path):
    GEARED.to_csv(tmp_path / "log.csv", index=False)
    for source in (GEARED, tmp_path / "log.csv"):
        assert revolutions(source, SIGNED) == pytest.approx(FRAME.n)


def test_operands_may_lie_in_other_files_and_be_logged_as_they_change(tmp_path):
    GEARED.drop(columns="gear").to_csv(tmp_path / "nav.csv", index=False)
    GEARED.loc[GEARED.gear != GEARED.gear.shift(), ["t", "gear"]].to_csv(tmp_path / "gearbox.csv", index=False)
    assert revolutions(tmp_path, SIGNED) == pytest.approx(FRAME.n)


def test_a_plain_name_is_the_column_and_scale_comes_after():
    assert revolutions(FRAME, {"formula": "clip(n, -2, 2)", "scale": 3}) == pytest.approx(3 * FRAME.n.clip(-2, 2))


@pytest.mark.parametrize("mark", [-999, 65535])
def test_a_mark_for_no_value_is_not_clipped_to_full_thrust(mark):
    marked = FRAME.assign(n=FRAME.n.mask(FRAME.index.isin([100, 101]), mark))
    assert revolutions(marked, {"formula": "clip(n, -20, 20)"}) == pytest.approx(FRAME.n)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('os').mkdir('made')", "is no number, column"),
        ("open(rpm)", "not a function"),
        ("clip(rpm, 1)", "needs 3 arguments"),
        ("rpm +", "cannot be read"),
        ("3 * 4", "uses no column"),
        ("rpm * gear", "holds text"),
        ("rmp * 2", "Did you mean 'rpm'"),
    ],
)
def test_a_bad_formula_is_refused_and_never_run(tmp_path, monkeypatch, formula, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(shipgen.ShipgenError, match=message):
        revolutions(GEARED, {"formula": formula})
    assert not list(tmp_path.iterdir())


def test_an_empty_column_does_not_spoil_the_other_side_of_an_or():
    log = FRAME.assign(mode=np.where(FRAME.t < 60, "AUTO", "HOLD"), manual=np.nan)
    (read,) = shipgen.read_logs(make_ship(log={"keep": 'mode == "AUTO" or manual == 1'}), log)
    assert read.duration == pytest.approx(60)


def test_a_helm_cannot_take_the_name_of_a_channel():
    with pytest.raises(shipgen.ShipgenError, match="a_rev"):
        make_ship([{"name": "a", "kind": "azimuth", "helm": "a_rev"}])
