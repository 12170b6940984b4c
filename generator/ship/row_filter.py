"""The condition that a log's rows must meet to be kept: comparisons of columns with values, joined by logic."""

import ast
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.conditions import Tree, join
from shipgen.generator.ship.syntax import parse_tree

_EXAMPLE = 'armed == 1 and mode in ["AUTO", "GUIDED"]'
_ORDERS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}
TRUTHS = {"true": 1.0, "false": 0.0}


class Comparison(NamedTuple):
    column: str | int
    test: Callable[[Any, Any], Any]
    value: str | float


class RowFilter(NamedTuple):
    tree: Tree  # its leaves are the keys of `comparisons`
    comparisons: dict[str, Comparison]


def parse_row_filter(text: str) -> RowFilter:
    comparisons: dict[str, Comparison] = {}

    def leaf(column: ast.expr, test: Callable[[Any, Any], Any], value: str | float) -> Tree:
        comparisons[key := f"keep {len(comparisons)}"] = Comparison(_column(column), test, value)
        return key

    def truth(node: ast.expr) -> Tree:
        match node:
            case ast.BoolOp(kind, values):
                return join(operator.and_ if isinstance(kind, ast.And) else operator.or_, list(map(truth, values)))
            case ast.UnaryOp(ast.Not(), operand):
                return operator.invert, truth(operand)
            case ast.Compare(left, [ast.NotEq() | ast.NotIn() as kind], rights):
                opposite = ast.Eq() if isinstance(kind, ast.NotEq) else ast.In()
                return operator.invert, truth(ast.Compare(left, [opposite], rights))
            case ast.Compare(left, [ast.Eq()], [right]):
                return leaf(left, operator.eq, _value(right))
            case ast.Compare(left, [ast.In()], [ast.List(items) | ast.Tuple(items)]) if items:
                return join(operator.or_, [leaf(left, operator.eq, _value(item)) for item in items])
            case ast.Compare(left, [kind], [right]) if type(kind) in _ORDERS and isinstance(_value(right), float):
                return leaf(left, _ORDERS[type(kind)], _value(right))
        return leaf(node, operator.ne, 0.0)

    return RowFilter(truth(parse_tree(text, _EXAMPLE)), comparisons)


def _column(node: ast.expr) -> str | int:
    match node:
        case ast.Name(name):
            return name
        case ast.Call(ast.Name("column"), [ast.Constant(str(name))], []):
            return name
        case ast.Call(ast.Name("column"), [ast.Constant(int(position))], []) if position >= 1:
            return position
    raise ShipgenError(
        f"each test compares one column with a value. Write it like {_EXAMPLE!r}, "
        'with column("its header") or column(3) where a name will not do.'
    )


def _value(node: ast.expr) -> str | float:
    match node:
        case ast.Constant(str(text)):
            return text
        case ast.Constant(int(number) | float(number)) if number < 1e18:
            return float(number)
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))) if number < 1e18:
            return -float(number)
        case ast.Name(name) if name in TRUTHS:
            return TRUTHS[name]
    raise ShipgenError(f"{ast.unparse(node)[:40]!r} is no number, and no text in quotes. Write it like {_EXAMPLE!r}.")
