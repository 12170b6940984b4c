"""What the modular force models share."""

from sympy import Expr, Symbol

from shipgen.generator.physics.program import Program, choose, let, symbol, variable
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.channels import AXES, Role
from shipgen.generator.ship.description import Ship

Forces = tuple[Expr, Expr, Expr]


class Module:
    """One actuator's parameters and temporaries, each named after it."""

    def __init__(self, program: Program, actuator: Actuator, length: float) -> None:
        self.program, self.actuator, self.length = program, actuator, length
        self.feeding: Expr | int = 1  # the supply's factor on its revolutions

    def __getitem__(self, key: str) -> Symbol:
        return symbol(f"{key}_of_{self.actuator.name}")

    def let(self, key: str, value: Expr) -> Symbol:
        return let(self.program, self[key].name, value)

    def control(self, role: Role) -> Expr:
        return variable(self.actuator.inputs[role]) * (self.feeding if role == "rev" else 1)


def supply_excess(program: Program, ship: Ship) -> Expr | int:
    """Its share above the usual supply. Zero stands for the usual one, so that a caller may leave it unset."""
    if not ship.supply:
        return 0
    supply = variable(ship.supply.name)
    return let(program, "supply_excess", choose(supply > 0, supply / symbol("usual_supply") - 1, 0), "The supply")


def add_up(program: Program, parts: list[Forces], suffix: str) -> None:
    for axis, forces in zip(AXES, zip(*parts, strict=True), strict=True):
        let(program, f"{axis}_{suffix}", sum(forces), f"{axis} of hull and actuators")
