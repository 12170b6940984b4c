"""The hydrodynamic forces of a polynomial structure, grouped by their monomials of u, v and r."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from shipgen.generator.program import Program, let, symbol, variable
from shipgen.generator.ship.channels import AXES, VELOCITIES
from shipgen.generator.ship.term import Factor, Monomial
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.submodels import holds

_FUNCTIONS = {"abs": sympy.Abs, "sin": sympy.sin, "cos": sympy.cos}
SUBMODEL = symbol("submodel")


@dataclass(frozen=True)
class Polynomial:
    program: Program  # assigns X_terms, Y_terms, N_terms and, where there are several, the submodel
    regressors: list[Expr]  # what each coefficient of the active submodel multiplies
    sums: list[Symbol]  # the factor of each monomial of u, v and r; they change only with controls and submodel


def factor_symbol(factor: Factor) -> Symbol:
    return symbol(f"{factor.function}_{factor.variable}") if factor.function else variable(factor.variable)


def coefficient(index: int) -> Symbol:
    return symbol(f"k[{index}]")


def polynomial_forces(structure: Structure) -> Polynomial:
    program: Program = []
    _select_submodel(program, structure)
    used = {factor for _, term in structure.terms for _, factors in term.parts for factor in factors}
    angles = [channel.name for channel in structure.ship.channels if channel.role == "angle"]
    used |= {Factor(name, function) for name in angles for function in ("sin", "cos")}  # the core needs these too
    for factor in sorted(factor for factor in used if factor.function):
        let(program, factor_symbol(factor).name, _FUNCTIONS[factor.function](variable(factor.variable)))

    named: dict[Expr, Expr] = {}

    def share(value: Expr, name: str) -> Expr:
        if value not in named:
            named[value] = value if value.is_Atom else let(program, name, value)
        return named[value]

    summands: dict[tuple[str, Monomial], list[Expr]] = defaultdict(list)
    regressors = []
    for index, (axis, term) in enumerate(structure.terms):
        by_motion: dict[Monomial, Expr] = defaultdict(lambda: sympy.S.Zero)
        for sign, factors in term.parts:
            motion = tuple(factor for factor in factors if factor.variable in VELOCITIES)
            by_motion[motion] += sign * _product(tuple(factor for factor in factors if factor not in motion))
        regressor = sympy.S.Zero
        for motion, actuation in by_motion.items():
            shared = share(actuation, f"act{len(named)}")
            summands[axis, motion].append(coefficient(index) * shared)
            regressor += shared * share(_product(motion), f"m_{_spell(motion)}")
        regressors.append(regressor)

    sums = {key: let(program, f"{key[0]}_by_{_spell(key[1])}", sympy.Add(*parts)) for key, parts in summands.items()}
    for axis in AXES:
        force = _horner({motion: total for (its_axis, motion), total in sums.items() if its_axis == axis})
        let(program, f"{axis}_terms", force, f"{axis} of the Taylor terms")
    return Polynomial(program, regressors, list(sums.values()))


def _horner(coefficients: dict[Monomial, Expr]) -> Expr:
    """Nested by the commonest factor: one multiply-add for each monomial, in short chains that run side by side."""
    counts = Counter(factor for monomial in coefficients for factor in dict.fromkeys(monomial))
    if not counts:
        return coefficients.get((), sympy.S.Zero)
    common = counts.most_common(1)[0][0]
    inner = {m[: m.index(common)] + m[m.index(common) + 1 :]: c for m, c in coefficients.items() if common in m}
    rest = {monomial: value for monomial, value in coefficients.items() if common not in monomial}
    return factor_symbol(common) * _horner(inner) + _horner(rest)


def _product(factors: Monomial) -> Expr:
    return sympy.Mul(*map(factor_symbol, factors))


def _spell(motion: Monomial) -> str:
    return "_".join(factor.function + factor.variable for factor in motion) or "0"


def _select_submodel(program: Program, structure: Structure) -> None:
    if structure.conditions:
        ship = structure.ship
        values = {name: variable(name) for name in ship.variables}
        cases = [(number, holds(ship, condition, values)) for number, condition in enumerate(structure.conditions)]
        let(program, SUBMODEL.name, sympy.Piecewise(*cases, (len(cases), True), evaluate=False))
