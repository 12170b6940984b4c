"""The sum of a ship's force modules, in each of the models that they have equations for."""

from collections.abc import Callable, Sequence

from shipgen.generator.forces.core import water_forces
from shipgen.generator.forces.force import MMG_STILL, Expr, Force, Forces, Scope
from shipgen.generator.ship.channels import AXES
from shipgen.generator.ship.description import Ship


def core_forces(ship: Ship, version: int) -> Scope:
    """Assigns X_core, Y_core and N_core."""
    m = Scope(ship, "v_centre")
    m.centre = m["centre"]
    m.let("v_centre", m["v"] + m.centre * m.r, "The core, about its own centre")
    X, Y, N = _add_up(m, water_forces(ship, version), lambda force: force.core(m.of(force)), "centre")
    for axis, force in zip(AXES, (X, Y, N + m.centre * Y), strict=True):
        m.let(f"{axis}_core", force)
    return m


def mmg_forces(ship: Ship) -> Scope:
    """Assigns X_water, Y_water and N_water."""
    m = Scope(ship)
    m.let("speed", m.sqrt(m.u**2 + m.v**2 + MMG_STILL))
    m.let("pressure", m["rho"] * m.length * m["draft"] / 2)
    if ship.supply:
        m.feeding = 1 + m["supply_excess"]
    _add_up(m, water_forces(ship), lambda force: force.mmg(m.of(force)), "water")
    return m


def fossen_forces(ship: Ship) -> Scope:
    """The same, with any input at its usual value."""
    m = Scope(ship)
    _add_up(m, water_forces(ship), lambda force: force.fossen(m.of(force)), "water")
    return m


def _add_up(m: Scope, forces: Sequence[Force], equations: Callable[[Force], Forces], suffix: str) -> list[Expr]:
    parts = []
    for force in sorted(forces, key=lambda force: (force.stage, force.in_race)):
        first = len(m.program)
        parts.append(equations(force))
        if force.heading and m.program[first:]:
            m.program[first] = m.program[first]._replace(comment=force.heading)
    totals = map(sum, zip(*parts, strict=True))
    return [
        m.let(f"{axis}_{suffix}", total, f"{axis} of hull and actuators")
        for axis, total in zip(AXES, totals, strict=True)
    ]
