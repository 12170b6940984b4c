"""An actuator that has no equations of its own. It has an order, a range and a timing, and declared forces use it."""

from typing import TYPE_CHECKING

from shipgen.generator.forces.actuator import ActuatorForce, Control
from shipgen.generator.forces.force import Parameter, Usage

if TYPE_CHECKING:
    from shipgen.generator.ship.actuator import Actuator
    from shipgen.generator.ship.description import Ship


class Custom(ActuatorForce):
    kind = "custom"
    controls = (Control("value", "value", "", throttle=True),)
    reverser = "value"
    keys = {"angular": bool}
    modelled = drives = main_drive = False
    strengths, alternatives = 0, ()

    def __init__(self, actuator: "Actuator") -> None:
        super().__init__(actuator)
        if actuator.angular:
            self.controls = (Control("value", "angle", ""),)

    def check(self) -> None:
        if (self.actuator.x, self.actuator.y) != (None, None):
            raise ValueError("a custom actuator has no x or y. Put its place into the N of its [[force]].")

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        return {}

    def usual_range(self, ship: "Ship", part: str) -> tuple[float, float]:
        return super().usual_range(ship, "angle" if self.actuator.angular else part)
