"""Fujiwara's wind forces, with every harmonic of the wind angle as a Chebyshev polynomial."""

import sympy
from sympy import Expr

from shipgen.generator.physics.program import Program, let, symbol, symbols
from shipgen.generator.ship.channels import AXES
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.structure import WIND

AIR_DENSITY = 1.225
CALM = 1e-16  # m²/s², which keeps the wind's direction defined in a calm


def wind_forces(program: Program, ship: Ship) -> list[Expr]:
    """Assigns X_air, Y_air and N_air, and returns what each wind coefficient multiplies.

    (wind_x, wind_y) points to where the wind comes from, in earth axes and relative to the water.
    """
    if not ship.wind:
        for axis in AXES:
            let(program, f"{axis}_air", 0)
        return []
    u, v, wind_x, wind_y, cos_psi, sin_psi = symbols("u v wind_x wind_y cos_psi sin_psi")
    ahead = let(program, "air_x", wind_x * cos_psi + wind_y * sin_psi + u, "Apparent wind, U_A cos and sin of gamma_A")
    abeam = let(program, "air_y", wind_y * cos_psi - wind_x * sin_psi + v)
    squared = let(program, "air_squared", ahead**2 + abeam**2)
    speed = let(program, "air_speed", sympy.sqrt(squared + CALM))
    cos2 = let(program, "air_cos2", ahead**2 / (squared + CALM))
    areas = {"X": ship.wind.frontal_area, "Y": ship.wind.lateral_area, "N": ship.wind.lateral_area * ship.hull.length}

    c = sympy.Dummy()
    regressors = []
    for axis in AXES:
        pressure = AIR_DENSITY / 2 * areas[axis]
        odd, even = sympy.S.Zero, sympy.S.Zero
        # Odd harmonics share the factor U_A² cos(gamma_A) in X, and U_A² sin(2 pi - gamma_A) in Y and N.
        first = speed * ahead if axis == "X" else -speed * abeam
        for name in (name for name in WIND if name[0] == axis):
            harmonic = int(name[-1])
            if harmonic % 2:
                ratio = sympy.chebyshevt(harmonic, c) / c if axis == "X" else sympy.chebyshevu(harmonic - 1, c)
                shape = sympy.expand(ratio).subs(c**2, cos2)
                odd += pressure * symbol(name) * shape
                regressors.append(pressure * first * shape)
            else:
                regressors.append(pressure * (squared if harmonic == 0 else -2 * ahead * abeam))
                factor, rest = regressors[-1].as_coeff_Mul()
                even += let(program, f"{axis}_air_even", factor * symbol(name)) * rest
        series = sympy.S.Zero
        for power, value in sympy.Poly(odd, cos2).all_terms():
            series = series * cos2 + let(program, f"{axis}_air{power[0]}", value)
        let(program, f"{axis}_air", first * series + even)
    return regressors
