import re
import sys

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


def test_the_controller_berths_the_ferry(fitted, tmp_path):
    pytest.importorskip("casadi")
    model = fitted("azimuth_ferry").save(tmp_path / "model.json")
    percent, degrees = numbers(run(sys.executable, EXAMPLES / "berth_mpc.py", model, tmp_path / "plot.png").stdout)
    assert percent <= 5 and degrees <= 3 and (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
