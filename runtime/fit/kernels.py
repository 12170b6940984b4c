"""Compile a fit's kernels in the background, in the order of their use."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from shipgen.fit.options import Options
from shipgen.fit.polynomial.structure import choose_structure
from shipgen.generator.physics.mmg_structure import Dynamics, MmgStructure
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import Kind, kernel_source, load_extension


def kernels_needed(structure: Structure, options: Options) -> list[tuple[Kind, Dynamics]]:
    core, cold = structure.core_alone, options.method == "cma"
    wanted: list[tuple[Kind, Dynamics, object]] = [
        ("filter", core, not cold),
        ("simulator", structure if structure.core else core, not cold),
        ("sensitivity", structure, True),
        ("ranking", structure, cold),
        ("population", structure, cold or options.alpha),
        ("simulator", structure, not structure.core),
        ("simulator", MmgStructure(structure.ship), structure.ship.mmg),
    ]
    return [(kind, own) for kind, own, needed in wanted if needed]


@contextlib.contextmanager
def compiling(ship: Ship, options: Options) -> Iterator[None]:
    """A kernel that fails here fails again where it is used, and is reported there."""
    kernels = kernels_needed(choose_structure(ship, options.method), options)
    kernel_source(*kernels[0])  # so that the compiler starts before other work competes with sympy for Python
    compiler = ThreadPoolExecutor(2)
    try:
        for kernel in kernels:
            compiler.submit(load_extension, *kernel)
        yield
    finally:
        compiler.shutdown(wait=False, cancel_futures=True)
