"""A rudder, in the race of any screws ahead of it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.common.values import Name, Positive
from shipgen.generator.forces.actuator import ANGLE, ActuatorForce, Found, Signature
from shipgen.generator.forces.force import (
    MMG_STILL,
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
from shipgen.generator.forces.propeller import MmgRace

if TYPE_CHECKING:
    from shipgen.generator.ship.actuator import Actuator
    from shipgen.generator.ship.description import Ship
    from shipgen.generator.ship.mmg_table import MmgActuator

USUAL_STALL = 45.0  # degrees
STALL_WIDTH = 0.15  # in the sine of the angle of attack


def lift_slope(aspect_ratio: Any) -> Any:
    """Fujii's."""
    return 6.13 * aspect_ratio / (2.25 + aspect_ratio)


class Rudder(ActuatorForce):
    kind = "rudder"
    controls = (ANGLE._replace(message="rudder"),)
    reverser = "angle"
    keys = {"stall": Positive, "behind": Name}
    drives = main_drive = False
    in_race = at_stern = True
    strength, alternatives = "lift", ({"sense": 2},)
    mmg_keys = ("x", "y", "area", "aspect_ratio", "epsilon", "k_x", "k_x_reverse", "C_PR", "t_R", "a_H", "x_H", "l_R",
                "gamma", "stalled_lift")  # fmt: skip
    mmg_x = -0.5
    fossen_equation = (
        "rudder",
        "F = lift u |u| + race * (the sum of max(T at rest, 0) over its propellers); X = -drag F sin^2(angle); "
        "Y = -sense F sin(angle) cos(angle)",
    )

    def usual_area(self, ship: "Ship") -> float:
        """All her rudders have a fiftieth of the hull's side."""
        return ship.hull.length * ship.hull.section[1] / 50 / len(ship.of_kind(self.kind))

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        """The lift is by Fujii's slope, with the hull's share."""
        lift = WATER_DENSITY / 2 * self.usual_area(usage.ship) * 3.4
        race = usage.full_speed**2
        stated = self.actuator.stall
        stall = about(math.sin(math.radians(min(stated or USUAL_STALL, 90))), 0.05 if stated else 0.2)
        return self.place(usage) | {
            "sense": Parameter("", "-1 where a positive angle pushes the stern to starboard", Belief(1.0)),
            "neutral": Parameter("rad", "angle of no lift", Belief(0.0, 0.03), -1),
            "lift": Parameter("kg/m", "lift slope", about(lift, 0.6)),
            "drag": Parameter("", "share of the normal force that brakes", about(0.55, 0.3)),
            "race": Parameter("m²/s²", "propeller race at full thrust", about(0.65 * race, 0.7)),
            "race_astern": Parameter("m²/s²", "the same in reverse", about(0.1 * race, 1.0)),
            "straightening": Parameter("", "share of the drift that reaches it", about(0.45, 0.4), 0),
            "straightening_port": Parameter("", "the same in drift to port", about(0.45, 0.4), 0, "straightening"),
            "lever": Parameter(
                "m", "effective place for the flow from yaw", about(-0.85 * usage.ship.hull.length, 0.25)
            ),
            "stall": Parameter("", "sine of the angle of stall", stall),
            "stall_loss": Parameter("", "share of the lift lost in stall", Belief(0.15, 0.2)),
        }

    def given(self, usage: Usage) -> dict[str, float]:
        module, given = usage.ship.mmg_module(self.actuator), {}
        if module.area:
            slope = lift_slope(module.aspect_ratio)
            given["lift"] = WATER_DENSITY / 2 * module.area * slope * (1 + module.a_H) * module.epsilon**2
        if "l_R" in module.model_dump(exclude_defaults=True):
            given["lever"] = module.l_R * usage.ship.hull.length
        return given

    def core(self, m: Scope) -> Forces:
        """By momentum theory, the race adds to the square of the flow in proportion to the thrust."""
        angle_cos, angle_sin = self.cos_sin(m)
        turned = m.let("turned", m["sense"] * angle_sin)
        cos, sin = m.let("cosine", angle_cos + m["neutral"] * turned), m.let("sine", turned - m["neutral"] * angle_cos)
        squares = [
            inflow * abs(inflow) + m["race"] * m.ramp(loading) - m["race_astern"] * m.ramp(-loading)
            for inflow, loading in (m.races[screw.name] for screw in m.ship.screws_ahead_of(self.actuator))
        ]
        square = m.let("square", sum(squares) / len(squares) if squares else m.shared("u_signed2"))
        size = m.let("square_size", abs(square) + m.still)
        along = m.let("along", square / m.let("root", m.sqrt(size)))
        drift = m.let("drift", m.v + m["lever"] * m.r)
        sideways = m.let("sideways", m["straightening"] * m.ramp(drift) - m["straightening_port"] * m.ramp(-drift))
        speed = m.let("speed", m.sqrt(size + sideways**2))
        across = m.let("across", along * sin + sideways * cos)  # the speed times the sine of the angle of attack
        past = m.let("past_stall", abs(across) - m["stall"] * speed)
        stalled = m.let("stalled", m.ramp(past) - m.ramp(past - STALL_WIDTH * speed))
        normal = m.let("normal", m["lift"] * across * (speed - m["stall_loss"] * stalled / STALL_WIDTH))
        return self.at_place(m, -m["drag"] * normal * sin, -normal * cos)

    def drivers(self, ship: "Ship") -> list["Actuator"]:
        return [*ship.screws_ahead_of(self.actuator), *(other for other in ship.actuator if other.coupled)]

    @staticmethod
    def signature(orders: Sequence[np.ndarray], u: Any, race: Any) -> Signature:
        angle, flow = orders[0], u * np.abs(u)
        return [angle**2 * flow, angle**2 * race], [angle * flow, angle * race, angle * np.abs(u)]

    def mmg_sizes(self, ship: "Ship", module: "MmgActuator") -> dict[str, float]:
        return {"area": self.usual_area(ship)}

    def mmg(self, m: Scope) -> Forces:
        """It meets the race of the screw that it names, or else of the nearest."""
        ship, angle = m.ship, self.order(m, "angle")
        screws, y = ship.screws_ahead_of(self.actuator), ship.mmg_side(self.actuator)
        screw = min(screws, key=lambda screw: abs(ship.mmg_side(screw) - y), default=None)
        sin, cos = m.let("sine", m.sin(angle)), m.let("cosine", m.cos(angle))
        u_R = m.let("u_R", _mmg_inflow(m, m.races[screw.name]) if screw else m.u)
        v_R = m.let(
            "v_R", -m.choose(m.v + m["x"] * m.r >= 0, m["gamma0"], m["gamma1"]) * (m.v + m["l_R"] * m.length * m.r)
        )
        speed = m.let("U_R", m.sqrt(u_R**2 + v_R**2 + MMG_STILL))
        across = m.let("across", u_R * sin - v_R * cos)  # U_R times the sine of the angle of attack
        slope = lift_slope(m["aspect_ratio"])
        if self.actuator.stall:
            past = m.let(
                "past_stall", (abs(across) / speed - math.sin(math.radians(self.actuator.stall))) / STALL_WIDTH
            )
            slope *= 1 - (1 - m["stalled_lift"]) * m.let("stalled", m.clip(past, 0, 1))
        normal = m.let("F_N", m.shared("rho") / 2 * m["area"] * slope * speed * across)
        drag = m.let("X", -(1 - m["t_R"]) * normal * sin)
        arm = m["x"] + m["a_H"] * m["x_H"] * m.length
        return drag, -(1 + m["a_H"]) * normal * cos, -arm * normal * cos - m["y"] * drag

    def fossen(self, m: Scope) -> Forces:
        angle, screws = self.order(m, "angle"), m.ship.screws_ahead_of(self.actuator)
        race = sum(m.ramp(m.shared(screw.force.name_of("bollard"))) for screw in screws)
        normal = m.let("normal", (m["lift"] * m.u * abs(m.u) + m["race"] * race) * m.sin(angle))
        return self.at_place(m, -m["drag"] * normal * m.sin(angle), -m["sense"] * normal * m.cos(angle))

    def fossen_unknowns(self, ship: "Ship", found: Found) -> dict[str, Unknown | float]:
        lift = found.sway / found.speed**2
        return {
            "x": found.place(found.x),
            "y": found.y,
            "sense": found.sense,
            "lift": Unknown(lift / 2, lift),
            "race": Unknown(0.5, 1) if ship.screws_ahead_of(self.actuator) else 0.0,
            "drag": Unknown(1, 1),
        }


def _mmg_inflow(m: Scope, race: MmgRace) -> Expr:
    u_P, epsilon = race.inflow, m["epsilon"]
    covered = m.let("covered", race.diameter / m.sqrt(m["area"] * m["aspect_ratio"]))
    eta = m.let("eta", m.clip(covered, 0, 1))
    jet = m.let("jet", 8 * abs(race.loading) / math.pi + MMG_STILL)
    driven = m.let("driven", epsilon * u_P + m["k_x"] * (m.sqrt(u_P**2 + jet) - u_P))
    braked = m.let("braked", epsilon * u_P + m["k_x_reverse"] * race.turning * m.sqrt(jet))
    outside = m.let("outside", (1 - eta) * (epsilon * u_P) ** 2)
    square = m.let("square", eta * braked * abs(braked) + outside + m["C_PR"] * m.u**2)
    reverse = m.choose(m.u >= 0, m.sign(square) * m.sqrt(abs(square) + MMG_STILL**2), m.u)
    return m.choose(race.ahead, m.sqrt(eta * driven**2 + outside + MMG_STILL), reverse)
