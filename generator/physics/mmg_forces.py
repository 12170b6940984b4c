"""The low-speed MMG forces: one module for the hull and one for each actuator, each at its own position."""

import math
from typing import NamedTuple

import sympy
from sympy import Abs, Expr, Symbol, sqrt

from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.physics.module import Forces, Module, add_up, supply_excess
from shipgen.generator.physics.program import Program, choose, clip, let, symbol, symbols
from shipgen.generator.ship.description import GRAVITY

u, v, r, rho, draft = symbols("u v r rho draft")
STILL = 1e-16  # m²/s², which keeps directions defined at rest


class Race(NamedTuple):
    """What a rudder needs to know of the propeller ahead of it."""

    inflow: Expr  # u_P
    loading: Expr  # K_T (nD)²
    diameter: Expr
    ahead: sympy.Basic
    turning: Expr  # the sign of the jet where it does not drive ahead


def mmg_forces(structure: MmgStructure) -> Program:
    ship = structure.ship
    program: Program = []
    let(program, "speed", sqrt(u**2 + v**2 + STILL))
    let(program, "pressure", rho * ship.hull.length * draft / 2)
    parts = [hull_forces(program, ship.hull.length)]
    races: dict[str, Race] = {}
    feeding = 1 + supply_excess(program, ship)
    for actuator in sorted(ship.actuator, key=lambda actuator: actuator.kind == "rudder"):
        module = Module(program, actuator, ship.hull.length)
        module.feeding = feeding
        if actuator.kind == "rudder":
            driver = structure.driver(actuator)
            forces = rudder_forces(module, races[driver.name] if driver else None)
        elif actuator.kind in ("propeller", "cpp"):
            forces, races[actuator.name] = (propeller_forces if actuator.kind == "propeller" else cpp_forces)(module)
        else:
            forces = {"tunnel": tunnel_forces, "waterjet": waterjet_forces}.get(actuator.kind, azimuth_forces)(module)
        parts.append(forces)
    add_up(program, parts, "water")
    return program


def hull_forces(program: Program, length: float) -> Forces:
    """Yoshimura's model. The cross-flow integrals are in closed form, split where the flow changes side."""
    X_0F, X_0A, X_vr, Y_v, Y_r, N_v, N_r, C_D, C_rY, C_rN = symbols("X_0F X_0A X_vr Y_v Y_r N_v N_r C_D C_rY C_rN")
    speed, q = symbols("speed pressure")
    drift = let(program, "drift", choose(u**2 + v**2 > 0, sympy.atan2(Abs(v), u), 0))
    h = let(program, "swing_Y", C_rY * r * length / 2)
    side = choose(h**2 > v**2, v * Abs(h) + v**3 / (3 * Abs(h)), sympy.sign(v) * (v**2 + h**2 / 3))
    h = let(program, "swing_N", C_rN * r * length / 2)
    turn = choose(h**2 > v**2, sympy.sign(h) * (h**2 / 8 + v**2 / 4 - v**4 / (24 * h**2)), Abs(v) * h / 3)
    return (
        let(program, "X_hull", q * ((X_0F + (X_0A - X_0F) * drift / math.pi) * u * speed + X_vr * v * r * length)),
        let(program, "Y_hull", q * (Y_v * v * Abs(u) + Y_r * r * length * u - C_D * side)),
        let(program, "N_hull", q * length * (N_v * v * u + N_r * r * length * Abs(u) - C_D * turn)),
    )


def _inflow(m: Module) -> tuple[Symbol, Symbol]:
    """The ship's speed at the propeller, and the part of it that the wake leaves."""
    local = m.let("u", u - m["y"] * r)
    z = m.let("drift", (v + m["l_P"] * r * m.length) / symbol("speed"))
    left = m.let("unwaked", 1 - (m["wake0"] + m["wake1"] * Abs(z) + m["wake2"] * z**2))
    return local, m.let("u_P", local * choose(local > 0, m.let("k", clip(left, 0, 1)), 1))


def propeller_forces(m: Module) -> tuple[Forces, Race]:
    """Each polynomial in J is multiplied by (nD)², so that nothing divides by n."""
    n, D = m.control("rev"), m["diameter"]
    local, inflow = _inflow(m)
    tip = m.let("nD", n * D)
    ahead = m["K_T0"] * tip**2 + m["K_T1"] * tip * inflow + m["K_T2"] * inflow**2
    slow = local <= m["K_T_reverse2"] * tip
    astern = choose(slow, m["K_T_reverse0"] * tip**2 + m["K_T_reverse1"] * tip * local, m["K_T_reverse3"] * tip**2)
    loading = m.let("loading", choose(n > 0, ahead, astern))
    thrust = m.let("X", rho * D**2 * loading * choose(n > 0, 1 - m["t_P"], 1))

    def walk(key: str) -> Expr:
        A = [m[f"{key}{index}"] for index in range(8)]
        backing = m["pitch_ratio"] ** 2 * (A[5] * local**2 + A[6] * local * tip + A[7] * tip**2)
        braking = choose(local >= -0.06 * tip, A[0] * tip**2 + A[1] * local * tip, A[4] * tip**2)
        reversing = choose(local > -0.35 * tip, A[2] * tip**2 + A[3] * local * tip, braking)
        return symbol("pressure") * choose(n < 0, reversing, choose((n > 0) & (local < 0), backing, 0))

    forces = thrust, m.let("Y", walk("walk_Y")), m.let("N", m.length * walk("walk_N") - m["y"] * thrust)
    return forces, Race(inflow, loading, D, (n > 0) & (loading > 0), sympy.sign(n))


def cpp_forces(m: Module) -> tuple[Forces, Race]:
    """K_T0 is the bollard thrust coefficient at a pitch of 1."""
    D = m["diameter"]
    _, inflow = _inflow(m)
    tip = m.let("nD", m.control("rev") * D)
    loading = m.let("loading", m["K_T0"] * m.control("pitch") * tip * Abs(tip) + m["K_T1"] * Abs(tip) * inflow)
    thrust = m.let("X", (1 - m["t_P"]) * rho * D**2 * loading)
    return (thrust, sympy.S.Zero, -m["y"] * thrust), Race(inflow, loading, D, loading > 0, sympy.sign(loading))


def _rudder_inflow(m: Module, race: Race) -> Expr:
    u_P, loading, epsilon = race.inflow, race.loading, m["epsilon"]
    covered = m.let("covered", race.diameter / sqrt(m["area"] * m["aspect_ratio"]))
    eta = m.let("eta", clip(covered, 0, 1))
    jet = m.let("jet", 8 * Abs(loading) / math.pi + STILL)
    driven = m.let("driven", epsilon * u_P + m["k_x"] * (sqrt(u_P**2 + jet) - u_P))
    braked = m.let("braked", epsilon * u_P + m["k_x_reverse"] * race.turning * sqrt(jet))
    outside = m.let("outside", (1 - eta) * (epsilon * u_P) ** 2)
    square = m.let("square", eta * braked * Abs(braked) + outside + m["C_PR"] * u**2)
    reverse = choose(u >= 0, sympy.sign(square) * sqrt(Abs(square) + STILL**2), u)
    return choose(race.ahead, sqrt(eta * driven**2 + outside + STILL), reverse)


def rudder_forces(m: Module, race: Race | None) -> Forces:
    sin, cos = m.let("sine", sympy.sin(m.control("angle"))), m.let("cosine", sympy.cos(m.control("angle")))
    u_R = m.let("u_R", _rudder_inflow(m, race) if race else u)
    v_R = m.let("v_R", -choose(v + m["x"] * r >= 0, m["gamma0"], m["gamma1"]) * (v + m["l_R"] * m.length * r))
    speed = m.let("U_R", sqrt(u_R**2 + v_R**2 + STILL))
    across = m.let("across", u_R * sin - v_R * cos)  # U_R times the sine of the angle of attack
    slope = 6.13 * m["aspect_ratio"] / (2.25 + m["aspect_ratio"])
    if m.actuator.stall:
        past = m.let("past_stall", (Abs(across) / speed - math.sin(math.radians(m.actuator.stall))) / 0.15)
        slope *= 1 - (1 - m["stalled_lift"]) * m.let("stalled", clip(past, 0, 1))
    normal = m.let("F_N", rho / 2 * m["area"] * slope * speed * across)
    drag = m.let("X", -(1 - m["t_R"]) * normal * sin)
    arm = m["x"] + m["a_H"] * m["x_H"] * m.length
    return drag, -(1 + m["a_H"]) * normal * cos, -arm * normal * cos - m["y"] * drag


def azimuth_forces(m: Module) -> Forces:
    """Thrust along the pod, which points ahead at 0 and to starboard at 90°, and the pod's lift across it."""
    angle = m.control("angle") if m.actuator.kind == "azimuth" else m.actuator.direction
    sin, cos = m.let("sine", sympy.sin(angle)), m.let("cosine", sympy.cos(angle))
    ahead, abeam = m.let("u", u - m["y"] * r), m.let("v", v + m["x"] * r)
    along, across = m.let("along", ahead * cos + abeam * sin), m.let("across", abeam * cos - ahead * sin)
    tip = m.let("nD", m.control("rev") * m["diameter"])
    thrust = m.let("T", (1 - m["t_P"]) * rho * m["diameter"] ** 2 * Abs(tip) * (m["K_T0"] * tip + m["K_T1"] * along))
    lift = m.let("lift", -rho * m["area"] * across * sqrt(along**2 + across**2 + STILL))
    X, Y = m.let("X", thrust * cos - lift * sin), m.let("Y", thrust * sin + lift * cos)
    return X, Y, m["x"] * Y - m["y"] * X


def waterjet_forces(m: Module) -> Forces:
    """The bucket catches a share of the jet that grows evenly, and throws it forward on the side that it came from."""
    angle, D = m.control("angle"), m["diameter"]
    tip = m.let("nD", Abs(m.control("rev")) * D)
    jet = m.let("jet", (1 - m["t_P"]) * rho * D**2 * m["K_T0"] * tip**2)
    intake = m.let("intake", (1 - m["t_P"]) * rho * D**2 * m["K_T1"] * tip)
    free = m.let("free", (1 + m.control("bucket") / max(map(abs, m.actuator.bucket_range or (1,)))) / 2)
    turned = m.let("turned", m["deflected"] * (1 - free))
    X = m.let("X", jet * (free - turned) * sympy.cos(angle) + intake * (u - m["y"] * r))
    Y = m.let("Y", jet * (free + turned) * sympy.sin(angle) + intake * (v + m["x"] * r))
    return X, Y, m["x"] * Y - m["y"] * X


def tunnel_forces(m: Module) -> Forces:
    """Positive revolutions push to starboard. The force halves at the Froude number `fade`."""
    n = m.control("rev")
    fading = 1 + u**2 / (m["fade"] ** 2 * GRAVITY * m.length)
    Y = m.let("Y", rho * m["diameter"] ** 4 * m["K_T0"] * n * Abs(n) / fading)
    return sympy.S.Zero, Y, m["x"] * Y
