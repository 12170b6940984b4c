"""One statement of the core, for a ship with every kind of actuator, in every kernel and export."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from exporting import Library, voyage
from sensitivities import BLOCKS, FIRST, STRIDE, WEIGHTS, expect_finite_differences, window_errors
from support import dataset, hand_model, make_ship, run, sail, tool

import shipgen
from shipgen.fit.cma.population import ErrorNorm
from shipgen.generator.forces.core import core_beliefs
from shipgen.generator.priors.core import logged_usage
from shipgen.generator.terms.envelope import widened
from shipgen.generator.terms.structure import parse_structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.model import Model

ACTUATORS = [
    {"name": "n", "kind": "propeller", "range": [-10, 10]},
    {"name": "main", "kind": "cpp", "range": [0, 3], "pitch_range": [-1, 1]},
    {"name": "delta", "kind": "rudder", "range": [-70, 70], "behind": "n"},
    {"name": "bow", "kind": "tunnel", "range": [-2, 2]},
    {"name": "pod", "kind": "azimuth", "range": [-3, 3], "angle_range": [-90, 90]},
    {"name": "jet", "kind": "thruster", "range": [-2, 2], "angle": 135, "x": 1.0, "y": 0.2},
]
SHIP = make_ship(
    ACTUATORS,
    hull={"length": 3.0, "mass": 200.0, "x_g": 0.1},
    wind={"frontal_area": 0.15, "lateral_area": 0.5},
    model={"core": True, "terms": "physical", "order": 2, "submodels": "none"},
    log={"window": 20},
)
TERMS = {"X": ["u*v", "n"], "Y": ["r", "jet"], "N": ["v", "sin(delta)*u"]}
STATE, ENV = np.array([1, 2, 0.7, 0.2, 0.02, -0.01]), np.array([2, 1, 0.07, 2])
CONTROL = np.array([6, 2, 0.5, 0.3, 1, 1.5, -0.4, 0.8])


@pytest.fixture(scope="module")
def logs():
    forces = {"X": {"u": -20, "n": 1.5}, "Y": {"v": -40, "bow": 1}, "N": {"r": -90, "bow": 1}}
    return shipgen.read_logs(SHIP, sail(hand_model(make_ship(ACTUATORS, wind=SHIP.wind), forces), 650, seed=1))


@pytest.fixture(scope="module")
def data(logs):
    return dataset(SHIP, logs)


@pytest.fixture(scope="module")
def core(data):
    """A draw from near the prior's centre, so that no parameter is zero."""
    structure, beliefs = parse_structure(SHIP, {}, (), "").core_alone, core_beliefs(logged_usage(data.survey))
    centre, spread, relative = np.array([beliefs[name][:3] for name in structure.parameter_names]).T
    draw = 0.2 * spread * np.random.default_rng(0).standard_normal(len(centre))
    parameters = np.where(relative, centre * np.exp(draw), centre + draw)
    return Model(structure, parameters, 0.1, data.calibration, widened(data.envelope, SHIP), 20.0)


@pytest.fixture(scope="module")
def corrected(core):
    """Its data is so narrow that the corrections fade in and out along a voyage."""
    structure = parse_structure(SHIP, TERMS, (), "corrected", core=True)
    parameters = np.insert(core.parameters, 3, [5, 0.1, -8, 0.3, 4, 2])
    ranges = {channel.name: channel.range for channel in SHIP.channels} | {"u": (-0.1, 0.19), "n": (-2, 7)}
    envelope = replace(core.envelope, ranges=core.envelope.ranges | ranges | dict.fromkeys("vr", (-0.03, 0.03)))
    return replace(core, structure=structure, parameters=parameters, envelope=envelope)


@pytest.fixture(params=["core", "corrected"])
def model(request):
    return request.getfixturevalue(request.param)


def test_the_population_kernel_agrees_with_the_simulator(model, logs, data):
    kernel = load_extension("population", model.structure)
    norm = ErrorNorm.over(kernel, data.samples, [(0, 200), (200, 200), (400, 200)], 0.0, model.settings, 1)
    population = model.parameters * np.random.default_rng(1).uniform(0.9, 1.1, (9, len(model.parameters)))
    expected = [shipgen.evaluate(model.with_parameters(p), logs).loss for p in population]
    assert norm(population) / norm.duration == pytest.approx(expected, rel=1e-8)


def test_the_sensitivity_kernel_agrees_with_the_simulator_and_finite_differences(model, logs, data):
    rows, ends = data.samples.rows, FIRST[0] + STRIDE * np.arange(1, BLOCKS[0] + 1)
    errors = window_errors(model.structure, model.parameters, model.settings, rows)[: BLOCKS[0], :3] / WEIGHTS[0, :3]
    assert errors + rows[ends, :3] == pytest.approx(shipgen.simulate(model, logs[0]).states[ends, 3:], abs=1e-9)
    names, idle = expect_finite_differences(model.structure, model.parameters, model.settings, rows)
    assert set(model.coefficients) - set(names) == set(model.structure.core_names)
    assert len(idle) < len(names) / 10, idle


def test_exported_c_agrees_with_the_simulator_and_finite_differences(corrected, tmp_path):
    shipgen.export(corrected, "c", tmp_path)
    run(tool("gcc"), "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-c", "boat.c", cwd=tmp_path)
    c, (controls, envs, expected) = Library(tmp_path, "boat"), voyage(corrected)
    stepped = [c("step", *inputs, 0.1)[1][0] for inputs in zip(expected[:-1], controls, envs, strict=False)]
    assert np.array(stepped) == pytest.approx(expected[1:], abs=1e-12)
    for point in (np.concatenate([STATE, CONTROL]), -0.3 * np.concatenate([STATE, CONTROL])):
        slopes = c("jacobians", point[:6], point[6:], ENV, np.zeros((6, 6)), np.zeros((6, 8)))[1][3:]
        up, down = (corrected.derivative(*np.hsplit(point + h * np.eye(14), [6]), ENV) for h in (1e-6, -1e-6))
        assert np.hstack(slopes) == pytest.approx((up - down).T / 2e-6, abs=1e-7)


def test_casadi_agrees_with_the_simulator(corrected, tmp_path):
    pytest.importorskip("casadi")
    module = runpy.run_path(str(*shipgen.export(corrected, "casadi", tmp_path)))
    controls, envs, expected = voyage(corrected)
    states = module["make_step"](0.1).mapaccum(1000)(expected[0], controls[:-1].T, envs[:-1].T)
    assert pytest.approx(expected[1:], abs=1e-9) == np.array(states).T


def test_corrections_fade_to_the_core_outside_the_data(core, corrected):
    states = np.tile(STATE * [1, 1, 1, 0, 0, 0], (200, 1))
    states[:, 3] = np.linspace(0.1, 0.4, 200)
    shares = (corrected.forces(states, CONTROL) - core.forces(states, CONTROL))[:, 0] / (0.1 * CONTROL[0])
    assert shares[states[:, 3] <= 0.19] == pytest.approx(1) and shares[-20:] == pytest.approx(0, abs=1e-12)
    assert np.all((np.diff(shares) > -0.1) & (np.diff(shares) < 1e-12))
    harder = CONTROL + 6 * np.eye(8)[0]
    assert corrected.forces(states, harder) == pytest.approx(core.forces(states, harder))


def test_a_fixed_thruster_pushes_along_its_angle_from_its_place(core, data):
    beliefs = core_beliefs(logged_usage(data.survey))
    generic = core.with_parameters([beliefs[name].centre for name in core.coefficients])
    assert not generic.forces(np.zeros(6), np.zeros(8)).any()
    for model in (generic, shipgen.mmg_model(make_ship(ACTUATORS[-1:]))):
        for order in (2, -2):
            X, Y, N = model.forces(np.zeros(6), order * np.eye(len(model.ship.channels))[-1])
            assert np.degrees(np.arctan2(order * Y, order * X)) == pytest.approx(135)
            assert pytest.approx(1.0 * Y - 0.2 * X) == N


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"kind": "thruster"}, "needs the angle of its force"),
        ({"kind": "thruster", "angle": 400}, "angle"),
        ({"kind": "thruster", "angle": 0, "x": 30}, "far outside the hull"),
        ({"kind": "propeller", "angle": 10}, "angle belongs to the kind thruster"),
        ({"kind": "rudder", "diameter": 0.1}, "diameter belongs to"),
        ({"kind": "rudder", "dead_time": -1}, "dead_time"),
    ],
)
def test_a_wrong_actuator_is_explained(keys, expected):
    with pytest.raises(shipgen.ShipgenError, match=expected):
        make_ship([ACTUATORS[0], {"name": "other"} | keys])
