"""One step of the motion as C, for any type of number: the accelerations under the guard, and Euler's step."""

from collections.abc import Mapping

from shipgen.generator.common.rendering import render
from shipgen.generator.physics.motion import ACCELERATIONS, FREE, SAILING, STEPPED, WATER, euler_step
from shipgen.generator.printers.c_printer import ScalarPrinter, VectorPrinter, bind, indexed
from shipgen.generator.program import Program, symbols
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.structure import GUARD_START


def accelerations(program: Program, sources: Mapping[str, str], printer: VectorPrinter) -> str:
    """Of lanes whose u, v and r are in water[3], into rates[3]. Most steps lie inside the guard, and skip it."""
    sources, held = {**sources, **indexed("water", WATER)}, indexed("held", VELOCITIES)
    return render(
        "accelerations.c",
        edges=[f"{printer.text(GUARD_START)} * {sources[f'top_{name}']}" for name in VELOCITIES],
        confine=printer.stored(program, symbols(VELOCITIES), sources, "held"),
        free=printer.stored(program, FREE, sources | held, "rates"),
        damp=printer.stored(program, ACCELERATIONS, sources | held | indexed("rates", FREE), "rates"),
    ).strip()


def step_in_place(printer: ScalarPrinter, sources: Mapping[str, str]) -> str:
    """Moves those of the states that have a source, by `rates[3]` over `h`. A carried heading is turned along."""
    sources = indexed("rates", ACCELERATIONS) | dict(sources)
    moved = {sources[now.name]: later for now, later in zip(SAILING, STEPPED, strict=True) if now.name in sources}
    lines = [printer.statements(bind(euler_step(), moved.values(), sources))]
    if "cos_psi" in sources:
        lines.append(f"turn_heading(&{sources['cos_psi']}, &{sources['sin_psi']}, h * {WATER[2]});")
    return "\n".join([*lines, *(f"{place} = {later};" for place, later in moved.items())])
