"""Bounds on the measured ships. They guard against regressions; docs/benchmarks.md has the figures."""

import numpy as np
import pytest
from stressing import stress_peak
from support import data_path

import shipgen
from shipgen.generator.model.phrases import grade, percent

pytestmark = pytest.mark.slow


def fit_and_check(name, pattern):
    ship = shipgen.load_ship(name)
    model = shipgen.identify(ship, shipgen.read_logs(ship, data_path(pattern.format("fit"))))
    assert stress_peak(model, 1000) < 3
    verdict = model.scores["verdict"]
    assert f"runs {grade(verdict['miss']['share'])}" in verdict["headline"]
    assert f"{percent(verdict['miss']['share'])} of the miss" in verdict["headline"]
    return model, shipgen.evaluate(model, shipgen.read_logs(ship, data_path(pattern.format("check"))))


def test_esso_osaka():
    model, scores = fit_and_check("esso_osaka", "esso_osaka/{}")
    assert scores.loss <= 1.8 and scores.position_error <= 2.0
    assert np.abs(model.run(np.zeros(6), np.tile([0, 0.3], (6000, 1)))).max() < 1e-6


def test_gunnerus():
    model, scores = fit_and_check("gunnerus", "gunnerus/{}.csv")
    assert scores.relative_error <= 0.25 and any(model.calibration.timings[1])


def test_kvlcc2():
    model, scores = fit_and_check("kvlcc2_hsva", "kvlcc2_hsva/{}")
    assert scores.relative_error <= 0.16 and "n never changes" in model.warnings[0]
