"""What the modular force models share."""

from sympy import Expr, Symbol

from shipgen.generator.physics.program import Program, let, symbol, variable
from shipgen.generator.ship.channels import AXES
from shipgen.generator.ship.description import Actuator

Forces = tuple[Expr, Expr, Expr]


class Module:
    """One actuator's parameters and temporaries, each named after it."""

    def __init__(self, program: Program, actuator: Actuator, length: float) -> None:
        self.program, self.actuator, self.length = program, actuator, length

    def __getitem__(self, key: str) -> Symbol:
        return symbol(f"{key}_of_{self.actuator.name}")

    def let(self, key: str, value: Expr) -> Symbol:
        return let(self.program, self[key].name, value)

    def control(self, suffix: str = "") -> Symbol:
        return variable(self.actuator.name + suffix)


def add_up(program: Program, parts: list[Forces], suffix: str) -> None:
    for axis, forces in zip(AXES, zip(*parts, strict=True), strict=True):
        let(program, f"{axis}_{suffix}", sum(forces), f"{axis} of hull and actuators")
