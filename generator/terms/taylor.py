"""The `paper` term set: a Taylor expansion about rest, then the paper's Modifications A, B and C."""

import math
from collections.abc import Collection, Sequence

import sympy

from shipgen.generator.common import MAX_MONOMIALS, ShipgenError
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.term import Factor, Monomial, Term, make_term
from shipgen.generator.terms.symmetry import EVEN, PARITY, images, symmetric_terms


def paper_terms(ship: Ship, order: int) -> dict[str, list[Term]]:
    tunnels = [actuator for actuator in ship.actuator if actuator.force.abeam_only]
    apart = {tunnel.name for tunnel in tunnels if not tunnel.coupled}
    variables = [
        Factor(name, function)
        for name, is_angle in ship.variables.items()
        if name not in apart
        for function in (("sin", "cos") if is_angle else ("",))
    ]
    _check_size(ship, len(variables), order)
    expansion = without_trig_squares(taylor_monomials(variables, order))
    thrusters = [monomial for tunnel in tunnels for monomial in tunnel_monomials(tunnel.name, order)]
    terms = {}
    for axis, parity in PARITY.items():
        signed = _signed_variables(ship, parity)
        main = [with_modulus(ship, term, signed) for term in symmetric_terms(ship, expansion, parity)]
        terms[axis] = main + ([] if parity == EVEN else symmetric_terms(ship, thrusters, parity))
    return terms


def taylor_monomials(variables: Sequence[Factor], order: int) -> list[Monomial]:
    """The monomials of sum_k (sum_i x_i d/dx_i)^k F / k!, for k from 1, because no force acts at the origin."""
    _, *generators = sympy.ring(sympy.symbols(f"x:{len(variables)}"), sympy.QQ)
    return [
        tuple(variable for variable, power in zip(variables, powers, strict=True) for _ in range(power))
        for k in range(1, order + 1)
        for powers in (sum(generators) ** k / math.factorial(k)).monoms()
    ]


def without_trig_squares(monomials: Sequence[Monomial]) -> list[Monomial]:
    """Modification B: sin² + cos² = 1 would duplicate lower terms."""
    return [m for m in monomials if not any(factor.function and m.count(factor) > 1 for factor in m)]


def with_modulus(ship: Ship, term: Term, signed: Collection[str]) -> Term:
    """Modification C: a variable that appears exactly twice becomes x|x|."""

    def modified(monomial: Monomial) -> list[Factor]:
        squared = {factor for factor in monomial if factor.variable in signed and monomial.count(factor) == 2}
        return [factor for factor in monomial if factor not in squared] + [
            Factor(factor.variable, function) for factor in squared for function in ("", "abs")
        ]

    return make_term([(sign, modified(monomial)) for sign, monomial in term.parts], ship.variables) or term


def tunnel_monomials(name: str, order: int) -> list[Monomial]:
    """A tunnel thruster's own expansion in its revolutions and the ship's speed. Its square keeps its sign."""
    rev = Factor(name)
    expansion = [monomial for monomial in taylor_monomials([Factor("u"), rev], order) if rev in monomial]
    return [(*m[:-1], Factor(name, "abs")) if m.count(rev) % 2 == 0 else m for m in expansion]


def _signed_variables(ship: Ship, parity: int) -> set[str]:
    """X takes the modulus of what the mirror leaves unsigned. Y and N take it of v, r and paired revolutions."""
    unsigned = {name: image for name, (image, sign) in images(ship).items() if sign > 0}
    return set(unsigned) if parity == EVEN else {"v", "r"} | {name for name in unsigned if unsigned[name] != name}


def _check_size(ship: Ship, variables: int, order: int) -> None:
    count = math.comb(variables + order, order) - 1
    if count > MAX_MONOMIALS:
        raise ShipgenError(
            f"{ship.name}: model.order: order {order} in {variables} variables has {count:,} monomials, over the "
            f'limit of {MAX_MONOMIALS:,}. Lower the order, or use terms = "physical".'
        )
