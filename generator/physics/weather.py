"""The motion as the filter has it: in weather that nobody logged, and seen through imperfect sensors."""

import sympy

from shipgen.generator.physics.mmg_structure import Dynamics
from shipgen.generator.physics.motion import COS_PSI, HEADING, LOAD, PSI, SIN_PSI, WATER, drift, state_motion, with_load
from shipgen.generator.program import Program, let, symbol, symbols
from shipgen.generator.terms import layouts
from shipgen.generator.terms.surroundings import ANTENNA, BREEZE, DEVIATION, MEASURED, PUSHES

FILTERED = symbols(layouts.FILTERED.names)
LOGGED_WIND = symbols(layouts.LOGGED_WIND)
HARMONICS = symbols(f"harmonic_{number}" for number in range(len(DEVIATION)))  # of the heading that the compass shows
SEEN = symbols(f"seen_{name}" for name in MEASURED)


def in_weather() -> Program:
    """FILTERED and LOGGED_WIND -> the heading, the wind over the water, and LOAD."""
    program = list(HEADING)
    for axis, logged in zip("xy", LOGGED_WIND, strict=True):
        let(program, f"wind_{axis}", logged + symbol(f"current_{axis}"))
    north, east, *pushes = symbols(BREEZE + PUSHES)
    abeam = let(program, "breeze_abeam", east * COS_PSI - north * SIN_PSI, "The unlogged wind")
    breezes = symbol("windage_ahead") * (north * COS_PSI + east * SIN_PSI), abeam, symbol("windage_arm") * abeam
    for load, push, breeze in zip(LOAD, pushes, breezes, strict=True):
        let(program, load.name, push + breeze)
    return program


def weathered_motion(structure: Dynamics) -> Program:
    """FILTERED, LOGGED_WIND and the controls -> ACCELERATIONS."""
    return in_weather() + with_load(state_motion(structure).program)


def antenna_from_midship() -> list[sympy.Expr]:
    """North and east."""
    x, y = symbols(ANTENNA)
    return [x * COS_PSI - y * SIN_PSI, x * SIN_PSI + y * COS_PSI]


def sensed() -> Program:
    """FILTERED and HARMONICS -> SEEN: over ground, at the antenna, and in the axes that the compass shows."""
    program, (x, y), (u, v, r), flow = list(HEADING), symbols(ANTENNA), WATER, drift()
    ahead, abeam = let(program, "at_antenna_u", u + flow[0] - y * r), let(program, "at_antenna_v", v + flow[1] + x * r)
    (a, b, c, d), (sin1, cos1, sin2, cos2) = symbols(DEVIATION), HARMONICS
    error = let(program, "compass_error", symbol("misalignment") + a * sin1 + b * cos1 + c * sin2 + d * cos2)
    slope = let(program, "compass_slope", a * cos1 - b * sin1 + 2 * (c * cos2 - d * sin2))
    cos, sin = let(program, "error_cos", sympy.cos(error)), let(program, "error_sin", sympy.sin(error))
    stretch = let(program, "rate_shown", 1 / (1 - symbol("rate_from_compass") * slope))
    for name, value in zip(
        SEEN, (PSI + error, ahead * cos + abeam * sin, abeam * cos - ahead * sin, r * stretch), strict=True
    ):
        let(program, name.name, value)
    return program
