"""Files as each released format version saved them. They are never regenerated: later releases must open them."""

import json
import shutil

import pytest
from support import ROOT

import shipgen
from shipgen.model.saving import model_document

FIRST = ROOT / "tests/released/formats/1"


def test_a_first_format_model_opens_whole_and_simulates_as_it_did():
    model = shipgen.load_model(FIRST / "model.json")
    saved = json.loads((FIRST / "model.json").read_text())
    assert model_document(model) == saved | {
        "format": 2,
        "deviation": None,
        "structure": saved["structure"] | {"core": None},
        "lags": {name: lag | {"dead_time": 0} for name, lag in saved["lags"].items()},
    }
    assert model.ship == shipgen.load_ship(FIRST / "ship.toml")
    (log,) = shipgen.read_logs(model.ship, FIRST / "synthetic_log.csv")
    expected = [5.3118977902, 2.9666201857, 0.1204829639, 0.2005165146, -0.0055290733, -0.0125245606]
    assert shipgen.simulate(model, log).states[100] == pytest.approx(expected, abs=1e-9)


def test_a_first_format_checkpoint_resumes(tmp_path):
    ship, checkpoint = shipgen.load_ship(FIRST / "ship.toml"), tmp_path / "checkpoint.npz"
    shutil.copy(FIRST / "checkpoint.npz", checkpoint)
    logs = shipgen.read_logs(ship, FIRST / "synthetic_log.csv")
    model = shipgen.identify(ship, logs, method="cma", seconds=0, checkpoint=checkpoint)
    assert model.provenance["curves"]["generation"] == [0, 200, 203]
