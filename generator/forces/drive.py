"""What everything that thrusts has in common. An order is measured in full orders."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.common.values import Positive
from shipgen.generator.forces.actuator import ActuatorForce, Control, Found, Signature, Speed
from shipgen.generator.forces.force import (
    GRAVITY,
    WATER_DENSITY,
    Belief,
    Expr,
    Forces,
    Parameter,
    Scope,
    Unknown,
    Usage,
    about,
)

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship
    from shipgen.generator.ship.mmg_table import MmgActuator

USUAL_SLIP = 0.4  # the share of the bollard thrust that a screw has lost at its steady speed
DESIGN_FROUDE = 0.13  # the speed that drives of unknown size are made to reach
REV = Control("rev", "rev", "full", throttle=True)
SENSE = Parameter("", "side force over axial force; negative where the angle counts anticlockwise", Belief(1.0, 0.15))


class Drive(ActuatorForce):
    controls: tuple[Control, ...] = (REV,)
    reverser = "rev"
    keys = {"diameter": Positive}
    # The priors of its thrust beside a main drive's, its thrust astern, its curve, and its direction's spread.
    share, astern, linear, askew = 1.0, 0.7, 0.05, 0.08
    fossen_equation = (
        "thrust",
        "T = (k |c| + linear) c p - loss |c| (u cos a + v sin a), along a = direction + sense * angle for a "
        "pod, else direction. c is the command, p a cpp's pitch or else 1, and k is ahead where c p >= 0, else astern.",
    )

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        """Orders may be revolutions, throttles or forces, so the curve may be anything from square to straight."""
        full = max(usage.full_orders[name] for name in self.thrust_channels)
        slip = about(USUAL_SLIP / usage.full_speed, 0.8)
        parameters = self.place(usage) | {
            "full": Parameter("", "the order that counts as full ahead", Belief(full)),
            "thrust": Parameter("N", "bollard thrust at a full order", about(usage.thrust * self.share, 1.5)),
            "astern": Parameter("", "thrust astern over thrust ahead", about(self.astern, 0.35)),
            "linear": Parameter("", "linear over quadratic part of the thrust curve", about(self.linear, 2.0)),
            "dead_band": Parameter("", "share of a full order that gives no thrust", about(0.01, 1.5)),
            "slip": Parameter("s/m", "loss of thrust with inflow", slip),
            "slip_astern": Parameter("s/m", "the same in reverse", slip),
            "direction": Parameter("rad", "direction of the force", Belief(self.direction, self.askew), -1),
        }
        parameters |= self.further_parameters(usage)
        if usage.ship.supply:
            meaning = "change of its order with the supply; 1 where they are in proportion"
            parameters["sag"] = Parameter("", meaning, Belief(0.8, 0.4))
        return parameters

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        raise NotImplementedError

    def full_rev(self, usage: Usage) -> Parameter:
        return Parameter(
            "", "the revolutions that count as full", Belief(usage.full_orders[self.actuator.inputs["rev"]])
        )

    def given(self, usage: Usage) -> dict[str, float]:
        module = usage.ship.mmg_module(self.actuator)
        if self.reverser != "rev" or not (diameter := self.actuator.diameter or module.diameter):
            return {}
        full = usage.full_orders[self.actuator.inputs["rev"]]
        return {
            "thrust": (1 - module.t_P) * WATER_DENSITY * module.K_T[0] * full**2 * diameter**4,
            "slip": -module.K_T[1] / (module.K_T[0] or math.inf) / (full * diameter),
        }

    def core(self, m: Scope) -> Forces:
        if m.ship.supply:
            m.feeding = 1 + m["sag"] * m.shared("supply_excess")
        return self.at_place(m, *self.push(m))

    def push(self, m: Scope) -> tuple[Expr, Expr]:
        """The core's X and Y."""
        raise NotImplementedError

    def axis(self, m: Scope) -> tuple[Expr, Expr]:
        cos, sin = m.let("ahead", m.cos(m["direction"])), m.let("abeam", m.sin(m["direction"]))
        if "angle" not in self.actuator.inputs:
            return cos, sin
        angle_cos, angle_sin = self.cos_sin(m)
        turned = m.let("turned", m["sense"] * angle_sin)
        return m.let("cosine", cos * angle_cos - sin * turned), m.let("sine", sin * angle_cos + cos * turned)

    def share_of_full(self, m: Scope) -> tuple[Expr, Expr]:
        """Its signed order, and how fast its blades turn where that is another channel's."""
        return m.let("order", self.order(m, self.reverser) * m.let("per_full", 1 / m["full"])), 1

    def loading(self, m: Scope, inflow: Expr) -> tuple[Expr, Expr, Expr]:
        """The thrust curve less the loss with inflow, and how hard the blades work ahead and in reverse."""
        order, speed = self.share_of_full(m)
        ahead = m.let("forward", m.ramp(order - m["dead_band"]))
        astern = m.let("reverse", m.ramp(-order - m["dead_band"]))
        shape = ahead * (ahead + m["linear"]) - m["astern"] * astern * (astern + m["linear"])
        curve = m.let("curve", m.let("shape", shape) * m.let("per_curve", 1 / (1 + m["linear"])) * speed**2)
        loss = m.let("loss", (m["slip"] * ahead + m["slip_astern"] * astern) * speed)
        return m.let("loading", curve - loss * inflow), ahead * speed, astern * speed

    def speeds(self, ship: "Ship") -> list[Speed]:
        """A modulus only where no submodel or range fixes the sign."""
        rev, span = self.actuator.inputs["rev"], self.actuator.range
        if self.reverser != "rev":
            advance = rev, self.actuator.inputs[self.reverser]
            return [((rev, ""),), *(tuple((name, function) for name in advance) for function in ("", "abs"))]
        switched = ship.model.submodels == "quadrants" and ship.main_drives == (self.actuator,)
        one_way = not self.abeam_only and span is not None and span[0] >= 0
        return [((rev, ""),)] if one_way or switched else [((rev, ""),), ((rev, "abs"),)]

    @staticmethod
    def signature(orders: Sequence[np.ndarray], u: Any, race: Any) -> Signature:
        rev = orders[0]
        terms = [rev * np.abs(rev), rev**2, rev, rev * np.abs(u)]
        return terms, terms

    def design_load(self, ship: "Ship") -> float:
        """n² D⁴ at full power."""
        hull, resistance = ship.hull, abs(ship.mmg_table.hull.X_0F)
        drag = hull.length * hull.section[1] / 2 * resistance * DESIGN_FROUDE**2 * GRAVITY * hull.length
        mains = sum(other.force.drives and not other.force.abeam_only for other in ship.actuator)
        return (0.2 if self.abeam_only else 1 / mains) * drag / 0.15

    def usual_range(self, ship: "Ship", part: str) -> tuple[float, float]:
        if part != "rev":
            return super().usual_range(ship, part)
        diameter = ship.mmg_module(self.actuator).diameter or self.actuator.diameter or ship.hull.length / 35
        top = math.sqrt(self.design_load(ship)) / diameter**2
        return (-top if len(self.controls) == 1 else 0.0), top

    def mmg_sizes(self, ship: "Ship", module: "MmgActuator") -> dict[str, float]:
        first = self.controls[0].part
        top = max(map(abs, self.stated(first, "range") or self.usual_range(ship, first)))
        diameter = module.diameter or math.sqrt(math.sqrt(self.design_load(ship)) / top)
        return {"diameter": diameter, "area": diameter**2 / 2, "deflected": 0.6}

    def fossen(self, m: Scope) -> Forces:
        inputs = self.actuator.inputs
        angle = m["direction"] + (m["sense"] * self.order(m, "angle") if "angle" in inputs else 0)
        cos, sin, size = m.let("cosine", m.cos(angle)), m.let("sine", m.sin(angle)), abs(self.order(m, "rev"))
        push = m.let("push", math.prod(map(m.variable, self.push_channels)))
        bollard = m.let("bollard", (m.choose(push >= 0, m["ahead"], m["astern"]) * size + m["linear"]) * push)
        thrust = m.let("T", bollard - m["loss"] * size * (m.u * cos + m.v * sin))
        return self.at_place(m, thrust * cos, thrust * sin)

    def fossen_unknowns(self, ship: "Ship", found: Found) -> dict[str, Unknown | float]:
        parts, top = [control.part for control in self.controls if not control.steers], found.top("rev")
        size = found.surge / math.prod(map(found.top, parts))
        signs = math.prod(np.meshgrid(*(found.ranges[part] for part in parts)))
        # A fixed thruster can slide along its own line unnoticed, so only the coordinate across that is fitted.
        lateral = abs(math.sin(found.direction)) > abs(math.cos(found.direction))
        return {
            "x": found.place(found.x) if self.vectored or lateral else found.x,
            "y": found.place(found.y) if self.vectored or not lateral else found.y,
            "direction": Unknown(found.direction, 0.1) if self.vectored or "angle" in self.keys else found.direction,
            "sense": found.sense,
            "ahead": Unknown(size / top, size / top) if np.max(signs) > 0 else 0.0,
            "astern": Unknown(size / top, size / top) if np.min(signs) < 0 else 0.0,
            "linear": Unknown(0, size),
            "loss": Unknown(0, found.surge / top / found.speed),
        }
