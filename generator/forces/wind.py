"""Fujiwara's wind forces, with every harmonic of the wind angle as a Chebyshev polynomial."""

from shipgen.generator.common.schema import Table
from shipgen.generator.forces.force import Belief, Expr, Force, Parameter, Scope, Usage

AIR_DENSITY = 1.225
CALM = 1e-16  # m²/s², which keeps the wind's direction defined in a calm


class MmgWind(Table):
    X_A0: float = 0.0
    X_A1: float = -0.8
    X_A3: float = 0.05
    X_A5: float = 0.03
    Y_A1: float = 1.0
    Y_A3: float = 0.0
    Y_A5: float = 0.0
    N_A1: float = 0.0
    N_A2: float = 0.1
    N_A3: float = 0.0


WIND = {name: field.default for name, field in MmgWind.model_fields.items()}


def through_air(m: Scope) -> tuple[Expr, Expr]:
    """Midship's velocity in the ship's axes.

    (wind_x, wind_y) points to where the wind comes from, in earth axes and relative to the water.
    """
    north, east, cos, sin, u, v = map(m.shared, ("wind_x", "wind_y", "cos_psi", "sin_psi", "u", "v"))
    return north * cos + east * sin + u, east * cos - north * sin + v


class WindForce(Force):
    """It is the same in every model, and lies outside the core."""

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        meaning = "a harmonic of the wind's force"
        return {name: Parameter("", meaning, Belief(usual, 0.05 + 0.4 * abs(usual))) for name, usual in WIND.items()}

    def given(self, usage: Usage) -> dict[str, float]:
        return usage.ship.mmg.wind.model_dump(exclude_defaults=True) if usage.ship.mmg else {}

    def blow(self, m: Scope) -> list[Expr]:
        """Assigns X_air, Y_air and N_air, and returns what each coefficient multiplies."""
        import sympy

        if not (wind := m.ship.wind):
            for axis in "XYN":
                m.let(f"{axis}_air", 0)
            return []
        ahead, abeam = through_air(m)
        ahead, abeam = m.let("air_x", ahead, "Apparent wind, U_A cos and sin of gamma_A"), m.let("air_y", abeam)
        squared = m.let("air_squared", ahead**2 + abeam**2)
        speed = m.let("air_speed", m.sqrt(squared + CALM))
        cos2 = m.let("air_cos2", ahead**2 / (squared + CALM))
        areas = {"X": wind.frontal_area, "Y": wind.lateral_area, "N": wind.lateral_area * m.length}

        c = sympy.Dummy()
        regressors = []
        for axis, area in areas.items():
            pressure = AIR_DENSITY / 2 * area
            odd, even = sympy.S.Zero, sympy.S.Zero
            # Odd harmonics share the factor U_A² cos(gamma_A) in X, and U_A² sin(2 pi - gamma_A) in Y and N.
            first = speed * ahead if axis == "X" else -speed * abeam
            for name in (name for name in WIND if name[0] == axis):
                harmonic = int(name[-1])
                if harmonic % 2:
                    ratio = sympy.chebyshevt(harmonic, c) / c if axis == "X" else sympy.chebyshevu(harmonic - 1, c)
                    shape = sympy.expand(ratio).subs(c**2, cos2)
                    odd += pressure * m[name] * shape
                    regressors.append(pressure * first * shape)
                else:
                    regressors.append(pressure * (squared if harmonic == 0 else -2 * ahead * abeam))
                    factor, rest = regressors[-1].as_coeff_Mul()
                    even += m.let(f"{axis}_air_even", factor * m[name]) * rest
            series = sympy.S.Zero
            for power, value in sympy.Poly(odd, cos2).all_terms():
                series = series * cos2 + m.let(f"{axis}_air{power[0]}", value)
            m.let(f"{axis}_air", first * series + even)
        return regressors
