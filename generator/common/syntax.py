"""The one grammar of users' expressions: conditions, `keep` and formulas. They become trees, and are never run."""

import ast
import json
import keyword
import math
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from shipgen.generator.common.errors import ShipgenError, suggest
from shipgen.generator.common.limits import MAX_EXPRESSION_LENGTH

MAX_NODES = 400  # keeps every walk of a tree far from Python's recursion limit
CONSTANTS = {"pi": math.pi, "true": 1.0, "false": 0.0}
# With the number of their arguments; None for two or more.
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys(("abs", "sign", "sqrt", "exp", "log", "tanh", "sin", "cos", "tan", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("radians", "degrees"), 1),
    **{"atan2": 2, "hypot": 2, "clip": 3, "where": 3, "yaw": 4, "min": None, "max": None},
}
_SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.Mod: "%"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=="},
    **{ast.And: "and", ast.Or: "or", ast.Not: "not", ast.USub: "negative"},
}


@dataclass(frozen=True)
class Operand:
    """A variable or a column, which may go by its position. With `text`, it is whether the column holds that."""

    name: str | int
    text: str | None = None


Tree = float | Operand | tuple[Any, ...]  # the tuple is an operation's sign or name, and then its arguments


def parse_tree(text: str, example: str) -> ast.expr:
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise ShipgenError(f"{len(text)} characters are over the limit of {MAX_EXPRESSION_LENGTH}. Shorten it.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ShipgenError(f"{text!r} cannot be read. Write it like {example!r}.") from None
    if sum(1 for _ in ast.walk(tree)) > MAX_NODES:
        raise ShipgenError(f"{text[:40]!r}... has too many parts. Shorten it.")
    return tree


def variable_name(name: object, variables: Collection[str]) -> str:
    if name not in variables:
        raise ShipgenError(f"{name!r} is not a channel. {suggest(str(name), variables)}")
    return str(name)


def parse(text: str, example: str, variables: Collection[str] = ()) -> Tree:
    """`variables` keep their names where a constant has the same."""

    def refusal(node: ast.expr, reason: str) -> ShipgenError:
        return ShipgenError(f"{ast.unparse(node)[:40]!r} {reason}. Write it like {example!r}.")

    def tree(node: ast.expr) -> Tree:
        match node:
            case ast.Constant(int(number) | float(number)) if number < 1e18:
                return float(number)
            case ast.Name(name):
                return CONSTANTS[name] if name in CONSTANTS and name not in variables else Operand(name)
            case ast.Call(ast.Name("column"), [ast.Constant(str(name) | int(name))], []) if name:
                return Operand(name)
            case ast.Call(ast.Name(name), arguments, []) if name != "column":
                if name not in FUNCTIONS:
                    raise ShipgenError(f"{name!r} is not a function. {suggest(name, FUNCTIONS)}")
                if len(arguments) != (FUNCTIONS[name] or max(2, len(arguments))):
                    raise refusal(node, f"needs {FUNCTIONS[name] or 'several'} argument{'s' * (FUNCTIONS[name] != 1)}")
                return name, *map(tree, arguments)
            case ast.UnaryOp(ast.UAdd(), argument):
                return tree(argument)
            case ast.UnaryOp(kind, argument) if type(kind) in _SIGNS:
                return _SIGNS[type(kind)], tree(argument)
            case ast.BinOp(left, kind, right) if type(kind) in _SIGNS:
                return _SIGNS[type(kind)], tree(left), tree(right)
            case ast.BoolOp(kind, arguments):
                return _SIGNS[type(kind)], *map(tree, arguments)
            case ast.Compare(left, kinds, rights):
                tests = list(map(comparison, [left, *rights], kinds, rights))
                return ("and", *tests) if tests[1:] else tests[0]
        raise refusal(node, "is no number, column, comparison or arithmetic")

    def comparison(left: ast.expr, kind: ast.cmpop, right: ast.expr) -> Tree:
        match left, kind, right:
            case _, ast.NotEq() | ast.NotIn(), _:
                return "not", comparison(left, ast.Eq() if isinstance(kind, ast.NotEq) else ast.In(), right)
            case _, ast.In(), ast.List(items) | ast.Tuple(items) if items:
                return "or", *(comparison(left, ast.Eq(), item) for item in items)
            case (side, ast.Eq(), ast.Constant(str(word))) | (ast.Constant(str(word)), ast.Eq(), side):
                if isinstance(column := tree(side), Operand):
                    return Operand(column.name, word.casefold())
            case ast.Name(), ast.Eq(), ast.Name(name) if name not in CONSTANTS:
                raise refusal(right, "is no text in quotes. To compare two columns, subtract one from the other")
            case _ if type(kind) in _SIGNS:
                return _SIGNS[type(kind)], tree(left), tree(right)
        raise refusal(ast.Compare(left, [kind], [right]), "compares neither numbers, nor a column with text")

    return tree(parse_tree(text, example))


def operand_text(name: object) -> str:
    """As a formula spells the column of this header or position."""
    plain = isinstance(name, str) and name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
    return str(name) if plain and name not in CONSTANTS else f"column({json.dumps(name, ensure_ascii=False)})"


def evaluate(tree: Tree, value_of: Callable[[Operand], Any], operations: Mapping[str, Callable[..., Any]]) -> Any:
    """`operations` say what each sign and function means, for numbers or for symbols."""
    if isinstance(tree, tuple):
        return operations[tree[0]](*(evaluate(argument, value_of, operations) for argument in tree[1:]))
    return value_of(tree) if isinstance(tree, Operand) else tree


def leaves(tree: Tree) -> list[float | Operand]:
    return [leaf for argument in tree[1:] for leaf in leaves(argument)] if isinstance(tree, tuple) else [tree]


def operands(tree: Tree) -> list[Operand]:
    return list(dict.fromkeys(leaf for leaf in leaves(tree) if isinstance(leaf, Operand)))
