"""Logs that mislead a fit: smoothed sensors, stalls, clipped orders and runs of two ships."""

import re
import tomllib
from functools import cache

import fleet
import numpy as np
import pytest
from fleet.helms import by_hand
from fleet.sailing import sail
from smoothing import smoothed

import shipgen
from shipgen.fit import identification
from shipgen.fit.core import fitting
from shipgen.generator.common.schema import validate
from shipgen.logs.checks.cures import clipping
from shipgen.logs.checks.inspection import inspect_logs
from shipgen.logs.scales import find_scales
from shipgen.scores.lags import with_lags

X_FRAME, TWIN = fleet.Vessel("x_frame", 1), fleet.Vessel("catamaran", 1)
logs_of = cache(lambda vessel: fleet.logs(vessel, "basin"))


def ship_of(vessel, without="^$", **tables):
    return validate(shipgen.Ship, tomllib.loads(re.sub(without, "", vessel.toml)) | tables, "test")


def fitted(vessel, log, ship=None):
    model = shipgen.identify(ship := ship or ship_of(vessel), shipgen.read_logs(ship, log))
    unseen = shipgen.read_logs(ship, logs_of(vessel)[1])
    return model, shipgen.evaluate(model, unseen, fleet.window(vessel)).relative_error


def with_smoothed(vessel, name, kind="first order"):
    log = logs_of(vessel)[0]
    return log.assign(**{name: smoothed(log[name], 0.6 * vessel.time / vessel.dt, kind)})


@pytest.mark.parametrize("name", "uvr")
def test_each_sensors_smoothing_is_found(name):
    lags = with_lags(shipgen.read_logs(ship_of(X_FRAME), with_smoothed(X_FRAME, name)))[0].lags
    assert list(lags) == [name] and lags[name].constant == pytest.approx(0.6 * X_FRAME.time, rel=0.15)


@pytest.mark.parametrize("name", ["r", "psi"])
def test_a_late_gyro_is_told_from_a_late_compass(name):
    log, rows = logs_of(TWIN)[0], round(0.5 * TWIN.time / TWIN.dt)
    lags = with_lags(shipgen.read_logs(ship_of(TWIN), log.assign(**{name: log[name].shift(rows)})[rows:]))[0].lags
    assert list(lags) == [name] and sum(lags[name]) == pytest.approx(rows * TWIN.dt, rel=0.15)


@pytest.mark.sweep
@pytest.mark.parametrize("condition", fleet.CONDITIONS)
def test_sharp_sensors_are_left_alone(condition):
    assert not with_lags(shipgen.read_logs(ship_of(TWIN), fleet.logs(TWIN, condition)[0]))[0].lags


def test_a_smoothed_yaw_rate_is_named_and_stays_out_of_the_model():
    model, error = fitted(X_FRAME, with_smoothed(X_FRAME, "r"))
    assert error < 1.3 * 0.022  # her clean log gives 0.017 to 0.022, by the seed of the search
    assert any("r is smoothed over about" in warning for warning in model.warnings)


def test_a_filter_that_is_misled_gives_way_to_plain_least_squares(monkeypatch):
    monkeypatch.setattr(identification, "with_lags", list)
    guarded = fitted(X_FRAME, with_smoothed(X_FRAME, "r"))[1]
    monkeypatch.setattr(fitting, "MISLED", 0.0)
    assert guarded < 0.7 * fitted(X_FRAME, with_smoothed(X_FRAME, "r"))[1]


def test_short_stalls_neither_cut_a_run_nor_hide_a_reversed_gyro():
    ship, log = ship_of(TWIN), logs_of(TWIN)[0]
    stalled = log[log.t % (4 * TWIN.time) > 0.7 * TWIN.time]
    (clean,), (read,) = (shipgen.read_logs(ship, own) for own in (log, stalled))
    windows = [find_scales(ship, own.stretches).window for own in (clean, read)]
    assert len(read.stretches) == 1 and windows[1] == pytest.approx(windows[0], rel=0.15)
    (mismatch,) = shipgen.find_mismatches(shipgen.read_logs(ship, stalled.assign(r=-stalled.r)))
    assert "the sign of r seems flipped" in mismatch.message


@pytest.mark.slow
def test_the_verdict_says_what_could_not_be_checked():
    log = logs_of(TWIN)[0]
    scraps = log[log.index // 20 % 3 == 0]
    assert "allowed no check of r with psi" in fitted(TWIN, scraps)[0].scores["verdict"]["headline"]
    assert "no check" not in fitted(TWIN, log)[0].scores["verdict"]["headline"]


def test_a_heading_that_points_astern_is_a_mismatch():
    helm = by_hand(TWIN, 1)
    log = sail(TWIN, lambda t, seen: np.abs(helm(t, seen)), 100 * TWIN.time, noise=True)
    log = log.drop(columns=["u", "v"]).assign(psi=np.degrees(log.psi) + 180)

    def mismatches(**entry):
        ship = ship_of(TWIN, log={"columns": {"psi": {"column": "psi", "unit": "deg", **entry}}})
        return shipgen.find_mismatches(shipgen.read_logs(ship, log))

    assert "psi seems to be 180° off. Set offset = 180." in mismatches()[0].message and not mismatches(offset=180)


@pytest.mark.parametrize("without", ["^$", r"range = .*"])
def test_the_formula_that_clips_orders_is_named(without):
    top, helm, asked = TWIN.tops[0], by_hand(TWIN, 1), []
    log = sail(TWIN, lambda t, seen: asked.append(3 * helm(t, seen)) or asked[-1], 250 * TWIN.time, noise=True)
    beyond = log.assign(**dict(zip(TWIN.names, np.transpose(asked), strict=True)))
    found = inspect_logs(ship := ship_of(TWIN, without), shipgen.read_logs(ship, beyond))
    entries = re.findall(r"map it as (\w+ = \{.*?\})", " ".join(found["mismatches"] + found["warnings"]))
    ship = ship_of(TWIN, without, log={"columns": tomllib.loads("\n".join(set(entries)))})
    assert np.abs(beyond[TWIN.names]).max().min() > 2 * top
    assert shipgen.read_logs(ship, beyond)[0].stretches[0].controls == pytest.approx(log[TWIN.names].to_numpy())


@pytest.mark.parametrize(
    ("header", "entry"),
    [
        ("turns in port", {"column": "turns in port", "unit": "rpm"}),
        ("turns in port [rpm]", {"column": "turns in port [rpm]"}),
        ("turns in port", {"formula": 'column("turns in port")', "unit": "rpm"}),
    ],
)
def test_the_limits_of_that_formula_are_in_the_unit_of_the_column(header, entry):
    log, name, limit = logs_of(TWIN)[0], TWIN.names[0], TWIN.tops[0] / 2

    def read(entry):
        in_rpm = log.assign(**{header: 60 * log[name]}).drop(columns=name)
        return shipgen.read_logs(ship_of(TWIN, log={"columns": {name: entry}}), in_rpm)[0]

    cure = tomllib.loads(clipping(read(entry), name, -limit, limit).removeprefix("map it as "))
    assert log[name].max() > limit
    assert read(cure[name]).parts[0][name] == pytest.approx(log[name].clip(-limit, limit).to_numpy(), rel=1e-5)


@pytest.mark.slow
def test_runs_of_a_light_and_a_laden_ship_are_said_to_disagree():
    class Laden(fleet.Vessel):
        def forces(self, u, v, r, positions):
            return super().forces(u, v, r, [0.75 * own for own in positions])

    def warnings(second):
        runs = [sail(own, by_hand(TWIN, seed), 150 * TWIN.time, noise=True) for seed, own in enumerate((TWIN, second))]
        return " ".join(fitted(TWIN, runs)[0].warnings)

    assert re.search("runs disagree.* faster in DataFrame 1 than in DataFrame 2", warnings(Laden("catamaran", 1)))
    assert "disagree" not in warnings(TWIN)
