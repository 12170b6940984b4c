"""A Voith-Schneider unit. Its rotor turns steadily, and the blades' pitch ahead and abeam sets its force."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.forces.actuator import Control, Found, Signature, Speed
from shipgen.generator.forces.drive import DESIGN_FROUDE, Drive
from shipgen.generator.forces.force import GRAVITY, Belief, Expr, Forces, Parameter, Scope, Unknown, Usage, about

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship
    from shipgen.generator.ship.mmg_table import MmgActuator

NO_PITCH = 1e-4  # of a full pitch, which keeps the force's direction defined at zero
ROTOR_FROUDE = 3 * DESIGN_FROUDE  # of the flow that the MMG model's rotor gives at full pitch


class Voith(Drive):
    kind = "voith"
    controls = (
        Control("ahead", "pitch", "full", throttle=True),
        Control("abeam", "pitch", "sense", steers=True, throttle=True),
    )
    reverser = "ahead"
    keys = {}
    vectored, strengths = True, 2
    end = 0  # a tractor tug has them forward, and a ferry at both ends
    astern, linear = 0.9, 0.5
    alternatives = ({"sense": 2}, {"full": 2}, {"full": 2, "sense": 2})
    mmg_keys = ("x", "y", "diameter", "t_P", "K_T")
    fossen_equation = (
        "voith",
        "X = (k c + linear) a - loss c u; Y = side (ahead c + linear) b - loss c v. a and b are the pitches ahead "
        "and abeam, c = sqrt(a^2 + b^2), and k is ahead where a >= 0, else astern.",
    )
    gazebo_note = (
        "A Voith-Schneider unit is a thruster on a pod. Turn the pod to atan(Y/X), and send the size of that force "
        f"with the sign of X: {fossen_equation[1]}"
    )

    def stated(self, part: str, key: str) -> Any:
        """One pair of servos sets both pitches, so what is given for the first holds for the second too."""
        return super().stated(part, key) or super().stated("ahead", key)

    @property
    def thrust_channels(self) -> list[str]:
        return list(self.actuator.inputs.values())

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        return {key: parameter for key, parameter in super().parameters(usage).items() if key != "slip_astern"}

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        return {
            "sense": Parameter("", "pitch abeam over that ahead; negative where it counts to port", Belief(1.0, 0.15)),
            "momentum": Parameter("s/m", "drag of the jet across its axis", about(0.4 / usage.full_speed, 1.0)),
            "idling": Parameter("s/m", "drag of the turning rotor at any pitch", about(0.03 / usage.full_speed, 1.5)),
        }

    def push(self, m: Scope) -> tuple[Expr, Expr]:
        """As a pod that points the way of its pitch, and whose order is the size of that pitch."""
        per_full, (cos, sin), (u, v) = m.let("per_full", 1 / m["full"]), self.axis(m), self.flow(m)
        ahead = m.let("pitch_ahead", self.order(m, "ahead") * per_full)
        abeam = m.let("pitch_abeam", self.order(m, "abeam") * m["sense"] * abs(per_full))
        pitch = m.let("pitch", m.sqrt(ahead**2 + abeam**2 + NO_PITCH**2))
        x, y = m.let("to_x", (ahead * cos - abeam * sin) / pitch), m.let("to_y", (ahead * sin + abeam * cos) / pitch)
        working = m.let("working", m.ramp(pitch - m["dead_band"] - NO_PITCH))
        curve = m.let("curve", working * (working + m["linear"]) * m.let("per_curve", 1 / (1 + m["linear"])))
        along, across = m.let("along", u * x + v * y), m.let("across", v * x - u * y)
        thrust = m.let("T", curve * (1 - (1 - m["astern"]) * m.ramp(-x)) - m["slip"] * working * along)
        side = m.let("side", -m["momentum"] * working * across)
        X, Y = thrust * x - side * y - m["idling"] * u, thrust * y + side * x - m["idling"] * v
        return m["thrust"] * X, m["thrust"] * Y

    def speeds(self, ship: "Ship") -> list[Speed]:
        return [((name, function),) for function in ("", "abs") for name in self.thrust_channels]

    @staticmethod
    def signature(orders: Sequence[np.ndarray], u: Any, race: Any) -> Signature:
        (ahead, abeam), pitch = orders, np.hypot(*orders)
        return [ahead * pitch, ahead, pitch * u], [abeam * pitch, abeam, ahead * pitch]

    def mmg_sizes(self, ship: "Ship", module: "MmgActuator") -> dict[str, float]:
        return {"diameter": math.sqrt(self.design_load(ship)) / _rotor_speed(ship)}

    def mmg(self, m: Scope) -> Forces:
        """K_T0 is the bollard thrust coefficient at the end of the range ahead."""
        speed, full = _rotor_speed(m.ship), max(map(abs, self.stated("ahead", "range") or (1,)))
        flux = m.let("flux", (1 - m["t_P"]) * m.shared("rho") * m["diameter"] ** 2 * speed)
        X, Y = (
            flux * (m["K_T0"] * speed * self.order(m, part) / full + m["K_T1"] * inflow)
            for part, inflow in zip(self.actuator.inputs, self.flow(m), strict=True)
        )
        return self.at_place(m, X, Y)

    def fossen(self, m: Scope) -> Forces:
        ahead, abeam = self.order(m, "ahead"), self.order(m, "abeam")
        pitch = m.let("pitch", m.sqrt(ahead**2 + abeam**2))
        X = (m.choose(ahead >= 0, m["ahead"], m["astern"]) * pitch + m["linear"]) * ahead
        Y = m["side"] * (m["ahead"] * pitch + m["linear"]) * abeam
        return self.at_place(m, X - m["loss"] * pitch * m.u, Y - m["loss"] * pitch * m.v)

    def fossen_unknowns(self, ship: "Ship", found: Found) -> dict[str, Unknown | float]:
        top, sign = max(found.top("ahead"), found.top("abeam")), math.copysign(1, found.ahead["ahead"])
        gain = Unknown(sign * found.surge / top**2, found.surge / top**2)
        return {
            "x": found.place(found.x),
            "y": found.place(found.y),
            "ahead": gain,
            "astern": gain,
            "side": Unknown(sign * found.sense, 0.3),
            "linear": Unknown(0, found.surge / top),
            "loss": Unknown(0, found.surge / top / found.speed),
        }


def _rotor_speed(ship: "Ship") -> float:
    return ROTOR_FROUDE * math.sqrt(GRAVITY * ship.hull.length)
