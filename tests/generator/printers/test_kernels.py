import itertools
import os
import platform
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import sympy
from reference import Reference
from sensitivities import expect_finite_differences
from support import SHIP_TEXT, SMALL_ENVELOPE, SMALL_FORCES, cli, hand_model, make_ship, run, sail, tool

import shipgen
from shipgen.fit.data.samples import make_samples
from shipgen.generator.printers.c_printer import ScalarPrinter
from shipgen.generator.program import symbol
from shipgen.generator.terms.derive import derive
from shipgen.generator.toolchain.extension import kernel_source, load_extension

WIND = {"frontal_area": 0.15, "lateral_area": 0.5}
HULL = {"length": 3.0, "mass": 200.0, "x_g": 0.1}
SHIP = make_ship(
    hull=HULL, wind=WIND, model={"terms": "paper", "order": 3, "submodels": "quadrants"}, log={"window": 20}
)


def quadrant(values):
    return 2 * (values["u"] < 0) + (values["n"] < 0)


@pytest.fixture(scope="module")
def frame():
    """Slow enough that candidates cross u = 0 at different times."""
    log = sail(hand_model(SHIP, SMALL_FORCES), 650)
    return log.assign(u=log["u"] - log["u"][0] + 0.002)


def candidates(objective, count):
    scale = [0.1 ** name.count("n") if "[" in name else 0.3 for name in objective.parameter_names]
    return objective.start + scale * np.random.default_rng(1).uniform(-0.6, 0.6, (count, len(scale)))


@pytest.mark.parametrize("lanes", [2, 4, 8])
def test_the_loss_equals_a_slow_evaluation_at_every_width(frame, lanes):
    """A width that the processor lacks runs on the compiler's emulation of it."""
    objective = shipgen.Objective(SHIP, shipgen.read_logs(SHIP, frame), flags=[f"-DLANES={lanes}", "-w"])
    population, reference = candidates(objective, 11), Reference(objective.structure, quadrant)
    assert objective.norm.kernel.lib.vector_lanes() == lanes
    assert len({tuple(reference.velocities(p, frame[:200])[:, 0] < 0) for p in population[:4]}) > 1
    assert objective(population) == pytest.approx([reference.loss(p, frame, 200) for p in population], rel=1e-10)


@pytest.mark.parametrize(("single", "tolerance"), [(False, 1e-10), (True, 1e-3)])
def test_actuators_that_move_at_every_sample_give_the_same_loss_in_either_precision(frame, single, tolerance):
    jitter = 0.02 * np.random.default_rng(0).standard_normal(len(frame)) * (frame.index % 100 < 70)
    moving = frame.assign(n=frame.n + jitter, delta=frame.delta - jitter)
    objective = shipgen.Objective(SHIP, shipgen.read_logs(SHIP, moving), single=single)
    population, reference = candidates(objective, 5), Reference(objective.structure, quadrant)
    assert objective(population) == pytest.approx([reference.loss(p, moving, 200) for p in population], rel=tolerance)
    assert np.isfinite(objective(np.full_like(population, np.nan))).all()


def test_every_kind_of_actuator_and_own_conditions_match_too():
    actuators = [
        {"name": "double", "kind": "azimuth", "range": [0, 3], "angle_range": [-90, 90], "mirror": "k"},
        {"name": "k", "kind": "azimuth", "range": [0, 3], "angle_range": [-90, 90]},
        {"name": "main", "kind": "cpp", "range": [0, 3], "pitch_range": [-1, 1]},
        {"name": "I", "kind": "tunnel", "range": [-2, 2]},
    ]
    ship = make_ship(
        actuators, model={"order": 2, "submodels": ["not (I > 0 and u > 0.1) or abs(k_angle) < 20"]}, log={"window": 20}
    )
    forces = {"X": {"u": -20, "main_rev": 1}, "Y": {"v": -40, "I": 1}, "N": {"r": -90, "I": 1}}
    frame = sail(hand_model(ship, forces), 400)
    objective = shipgen.Objective(ship, shipgen.read_logs(ship, frame))
    population = objective.start + 0.02 * np.random.default_rng(0).standard_normal((3, len(objective.start)))
    reference = Reference(
        objective.structure, lambda x: int(x["I"] > 0 and x["u"] > 0.1 and abs(x["k_angle"]) >= np.radians(20))
    )
    assert objective(population) == pytest.approx([reference.loss(p, frame, 200) for p in population], rel=1e-10)


def test_the_loss_is_the_same_on_any_number_of_threads(frame):
    one, many = (shipgen.Objective(SHIP, shipgen.read_logs(SHIP, frame), threads) for threads in (1, 3))
    population = candidates(one, 9)
    assert np.array_equal(one(population), many(population))
    assert one(one.start)[0] < 1e6
    with pytest.raises(shipgen.ShipgenError, match="shape"):
        one(population[:, 1:])


def test_the_simulator_the_scores_and_the_loss_agree(frame):
    logs = shipgen.read_logs(SHIP, frame)
    objective = shipgen.Objective(SHIP, logs)
    p = candidates(objective, 1)[0]
    model = replace(objective.model(p), envelope=None)
    assert shipgen.simulate(model, logs[0]).states[:, 3:] == pytest.approx(
        Reference(objective.structure, quadrant).velocities(p, frame), abs=1e-10
    )
    assert shipgen.evaluate(model, logs).loss == pytest.approx(objective(p)[0] / objective.duration, rel=1e-10)


def test_the_guard_is_the_same_in_the_loss_and_the_simulator(frame):
    logs = shipgen.read_logs(SHIP, frame)
    objective = shipgen.Objective(SHIP, logs)
    p = objective.start + np.array([500.0 * name.startswith("X[n]") / 100 for name in objective.parameter_names])
    model = objective.model(p)
    guarded = replace(objective.norm, settings=np.array(model.settings))(p[None])[0]
    assert guarded < objective(p)[0] / 2
    assert shipgen.evaluate(model, logs).loss == pytest.approx(guarded / objective.duration, rel=1e-9)


def test_overflow_stays_finite_ranks_by_time_and_spares_the_other_lanes(frame):
    objective = shipgen.Objective(SHIP, shipgen.read_logs(SHIP, frame))
    population = np.tile(objective.start, (4, 1))
    unstable = [name.startswith(("X[u]", "X[u*u*u]")) for name in objective.parameter_names]
    population[1, unstable], population[2, unstable], population[3] = 1e3, 1e5, np.nan
    loss = objective(population)
    assert np.isfinite(loss).all() and 1e150 < loss[1] < loss[2] and loss[3] > 1e150
    assert loss[0] == pytest.approx(objective(objective.start)[0], rel=1e-12)


@pytest.mark.parametrize("tops", [(10, 10, 10), (0.04, 0.006, 0.003)], ids=["inside", "in the guard"])
def test_sensitivities_equal_finite_differences(frame, tops):
    (log,) = shipgen.read_logs(SHIP, frame)
    objective = shipgen.Objective(SHIP, [log])
    p = candidates(objective, 1)[0]
    model = objective.model(p)
    settings = replace(model, envelope=replace(model.envelope, tops=tops, time=6.0)).settings
    rows = make_samples(SHIP, log.stretches, 0.1, model.calibration, None).rows
    names, idle = expect_finite_differences(objective.structure, p, settings, rows)
    assert len(names) == len(p) and len(idle) < len(p) / 2


def test_the_deviation_penalty_and_f_equal_a_count_by_hand(frame):
    grid = {"u": [-0.2, 0.5], "v": [0, 0.1], "r": [0, 2, 2.5, 3, 3.5, 4], "n": [-10, 0, 10], "delta": [-35, 0, 20]}
    ship = make_ship(
        hull=HULL, wind=WIND, model=SHIP.model, log={"window": 50}, penalty={"grid": grid, "limits": [0.03, 0.02, 0.8]}
    )
    objective = shipgen.Objective(ship, shipgen.read_logs(ship, frame))
    population, reference = candidates(objective, 5), Reference(objective.structure, quadrant)
    population[:, [name.startswith("X[u]") for name in objective.parameter_names]] = np.linspace(11.5, 13.5, 5)[:, None]
    population[:, [name.startswith("N[r]") for name in objective.parameter_names]] = np.linspace(25, 45, 5)[:, None]
    costs = np.zeros((5, 216))
    for (i, p), (j, (u, v, r, n, delta)) in itertools.product(
        enumerate(population), enumerate(itertools.product(*grid.values()))
    ):
        velocity, psi = np.array([u, v, np.radians(r)]), 0
        for step in range(5):
            rates = reference.accelerations(p, velocity, psi, [n, np.radians(delta)], (0, 0))
            if np.any(np.abs(rates) > [0.03, 0.02, np.radians(0.8)]):
                costs[i, j] = 1 - (0.1 * step - 0.1) / 0.5
                break
            velocity = velocity + 0.1 * rates
    assert len(np.unique(costs)) > 2
    assert objective.deviation(population) == pytest.approx(costs.sum(axis=1))
    calm = candidates(objective, 3)
    losses, deviations = np.array([reference.loss(p, frame, 500) for p in calm]), objective.deviation(calm)
    assert deviations.all()
    assert objective.total(calm, alpha=7, l1=0.3) == pytest.approx(
        losses + 7 * deviations + 0.3 * np.abs(calm).sum(axis=1), rel=1e-10
    )


def test_the_penalty_follows_from_the_ship_and_its_data(trials):
    ship = shipgen.load_ship("vectwin")
    (log,) = shipgen.read_logs(ship, trials("vectwin", "test*"))
    smoothed = np.array(
        [np.convolve(np.diff(x) / 0.1, np.ones(10) / 10, "valid") for x in log.stretches[0].state[:, 3:].T]
    )
    for table in (ship.penalty, type(ship.penalty)()):
        penalty = shipgen.Objective(ship.model_copy(update={"penalty": table}), [log]).penalty
        assert (len(penalty.cases), penalty.steps) == (1350, 10)
        assert penalty.limits == pytest.approx(np.quantile(np.abs(smoothed), 0.997, axis=1), rel=0.03)


def test_no_coefficients_can_drive_a_guarded_model_away():
    model = hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE)
    wild = model.with_parameters([*model.parameters[:3], *np.abs(model.parameters[3:])])
    start, controls = [0, 0, 0, 0.3, 0.05, 0.02], np.tile([10, 0.3], (3000, 1))
    assert not np.abs(replace(wild, envelope=None).run(start, controls)).max() < 1e6
    assert np.all(np.abs(wild.run(start, controls)[:, 3:]) < 2 * np.array(SMALL_ENVELOPE.tops))
    assert np.array_equal(model.run(start, controls), replace(model, envelope=None).run(start, controls))


@pytest.mark.sweep
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_kernels_compile_without_a_warning(tmp_path, compiler):
    targets = [[], ["-mavx2", "-mfma"], ["-mavx512f"]] if platform.machine() == "x86_64" else [[]]
    for kind, flags in [
        ("simulator", []),
        ("sensitivity", []),
        *itertools.product(("population", "ranking", "controller"), targets),
    ]:
        (tmp_path / "kernel.c").write_text(kernel_source(kind, derive(SHIP.with_model(order=2))))
        run(tool(compiler), "-O1", "-Wall", "-Wextra", "-Werror", *flags, "-c", "kernel.c", cwd=tmp_path)


@pytest.mark.slow
def test_parallel_builds_share_a_cache_and_mend_a_damaged_one(tmp_path):
    (tmp_path / "boat.toml").write_text(SHIP_TEXT + '[model]\nterms = "paper"\norder = 1')
    env = os.environ | {"SHIPGEN_CACHE": str(tmp_path / "cache")}
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: cli("compile", "boat.toml", cwd=tmp_path, env=env), range(3)))
    entries = sorted((tmp_path / "cache").iterdir())
    assert sum(entry.suffix == ".so" for entry in entries) == 3 and all(entry.is_file() for entry in entries)
    for entry in entries:
        entry.write_text("damaged")
    cli("compile", "boat.toml", cwd=tmp_path, env=env)
    assert all(entry.stat().st_size > 20 for entry in entries)


def test_a_missing_compiler_says_what_to_install(tmp_path):
    result = cli("compile", "vectwin", cwd=tmp_path, env=os.environ | {"CC": "no-such-compiler"}, status=2)
    assert "Install gcc or clang" in result.stderr


@pytest.mark.parametrize("power", [0.8, 0.5, 1.5, -0.3, 3, -2])
def test_any_power_is_printed_as_itself(power):
    text = ScalarPrinter().text(symbol("x") ** sympy.nsimplify(power))
    assert float(sympy.sympify(text, {"pow": sympy.Pow}).subs("x", 1.7)) == pytest.approx(1.7**power)


def test_a_kernel_is_made_again_for_each_table_that_its_equations_read():
    tables = [{}, {"wind": WIND}, {"wind": WIND | {"frontal_area": 0.2}}, {"hull": HULL}, {"supply": {"name": "volts"}}]
    sources = {kernel_source("simulator", derive(make_ship(**own)).core_alone) for own in tables}
    assert len(sources) == len(tables)


def test_a_core_alone_scores_as_it_does_under_terms_that_are_zero(frame):
    objective = shipgen.Objective(SHIP.with_model(core=True, order=2, submodels="none"), shipgen.read_logs(SHIP, frame))
    core, start = objective.structure.core_alone, dict(zip(objective.parameter_names, objective.start, strict=True))
    alone = replace(objective.norm, kernel=load_extension("population", core))
    zeroed = [value * (name in core.parameter_names) for name, value in start.items()]
    assert alone(np.array([[start[name] for name in core.parameter_names]])) == pytest.approx(objective([zeroed]))
