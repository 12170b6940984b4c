"""An open thruster that is fixed at any angle."""

import math
from typing import Annotated

from pydantic import Field

from shipgen.generator.forces.drive import Drive
from shipgen.generator.forces.force import MMG_STILL, Expr, Forces, Parameter, Scope, Usage, about


class OpenThruster(Drive):
    """Thrust along its axis. Across it, the drag of turning the flow and, for one that steers, its lift."""

    mmg_keys = ("x", "y", "diameter", "t_P", "K_T", "area")

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        return {"momentum": Parameter("s/m", "drag of the jet across its axis", about(0.8 / usage.full_speed, 1.0))}

    def along_and_across(self, m: Scope, cos: Expr, sin: Expr) -> tuple[Expr, Expr]:
        ahead, abeam = self.flow(m)
        return m.let("along", ahead * cos + abeam * sin), m.let("across", abeam * cos - ahead * sin)

    def push(self, m: Scope) -> tuple[Expr, Expr]:
        cos, sin = self.axis(m)
        along, across = self.along_and_across(m, cos, sin)
        loading, forward, reverse = self.loading(m, along)
        resistance = m["thrust"] * m["momentum"] * (forward + reverse)
        resistance += m["lift"] * abs(along) if self.vectored else 0
        thrust, side = m.let("T", m["thrust"] * loading), m.let("side", -across * m.let("resistance", resistance))
        return thrust * cos - side * sin, thrust * sin + side * cos

    def mmg(self, m: Scope) -> Forces:
        angle, rho, D = self.order(m, "angle") if self.vectored else self.direction, m.shared("rho"), m["diameter"]
        sin, cos = m.let("sine", m.sin(angle)), m.let("cosine", m.cos(angle))
        along, across = self.along_and_across(m, cos, sin)
        tip = m.let("nD", self.order(m, "rev") * D)
        thrust = m.let("T", (1 - m["t_P"]) * rho * D**2 * abs(tip) * (m["K_T0"] * tip + m["K_T1"] * along))
        lift = m.let("lift", -rho * m["area"] * across * m.sqrt(along**2 + across**2 + MMG_STILL))
        return self.at_place(m, thrust * cos - lift * sin, thrust * sin + lift * cos)


class Thruster(OpenThruster):
    kind = "thruster"
    keys = Drive.keys | {"angle": Annotated[float, Field(strict=True, ge=-360, le=360)]}
    main_drive, end = False, 0

    def check(self) -> None:
        if self.actuator.angle is None:
            raise ValueError("a thruster needs the angle of its force, in degrees clockwise from ahead. Add angle.")

    @property
    def direction(self) -> float:
        return math.radians(self.actuator.angle)
