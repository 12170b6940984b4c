"""Files as each released format version saved them. They are never regenerated: later releases must open them."""

import json
import shutil

import numpy as np
import pytest
from released.motions import MODELS, motions
from support import ROOT

import shipgen
from shipgen.generator.model.saving import model_document
from shipgen.scores import trace_logs
from shipgen.scores.bands import bands

FIRST, SECOND, THIRD = (ROOT / f"tests/released/formats/{number}" for number in (1, 2, 3))


def test_a_first_format_model_opens_whole_and_simulates_as_it_did():
    model = shipgen.load_model(FIRST / "model.json")
    saved = json.loads((FIRST / "model.json").read_text())
    assert model_document(model) == saved | {
        "format": 4,
        "levels": {},
        "deviation": None,
        "structure": saved["structure"] | {"core": None},
        "lags": {name: lag | {"dead_time": 0} for name, lag in saved["lags"].items()},
    }
    assert model.ship == shipgen.load_ship(FIRST / "ship.toml")
    (log,) = shipgen.read_logs(model.ship, FIRST / "synthetic_log.csv")
    expected = [5.3118977902, 2.9666201857, 0.1204829639, 0.2005165146, -0.0055290733, -0.0125245606]
    assert shipgen.simulate(model, log).states[100] == pytest.approx(expected, abs=1e-9)


def test_a_second_format_model_opens_whole_and_simulates_as_it_did():
    model = shipgen.load_model(SECOND / "model.json")
    assert model_document(model) == json.loads((SECOND / "model.json").read_text()) | {"format": 4, "levels": {}}
    assert model.ship == shipgen.load_ship(SECOND / "ship.toml")
    logs = shipgen.read_logs(model.ship, SECOND / "synthetic_log.csv")
    expected = [8.1243751823, -0.8604332979, -0.6135750676, 0.3620650509, 0.0442999934, -0.009591384]
    assert shipgen.simulate(model, logs[0]).states[100] == pytest.approx(expected, abs=1e-9)
    (widths,) = bands(model, trace_logs(model, logs)[:1])
    assert widths[-1] == pytest.approx([0.0075961985, 0.0015899407, 0.0031337296], abs=1e-9)


def test_a_third_format_model_opens_whole_and_simulates_as_it_did():
    model = shipgen.load_model(THIRD / "model.json")
    assert model_document(model) == json.loads((THIRD / "model.json").read_text()) | {"format": 4}
    assert model.ship == shipgen.load_ship(THIRD / "ship.toml")
    (log,) = shipgen.read_logs(model.ship, SECOND / "synthetic_log.csv")
    assert log.duration == pytest.approx(280)
    expected = [8.1178705236, -0.8877265292, -0.618894704, 0.3622761653, 0.0444298694, -0.0099808667]
    assert shipgen.simulate(model, log).states[100] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_a_released_model_moves_and_is_estimated_as_it_was(name):
    released = json.loads((ROOT / "tests/released/motions-0.3.0.json").read_text())[name]
    for what, values in motions(name).items():
        np.testing.assert_allclose(values, released[what], rtol=0, atol=1e-8, err_msg=what)


@pytest.mark.parametrize(
    ("folder", "generations"), [(FIRST, [0, 200, 203]), (SECOND, [0, 25, 28]), (THIRD, [0, 25, 28])]
)
def test_a_checkpoint_resumes(tmp_path, folder, generations):
    """All are searches of the first format's ship and log."""
    ship, checkpoint = shipgen.load_ship(FIRST / "ship.toml"), tmp_path / "checkpoint.npz"
    shutil.copy(folder / "checkpoint.npz", checkpoint)
    logs = shipgen.read_logs(ship, FIRST / "synthetic_log.csv")
    model = shipgen.identify(ship, logs, method="cma", seconds=0, checkpoint=checkpoint)
    assert model.provenance["curves"]["generation"] == generations
    further = shipgen.identify(ship, logs, method="cma", generations=generations[-1] + 100, checkpoint=checkpoint)
    assert further.provenance["curves"]["training"][-1] < model.provenance["curves"]["training"][-1]
