import json
import os

import pytest
from exporting import MODEL
from support import SHIP_TEXT, SMALL_FORCES, cli, hand_model, make_ship, sail

import shipgen
from shipgen.generator.common import cache
from shipgen.generator.common.files import write_together
from shipgen.report import page
from shipgen.report.results import write_results


@pytest.fixture
def folder(tmp_path):
    MODEL.save(tmp_path / "model.json")
    sail(MODEL, 650).to_csv(tmp_path / "run.csv", index=False)
    (tmp_path / "link.json").symlink_to("model.json")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "export model.json --format casadi -o model.json",
        "export . --format fmu -o link.json",
        "evaluate model.json run.csv --report run.csv",
        "evaluate . run.csv --report model.json",
    ],
)
def test_no_command_writes_over_its_input(folder, command):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert "would replace" in cli(*command.split(), cwd=folder, status=2).stderr
    assert before == {path: path.read_bytes() for path in folder.iterdir()}


def test_a_model_is_not_replaced_without_its_report(folder, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(page, "report_text", interrupted)
    before = (folder / "model.json").read_text()
    with pytest.raises(KeyboardInterrupt):
        write_results(MODEL.with_parameters(2 * MODEL.parameters), [], folder)
    (folder / "report.html").mkdir()
    with pytest.raises(shipgen.ShipgenError, match=r"report\.html: cannot be written"):
        write_together({folder / "model.json": "new", folder / "report.html": "new"})
    assert (folder / "model.json").read_text() == before and not list(folder.glob(".*"))


@pytest.mark.parametrize("step", [1e-12, 1e6])
def test_an_absurd_step_is_refused(folder, step):
    (folder / "model.json").write_text(json.dumps(json.loads((folder / "model.json").read_text()) | {"max_step": step}))
    with pytest.raises(shipgen.ShipgenError, match="max_step"):
        shipgen.load_model(folder)


def test_a_library_that_was_cut_short_is_built_again(folder):
    env = os.environ | {"SHIPGEN_CACHE": str(folder / "cache")}
    first = cli("evaluate", "model.json", "run.csv", cwd=folder, env=env).stdout
    (library,) = (folder / "cache").glob("*.so")
    library.write_bytes(library.read_bytes()[:8192])
    assert cli("evaluate", "model.json", "run.csv", cwd=folder, env=env).stdout == first


def test_a_library_that_will_not_load_is_explained(tmp_path):
    (tmp_path / "boat.toml").write_text(SHIP_TEXT + '[model]\nterms = "paper"\norder = 1\nsubmodels = "none"')
    env = os.environ | {"SHIPGEN_CACHE": str(tmp_path / "cache"), "SHIPGEN_CFLAGS": "-Dmalloc=no_such_function"}
    assert "will not load" in cli("compile", "boat.toml", cwd=tmp_path, env=env, status=2).stderr


def test_the_cache_loses_its_oldest_entries_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setenv("SHIPGEN_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "MOST_BYTES", 2**20)
    stale, foreign = tmp_path / f"old_simulator_{'0' * 20}.cpython.so", tmp_path / "notes.txt"
    for path in (stale, foreign):
        path.write_bytes(bytes(2**20))
        os.utime(path, (1e9, 1e9))
    hand_model(make_ship(), SMALL_FORCES).step([0] * 6, [1, 0])
    assert not stale.exists() and foreign.exists() and list(tmp_path.glob("boat_simulator_*.so"))
