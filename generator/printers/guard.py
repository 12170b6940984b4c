"""A motion for vectors, cut into the parts that macros.accelerate lays out: most steps need no guard."""

from collections.abc import Mapping

from sympy import Expr

from shipgen.generator.physics.motion import ACCELERATIONS, FREE, WATER
from shipgen.generator.printers.c_printer import VectorPrinter, bind, indexed
from shipgen.generator.program import Program, symbols
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.structure import GUARD_START


def guarded_parts(program: Program, sources: Mapping[str, str], printer: VectorPrinter) -> dict[str, object]:
    sources, held = {**sources, **indexed("water", WATER)}, indexed("held", VELOCITIES)

    def printed(outputs: list[Expr], known: dict[str, str]) -> dict[str, object]:
        code = printer.statements(bind(program, outputs, sources | known))
        return {"code": code, "results": [printer.vector(output) for output in outputs]}

    edges = (f"{printer.text(GUARD_START)} * {sources[f'top_{name}']}" for name in VELOCITIES)
    return {
        "outside": " | ".join(f"(mask)(vec_fabs(water[{i}]) > {edge})" for i, edge in enumerate(edges)),
        "confine": printed(symbols(VELOCITIES), {}),
        "free": printed(FREE, held),
        "damp": printed(ACCELERATIONS, held | indexed("rates", FREE)),
    }
