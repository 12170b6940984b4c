import ctypes
import platform
from dataclasses import replace

import numpy as np
import pytest
from exporting import MODEL, SHIP, Library, voyage
from support import ROOT, SMALL_ENVELOPE, SMALL_FORCES, cli, hand_model, make_ship, run, sail, tool

import shipgen
from shipgen.generator.common.geometry import rotate
from shipgen.generator.toolchain.extension import kernel_source

STRICT = ["-O2", "-Wall", "-Wextra", "-pedantic", "-Werror"]
LIBM = ("sin", "cos", "sincos", "sqrt", "atan2", "exp", "log", "hypot", "ceil", "remainder", "copysign")
TOOLCHAIN = ("__stack_chk_fail", "_GLOBAL_OFFSET_TABLE_", "memcpy", "memset")  # even freestanding C needs the last two
STATE, CONTROL, ENV = np.array([1, 2, 0.7, 0.35, 0.04, -0.02]), np.array([6, 0.2]), np.array([2, 1, 0.07, 2])
DRIVER = """#include <stdio.h>
#include "boat.h"
int main(void) {
    double state[6] = {1, 2, 0.7, 0.35, 0.04, -0.02}, control[2] = {6, 0.2}, env[4] = {2, 1, 0.07, 2}, a[36], b[12];
    boat_step(state, control, env, 100);
    for (int i = 0; i < 6; i++) printf("%.17g ", state[i]);
    boat_derivative(state, control, env, a), boat_forces(state, control, env, a);
    boat_jacobians(state, control, env, a, b);
    boat_actuate(control, env, 1), boat_in_range(state, control, env), boat_parameter("none");
    boat_step(state, control, env, 1e300), boat_step(state, control, env, -1);
    boat_step(state, control, env, boat_parameter(""));
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    shipgen.export(MODEL, "c", folder)
    (folder / "main.c").write_text(DRIVER)
    return folder


@pytest.fixture(scope="module")
def c(folder):
    return Library(folder, "boat")


def test_steps_reproduce_simulate(c):
    controls, envs, expected = voyage(MODEL)
    states = [expected[0]]
    for control, env in zip(controls[:-1], envs, strict=False):
        states.append(c("step", states[-1], control, env, 0.1)[1][0])
    assert np.array(states) == pytest.approx(expected, abs=1e-9)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["boat", "esso_osaka", "azimuth_ferry"])
@pytest.mark.parametrize("speed", [1, 2.6], ids=["inside", "in the guard"])
def test_jacobians_equal_finite_differences(tmp_path, name, speed):
    model = MODEL if name == "boat" else shipgen.load_model(name)
    shipgen.export(model, "c", tmp_path)
    point = np.concatenate([STATE * speed, np.resize(CONTROL, len(model.ship.channels))])
    by_state, by_control = Library(tmp_path, name)(
        "jacobians", point[:6], point[6:], ENV, np.zeros((6, 6)), np.zeros((6, len(point) - 6))
    )[1][3:]
    up, down = (point + sign * 1e-6 * np.eye(len(point)) for sign in (1, -1))
    expected = (model.derivative(up[:, :6], up[:, 6:], ENV) - model.derivative(down[:, :6], down[:, 6:], ENV)).T / 2e-6
    assert np.hstack([by_state, by_control]) == pytest.approx(expected, abs=1e-7)


def test_the_same_flow_gives_the_same_forces_with_or_without_current(c):
    drift = rotate(ENV[2], 0, ENV[3] - STATE[2])
    wind = ENV[0] * np.exp(1j * ENV[1]) - ENV[2] * np.exp(1j * ENV[3])
    moving, env = STATE + [0, 0, 0, *drift, 0], [abs(wind), np.angle(wind), *ENV[2:]]
    still = c("forces", STATE, CONTROL, [*ENV[:2], 0, 0], np.zeros(3))[1][3]
    assert c("forces", moving, CONTROL, env, np.zeros(3))[1][3] == pytest.approx(still, rel=1e-12) and still.all()
    rate = c("derivative", moving, CONTROL, env, np.zeros(6))[1][3]
    assert (c("step", moving, CONTROL, env, 1e-6)[1][0] - moving) / 1e-6 == pytest.approx(rate, abs=1e-8)


def test_names_ranges_and_lag(c, tmp_path):
    assert c("parameter", b"Y[v]@2", returns=ctypes.c_double)[0] == MODEL.coefficients["Y[v]@2"]
    assert np.isnan(c("parameter", b"Y[v]", returns=ctypes.c_double)[0])
    assert [c("in_range", STATE, control, ENV)[0] for control in (CONTROL, 2 * CONTROL)] == [1, 0]
    shipgen.export(replace(MODEL, calibration=replace(MODEL.calibration, lags=((2.0, 0.0), (0.0, 0.1)))), "c", tmp_path)
    assert Library(tmp_path, "boat")("actuate", [0, 0], [1, -1], 2.0)[1][0] == pytest.approx([1 - np.exp(-1), -0.2])


def test_single_precision_follows_double(tmp_path):
    shipgen.export(MODEL, "c", tmp_path, single=True)
    run(tool("gcc"), "-std=c99", *STRICT, "-Wdouble-promotion", "-Wfloat-conversion", "-c", "boat.c", cwd=tmp_path)
    assert Library(tmp_path, "boat", np.float32)("step", STATE, CONTROL, ENV, 20.0)[1][0] == pytest.approx(
        MODEL.step(STATE, CONTROL, ENV, 20), abs=1e-3
    )


def test_compile_writes_c_that_takes_a_parameter_vector(tmp_path, fitted):
    cli("compile", "vectwin", "-o", ".", cwd=tmp_path)
    run(tool("gcc"), "-std=c99", *STRICT, "-c", "vectwin.c", cwd=tmp_path)
    model, control = fitted("vectwin"), [8, 0.3, -0.2]
    rate = Library(tmp_path, "vectwin")("derivative", model.parameters, STATE, control, ENV, np.zeros(6))[1][-1]
    assert rate == pytest.approx(model.derivative(STATE, control, ENV), abs=1e-12)


@pytest.mark.sweep
@pytest.mark.parametrize("command", ["gcc -std=c99", "clang -std=c99", "g++ -x c++", "clang++ -x c++"])
def test_it_compiles_without_a_warning_and_prefixes_every_symbol(tmp_path, command):
    compiler, *flags = command.split()
    bare = hand_model(make_ship(name="bare"), {"X": {"u": -1}, "Y": {}, "N": {}})
    wild = hand_model(make_ship(name="wild"), {"X": {"u": 900, "n": 1}, "Y": {}, "N": {}})
    for model in (MODEL, bare, wild, shipgen.load_model("twin_screw")):
        name = model.ship.name
        shipgen.export(model, "c", tmp_path)
        run(tool(compiler), *flags, *STRICT, "-c", f"{name}.c", cwd=tmp_path)
        for *_, kind, symbol in map(str.split, run(tool("nm"), "-g", f"{name}.o", cwd=tmp_path).stdout.splitlines()):
            assert symbol.startswith(name) or (
                kind == "U" and (symbol.removesuffix("f") in LIBM or symbol in TOOLCHAIN)
            )


def expect_driver_output(text):
    assert list(map(float, text.split())) == pytest.approx(MODEL.step(STATE, CONTROL, ENV, 100), abs=1e-9)


def test_it_is_clean_under_sanitizers(folder):
    run(
        tool("gcc"),
        "-g",
        "-fsanitize=address,undefined,float-cast-overflow",
        "-fno-sanitize-recover=all",
        "main.c",
        "boat.c",
        "-lm",
        "-o",
        "checked",
        cwd=folder,
    )
    expect_driver_output(run(folder / "checked").stdout)


def on_aarch64(folder, *sources):
    native = platform.machine() == "aarch64"
    run(tool("gcc" if native else "aarch64-linux-gnu-gcc"), "-O2", "-static", *sources, "-lm", "-o", "arm", cwd=folder)
    return run(*([] if native else [tool("qemu-aarch64")]), folder / "arm").stdout


def test_aarch64_gives_the_same_numbers(folder):
    expect_driver_output(on_aarch64(folder, "main.c", "boat.c"))


def test_the_neon_kernel_gives_the_same_numbers(tmp_path):
    ship = SHIP.with_model(terms="physical", order=2, submodels="quadrants").model_copy(
        update={"log": type(SHIP.log)(window=20.0)}
    )
    objective = shipgen.Objective(ship, shipgen.read_logs(ship, sail(MODEL, 200)))
    population, norm = (
        objective.start + 0.01 * np.random.default_rng(0).standard_normal((5, len(objective.start))),
        objective.norm,
    )
    arrays = {"p": population, "settings": norm.settings, "rows": norm.samples.rows, "weights": norm.weights}
    main = "".join(
        f"const double {name}[] = {{{', '.join(map(repr, values.ravel().tolist()))}}};\n"
        for name, values in arrays.items()
    )
    main += """#include <stdio.h>
    int main(void) { long first = 0, steps = 200; double loss[5];
        population_loss(p, 5, settings, rows, 1, &first, &steps, weights, 0.1, loss);
        for (int i = 0; i < 5; i++) printf("%.17g ", loss[i]); }"""
    (tmp_path / "main.c").write_text(kernel_source("population", objective.structure) + main)
    assert list(map(float, on_aarch64(tmp_path, "main.c").split())) == pytest.approx(objective(population), rel=1e-10)


def test_a_small_ship_matches_its_golden_files(tmp_path, request):
    golden = ROOT / "tests/golden"
    model = hand_model(make_ship(), SMALL_FORCES, conditions=("u >= 0",), envelope=SMALL_ENVELOPE)
    if request.config.getoption("--update-golden"):
        shipgen.export(model, "c", golden)
    for path in shipgen.export(model, "c", tmp_path):
        assert path.read_text() == (golden / path.name).read_text(), "if the change is meant, run 'make golden'"


def test_dead_time_is_the_same_in_c_and_python(tmp_path):
    model = replace(MODEL, calibration=replace(MODEL.calibration, lags=((0, 0), (0.3, 0.2)), dead_times=(1.0, 0.25)))
    shipgen.export(model, "c", tmp_path)
    (tmp_path / "main.c").write_text("""#include <stdio.h>
    #include "boat.h"
    int main(void) { static boat_delay_line lines[2]; double control[2] = {1, 0.1}, delayed[2];
        for (int i = 0; i < 400; i++) {
            const double order[2] = {1 + i / 7 % 5, 0.1 - 0.1 * (i / 30 % 3)};
            boat_delay(lines, order, 0.1, delayed), boat_actuate(control, delayed, 0.1);
            printf("%.17g %.17g %.17g %.17g ", order[0], order[1], control[0], control[1]); } }""")
    run(
        tool("gcc"),
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "main.c",
        "boat.c",
        "-lm",
        cwd=tmp_path,
    )
    orders, positions = np.hsplit(np.array(run(tmp_path / "a.out").stdout.split(), float).reshape(-1, 4), 2)
    assert positions == pytest.approx(model.positions(orders, 0.1), abs=1e-9)
    assert positions[:, 0] == pytest.approx([1] * 10 + list(orders[:-10, 0]), abs=1e-9)
    assert shipgen.load_model(model.save(tmp_path / "model.json")).calibration == model.calibration


@pytest.mark.parametrize("reach", [4, 1e3, 2e5, 1e12])
def test_the_step_has_the_librarys_sines_and_cosines_at_any_angle(c, reach):
    quarters = np.pi / 2 * np.arange(-8, 9)
    for psi, wind, current in [*np.random.default_rng(0).uniform(-reach, reach, (50, 3)), *np.outer(quarters, [1] * 3)]:
        state, env = np.array([0, 0, psi, *STATE[3:]]), [2, wind, 0.07, current]
        assert c("step", state, CONTROL, env, 0.05)[1][0] == pytest.approx(
            MODEL.step(state, CONTROL, env, 0.05), abs=1e-15, rel=1e-14
        )


def test_no_current_needs_no_direction(c):
    stepped = c("step", STATE, CONTROL, [2, 1, 0, np.nan], 0.05)[1][0]
    assert stepped == pytest.approx(MODEL.step(STATE, CONTROL, [2, 1, 0, 0], 0.05), abs=1e-14)
