"""The population loss on one core, against its peers."""

import ctypes
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from common import load_c, print_table, side_by_side
from peers import NATIVE, PEERS
from workload import Workload, core_workload, workloads

from shipgen.generator.model.calibration import Calibration
from shipgen.model.model import Model
from shipgen.numerics.native import core_count, in_parallel

SPIN_SOURCE = """
typedef double vec __attribute__((vector_size(8 * LANES)));
double spin(long count, double x)
{
    vec sums[12], total = {0};
    for (int i = 0; i < 12; i++) sums[i] = total + (x + i);
    for (long n = 0; n < count; n++)
        _Pragma("GCC unroll 12") for (int i = 0; i < 12; i++) sums[i] = sums[i] * x + 0.5;
    for (int i = 0; i < 12; i++) total += sums[i];
    return total[0];
}
"""
SPINS = 20_000_000
PRECISIONS = {"double": (False, 1e-6), "single": (True, 2e-2)}  # and how closely the losses must agree


def against_peers() -> Iterator[list[object]]:
    structure = next(iter(workloads(False).values())).structure
    plain = PEERS["plain scalar C"](structure, False)
    for precision, (single, tolerance) in PRECISIONS.items():
        peers = {name: make(structure, single) for name, make in PEERS.items()}
        for label, load in workloads(single).items():
            windows = load.windows.astype(np.float32 if single else float)
            works = {name: partial(peer, load, windows) for name, peer in peers.items()}
            ours = load.norm(load.population)
            for name, work in works.items():
                theirs, calm = work(), ours < 1e9
                assert np.median(np.abs(theirs[calm] / ours[calm] - 1)) < tolerance, f"{name} gives other losses"
                assert np.mean(theirs[~calm] < 1e6) < 0.1 if (~calm).any() else True, (
                    f"other candidates diverge in {name}"
                )
            works |= {"shipgen": partial(load.norm, load.population), "double": partial(plain, load, load.windows)}
            times = side_by_side(works, 5)
            ratios = [times[name] / times["shipgen"] for name in ("double", *peers)]
            yield [precision, label, 1e9 * times["shipgen"] / load.steps, *ratios]


def the_core() -> Iterator[list[object]]:
    """Against the same core in the scalar C that shipgen exports."""
    for precision, (single, _) in PRECISIONS.items():
        load = core_workload(single)
        rows = load.windows.reshape(-1, load.windows.shape[-1])
        model = Model(load.structure, load.population[0], 0.1, Calibration.declared(load.structure.ship))
        scalar = partial(model.run, np.zeros(6), rows[:, 6:9], (1.0, 0.5, 0.0, 0.0))
        times = side_by_side({"vector": partial(load.norm, load.population), "scalar": scalar})
        step = times["vector"] / load.steps
        yield [precision, 1e9 * step, times["scalar"] / len(rows) / step]


def run() -> None:
    near = workloads(False)["moving"]
    lanes = near.norm.kernel.lib.vector_lanes()
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # before JAX starts its threads
    headers = ["Precision", "Actuators", "shipgen, ns a step", "plain scalar C in double", *PEERS]
    print_table(f"One core, {lanes} lanes of double. Peers: their time over shipgen's", headers, against_peers())
    print_table("The core", ["Precision", "The core, ns a step", "Its scalar C's time over that"], the_core())
    spin = load_c({"spin.c": SPIN_SOURCE}, [*NATIVE, "-ffp-contract=fast", f"-DLANES={lanes}"]).spin
    share_of_peak(near, spin, lanes)
    os.sched_setaffinity(0, cores)
    with_threads(near, spin)


def share_of_peak(load: Workload, spin: Callable[..., object], lanes: int) -> None:
    """Only one multiply-add for each term counts, and none of the wind or the step."""
    bare = partial(spin, ctypes.c_long(SPINS), ctypes.c_double(0.5))
    times = side_by_side({"loss": partial(load.norm, load.population), "bare": bare}, 21)
    peak, reached = 12 * SPINS * lanes / times["bare"], len(load.structure.terms) * load.steps / times["loss"]
    print_table(
        "Multiply-adds a nanosecond", ["Peak", "The terms", "Share"], [[peak / 1e9, reached / 1e9, reached / peak]]
    )


def with_threads(load: Workload, spin: Callable[..., object]) -> None:
    """The bare multiply-add loop shows how much of its further cores the machine gives at the moment."""

    def spin_on(threads: int) -> None:
        list(in_parallel(lambda _: spin(ctypes.c_long(SPINS // 20), ctypes.c_double(0.5)), range(20), threads))

    counts = [count for count in (1, 2, 4, 8, 16) if count <= core_count()]
    works = {f"loss {n}": partial(replace(load.norm, threads=n), load.population) for n in counts}
    times = side_by_side(works | {f"spin {n}": partial(spin_on, n) for n in counts}, 101)
    rows = [[n, *(times[f"{work} 1"] / times[f"{work} {n}"] for work in ("loss", "spin"))] for n in counts[1:]]
    print_table("Speed over one thread", ["Threads", "The population loss", "A bare multiply-add loop"], rows)
