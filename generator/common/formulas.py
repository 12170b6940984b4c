"""Users' formulas over arrays. NaN is a value that is not known, and it spreads only where it would matter."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from shipgen.generator.common.syntax import Operand, Tree, evaluate


def yaw_of(x: np.ndarray, y: np.ndarray, z: np.ndarray, w: np.ndarray) -> np.ndarray:
    """The yaw of a quaternion, which need not have unit length."""
    return np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def _test(compare: np.ufunc) -> Callable[[Any, Any], np.ndarray]:
    return lambda left, right: np.where(np.isnan(left) | np.isnan(right), np.nan, compare(left, right))


def _where(test: Any, then: Any, otherwise: Any) -> np.ndarray:
    return np.where(np.isnan(test), np.nan, np.where(test != 0, then, otherwise))


def _not(test: Any) -> np.ndarray:
    return _where(test, 0.0, 1.0)


def _and(*tests: Any) -> np.ndarray:
    """One that fails decides, whatever is unknown."""
    return reduce(lambda both, test: np.where((both == 0) | (test == 0), 0.0, both + 0 * test), tests, np.ones(()))


OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("abs", "sign", "sqrt", "exp", "log", "tanh", "sin", "cos", "tan", "hypot")},
    **{name: getattr(np, name) for name in ("clip", "negative", "radians", "degrees")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "tan2")},
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power, "%": np.mod},
    **{"<": _test(np.less), "<=": _test(np.less_equal), ">": _test(np.greater), ">=": _test(np.greater_equal)},
    **{"==": _test(np.equal), "where": _where, "not": _not, "and": _and},
    "or": lambda *tests: _not(_and(*map(_not, tests))),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "yaw": lambda *parts: np.where(sum(map(abs, parts)) > 0, yaw_of(*parts), np.nan),  # zeros are no attitude
}


@np.errstate(all="ignore")
def computed(tree: Tree, value_of: Callable[[Operand], Any]) -> np.ndarray:
    values = evaluate(tree, value_of, OPERATIONS)
    return np.where(np.isfinite(values), values, np.nan)


def constant(tree: Tree) -> float:
    """The value of a tree that has no operand."""
    return float(computed(tree, lambda _: np.nan))
