import re
import sys

import numpy as np
import pytest
from support import ROOT, run, tool

import shipgen

EXAMPLES = ROOT / "examples"


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+\.?\d*", text)]


def test_the_c_program(fitted, tmp_path):
    shipgen.export(fitted("vectwin"), "c", tmp_path)
    run(
        tool("cc"),
        "-std=c99",
        "-Wall",
        "-Werror",
        "-I.",
        EXAMPLES / "c/turn.c",
        "vectwin.c",
        "-lm",
        "-o",
        "turn",
        cwd=tmp_path,
    )
    t, _, _, psi, _ = numbers(run(tmp_path / "turn").stdout.splitlines()[-1])
    assert t == 120 and psi > 3


def test_the_exported_controller_berths_in_c(tmp_path):
    shipgen.export(shipgen.load_model("twin_jet"), "c", tmp_path)
    run(
        tool("cc"),
        "-std=c99",
        "-O1",
        "-Wall",
        "-Werror",
        "-I.",
        EXAMPLES / "c/berth.c",
        "twin_jet.c",
        "-lm",
        cwd=tmp_path,
    )
    (line,) = run(tmp_path / "a.out").stdout.splitlines()
    assert numbers(line)[0] < 0.2


def test_the_predictor_finds_a_current_and_the_track(fitted, tmp_path):
    model, orders = fitted("vectwin"), np.tile([8, 0.3, 0.3], (3301, 1))
    orders[:1500, 1:] *= -1
    states = model.run([0, 0, 0, 0.3, 0, 0], model.positions(orders, 0.1), (0, 0, 0.05, 1.0), 0.1)
    readings = np.column_stack([np.arange(3301) / 10, states[:, :3], orders])[:3001]
    readings[np.arange(3001) % 10 > 0, 1:3] = np.nan
    np.savetxt(tmp_path / "readings.txt", readings)
    shipgen.export(model, "c", tmp_path)
    run(tool("cc"), "-std=c99", "-Wall", "-Werror", "-I.", EXAMPLES / "c/predict.c", "vectwin.c", "-lm", cwd=tmp_path)
    t, *current, x, y = np.take(
        numbers(run("sh", "-c", "./a.out < readings.txt | tail -1", cwd=tmp_path).stdout), [0, 1, 2, -2, -1]
    )
    assert t == 300 and current == pytest.approx([0.05, 1.0], rel=0.25)
    assert [x, y] == pytest.approx(states[-1, :2], abs=0.3)


@pytest.mark.slow
def test_two_ships_under_cmake(fitted, tmp_path):
    for name in ("twin_screw", "azimuth_ferry"):
        shipgen.export(fitted(name), "c", tmp_path)
    run(tool("cmake"), "-S", EXAMPLES / "two_ships", "-B", tmp_path / "out", f"-DMODELS={tmp_path}")
    run("cmake", "--build", tmp_path / "out")
    assert 20 < numbers(run(tmp_path / "out/encounter").stdout)[0] < 300


def test_the_fmu_in_fmpy(fitted, tmp_path):
    pytest.importorskip("fmpy")
    assert (
        numbers(
            run(sys.executable, EXAMPLES / "fmu_turn.py", *shipgen.export(fitted("vectwin"), "fmu", tmp_path)).stdout
        )[1]
        > 180
    )


def test_lines_and_fenders_hold_her_against_the_quay():
    moved, swung, tension, push, drifted = numbers(run(sys.executable, EXAMPLES / "quay.py").stdout)
    assert moved < 0.3 and swung < 1 and 10 < tension < 100 and 10 < push < 100 and drifted > 100


@pytest.mark.slow
def test_the_controller_berths_the_ferry(fitted, tmp_path):
    pytest.importorskip("casadi")
    model = fitted("azimuth_ferry").save(tmp_path / "model.json")
    percent, degrees = numbers(run(sys.executable, EXAMPLES / "berth_mpc.py", model, tmp_path / "plot.png").stdout)
    assert percent <= 5 and degrees <= 3 and (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_same_example_berths_a_ship_with_other_actuators(tmp_path):
    pytest.importorskip("casadi")
    percent, degrees = numbers(run(sys.executable, EXAMPLES / "berth_mpc.py", "twin_jet", tmp_path / "plot.png").stdout)
    assert percent <= 5 and degrees <= 3


@pytest.mark.slow
def test_the_notebook_shows_progress_tables_and_plots_and_berths_her(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    notebook = nbformat.read(EXAMPLES / "first_model.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.data for output in outputs if "data" in output]
    assert [sum(kind in own for own in shown) for kind in ("text/html", "image/png")] == [4, 3]
    assert max(len(own["text/plain"]) for own in shown) < 200
    assert sum(own["text/plain"].startswith("Identification is done") for own in shown) == 1
    (printed,) = (output.text for output in outputs if "text" in output)
    assert numbers(printed)[0] < 0.12
