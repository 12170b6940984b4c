"""The population loss on one core, against its peers and against the processor's peak."""

import ctypes
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import sympy
from common import load_c, print_table, side_by_side
from peers import NATIVE, PEERS
from workload import Workload, workloads

from shipgen.generator.physics.motion import FREE, state_motion
from shipgen.generator.physics.program import needed, split, symbols
from shipgen.numerics.native import core_count, in_parallel

PEAK_SOURCE = """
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
STEP_OVERHEAD = 44  # operations for the heading, the Euler step and the error, counted from the template


def operations(workload: Workload) -> float:
    """Additions and multiplications that the kernel really performs for one step of one candidate."""
    motion = state_motion(workload.structure)
    stepping = split(needed(motion.accelerate, FREE), [*symbols("u v r cos_psi sin_psi"), *motion.sums])[1]
    sums = [line for line in motion.accelerate if line.symbol in motion.sums]
    per_step, per_command = (
        sum(sympy.count_ops(line.value) for line in part if line.symbol.name != "submodel")
        for part in ([line for line in stepping if line not in sums], sums)
    )
    moving = np.mean(np.diff(workload.windows[:, :, 6:9], axis=1).any(axis=2))
    return float(per_step + STEP_OVERHEAD + moving * per_command)


def run() -> None:
    loads = workloads()
    near = loads["near the optimum"]
    lanes = near.norm.kernel.lib.vector_lanes()
    spin = load_c({"peak.c": PEAK_SOURCE}, [*NATIVE, "-ffp-contract=fast", f"-DLANES={lanes}"]).spin
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # before JAX starts its threads
    peers = {name: make(near.structure) for name, make in PEERS.items()}
    rows, shares = [], []
    for label, load in loads.items():
        works = {"shipgen": partial(load.norm, load.population)} | {
            name: partial(peer, load, load.windows) for name, peer in peers.items()
        }
        ours = works["shipgen"]()
        for name in peers:
            theirs, calm = works[name](), ours < 1e12
            assert np.allclose(theirs[calm], ours[calm], rtol=1e-6), f"{name} gives other losses"
            assert np.all(~(theirs[~calm] < 1e12)), f"{name} lets other candidates diverge"
        times = side_by_side(works | {"peak": partial(spin, ctypes.c_long(SPINS), ctypes.c_double(0.5))})
        rows.append(
            [
                label,
                int((~calm).sum()),
                1e9 * times["shipgen"] / load.steps,
                *(times[name] / times["shipgen"] for name in peers),
            ]
        )
        peak = 2 * 12 * lanes * SPINS / times["peak"]
        reached = operations(load) * load.steps / times["shipgen"]
        shares.append([label, operations(load), reached / 1e9, peak / 1e9, f"{reached / peak:.0%}"])
    os.sched_setaffinity(0, cores)
    print_table(
        f"One core, {lanes} lanes. Peers: their time over shipgen's",
        ["Population", "Diverging", "shipgen, ns a step", *peers],
        rows,
    )
    print_table(
        "Share of the measured multiply-add peak",
        ["Population", "Operations a step", "GFLOP/s", "Peak", "Share"],
        shares[:2],
    )
    with_threads(near, spin)


def with_threads(load: Workload, spin: Callable[..., object]) -> None:
    """The bare multiply-add loop shows how much of its further cores the machine gives at the moment."""

    def spin_on(threads: int) -> None:
        list(in_parallel(lambda _: spin(ctypes.c_long(SPINS // 20), ctypes.c_double(0.5)), range(20), threads))

    counts = [count for count in (1, 2, 4, 8, 16) if count <= core_count()]
    works = {f"loss {n}": partial(replace(load.norm, threads=n), load.population) for n in counts}
    times = side_by_side(works | {f"spin {n}": partial(spin_on, n) for n in counts}, 101)
    rows = [[n, *(times[f"{work} 1"] / times[f"{work} {n}"] for work in ("loss", "spin"))] for n in counts[1:]]
    print_table("Speed over one thread", ["Threads", "The population loss", "A bare multiply-add loop"], rows)
