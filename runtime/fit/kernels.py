"""Compile a fit's kernels in the background, in the order of their use."""

from shipgen.fit.options import Options
from shipgen.generator.physics.mmg_structure import Dynamics, MmgStructure
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.choice import choose_structure
from shipgen.generator.toolchain.extension import Kind, build_aside


def kernels_needed(ship: Ship, options: Options, report: bool = False) -> list[tuple[Kind, Dynamics]]:
    structure = choose_structure(ship, options.method)
    core, cold = structure.core_alone, options.method == "cma"
    wanted: list[tuple[Kind, Dynamics, object]] = [
        ("filter", core, not cold),
        ("simulator", structure if structure.core else core, not cold),
        ("sensitivity", structure, True),
        ("ranking", structure, cold),
        ("population", structure, cold or options.alpha),
        ("simulator", structure, not structure.core),
        ("simulator", MmgStructure(structure.ship), structure.ship.mmg),
        ("schedules", structure, report and not cold),
    ]
    return [(kind, own) for kind, own, needed in wanted if needed]


def start_building(ship: Ship, options: Options, report: bool = False) -> None:
    """Within a `helping` block."""
    for kernel in kernels_needed(ship, options, report):
        build_aside(*kernel)
