"""The filter's and the schedules' kernels on one core, against scalar C and JAX. The ships are synthetic."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import filter_peers
import fleet
import numpy as np
import schedule_peers
from common import print_table, side_by_side
from vessels import ship_of

import shipgen
from shipgen.fit.core.passages import make_passages
from shipgen.fit.core.problem import Problem
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.runs import find_runs
from shipgen.fit.data.split import cross_validation
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.unknowns import Unknowns
from shipgen.generator.toolchain.extension import kernel_source, load_extension
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.schedules.voyages import Voyages

LAYOUTS, CANDIDATES, HOLDS, STEPS = ("single_screw", "tug"), 64, 10, 100
Works = Mapping[str, Callable[[], np.ndarray]]


def filtering(model: shipgen.Model, logs: list[shipgen.Log]) -> tuple[Works, int]:
    """Candidates near a generic ship, each with timings of her own, as in a step of least squares."""
    ship, core = logs[0].ship, replace(model.structure.core_alone, ship=logs[0].ship)
    kernel, scales = load_extension("filter", core), find_scales(ship, stretches_of(logs))
    data = Dataset(ship, cross_validation(find_runs(logs), scales, True), scales, Calibration.declared(ship), kernel)
    problem = Problem.over(kernel, make_passages(kernel, data)[:1], Unknowns.of(core, data.survey), 1)
    problem, (point, turns) = replace(problem, exact=True, weights=1 + 0 * problem.weights), problem.unknowns.usual
    records = problem.records(problem.unknowns.values(point, turns))
    candidates = problem.unknowns.values(0.05 * np.random.default_rng(0).normal(size=(CANDIDATES, len(point))), turns)
    works = {
        "shipgen": partial(problem.misfits, records=records),
        "C": filter_peers.scalar_c(core, problem, records[0], kernel_source("filter", core)),
        "JAX": filter_peers.jax_scan(core, problem, records[0]),
    }
    run = problem.passages[0].exact.pointer
    return {name: partial(work, candidates) for name, work in works.items()}, 2 * run.blocks * run.rows * run.steps


def sailing(model: shipgen.Model, _: list[shipgen.Log]) -> tuple[Works, int]:
    voyages, seconds = Voyages(model), STEPS * model.max_step
    voyages.longest_step, voyages.timings = model.max_step, np.array(model.calibration.timings)
    voyage = voyages.voyage(seconds * np.arange(1, HOLDS + 1), HOLDS, seconds, positions=0 * model.idle)
    orders = voyages.orders(np.random.default_rng(0).uniform(-1, 1, (CANDIDATES, HOLDS, len(model.idle))))
    works = {
        "shipgen": lambda orders: voyages.sail(voyage, orders, voyages.fitted)[0, :, :6].transpose(2, 0, 1),
        "C": schedule_peers.exported_c(model, STEPS),
        "JAX": schedule_peers.jax_scan(model, STEPS),
    }
    return {name: partial(work, orders) for name, work in works.items()}, HOLDS * STEPS


def rows() -> Iterator[list[object]]:
    for layout in LAYOUTS:
        ship = ship_of(layout, 1)
        logs = shipgen.read_logs(ship, fleet.logs(fleet.Vessel(layout, 1), "field")[0])
        model = shipgen.identify(ship, logs)
        for kernel, pose, tolerance in (("filter", filtering, 1e-8), ("schedules", sailing, 1e-3)):
            works, steps = pose(model, logs)
            ours = works["shipgen"]()
            for name, work in works.items():
                assert np.quantile(np.abs(work() - ours) / np.abs(ours).mean(axis=0), 0.9) < tolerance, (kernel, name)
            times = side_by_side(works, 15)
            ratios = [times[name] / times["shipgen"] for name in ("C", "JAX")]
            yield [f"`{kernel}`", f"`{layout}`", 1e9 * times["shipgen"] / steps / CANDIDATES, *ratios]


def run() -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # before JAX starts its threads
    headers = ["Kernel", "Ship", "shipgen, ns a step", "Scalar C", "JAX"]
    print_table("One core. Peers: their time over shipgen's", headers, sorted(rows()))
    os.sched_setaffinity(0, cores)
