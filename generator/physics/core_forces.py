"""The physical core: a module for the hull and one for each actuator. terms/core.py names the parameters.

It follows the MMG model, with linear damping and thrust curves added for small craft. Its forces are continuous,
vanish at rest, and need no trigonometry of the state.
"""

from typing import NamedTuple

import sympy
from sympy import Abs, Expr, Symbol, sqrt

from shipgen.generator.physics.module import Forces, Module, add_up, supply_excess
from shipgen.generator.physics.program import Program, Ramp, let, symbol, symbols
from shipgen.generator.ship.description import GRAVITY, Ship
from shipgen.generator.terms.core import HULL, HUMP

u, v, r = symbols("u v_centre r")
STRIPS = (-0.39, -0.13, 0.13, 0.39)  # in ship lengths; four at these places follow the cross-flow integrals closely
STILL_FROUDE = 1e-3  # keeps the direction of a flow defined at rest
SEPARATING = 0.45  # the tangent of the drift at which the cross-flow drag is half grown
STALL_WIDTH = 0.15  # in the sine of the angle of attack


class Race(NamedTuple):
    inflow: Expr
    loading: Expr  # thrust over the bollard thrust at a full order


def core_forces(ship: Ship, version: int) -> Program:
    """Assigns X_core, Y_core and N_core."""
    program: Program = []
    length = ship.hull.length
    let(program, v.name, symbol("v") + symbol("centre") * r, "The core, about its own centre")
    parts = [_hull(program, length), *([_hump(program)] if version > 1 else [])]
    excess = supply_excess(program, ship)
    races: dict[str, Race] = {}
    for actuator in sorted(ship.actuator, key=lambda actuator: actuator.kind == "rudder"):
        module, first = Module(program, actuator, length), len(program)
        module.feeding = 1 + module["sag"] * excess
        if actuator.kind == "rudder":
            X, Y = _rudder(module, [races[screw.name] for screw in ship.screws_ahead_of(actuator)])
        elif actuator.kind in ("propeller", "cpp"):
            X, Y, races[actuator.name] = _screw(module)
        else:
            X, Y = {"tunnel": _tunnel, "waterjet": _waterjet}.get(actuator.kind, _pod)(module)
        X, Y = module.let("X", X), module.let("Y", Y)
        parts.append((X, Y, module.let("N", module["x"] * Y - module["y"] * X)))
        program[first] = program[first]._replace(comment=f"The {actuator.kind} {actuator.name}")
    add_up(program, parts, "centre")
    X, Y, N = symbols("X_centre Y_centre N_centre")
    for axis, force in zip("XYN", (X, Y, N + symbol("centre") * Y), strict=True):
        let(program, f"{axis}_core", force)
    return program


def _hull(program: Program, length: float) -> Forces:
    k = {name: symbol(name) for name in HULL}
    ahead, astern = let(program, "headway", Ramp(u)), let(program, "sternway", Ramp(-u))
    squared = let(program, "u_signed2", u * Abs(u))

    def either_way(name: str, sign: int) -> Symbol:
        return let(program, f"{name}_now", k[name] * ahead + sign * k[f"{name}_astern"] * astern)

    def cross_flow(name: str, swing: Expr) -> list[Symbol]:
        flows = [let(program, f"{name}_flow{i}", v + x * length * swing) for i, x in enumerate(STRIPS)]
        return [let(program, f"{name}_strip{i}", flow * Abs(flow)) for i, flow in enumerate(flows)]

    side = sum(cross_flow("Y", let(program, "swing", k["Y_swing"] * r))) / len(STRIPS)
    turn = sum(x * length / len(STRIPS) * strip for x, strip in zip(STRIPS, cross_flow("N", r), strict=True))
    # The flow separates only gradually along the hull, so the drag coefficient grows with the drift.
    drifting = let(program, "drifting", (v**2 + (0.3 * length * r) ** 2) / SEPARATING**2)
    slender = let(program, "slender", u**2 / let(program, "all_flow", u**2 + drifting + _still(length)))
    grown = let(program, "separated", 1 - let(program, "cross_late", 1 / (1 + k["cross_early"])) * slender)
    X = r * (k["X_vr"] * v + k["X_rr"] * r) - u * (k["X_u"] + either_way("X_uu", 1) + k["X_uv"] * Abs(v))
    Y = r * (k["Y_r"] + either_way("Y_ur", -1)) - v * (k["Y_v"] + either_way("Y_uv", 1)) + k["Y_uu"] * squared
    N = v * (k["N_v"] - either_way("N_uv", -1) + k["N_vv"] * Abs(v)) + k["N_uu"] * squared
    N -= r * (k["N_r"] + either_way("N_ur", 1) + k["N_rr"] * Abs(r))
    return (
        let(program, "X_hull", X),
        let(program, "Y_hull", Y - k["Y_cross"] * grown * let(program, "cross_side", side)),
        let(program, "N_hull", N - k["N_cross"] * grown * let(program, "cross_turn", turn)),
    )


def _hump(program: Program) -> Forces:
    """Wave drag grows as u⁴, peaks and falls again. What a planing hull keeps of it no longer depends on her speed."""
    peak, plateau, speed, width = symbols(HUMP)
    square = let(program, "hump_square", symbol("headway") ** 2 * let(program, "per_hump", 1 / speed**2), "The hump")
    near = let(program, "hump_near", width**2 * square)
    bell = let(program, "hump_bell", near / let(program, "hump_far", near + (square - 1) ** 2))
    lifted = let(program, "lifted", square**2 / let(program, "hump_past", 1 + square**2))
    return let(program, "X_waves", -peak * bell**2 - plateau * lifted), sympy.S.Zero, sympy.S.Zero


def _still(length: float) -> float:
    return STILL_FROUDE**2 * GRAVITY * length


def _flow(m: Module) -> tuple[Symbol, Symbol]:
    return m.let("u", u - m["y"] * r), m.let("v", v + m["x"] * r)


def _trigonometry(m: Module) -> list[Symbol]:
    return symbols(f"{function}_{m.actuator.inputs['angle']}" for function in ("cos", "sin"))


def _axis(m: Module) -> tuple[Symbol, Symbol]:
    return m.let("ahead", sympy.cos(m["direction"])), m.let("abeam", sympy.sin(m["direction"]))


def _steered_axis(m: Module) -> tuple[Symbol, Symbol]:
    (cos, sin), (own_cos, own_sin) = _axis(m), _trigonometry(m)
    turned = m.let("turned", m["sense"] * own_sin)
    return m.let("cosine", cos * own_cos - sin * turned), m.let("sine", sin * own_cos + cos * turned)


def _loading(m: Module, inflow: Expr) -> tuple[Symbol, Expr, Expr]:
    """The thrust curve less the loss with inflow, and how hard the blades work ahead and in reverse."""
    order = m.let("order", m.control(m.actuator.reverser) * m.let("per_full", 1 / m["full"]))
    speed: Expr = sympy.S.One
    if m.actuator.kind == "cpp":
        revolutions = m.let("rev", m.control("rev") * m.let("per_rev", 1 / m["full_rev"]))
        order, speed = m.let("pitch", order * sympy.sign(revolutions)), m.let("speed", Abs(revolutions))
    ahead, astern = m.let("forward", Ramp(order - m["dead_band"])), m.let("reverse", Ramp(-order - m["dead_band"]))
    shape = ahead * (ahead + m["linear"]) - m["astern"] * astern * (astern + m["linear"])
    curve = m.let("curve", m.let("shape", shape) * m.let("per_curve", 1 / (1 + m["linear"])) * speed**2)
    loss = m.let("loss", (m["slip"] * ahead + m["slip_astern"] * astern) * speed)
    return m.let("loading", curve - loss * inflow), ahead * speed, astern * speed


def _screw(m: Module) -> tuple[Expr, Expr, Race]:
    """The wake fades in drift. In reverse, the screw walks sideways."""
    along, across = _flow(m)
    straight = m.let("straight", (m["wake_drift"] * u) ** 2)
    waked = m.let("waked", straight / m.let("all_flow", straight + across**2 + _still(m.length)))
    inflow = m.let("inflow", along - m["wake"] * waked * symbol("headway"))
    loading, _, reverse = _loading(m, inflow)
    thrust, (ahead, abeam) = m.let("T", m["thrust"] * loading), _axis(m)
    walk = m.let("walking", reverse * (m["walk"] * reverse + m["walk_speed"] * symbol("headway")))
    return thrust * ahead, thrust * abeam + m["thrust"] * walk, Race(inflow, loading)


def _tunnel(m: Module) -> tuple[Expr, Expr]:
    loading, _, _ = _loading(m, _flow(m)[1])
    thrust, (ahead, abeam) = m.let("T", m["thrust"] * loading / m.let("fading", 1 + m["fade"] * u**2)), _axis(m)
    return thrust * ahead, thrust * abeam


def _pod(m: Module) -> tuple[Expr, Expr]:
    """Thrust along its axis. Across it, the drag of turning the flow and, for a pod that steers, its lift."""
    cos, sin = _steered_axis(m) if (steers := m.actuator.kind == "azimuth") else _axis(m)
    ahead, abeam = _flow(m)
    along, across = m.let("along", ahead * cos + abeam * sin), m.let("across", abeam * cos - ahead * sin)
    loading, forward, reverse = _loading(m, along)
    resistance = m["thrust"] * m["momentum"] * (forward + reverse) + (m["lift"] * Abs(along) if steers else 0)
    thrust, side = m.let("T", m["thrust"] * loading), m.let("side", -across * m.let("resistance", resistance))
    return thrust * cos - side * sin, thrust * sin + side * cos


def _waterjet(m: Module) -> tuple[Expr, Expr]:
    """The bucket turns the jet's push along the ship round, but not its push to the side. The intake drags."""
    (cos, sin), (ahead, abeam) = _steered_axis(m), _flow(m)
    pump = m.let("pump", Ramp(m.control("rev") * m.let("per_rev", 1 / m["full_rev"]) - m["dead_band"]))
    curve = m.let("curve", pump * (pump + m["linear"]) * m.let("per_curve", 1 / (1 + m["linear"])))
    bucket = m.let("bucket", m.control("bucket") * m.let("per_full", 1 / m["full"]) - m["neutral_bucket"])
    up = m.let("up", Ramp(bucket) * m.let("per_up", 1 / (1 - m["neutral_bucket"])))
    down = m.let("down", Ramp(-bucket) * m.let("per_down", 1 / (1 + m["neutral_bucket"])))
    along = m.let("along", up - m["astern"] * down)
    aside = m.let("aside", m["side_neutral"] * (1 - up - down) + up + m["side_astern"] * down)
    jet = m.let("jet", curve - m["slip_bucket"] * pump * ahead)
    X, Y = jet * along * cos - m["slip"] * pump * ahead, jet * aside * sin - m["momentum"] * pump * abeam
    return m["thrust"] * X, m["thrust"] * Y


def _rudder(m: Module, races: list[Race]) -> tuple[Expr, Expr]:
    """By momentum theory, the race adds to the square of the flow in proportion to the thrust."""
    own_cos, own_sin = _trigonometry(m)
    turned = m.let("turned", m["sense"] * own_sin)
    cos, sin = m.let("cosine", own_cos + m["neutral"] * turned), m.let("sine", turned - m["neutral"] * own_cos)
    squares = [
        race.inflow * Abs(race.inflow) + m["race"] * Ramp(race.loading) - m["race_astern"] * Ramp(-race.loading)
        for race in races
    ]
    square = m.let("square", sum(squares) / len(squares) if races else symbol("u_signed2"))
    size = m.let("square_size", Abs(square) + _still(m.length))
    along = m.let("along", square / m.let("root", sqrt(size)))
    drift = m.let("drift", v + m["lever"] * r)
    sideways = m.let("sideways", m["straightening"] * Ramp(drift) - m["straightening_port"] * Ramp(-drift))
    speed = m.let("speed", sqrt(size + sideways**2))
    across = m.let("across", along * sin + sideways * cos)  # the speed times the sine of the angle of attack
    past = m.let("past_stall", Abs(across) - m["stall"] * speed)
    stalled = m.let("stalled", Ramp(past) - Ramp(past - STALL_WIDTH * speed))
    normal = m.let("normal", m["lift"] * across * (speed - m["stall_loss"] * stalled / STALL_WIDTH))
    return -m["drag"] * normal * sin, -normal * cos
