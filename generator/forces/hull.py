"""The hull. The core follows the MMG model, with linear damping added for small craft."""

import math
from typing import TYPE_CHECKING

from shipgen.generator.common.schema import Table
from shipgen.generator.forces.force import (
    WATER_DENSITY,
    Belief,
    Expr,
    Force,
    Forces,
    Parameter,
    Scope,
    Usage,
    Wear,
    about,
)

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

CENTRE_SPREAD = 0.12  # ship lengths: users seldom say where the antenna is
STRIPS = (-0.39, -0.13, 0.13, 0.39)  # in ship lengths; four at these places follow the cross-flow integrals closely
SEPARATING = 0.45  # the tangent of the drift at which the cross-flow drag is half grown


class MmgHull(Table):
    """Yoshimura's low-speed hull forces."""

    X_0F: float = -0.025
    X_0A: float = -0.035
    X_vr: float = -0.01
    Y_v: float = -0.35
    Y_r: float = 0.06
    N_v: float = -0.06
    N_r: float = -0.06
    C_D: float = 0.9
    C_rY: float = 1.5
    C_rN: float = 1.0


def usual_drag(ship: "Ship") -> float:
    """Over the square of her speed."""
    return 0.025 * _pressure(ship, WATER_DENSITY)


def _pressure(ship: "Ship", density: float) -> float:
    return density * ship.hull.length * ship.hull.section[1] / 2


class HullForce(Force):
    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        """Lift by slender-body theory with Kijima's term for fullness. Linear damping may be anything."""
        hull, q = usage.ship.hull, _pressure(usage.ship, WATER_DENSITY)
        length, mass, aspect = hull.length, hull.mass, 2 * hull.section[1] / hull.length
        fullness = mass / (2 * q * length)  # C_B B / L
        lift, munk = 0.65 * q * (math.pi / 2 * aspect + 1.4 * fullness), 0.8 * q * length * aspect
        yaw_lift, yaw_damping = 0.5 * q * length * fullness, 0.3 * q * length**2 * aspect
        linear, centre = mass * usage.speed / length, Belief(0.0, CENTRE_SPREAD * length)
        return {
            "centre": Parameter("m", "true midship, ahead of the point that the logs call so", centre),
            "X_u": Parameter("kg/s", "linear drag", about(0.02 * linear, 2.0)),
            "X_uu": Parameter("kg/m", "drag ahead", about(usual_drag(usage.ship), 0.8)),
            "X_uu_astern": Parameter("kg/m", "drag astern", about(0.035 * q, 0.8), like="X_uu"),
            "X_uv": Parameter("kg/m", "added drag in drift", about(0.01 * q, 1.5)),
            "X_vr": Parameter("kg", "surge from sway and yaw", Belief(0.0, 0.3 * mass)),
            "X_rr": Parameter("kg m", "surge from yaw", Belief(0.0, 0.05 * mass * length)),
            "Y_v": Parameter("kg/s", "linear sway damping", about(0.025 * linear, 1.8)),
            "Y_r": Parameter("kg m/s", "linear sway from yaw", Belief(0.0, 0.03 * linear * length)),
            "Y_uv": Parameter("kg/m", "lift in drift, ahead", about(lift, 0.6)),
            "Y_uv_astern": Parameter("kg/m", "lift in drift, astern", about(lift, 0.6), like="Y_uv"),
            "Y_ur": Parameter("kg", "lift in yaw, ahead", Belief(yaw_lift, 0.25 * mass)),
            "Y_ur_astern": Parameter("kg", "lift in yaw, astern", Belief(yaw_lift, 0.25 * mass), like="Y_ur"),
            "Y_uu": Parameter("kg/m", "lopsided side force", Belief(0.0, 0.01 * lift)),
            "Y_cross": Parameter("kg/m", "cross-flow drag", about(q, 0.7)),
            "Y_swing": Parameter("", "weight of yaw in the cross flow", about(1.3, 0.5)),
            "cross_early": Parameter("", "cross-flow drag at small drift over what drift adds to it", about(0.3, 1.2)),
            "N_r": Parameter("kg m²/s", "linear yaw damping", about(0.0025 * linear * length**2, 1.8)),
            "N_v": Parameter("kg m/s", "linear yaw from sway", Belief(0.0, 0.03 * linear * length)),
            "N_uv": Parameter("kg", "Munk moment, ahead", Belief(munk, 0.6 * munk)),
            "N_uv_astern": Parameter("kg", "Munk moment, astern", Belief(munk, 0.6 * munk), like="N_uv"),
            "N_ur": Parameter("kg m", "yaw damping, ahead", about(yaw_damping, 0.6)),
            "N_ur_astern": Parameter("kg m", "yaw damping, astern", about(yaw_damping, 0.6), like="N_ur"),
            "N_uu": Parameter("kg", "lopsided moment", Belief(0.0, 0.01 * munk)),
            "N_cross": Parameter("kg/m", "cross-flow drag in yaw", about(q, 0.7)),
            "N_vv": Parameter("kg", "off-centre cross-flow drag", Belief(0.0, 0.05 * q * length)),
            "N_rr": Parameter("kg m²", "further drag in yaw", about(0.003 * q * length**3, 1.5)),
        }

    def given(self, usage: Usage) -> dict[str, float]:
        if not (table := usage.ship.mmg):
            return {}
        length, q = usage.ship.hull.length, _pressure(usage.ship, table.water_density)
        factors = {
            "X_0F": {"X_uu": -q},
            "X_0A": {"X_uu_astern": -q},
            "X_vr": {"X_vr": q * length},
            "Y_v": dict.fromkeys(("Y_uv", "Y_uv_astern"), -q),
            "Y_r": dict.fromkeys(("Y_ur", "Y_ur_astern"), q * length),
            "N_v": dict.fromkeys(("N_uv", "N_uv_astern"), -q * length),
            "N_r": dict.fromkeys(("N_ur", "N_ur_astern"), -q * length**2),
            "C_D": dict.fromkeys(("Y_cross", "N_cross"), q),
            "C_rY": {"Y_swing": 1.0},
        }
        stated = table.hull.model_dump(exclude_defaults=True)
        return {name: value * factor for key, value in stated.items() for name, factor in factors.get(key, {}).items()}

    def wear(self) -> dict[str, Wear]:
        return {
            "hull.drag": Wear(("X_u", "X_uu", "X_uu_astern"), 1),
            "hull.sway": Wear(("Y_v", "Y_uv", "Y_uv_astern", "Y_cross")),
            "hull.yaw": Wear(("N_r", "N_ur", "N_ur_astern", "N_cross", "N_rr")),
        }

    def core(self, m: Scope) -> Forces:
        u, v, r, length = m.u, m.v, m.r, m.length
        ahead, astern = m.let("headway", m.ramp(u)), m.let("sternway", m.ramp(-u))
        squared = m.let("u_signed2", u * abs(u))

        def either_way(name: str, sign: int) -> Expr:
            return m.let(f"{name}_now", m[name] * ahead + sign * m[f"{name}_astern"] * astern)

        def cross_flow(name: str, swing: Expr) -> list[Expr]:
            flows = [m.let(f"{name}_flow{i}", v + x * length * swing) for i, x in enumerate(STRIPS)]
            return [m.let(f"{name}_strip{i}", flow * abs(flow)) for i, flow in enumerate(flows)]

        side = sum(cross_flow("Y", m.let("swing", m["Y_swing"] * r))) / len(STRIPS)
        turn = sum(x * length / len(STRIPS) * strip for x, strip in zip(STRIPS, cross_flow("N", r), strict=True))
        # The flow separates only gradually along the hull, so the drag coefficient grows with the drift.
        drifting = m.let("drifting", (v**2 + (0.3 * length * r) ** 2) / SEPARATING**2)
        slender = m.let("slender", u**2 / m.let("all_flow", u**2 + drifting + m.still))
        grown = m.let("separated", 1 - m.let("cross_late", 1 / (1 + m["cross_early"])) * slender)
        X = r * (m["X_vr"] * v + m["X_rr"] * r) - u * (m["X_u"] + either_way("X_uu", 1) + m["X_uv"] * abs(v))
        Y = r * (m["Y_r"] + either_way("Y_ur", -1)) - v * (m["Y_v"] + either_way("Y_uv", 1)) + m["Y_uu"] * squared
        N = v * (m["N_v"] - either_way("N_uv", -1) + m["N_vv"] * abs(v)) + m["N_uu"] * squared
        N -= r * (m["N_r"] + either_way("N_ur", 1) + m["N_rr"] * abs(r))
        return (
            m.let("X_hull", X),
            m.let("Y_hull", Y - m["Y_cross"] * grown * m.let("cross_side", side)),
            m.let("N_hull", N - m["N_cross"] * grown * m.let("cross_turn", turn)),
        )

    def mmg(self, m: Scope) -> Forces:
        """Yoshimura's model. The cross-flow integrals are in closed form, split where the flow changes side."""
        u, v, r, length, q = m.u, m.v, m.r, m.length, m["pressure"]
        drift = m.let("drift", m.choose(u**2 + v**2 > 0, m.atan2(abs(v), u), 0))
        h = m.let("swing_Y", m["C_rY"] * r * length / 2)
        side = m.choose(h**2 > v**2, v * abs(h) + v**3 / (3 * abs(h)), m.sign(v) * (v**2 + h**2 / 3))
        h = m.let("swing_N", m["C_rN"] * r * length / 2)
        turn = m.choose(h**2 > v**2, m.sign(h) * (h**2 / 8 + v**2 / 4 - v**4 / (24 * h**2)), abs(v) * h / 3)
        resistance = m["X_0F"] + (m["X_0A"] - m["X_0F"]) * drift / math.pi
        return (
            m.let("X_hull", q * (resistance * u * m["speed"] + m["X_vr"] * v * r * length)),
            m.let("Y_hull", q * (m["Y_v"] * v * abs(u) + m["Y_r"] * r * length * u - m["C_D"] * side)),
            m.let("N_hull", q * length * (m["N_v"] * v * u + m["N_r"] * r * length * abs(u) - m["C_D"] * turn)),
        )

    def fossen(self, m: Scope) -> Forces:
        u, v, r = m.u, m.v, m.r
        return (
            -u * (m["Xu"] + m["Xuu"] * abs(u)),
            -v * (m["Yv"] + m["Yvv"] * abs(v)) - m["Yr"] * r,
            -r * (m["Nr"] + m["Nrr"] * abs(r)) - (m["Nv"] + m["munk"] * u) * v,
        )
