"""A term as plain data: a signed sum of monomials, its spelling, and its parser."""

import ast
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from shipgen.generator.common import MAX_ORDER, ShipgenError
from shipgen.generator.common.syntax import parse_tree, variable_name

_FUNCTIONS = ("", "abs", "sin", "cos")
_EXAMPLE = "u*abs(u)*cos(delta)"


class Factor(NamedTuple):
    variable: str
    function: str = ""

    def __str__(self) -> str:
        return f"{self.function}({self.variable})" if self.function else self.variable


Monomial = tuple[Factor, ...]


@dataclass(frozen=True)
class Term:
    """What one coefficient multiplies. It has two parts where the mirror image swaps a pair of actuators."""

    parts: tuple[tuple[int, Monomial], ...]

    def __str__(self) -> str:
        text = " ".join(f"{'+' if sign > 0 else '-'} {'*'.join(map(str, factors))}" for sign, factors in self.parts)
        return text.removeprefix("+ ")

    @property
    def factors(self) -> Monomial:
        return self.parts[0][1]


def _rank(factor: Factor, variables: Iterable[str]) -> tuple[int, int]:
    return list(variables).index(factor.variable), _FUNCTIONS.index(factor.function)


def make_monomial(factors: Iterable[Factor], variables: Mapping[str, bool]) -> Monomial:
    """The one spelling of a product: sorted, with |x||x| written x x."""
    plain: list[Factor] = []
    for factor, power in Counter(factors).items():
        squared = power // 2 * 2 if factor.function == "abs" else 0
        plain += [Factor(factor.variable)] * squared + [factor] * (power - squared)
    return tuple(sorted(plain, key=lambda factor: _rank(factor, variables)))


def make_term(parts: Iterable[tuple[int, Iterable[Factor]]], variables: Mapping[str, bool]) -> Term | None:
    """The one spelling of a sum, up to a constant factor; None where it cancels."""
    totals: Counter[Monomial] = Counter()
    for sign, factors in parts:
        totals[make_monomial(factors, variables)] += sign
    kept = sorted((m for m in totals if totals[m]), key=lambda m: [_rank(factor, variables) for factor in m])
    return Term(tuple((1 if totals[m] * totals[kept[0]] > 0 else -1, m) for m in kept)) if kept else None


def parse_term(text: str, variables: Mapping[str, bool]) -> Term:
    term = make_term(_parts(parse_tree(text, _EXAMPLE), variables), variables)
    if term is None:
        raise ShipgenError(f"{text!r} is always zero. Remove it.")
    return term


def _parts(node: ast.expr, variables: Mapping[str, bool]) -> list[tuple[int, list[Factor]]]:
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
            sign = 1 if isinstance(operator, ast.Add) else -1
            return _parts(left, variables) + [(sign * s, factors) for s, factors in _parts(right, variables)]
    factors = _factors(node, variables)
    if len(factors) > 2 * MAX_ORDER:
        raise ShipgenError(f"{len(factors)} factors are over the limit of {2 * MAX_ORDER}. Use fewer.")
    return [(1, factors)]


def _factors(node: ast.expr, variables: Mapping[str, bool]) -> list[Factor]:
    match node:
        case ast.Name():
            return [Factor(variable_name(node.id, variables))]
        case ast.Call(ast.Name("abs" | "sin" | "cos" as function), [ast.Name() as argument], []):
            name = variable_name(argument.id, variables)
            if function != "abs" and not variables[name]:
                raise ShipgenError(f"{function}({name}): {name} is not an angle. Remove the {function}.")
            return [Factor(name, function)]
        case ast.BinOp(left, ast.Mult(), right):
            return _factors(left, variables) + _factors(right, variables)
        case ast.BinOp(ast.Name() | ast.Call() as base, ast.Pow(), ast.Constant(int(power))) if 1 <= power <= MAX_ORDER:
            return _factors(base, variables) * power
    raise ShipgenError(f"a term is a product of channels with sin, cos and abs. Write it like {_EXAMPLE!r}.")
