"""An input: a channel that is logged and never ordered. A plain one acts only through declared forces."""

from typing import TYPE_CHECKING

from shipgen.generator.forces.force import Belief, Expr, Force, Forces, Parameter, Scope, Usage

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship
    from shipgen.generator.ship.inputs import Input

LARGEST = 1e30  # fits single precision


class InputForce(Force):
    kind = "value"
    unit = ""
    positive = False  # then 0 stands for its usual value, as NaN always does
    stage = -3

    def __init__(self, table: "Input") -> None:
        self.channel, self.usual, self.heading = table.name, f"usual_{table.name}", f"The input {table.name}"

    def default(self, ship: "Ship") -> float | None:
        """Where neither the ship file nor a log gives it."""
        return None

    def untested(self, ship: "Ship", low: float, high: float) -> str:
        """What logs that span this range leave open, for the verdict."""
        return ""

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        meaning = f"{self.channel}, where none is given"
        return {self.usual: Parameter(self.unit, meaning, Belief(usage.full_orders[self.channel]))}

    def value(self, m: Scope) -> Expr:
        given = m.variable(self.channel)
        known = given > 0 if self.positive else abs(given) < LARGEST
        m.inputs[self.channel] = m.let(f"given_{self.channel}", m.choose(known, given, m[self.usual]))
        return m.inputs[self.channel]

    def core(self, m: Scope) -> Forces:
        self.value(m)
        return 0, 0, 0

    mmg = core


class AngleInput(InputForce):
    kind, unit = "angle", "rad"
