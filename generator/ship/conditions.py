"""The conditions that switch submodels: parsed to plain trees, and evaluated over numbers or symbols."""

import ast
import functools
import operator
from collections.abc import Mapping
from typing import Any

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.syntax import parse_tree, variable_name

_EXAMPLE = "u >= 0 and abs(delta) < 35"
_COMPARISONS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}
_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}

# A number, a variable's name, or (function, operand, ...). Angles are in degrees, as in the ship file.
Tree = float | str | tuple[Any, ...]


def parse_condition(text: str, variables: Mapping[str, bool]) -> Tree:
    return _truth(parse_tree(text, _EXAMPLE), variables)


def evaluate(tree: Tree, values: Mapping[str, Any]) -> Any:
    """Works on numpy arrays and sympy symbols alike."""
    if isinstance(tree, tuple):
        return tree[0](*(evaluate(operand, values) for operand in tree[1:]))
    return values[tree] if isinstance(tree, str) else tree


def leaves(tree: Tree) -> list[float | str]:
    return [leaf for operand in tree[1:] for leaf in leaves(operand)] if isinstance(tree, tuple) else [tree]


def join(function: Any, trees: list[Tree]) -> Tree:
    return functools.reduce(lambda left, right: (function, left, right), trees)


def _truth(node: ast.expr, variables: Mapping[str, bool]) -> Tree:
    match node:
        case ast.BoolOp(kind, values):
            function = operator.and_ if isinstance(kind, ast.And) else operator.or_
            return join(function, [_truth(value, variables) for value in values])
        case ast.UnaryOp(ast.Not(), operand):
            return operator.invert, _truth(operand, variables)
        case ast.Compare(left, kinds, rights) if all(type(kind) in _COMPARISONS for kind in kinds):
            sides = [_number(side, variables) for side in (left, *rights)]
            tests: list[Tree] = [(_COMPARISONS[type(kind)], sides[i], sides[i + 1]) for i, kind in enumerate(kinds)]
            if all(any(isinstance(leaf, str) for leaf in leaves(test)) for test in tests):
                return join(operator.and_, tests)
    raise ShipgenError(f"a condition compares channels by <, <=, > or >=. Write it like {_EXAMPLE!r}.")


def _number(node: ast.expr, variables: Mapping[str, bool]) -> Tree:
    match node:
        case ast.Name():
            return variable_name(node, variables)
        case ast.Constant(int(value) | float(value)) if value < 1e12:
            return float(value)
        case ast.UnaryOp(ast.USub(), operand):
            return operator.neg, _number(operand, variables)
        case ast.Call(ast.Name("abs"), [argument], []):
            return abs, _number(argument, variables)
        case ast.BinOp(left, kind, right) if type(kind) in _ARITHMETIC:
            return _ARITHMETIC[type(kind)], _number(left, variables), _number(right, variables)
    raise ShipgenError(f"a condition may use channels, numbers, +, -, * and abs. Write it like {_EXAMPLE!r}.")
