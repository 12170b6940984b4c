"""The standard MMG method of Yasukawa and Yoshimura (2015), with the centre of gravity at midship.

It has one propeller and one rudder, so it is no sum of her force modules. Their n and δ are sums of her channels.
"""

import math

from shipgen.generator.forces.force import Expr, Scope
from shipgen.generator.ship.description import Ship


def standard_mmg_forces(ship: Ship) -> Scope:
    """Assigns X_water, Y_water and N_water."""
    m = Scope(ship)
    n, delta = (
        m.let(order, sum(m[f"{order}_per_{name}"] * m.variable(name) for name in ship.channel_names))
        for order in ("revolutions", "helm")
    )
    speed, drift = m.let("speed", m.sqrt(m.u**2 + m.v**2)), m.let("drift", m.atan2(-m.v, m.u))
    turn, tip = m.let("turn", m.r * m["L_pp"] / speed), m.let("tip", n * m["D_p"])
    inflow = m.let("inflow", m.u * (1 - m["w_P0"] * m.exp(-4 * (drift - m["x_P"] * turn) ** 2)))
    loading = m.let("loading", m["k_0"] * tip**2 + m["k_1"] * tip * inflow + m["k_2"] * inflow**2)  # K_T (nD)²
    normal = _rudder(m, inflow, loading, m.let("sideways", speed * (drift - m["l_R"] * turn)), delta)
    X, Y, N = (
        m["rho"] / 2 * m["L_pp"] * m["d"] * speed**2 * share
        for share in _hull(m, m.let("sway_share", m.v / speed), turn)
    )
    m.let("X_water", X + (1 - m["t_P"]) * m["rho"] * m["D_p"] ** 2 * loading - (1 - m["t_R"]) * normal * m.sin(delta))
    m.let("Y_water", Y - (1 + m["a_H"]) * normal * m.cos(delta))
    m.let("N_water", N * m["L_pp"] - (m["x_R"] + m["a_H"] * m["x_H"]) * normal * m.cos(delta))
    return m


def _hull(m: Scope, v: Expr, r: Expr) -> list[Expr]:
    """X′, Y′ and N′, from v′ and r′."""
    even = {"vv": v * v, "vr": v * r, "rr": r * r, "vvvv": v**4}
    odd = {"v": v, "r": r, "vvv": v * v * v, "vvr": v * v * r, "vrr": v * r * r, "rrr": r * r * r}
    X, Y, N = (
        sum(m[f"{axis}_{name}_dash"] * term for name, term in terms.items())
        for axis, terms in zip("XYN", (even, odd, odd), strict=True)
    )
    return [X - m["R_0_dash"], Y, N]


def _rudder(m: Scope, inflow: Expr, loading: Expr, sideways: Expr, delta: Expr) -> Expr:
    """Its normal force."""
    race = m.let("race", inflow + m["kappa"] * (m.sqrt(inflow**2 + 8 / math.pi * loading) - inflow))
    along = m.let("along", m["epsilon"] * m.sqrt(m["eta"] * race**2 + (1 - m["eta"]) * inflow**2))
    across = m.let("across", m.choose(sideways < 0, m["gamma_R_minus"], m["gamma_R_plus"]) * sideways)
    lift = m.sqrt(along**2 + across**2) * (along * m.sin(delta) - across * m.cos(delta))
    return m.let("normal", m["rho"] / 2 * m["A_R"] * m["f_alpha"] * lift)
