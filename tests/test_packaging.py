import os
import shutil
import sys
import tomllib

import pytest
from support import ROOT, SHIP_TEXT, SMALL_FORCES, hand_model, make_ship, run, sail, tool


def test_every_folder_of_code_is_packaged():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent.relative_to(ROOT) for top in ("runtime", "generator") for path in (ROOT / top).rglob("*.py")}
    assert {".".join(("shipgen", *folder.parts)).replace(".runtime", "") for folder in folders} <= set(listed)


def test_help_and_a_cached_model_import_nothing_heavy(tmp_path):
    model = hand_model(make_ship(), SMALL_FORCES)
    model.save(tmp_path / "model.json")
    sail(model).to_csv(tmp_path / "run.csv", index=False)
    heavy = {"sympy", "scipy", "matplotlib", "pandas", "jinja2", "cma"}
    for arguments, unwanted in (
        (["--help"], heavy | {"numpy", "pydantic", "rich"}),
        (["evaluate", "model.json", "run.csv"], heavy),
    ):
        lines = run(sys.executable, "-X", "importtime", "-m", "shipgen", *arguments, cwd=tmp_path).stderr.splitlines()
        loaded = {line.rpartition("|")[2].strip() for line in lines}
        assert "typer" in loaded and not loaded & unwanted


@pytest.mark.slow
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_it_works_installed_outside_the_checkout(tmp_path, way):
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    work.mkdir()
    if way == "wheel":
        pytest.importorskip("build")
        run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path / "dist", source, cwd=work)
        package = next((tmp_path / "dist").glob("*.whl"))
    else:
        for command in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "all"],
        ):
            run(tool("git"), *command, cwd=source)
        package = f"git+{source.as_uri()}"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        site,
        package,
    )
    shutil.rmtree(source)

    # Without site's start-up files, the editable install of the checkout is out of sight.
    env = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(site), *(path for path in sys.path if path.endswith("-packages"))])
    }
    python = sys.executable, "-S"
    assert run(*python, "-c", "import shipgen.ships as s; print(s.__file__)", cwd=work, env=env).stdout.startswith(
        str(site)
    )
    assert "413 parameters" in run(*python, site / "bin/shipgen", "compile", "vectwin", cwd=work, env=env).stdout
    if way == "wheel":
        (work / "boat.toml").write_text(SHIP_TEXT)
        sail(hand_model(make_ship(), SMALL_FORCES), 3000).to_csv(work / "run.csv", index=False)
        run(*python, site / "bin/shipgen", "identify", "boat.toml", "run.csv", cwd=work, env=env)
        assert (work / "build/boat/report.html").exists()
    assert (site / "shipgen/ships/studies/paper.toml").exists()


def test_pycma_is_imported_lean_without_hiding_modules_from_other_threads():
    program = """
import sys, threading
from shipgen.numerics.strategy import import_lean_pycma

def meanwhile(event, arguments):
    if event == "import" and arguments[0] == "cma.evolution_strategy" and "scipy" not in sys.modules:
        (other := threading.Thread(target=__import__, args=["scipy"])).start()
        other.join()

sys.addaudithook(meanwhile)
import_lean_pycma()
print(*(name in sys.modules for name in ("cma", "scipy", "scipy.stats", "matplotlib")))
import matplotlib
"""
    assert run(sys.executable, "-c", program).stdout.split() == ["True", "True", "False", "False"]
