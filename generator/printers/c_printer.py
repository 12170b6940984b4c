"""Programs as C statements, on scalars or on vectors with one candidate in each lane."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr, Symbol
from sympy.printing.c import C99CodePrinter
from sympy.printing.precedence import PRECEDENCE

from shipgen.generator.program import Assignment, Program, needed, symbol


def bind(program: Program, outputs: Iterable[Expr], sources: Mapping[str, str]) -> Program:
    """What the outputs need, with each name in `sources` read from the C expression given for it."""
    loads = [Assignment(symbol(name), symbol(source)) for name, source in sources.items()]
    return needed(loads + [line for line in program if line.symbol.name not in sources], outputs)


def indexed(array: str, names: Iterable[object], start: int = 0) -> dict[str, str]:
    return {str(name): f"{array}[{index}]" for index, name in enumerate(names, start)}


class ScalarPrinter(C99CodePrinter):
    """`labels` name the coefficients; a sum of them is laid out one to a line."""

    CHOICE = "({} ? {} : {})"

    def __init__(self, real: str = "double", labels: Mapping[Symbol, str] | None = None) -> None:
        super().__init__({"order": "none"})
        self.real, self.labels = real, labels or {}
        self.suffix = "f" if real == "float" else ""

    def statements(self, program: Program) -> str:
        lines = []
        for name, value, comment in program:
            if comment:
                lines += ["", f"/* {comment} */"]
            lines.append(f"const {self.type_of(name)} {name} = {self.value(name, value)};".replace(" \n", "\n"))
        return "\n".join(lines).strip()

    def stored(self, program: Program, outputs: Sequence[Expr], sources: Mapping[str, str], array: str) -> str:
        """The statements that the outputs need, and those that put them into an array."""
        code = self.statements(bind(program, outputs, sources))
        stores = [f"{array}[{index}] = {self.branch(output)};" for index, output in enumerate(outputs)]
        return "\n".join([code, *stores]).strip()

    def type_of(self, name: Symbol) -> str:
        return self.real

    def value(self, name: Symbol, value: Expr) -> str:
        parts = {frozenset(part.free_symbols & self.labels.keys()): part for part in sympy.Add.make_args(value)}
        if len(parts) < len(sympy.Add.make_args(value)) or any(len(own) != 1 for own in parts):
            return self.text(value)
        lines = [
            f"{self.text(parts[own])} /* {label} */"
            for k, label in self.labels.items()
            if (own := frozenset([k])) in parts
        ]
        return lines[0] if len(lines) == 1 else "\n      " + "\n    + ".join(lines)

    def text(self, value: Expr | float) -> str:
        return str(self._print(sympy.S(value)))

    def branch(self, value: Expr) -> str:
        return self.text(value)

    def call(self, function: str, *arguments: Expr) -> str:
        return f"{function}{self.suffix}({', '.join(map(self.text, arguments))})"

    def _print_Symbol(self, expr: Symbol) -> str:
        return str(expr.name)

    def _print_Float(self, expr: Expr) -> str:
        # An integer literal would turn 1/3 into 0, and a double literal would widen single precision.
        return repr(float(expr)) + self.suffix

    _print_Integer = _print_Rational = _print_Zero = _print_Half = _print_Float

    def _print_Mul(self, expr: Expr) -> str:
        factor, rest = expr.as_coeff_Mul()
        above = [] if abs(factor) == 1 else [self.text(abs(factor))]
        below: list[str] = []
        for part in sympy.Mul.make_args(rest):
            divides = part.is_Pow and part.exp.is_negative
            (below if divides else above).append(self.parenthesize(1 / part if divides else part, PRECEDENCE["Mul"]))
        return "-" * bool(factor < 0) + " / ".join([" * ".join(above or [self.text(1)]), *below])

    def _print_Pow(self, expr: Expr) -> str:
        base, exponent = expr.args
        if exponent.is_negative:
            return f"({self.text(1)} / {self.parenthesize(1 / expr, PRECEDENCE['Mul'])})"
        if exponent.is_Integer:
            return f"({' * '.join([self.parenthesize(base, PRECEDENCE['Mul'])] * int(exponent))})"
        if 2 * exponent % 1:
            return self.call("pow", base, exponent)
        root = self.call("sqrt", base)
        return root if exponent == sympy.S.Half else f"({' * '.join([root] * int(2 * exponent))})"

    def _print_Abs(self, expr: Expr) -> str:
        return self.call("fabs", *expr.args)

    def _print_sin(self, expr: Expr) -> str:
        return self.call(type(expr).__name__, *expr.args)

    _print_cos = _print_tan = _print_asin = _print_acos = _print_atan = _print_atan2 = _print_sin
    _print_exp = _print_log = _print_tanh = _print_sin

    def _print_Power(self, expr: Expr) -> str:
        return self.call("pow", *expr.args)

    def _print_Declared(self, expr: Expr) -> str:
        return self.text(expr.args[0])

    def _print_Finite(self, expr: Expr) -> str:
        return f"({self.call('fabs', *expr.args)} < {self.text(1e30)} ? {self.text(expr.args[0])} : {self.text(0)})"

    def _print_sign(self, expr: Expr) -> str:
        inner = self.text(expr.args[0])
        return f"({self.real})(({inner} > 0) - ({inner} < 0))"

    def _print_Ramp(self, expr: Expr) -> str:
        return f"({self.text(expr.args[0])} > 0 ? {self.text(expr.args[0])} : {self.text(0)})"

    def _print_Step(self, expr: Expr) -> str:
        return f"({self.text(expr.args[0])} > 0 ? {self.text(1)} : {self.text(0)})"

    def _print_Piecewise(self, expr: Any) -> str:
        text = self.branch(expr.args[-1].expr)
        for value, test in reversed(expr.args[:-1]):
            text = self.CHOICE.format(self.text(test), self.branch(value), text)
        return text

    def _print_And(self, expr: Expr) -> str:
        return self._join(expr, "&&")

    def _print_Or(self, expr: Expr) -> str:
        return self._join(expr, "||")

    def _join(self, expr: Expr, operator: str) -> str:
        return "(" + f" {operator} ".join(sorted(map(self.text, expr.args))) + ")"


class VectorPrinter(ScalarPrinter):
    """A value is a `vec` unless it is made of `scalars` alone. The helpers that it calls are in vector.h.j2."""

    CHOICE = "pick({}, {}, {})"

    def __init__(self, scalars: Collection[Symbol], real: str = "double") -> None:
        super().__init__(real)
        self.scalars = set(scalars)

    def statements(self, program: Program) -> str:
        for name, value, _ in program:
            if self._is_scalar(value):
                self.scalars.add(name)
        return super().statements(program)

    def type_of(self, name: Symbol) -> str:
        return self.real if name in self.scalars else "vec"

    def vector(self, value: Expr) -> str:
        return f"splat({self.text(value)})" if self._is_scalar(value) else self.text(value)

    branch = vector

    def _is_scalar(self, value: Expr) -> bool:
        return value.free_symbols <= self.scalars and not value.has(sympy.Piecewise)

    def call(self, function: str, *arguments: Expr) -> str:
        if all(map(self._is_scalar, arguments)):
            return super().call(function, *arguments)
        return f"vec_{function}({', '.join(map(self.vector, arguments))})"

    def _print_Ramp(self, expr: Expr) -> str:
        return super()._print_Ramp(expr) if self._is_scalar(expr) else self.call("ramp", *expr.args)

    def _print_Step(self, expr: Expr) -> str:
        return super()._print_Step(expr) if self._is_scalar(expr) else self.call("step", *expr.args)

    def _print_Finite(self, expr: Expr) -> str:
        return super()._print_Finite(expr) if self._is_scalar(expr) else self.call("finite", *expr.args)

    def _print_sign(self, expr: Expr) -> str:
        return super()._print_sign(expr) if self._is_scalar(expr) else self.call("sign", *expr.args)

    def _print_Relational(self, expr: Any) -> str:
        return f"(mask)({self.vector(expr.lhs)} {expr.rel_op} {self.vector(expr.rhs)})"

    def _print_BooleanTrue(self, expr: Expr) -> str:
        return "~(mask){0}" if expr else "(mask){0}"

    _print_BooleanFalse = _print_BooleanTrue

    def _print_Not(self, expr: Expr) -> str:
        return f"~{self.text(expr.args[0])}"

    def _join(self, expr: Expr, operator: str) -> str:
        return super()._join(expr, operator[0])
