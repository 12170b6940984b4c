"""The statement of the equations as plain lines of C or of JAX, with nothing hoisted or carried."""

from collections.abc import Callable, Mapping
from typing import Any

from sympy import Expr

from shipgen.generator.printers.c_printer import ScalarPrinter, bind
from shipgen.generator.program import Program


def c_lines(program: Program, outputs: list[Expr], sources: Mapping[str, str], target: str) -> str:
    results = "".join(f"{target}[{index}] = {output};" for index, output in enumerate(outputs))
    return ScalarPrinter().statements(bind(program, outputs, sources)) + results


class _JaxPrinter(ScalarPrinter):
    CHOICE = "where({}, {}, {})"

    def _print_Ramp(self, expr: Expr) -> str:
        return f"maximum({self.text(expr.args[0])}, 0)"

    def _print_sign(self, expr: Expr) -> str:
        return self.call("sign", *expr.args)

    def _join(self, expr: Expr, operator: str) -> str:
        return "(" + operator[0].join(f"({self.text(part)})" for part in expr.args) + ")"


def jax_function(program: Program, outputs: list[Expr], sources: Mapping[str, str]) -> Callable[..., list[Any]]:
    """It takes, by keyword, the arrays that `sources` read from."""
    import jax.numpy as jnp

    printer = _JaxPrinter()
    lines = "\n".join(f"{name} = {printer.text(value)}" for name, value, _ in bind(program, outputs, sources))

    def function(**arrays: Any) -> list[Any]:
        exec(lines, names := vars(jnp) | arrays)
        return [names[str(output)] for output in outputs]

    return function
