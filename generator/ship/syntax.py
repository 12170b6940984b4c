"""Users' expressions become syntax trees here. They are only ever walked, never run."""

import ast
import warnings
from collections.abc import Mapping

from shipgen.generator.common.errors import ShipgenError, suggest
from shipgen.generator.common.limits import MAX_EXPRESSION_LENGTH

MAX_NODES = 400  # keeps every walk of a tree far from Python's recursion limit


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


def variable_name(node: ast.Name, variables: Mapping[str, bool]) -> str:
    if node.id not in variables:
        raise ShipgenError(f"{node.id!r} is not a channel. {suggest(node.id, variables)}")
    return node.id
