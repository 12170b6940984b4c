"""The conditions that switch submodels: the part of the grammar that holds for numbers and symbols alike."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.syntax import Operand, Tree, evaluate, operands, parse, variable_name

_EXAMPLE = "u >= 0 and abs(delta) < 35"  # angles are in degrees, as in the ship file
Operations = dict[str, Callable[..., Any]]
_ARITHMETIC: Operations = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "negative": operator.neg,
    "abs": abs,
}
_COMPARISONS: Operations = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LOGIC: Operations = {
    "and": lambda *tests: reduce(operator.and_, tests),
    "or": lambda *tests: reduce(operator.or_, tests),
    "not": operator.invert,
}


def parse_condition(text: str, variables: Mapping[str, bool]) -> Tree:
    tree = parse(text, _EXAMPLE, variables)
    if not _is_test(tree):
        raise ShipgenError(
            "a condition compares channels by <, <=, > or >=, and may use numbers, +, -, * and abs. "
            f"Write it like {_EXAMPLE!r}."
        )
    for operand in operands(tree):
        variable_name(operand.name, variables)
    return tree


def is_met(condition: Tree, values: Mapping[str, Any]) -> Any:
    """Works on numpy arrays and sympy symbols alike."""
    return evaluate(condition, lambda operand: values[str(operand.name)], _ARITHMETIC | _COMPARISONS | _LOGIC)


def _is_test(tree: Tree) -> bool:
    if not isinstance(tree, tuple) or not operands(tree):
        return False
    return (
        all(map(_is_test, tree[1:]))
        if tree[0] in _LOGIC
        else tree[0] in _COMPARISONS and all(map(_is_number, tree[1:]))
    )


def _is_number(tree: Tree) -> bool:
    if isinstance(tree, tuple):
        return tree[0] in _ARITHMETIC and all(map(_is_number, tree[1:]))
    return tree.text is None if isinstance(tree, Operand) else tree < 1e12
