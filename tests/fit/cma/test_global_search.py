import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from support import SHIP_TEXT, cli, hand_model, make_ship, sail

import shipgen
from shipgen.fit.cma import global_search
from shipgen.fit.cma.checkpoint import load_checkpoint

SHIP = make_ship(model={"terms": "paper", "order": 1, "submodels": "none"}, log={"window": 20})
TRUTH = hand_model(
    SHIP,
    {
        "X": {"u": -15.0, "n": 0.7},
        "Y": {"v": -80.0, "r": 5.0, "sin(delta)": -2.0},
        "N": {"r": -120.0, "sin(delta)": 5.0},
    },
)


@pytest.fixture(scope="module")
def logs():
    return shipgen.read_logs(SHIP, [sail(TRUTH, 600, seed) for seed in range(4)])


def test_it_recovers_a_known_model_inside_its_box(logs):
    model = shipgen.identify(SHIP, logs, method="cma", generations=600)
    assert shipgen.evaluate(model, shipgen.read_logs(SHIP, sail(TRUTH, 1000, seed=9))).relative_error < 1e-3
    curves = model.provenance["curves"]
    assert curves["generation"] == list(range(0, 601, 25)) and min(curves["validation"]) < 1e-5
    assert min(model.parameters[:3]) > 0 and not np.array_equal(model.parameters[:3], SHIP.hull.inertias)


@pytest.mark.slow
def test_it_does_not_stall_among_terms_that_overlap(logs):
    ship = SHIP.with_model(order=3)
    assert min(shipgen.identify(ship, logs, method="cma", generations=400).provenance["curves"]["training"]) < 1e-3


def test_a_resumed_run_equals_an_uninterrupted_one(logs, tmp_path):
    options = {"method": "cma", "alpha": 0.1, "l1": 1e-3, "seed": 5}
    whole = shipgen.identify(SHIP, logs, **options, generations=260)
    for generations in (70, 200, 215, 260):
        resumed = shipgen.identify(SHIP, logs, **options, generations=generations, checkpoint=tmp_path / "state.npz")
    assert np.array_equal(resumed.parameters, whole.parameters) and resumed.provenance == whole.provenance
    with pytest.raises(shipgen.ShipgenError, match="other logs"):
        shipgen.identify(SHIP, logs[1:], **options, checkpoint=tmp_path / "state.npz")


def test_restarts_grow_the_population_and_keep_the_best_mean(logs, tmp_path, monkeypatch):
    monkeypatch.setattr(global_search, "EPOCH", 5)
    monkeypatch.setattr(global_search, "STALL_GAIN", 1.0)
    monkeypatch.setattr(global_search, "STALLS_TO_RESTART", 2)
    model = shipgen.identify(SHIP, logs, method="cma", generations=50, box="paper", checkpoint=tmp_path / "state.npz")
    state = load_checkpoint(tmp_path / "state.npz")
    assert state.size == 256 and np.array_equal(state.best, model.parameters)
    bounds = {"X[u]": (-1, 0), "X[n]": (0, 0.1), "Y[v]": (-1, 0), "N[r]": (-10, 0), "Y[r]": (-10, 10)}
    assert all(low <= model.coefficients[name] <= high for name, (low, high) in bounds.items())


@pytest.mark.sweep
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_search_leaves_a_model_and_resumes(tmp_path, stop):
    (tmp_path / "boat.toml").write_text(SHIP_TEXT + '[model]\nterms = "paper"\norder = 1\nsubmodels = "none"')
    sail(TRUTH, 2000).to_csv(tmp_path / "run.csv", index=False)
    arguments = ["identify", "boat.toml", "run.csv", "-o", "out", "--method", "cma"]
    eager = "import shipgen.fit.cma.global_search as s, shipgen.cli.app as a; s.SAVE_EVERY = 0.2; a.main()"
    with subprocess.Popen([sys.executable, "-c", eager, *arguments, "--seconds", "120"], cwd=tmp_path) as search:
        while not (tmp_path / "out/model.json").exists() and search.poll() is None:
            time.sleep(0.05)
        search.send_signal(stop)
    assert search.returncode == (130 if stop == signal.SIGTERM else -9)
    assert len(shipgen.load_model(tmp_path / "out").parameters) == 12
    state = load_checkpoint(tmp_path / "out/checkpoint.npz")
    cli(*arguments, "--seconds", "0", cwd=tmp_path)
    finished = shipgen.load_model(tmp_path / "out")
    assert finished.provenance["curves"]["generation"][-1] == state.generation + len(state.told)

    pair = {name: (tmp_path / "out" / name).read_bytes() for name in ("model.json", "report.html")}
    with subprocess.Popen([sys.executable, "-c", eager, *arguments, "--seconds", "120"], cwd=tmp_path) as search:
        while not (tmp_path / "out/unfinished-model.json").exists() and search.poll() is None:
            time.sleep(0.05)
        search.send_signal(stop)
    assert pair == {name: (tmp_path / "out" / name).read_bytes() for name in pair}


def test_a_checkpoint_from_a_pycma_that_draws_other_samples_loses_only_its_last_epoch(logs, tmp_path, monkeypatch):
    monkeypatch.setattr(global_search, "EPOCH", 40)
    monkeypatch.setattr(global_search, "FIRST_PULL", 0.1)  # two epochs would end while it is still tight
    options = {"method": "cma", "checkpoint": tmp_path / "state.npz"}
    shipgen.identify(SHIP, logs, **options, generations=79)
    before, drawing = load_checkpoint(tmp_path / "state.npz"), global_search.Strategy
    monkeypatch.setattr(global_search, "Strategy", lambda *given, **more: drawing(*given[:3], [99], *given[4:], **more))
    losses = shipgen.identify(SHIP, logs, **options, generations=80).provenance["curves"]["training"]
    assert losses[-1] < 0.5 * before.curve[-1, 1]


def test_numpys_global_generator_is_left_alone(logs):
    np.random.seed(1)
    expected = np.random.random()
    np.random.seed(1)
    shipgen.identify(SHIP, logs, method="cma", generations=3)
    assert np.random.random() == expected
