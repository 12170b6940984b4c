"""A waterjet, with a nozzle that steers and a bucket that reverses."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.forces.actuator import ANGLE, Control, Found, Signature
from shipgen.generator.forces.drive import REV, SENSE, USUAL_SLIP, Drive
from shipgen.generator.forces.force import Belief, Expr, Forces, Parameter, Scope, Unknown, Usage, about

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship


class Waterjet(Drive):
    kind = "waterjet"
    controls = (REV._replace(sign="full_rev"), ANGLE, Control("bucket", "bucket", "full"))
    reverser = "bucket"
    keys = {}
    at_stern, lifts, strengths = True, False, 2
    alternatives = ({"sense": 2}, {"full": 2}, {"full_rev": 2})
    mmg_keys = ("x", "y", "diameter", "t_P", "K_T", "deflected")
    fossen_equation = (
        "waterjet",
        "X = k (b - neutral) c^2 cos(angle) - loss |c| u; Y = side c^2 sin(angle) - loss |c| v. b is the "
        "bucket, and k is ahead where b >= neutral, else astern.",
    )
    gazebo_note = (
        "A waterjet is a thruster on a pod. Turn the pod to atan(Y/X), and send the size of that force with the "
        f"sign of X: {fossen_equation[1]}"
    )

    @property
    def power(self) -> str:
        return "rev"

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        return {key: parameter for key, parameter in super().parameters(usage).items() if key != "slip_astern"}

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        slip = Belief(0.0, USUAL_SLIP / usage.full_speed)
        return {
            "full_rev": self.full_rev(usage),
            "neutral_bucket": Parameter(
                "", "share of a full bucket at which the thrust changes sign", Belief(0.0, 0.15)
            ),
            "slip_bucket": Parameter(
                "s/m", "further loss with inflow, times the share of thrust that the bucket leaves", slip
            ),
            "side_neutral": Parameter("", "side force with the bucket at neutral, over that ahead", Belief(0.75, 0.3)),
            "side_astern": Parameter("", "the same with the bucket down", Belief(0.7, 0.3)),
            "momentum": Parameter("s/m", "drag of the intake across the ship", about(0.8 / usage.full_speed, 1.0)),
            "sense": SENSE,
        }

    def push(self, m: Scope) -> tuple[Expr, Expr]:
        """The bucket turns the jet's push along the ship round, but not its push to the side. The intake drags."""
        (cos, sin), (ahead, abeam) = self.axis(m), self.flow(m)
        pump = m.let("pump", m.ramp(self.order(m, "rev") * m.let("per_rev", 1 / m["full_rev"]) - m["dead_band"]))
        curve = m.let("curve", pump * (pump + m["linear"]) * m.let("per_curve", 1 / (1 + m["linear"])))
        bucket = m.let("bucket", self.order(m, "bucket") * m.let("per_full", 1 / m["full"]) - m["neutral_bucket"])
        up = m.let("up", m.ramp(bucket) * m.let("per_up", 1 / (1 - m["neutral_bucket"])))
        down = m.let("down", m.ramp(-bucket) * m.let("per_down", 1 / (1 + m["neutral_bucket"])))
        along = m.let("along", up - m["astern"] * down)
        aside = m.let("aside", m["side_neutral"] * (1 - up - down) + up + m["side_astern"] * down)
        jet = m.let("jet", curve - m["slip_bucket"] * pump * ahead)
        X, Y = jet * along * cos - m["slip"] * pump * ahead, jet * aside * sin - m["momentum"] * pump * abeam
        return m["thrust"] * X, m["thrust"] * Y

    @staticmethod
    def signature(orders: Sequence[np.ndarray], u: Any, race: Any) -> Signature:
        rev, angle, bucket = orders
        push, abeam = rev**2 * bucket, rev**2 * np.sin(angle)
        return [push, rev**2, rev * u], [abeam, abeam * bucket, push]

    def mmg(self, m: Scope) -> Forces:
        """The bucket catches a share of the jet that grows evenly, and throws it forward on the side it came from."""
        angle, D, rho = self.order(m, "angle"), m["diameter"], m.shared("rho")
        tip = m.let("nD", abs(self.order(m, "rev")) * D)
        jet = m.let("jet", (1 - m["t_P"]) * rho * D**2 * m["K_T0"] * tip**2)
        intake = m.let("intake", (1 - m["t_P"]) * rho * D**2 * m["K_T1"] * tip)
        free = m.let("free", (1 + self.order(m, "bucket") / max(map(abs, self.stated("bucket", "range") or (1,)))) / 2)
        turned = m.let("turned", m["deflected"] * (1 - free))
        ahead, abeam = self.flow(m)
        X, Y = jet * (free - turned) * m.cos(angle), jet * (free + turned) * m.sin(angle)
        return self.at_place(m, X + intake * ahead, Y + intake * abeam)

    def fossen(self, m: Scope) -> Forces:
        pump, angle = abs(self.order(m, "rev")), self.order(m, "angle")
        opening = m.let("opening", self.order(m, "bucket") - m["neutral"])
        along = m.choose(opening >= 0, m["ahead"], m["astern"]) * opening * m.cos(angle)
        X, Y = pump * along - m["loss"] * m.u, pump * m["side"] * m.sin(angle) - m["loss"] * m.v
        return self.at_place(m, pump * X, pump * Y)

    def fossen_unknowns(self, ship: "Ship", found: Found) -> dict[str, Unknown | float]:
        top, bucket = found.top("rev"), found.top("bucket")
        size = found.surge / top**2
        gain = Unknown(size / math.copysign(bucket, found.ahead["bucket"]), size / bucket)
        curve = {"ahead": gain, "astern": gain, "neutral": Unknown(0, bucket / 5), "side": Unknown(0, size)}
        loss = Unknown(0, found.surge / top / found.speed)
        return {"x": found.place(found.x), "y": found.place(found.y), **curve, "loss": loss}
