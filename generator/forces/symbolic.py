"""A user's trees as assignments. Each function gets symbols of its own, so sympy cannot simplify across it, and a
slope that does not exist spoils no other."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy

from shipgen.generator.common.formulas import constant
from shipgen.generator.common.syntax import Operand, Tree, operands
from shipgen.generator.forces.force import Expr
from shipgen.generator.program import Declared, Power, Program, Step, choose, let

TINY = 1e-30  # under the root of hypot, which gives it a slope at the origin in CasADi too
LONGEST_PRODUCT = 8  # a whole power up to this is multiplied out

_ARITHMETIC: dict[str, Callable[..., Expr]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "negative": operator.neg,
    "radians": lambda angle: angle * math.radians(1),
    "degrees": lambda angle: angle * math.degrees(1),
}


def _power(base: Expr, exponent: Expr) -> Expr:
    whole = exponent.is_Number and abs(exponent) <= LONGEST_PRODUCT and float(exponent).is_integer()
    return base ** int(exponent) if whole else Power(base, exponent)


# A test is 1 or 0.
_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    **{name: getattr(sympy, name) for name in ("sign", "sqrt", "exp", "log", "tanh", "sin", "cos", "tan")},
    **{name: getattr(sympy, name) for name in ("asin", "acos", "atan", "atan2")},
    **{"abs": sympy.Abs, "/": operator.truediv, "**": _power},
    "hypot": lambda x, y: sympy.sqrt(x**2 + y**2 + TINY),
    "<": lambda left, right: Step(right - left),
    ">": lambda left, right: Step(left - right),
    "<=": lambda left, right: 1 - Step(left - right),
    ">=": lambda left, right: 1 - Step(right - left),
    "==": lambda left, right: 1 - Step(left - right) - Step(right - left),
    "not": lambda test: 1 - Step(abs(test)),
    "and": lambda *tests: sympy.Mul(*(Step(abs(test)) for test in tests)),
    "or": lambda *tests: Step(sympy.Add(*map(abs, tests))),
    "where": lambda test, then, otherwise: choose(sympy.Ne(test, 0), then, otherwise),
}


class Translation:
    """`values` say what each name stands for, and gain those that are assigned."""

    def __init__(self, program: Program, force: str, values: dict[str, Expr]) -> None:
        self.program, self.force, self.values = program, force, values
        self._parts = 0

    def assign(self, name: str, tree: Tree) -> None:
        self.values[name] = self._let(f"let_{name}", self._value(tree))

    def weighed(self, axis: str, weight: Expr) -> Expr:
        """A weight of 0 takes the force away even where it is not finite."""
        return self._let(axis, choose(sympy.Ne(weight, 0), weight * self.values[axis], 0))

    def _value(self, tree: Tree) -> Expr:
        if not operands(tree):
            return sympy.Float(constant(tree))
        if not isinstance(tree, tuple):
            assert isinstance(tree, Operand)
            return self.values[str(tree.name)]
        sign, arguments = tree[0], list(map(self._value, tree[1:]))
        if sign in _ARITHMETIC:
            return _ARITHMETIC[sign](*arguments)
        # A number stays in place, but for a test that it would decide and a divisor of zero.
        plain = [
            value if not operands(part) and value.is_nonzero and (number or sign != "where") else self._named(value)
            for number, (part, value) in enumerate(zip(tree[1:], arguments, strict=True))
        ]
        if sign == "clip":
            return self._extreme("<", self._extreme(">", plain[0], plain[1]), plain[2])
        if sign in ("min", "max"):
            return reduce(lambda one, other: self._extreme("<" if sign == "min" else ">", one, other), plain)
        return self._named(_FUNCTIONS[sign](*plain))

    def _extreme(self, sign: str, one: Expr, other: Expr) -> Expr:
        return self._named(_FUNCTIONS["where"](self._named(_FUNCTIONS[sign](one, other)), one, other))

    def _named(self, value: Expr) -> Expr:
        if value.is_Symbol:
            return value
        self._parts += 1
        return self._let(f"part{self._parts}", value)

    def _let(self, name: str, value: Any) -> Expr:
        return let(self.program, f"{name}_in_{self.force}", Declared(value))
