"""The one statement of the equations of motion. Every kernel and export is printed from it.

u, v and r are relative to the water. A steady current is only a change of frame.
"""

import math
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from shipgen.generator.forces.core import INERTIAS
from shipgen.generator.forces.force import Scope
from shipgen.generator.forces.wind import WindForce
from shipgen.generator.physics.mmg_structure import Dynamics
from shipgen.generator.physics.modular import core_forces, fossen_forces, mmg_forces
from shipgen.generator.physics.polynomial import polynomial_forces
from shipgen.generator.physics.standard_mmg import standard_mmg_forces
from shipgen.generator.program import Assignment, Program, Ramp, choose, clip, let, symbol, symbols, variable
from shipgen.generator.ship.channels import AXES, STATE, VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms import layouts
from shipgen.generator.terms.structure import GUARD_FULL, GUARD_START, Structure

FORCES = symbols(AXES)
LOAD = symbols(layouts.LOAD)
WATER = symbols(layouts.WATER)  # the velocities before the guard confines them
FREE = symbols(f"{name}_free" for name in VELOCITIES)  # the accelerations before the guard damps them
ACCELERATIONS = symbols(f"{name}_dot" for name in VELOCITIES)
POSE_RATES = symbols("x_dot y_dot psi_dot")
PSI, COS_PSI, SIN_PSI = symbols("psi cos_psi sin_psi")
HEADING = [Assignment(COS_PSI, sympy.cos(PSI)), Assignment(SIN_PSI, sympy.sin(PSI))]
GROUND = [*symbols("x y"), PSI, *symbols(f"{name}_ground" for name in VELOCITIES)]
SAILING = [*GROUND[:3], *WATER]  # the state that is stepped
STEPPED = symbols(f"stepped_{name}" for name in STATE)
DERIVATIVE = symbols(f"rate_{name}" for name in STATE)
NEXT = [*STEPPED[:3], *symbols(f"next_{name}" for name in VELOCITIES)]  # over ground
ENVIRONMENT = symbols("wind_speed wind_from current_speed current_to")
CURRENT_SPEED = ENVIRONMENT[2]


@dataclass(frozen=True)
class Motion:
    confine: Program  # WATER -> u, v, r
    accelerate: Program  # u, v, r, heading, controls, wind -> FORCES and FREE
    damp: Program  # WATER, FREE -> ACCELERATIONS
    regressors: list[Expr]  # of the active submodel's coefficients, then of the wind's
    sums: list[Symbol]

    @property
    def program(self) -> Program:
        return self.confine + self.accelerate + self.damp


def state_motion(dynamics: Dynamics, guarded: bool = True) -> Motion:
    if isinstance(dynamics, Structure):
        m = core_forces(dynamics.ship, dynamics.core_version) if dynamics.core else Scope(dynamics.ship)
        program, regressors, sums = _structure_forces(dynamics, m.program, guarded)
    else:
        forms = {"fossen": fossen_forces, "mmg-standard": standard_mmg_forces}
        m = forms.get(dynamics.label, mmg_forces)(dynamics.ship)
        program, regressors, sums = m.program, [], []
    regressors = regressors + WindForce().blow(air := Scope(dynamics.ship))
    program += air.program
    for axis in AXES:
        let(program, axis, symbol(f"{axis}_water") + symbol(f"{axis}_air"))
    _solve_accelerations(program, m)
    confine, damp = _guard() if guarded else (_copy(symbols(VELOCITIES), WATER), _copy(ACCELERATIONS, FREE))
    return Motion(confine, program, damp, regressors, sums)


def with_load(program: Program) -> Program:
    """A motion's program with LOAD added to FORCES, ahead of the mass matrix and the guard."""
    known = 1 + max(index for index, line in enumerate(program) if line.symbol in FORCES)
    loaded = program[:known]
    # Sums of their own leave the order of every other sum alone, so a zero load changes no bit.
    totals = {force: let(loaded, f"{force}_total", force + load) for force, load in zip(FORCES, LOAD, strict=True)}
    return loaded + [line._replace(value=line.value.xreplace(totals)) for line in program[known:]]


def with_carried_heading(program: Program) -> Program:
    """For a differentiated program in a kernel, which carries the heading's cosine and sine from step to step."""
    carried = {line.value: line.symbol for line in HEADING}
    return [
        line._replace(value=line.value.xreplace(carried)) if PSI in line.value.free_symbols else line
        for line in program
    ]


def _structure_forces(
    structure: Structure, core_program: Program, guarded: bool
) -> tuple[Program, list[Expr], list[Symbol]]:
    polynomial = polynomial_forces(structure)
    program = polynomial.program + core_program
    weight = _correction_weight(program, structure.ship) if structure.core and structure.terms and guarded else 1
    for axis in AXES:
        core = symbol(f"{axis}_core") if structure.core else 0
        let(program, f"{axis}_water", core + weight * symbol(f"{axis}_terms") * int(bool(structure.terms)))
    return program, [weight * regressor for regressor in polynomial.regressors], polynomial.sums


def _correction_weight(program: Program, ship: Ship) -> Symbol:
    """1 inside the range of the data, and smoothly down to 0 outside it, where only the core is left."""
    excesses = []
    for name in ship.variables:
        middle, reach, slope = symbols(f"fade_{key}_{name}" for key in ("middle", "reach", "slope"))
        comment = "The corrections fade outside the range of the data" * (name == "u")
        distance = let(program, f"distance_{name}", sympy.Abs(variable(name) - middle), comment)
        if name in ship.pod_angles:
            distance = let(program, f"arc_{name}", sympy.Abs(math.pi - sympy.Abs(math.pi - distance)))
        excesses.append(let(program, f"beyond_{name}", slope * Ramp(distance - reach)))
    inside = let(program, "inside", Ramp(1 - sum(excess**2 for excess in excesses)))
    return let(program, "weight", inside**2)


def _copy(targets: list[Symbol], sources: list[Expr]) -> Program:
    return [Assignment(target, source) for target, source in zip(targets, sources, strict=True)]


def _solve_accelerations(program: Program, m: Scope) -> None:
    """The paper's equations of motion about midship, solved for the accelerations. A core's centre may lie off it."""
    u, v, r = symbols(VELOCITIES)
    mass, added_x, added_y, inertia = (m[name] for name in ("mass", *INERTIAS))
    x_g, centre = m.ship.hull.x_g, m.centre
    m_x = let(program, "mass_x", mass + added_x, "Mass matrix and its inverse")
    m_y = let(program, "mass_y", mass + added_y)
    m_z = let(program, "mass_z", inertia + x_g**2 * mass + centre * (2 * x_g * mass + centre * m_y))
    moment = let(program, "mass_yz", x_g * mass + centre * m_y) if centre else x_g * mass
    determinant = let(program, "determinant", m_y * m_z - moment**2)
    inverse_x = let(program, "inverse_x", 1 / m_x)
    inverse_y = let(program, "inverse_y", m_z / determinant)
    inverse_z = let(program, "inverse_z", m_y / determinant)
    coupling = let(program, "inverse_yz", -moment / determinant) if moment else 0
    surge = let(program, "surge", FORCES[0] + r * (m_y * v + moment * r), "Forces with the centripetal terms")
    sway = let(program, "sway", FORCES[1] - m_x * u * r)
    yaw = let(program, "yaw", FORCES[2] - (x_g * mass + centre * m_x) * u * r)
    let(program, FREE[0].name, inverse_x * surge)
    let(program, FREE[1].name, inverse_y * sway + coupling * yaw)
    let(program, FREE[2].name, coupling * sway + inverse_z * yaw)


def _guard() -> tuple[Program, Program]:
    """Past GUARD_START times its top, a velocity's acceleration fades into plain damping.

    From GUARD_FULL on only the damping is left, so no coefficients, commands or wind can drive it further.
    """
    confine: Program = []
    damp: Program = []
    for name, water, free, acceleration in zip(VELOCITIES, WATER, FREE, ACCELERATIONS, strict=True):
        top, first = symbol(f"top_{name}"), name == "u"
        let(confine, name, clip(water, -GUARD_FULL * top, GUARD_FULL * top), "Keep the forces bounded" * first)
        excess = let(damp, f"{name}_excess", sympy.Abs(symbol(name)) - GUARD_START * top, "Stability guard" * first)
        ramp = let(damp, f"{name}_ramp", choose(excess > 0, excess / ((GUARD_FULL - GUARD_START) * top), 0))
        faded = free - ramp**2 * (3 - 2 * ramp) * (free + water / symbol("damping_time"))
        let(damp, acceleration.name, choose(excess > 0, faded, free))
    return confine, damp


def enter_water() -> Program:
    """GROUND and the four numbers of the environment -> heading, current, wind over the water, and WATER."""
    wind_speed, wind_from, _, current_to = ENVIRONMENT
    program = list(HEADING)
    for axis, project in (("x", sympy.cos), ("y", sympy.sin)):
        current = let(program, f"current_{axis}", _if_current(CURRENT_SPEED * project(current_to)))
        let(program, f"wind_{axis}", wind_speed * project(wind_from) + current)
    return program + _copy(WATER, [ground - flow for ground, flow in zip(GROUND[3:], drift(), strict=True)])


def rates_over_ground() -> Program:
    """WATER, ACCELERATIONS -> DERIVATIVE. The current turns against the ship as she yaws."""
    flow = drift()
    turning = [WATER[2] * flow[1], -WATER[2] * flow[0], 0]
    return _copy(DERIVATIVE, pose_rates() + [a + turn for a, turn in zip(ACCELERATIONS, turning, strict=True)])


def euler_step() -> Program:
    """SAILING, ACCELERATIONS -> STEPPED, after the time h. Stepping in the water's frame makes a current exact."""
    stepped = [value + symbol("h") * rate for value, rate in zip(SAILING, POSE_RATES + ACCELERATIONS, strict=True)]
    return _copy(POSE_RATES, pose_rates()) + _copy(STEPPED, stepped)


def leave_water() -> Program:
    """STEPPED -> NEXT."""
    program: Program = []
    cos, sin = (let(program, f"{turn.__name__}_next", _if_current(turn(NEXT[2]))) for turn in (sympy.cos, sympy.sin))
    return program + _copy(NEXT[3:], [water + flow for water, flow in zip(STEPPED[3:], drift(cos, sin), strict=True)])


def _if_current(value: Expr) -> Expr:
    return choose(sympy.Ne(CURRENT_SPEED, 0), value, 0)


def drift(cos: Expr = COS_PSI, sin: Expr = SIN_PSI) -> list[Expr]:
    """What the current adds to u, v and r over ground."""
    current_x, current_y = symbols("current_x current_y")
    return [current_x * cos + current_y * sin, current_y * cos - current_x * sin, sympy.S.Zero]


def pose_rates() -> list[Expr]:
    u, v, r = WATER
    current_x, current_y = symbols("current_x current_y")
    return [u * COS_PSI - v * SIN_PSI + current_x, u * SIN_PSI + v * COS_PSI + current_y, r]
