"""A model as a self-contained Python module of CasADi functions."""

import re
from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr

from shipgen.generator.common.rendering import render
from shipgen.generator.physics.modular import core_forces
from shipgen.generator.physics.motion import (
    ACCELERATIONS,
    DERIVATIVE,
    ENVIRONMENT,
    GROUND,
    LOAD,
    NEXT,
    enter_water,
    euler_step,
    leave_water,
    rates_over_ground,
    state_motion,
    with_load,
)
from shipgen.generator.physics.polynomial import SUBMODEL, coefficient, polynomial_forces
from shipgen.generator.printers.c_printer import ScalarPrinter, bind, indexed
from shipgen.generator.printers.embedded import STEP_SLACK, Embedded
from shipgen.generator.program import Declared, Program, Ramp, split, symbols, variable
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.structure import Structure, setting_names


class CasadiPrinter(ScalarPrinter):
    """`sizes` are the usual sizes of variables and of the core's kinks, which smoothing is measured against."""

    CHOICE = "ca.if_else({}, {}, {})"

    def __init__(self, sizes: Mapping[Expr, float]) -> None:
        super().__init__()
        self.sizes = sizes

    def statements(self, program: Program) -> str:
        return "\n".join(f"{name} = {self.text(value)}" for name, value, _ in program)

    def call(self, function: str, *arguments: Expr) -> str:
        if function == "fabs" and arguments[0] in self.sizes:
            return f"_modulus({self.text(arguments[0])}, smoothing * {self.sizes[arguments[0]]!r})"
        return f"ca.{super().call(function, *arguments)}"

    def truth(self, test: Any) -> str:
        """How far a submodel's condition holds, from 0 to 1."""
        if test in (sympy.true, sympy.false):
            return self.text(int(bool(test)))
        if isinstance(test, sympy.Not):
            return f"(1 - {self.truth(test.args[0])})"
        if isinstance(test, sympy.And):
            return f"({' * '.join(sorted(map(self.truth, test.args)))})"
        if isinstance(test, sympy.Or):
            return f"(1 - {' * '.join(f'(1 - {part})' for part in sorted(map(self.truth, test.args)))})"
        excess = test.gts - test.lts
        size = sum(abs(float(part.xreplace(self.sizes))) for part in sympy.Add.make_args(excess) if part.free_symbols)
        return f"_switch({self.text(test)}, {self.text(excess)}, smoothing * {size or 1.0!r})"

    def _print_Ramp(self, expr: Expr) -> str:
        return f"_ramp({self.text(expr.args[0])}, smoothing * {self.sizes.get(expr.args[0], 0.0)!r})"

    def _print_Step(self, expr: Expr) -> str:
        return f"ca.gt({self.text(expr.args[0])}, 0)"

    def _print_Power(self, expr: Expr) -> str:
        return self.call("power", *expr.args)

    def _print_sign(self, expr: Expr) -> str:
        return self.call("sign", *expr.args)

    def _print_Not(self, expr: Expr) -> str:
        return f"ca.logic_not({self.text(expr.args[0])})"

    def _join(self, expr: Expr, operator: str) -> str:
        text, *others = sorted(map(self.text, expr.args))
        for other in others:
            text = f"ca.logic_{'and' if operator == '&&' else 'or'}({text}, {other})"
        return text


def _sizes(model: Embedded) -> dict[Expr, float]:
    """Inside the core, each is the largest that a modulus or a ramp meets at two corners of the data's range."""
    dynamics, ship = model.dynamics, model.dynamics.ship
    sizes = {variable(name): max(map(abs, model.ranges[name])) or 1.0 for name in ship.variables}
    if not (isinstance(dynamics, Structure) and dynamics.core):
        return sizes
    forces = polynomial_forces(dynamics.core_alone).program + core_forces(ship, dynamics.core_version).program
    kinks = dict[Expr, float]()
    for corner in (0, 1):
        values = dict(zip(symbols(dynamics.parameter_names), map(sympy.Float, model.parameters), strict=True))
        values |= {
            variable(name): sympy.Float(model.ranges[name][corner]) for name in (*VELOCITIES, *ship.channel_names)
        }
        for name, value, _ in (line for line in forces if not isinstance(line.value, Declared)):
            values[name] = value.xreplace(values)
            for (inner,) in (kink.args for kink in value.atoms(sympy.Abs, Ramp)):
                kinks[inner] = max(kinks.get(inner, 0.0), abs(float(inner.xreplace(values))))
    return kinks | sizes


def casadi_module(model: Embedded, smoothing: float) -> str:
    dynamics, ship = model.dynamics, model.dynamics.ship
    printer = CasadiPrinter(_sizes(model))
    sources = (
        indexed("p", dynamics.parameter_names)
        | {name: repr(value) for name, value in zip(setting_names(ship), model.settings, strict=True)}
        | indexed("control", map(variable, ship.channel_names))
        | indexed("state", GROUND)
        | indexed("env", ENVIRONMENT)
        | indexed("load", LOAD)
    )
    motion = with_load(state_motion(dynamics, model.guarded).program)
    equations = enter_water() + motion + rates_over_ground() + euler_step() + leave_water()
    polynomial = dynamics if isinstance(dynamics, Structure) else None
    terms = len(polynomial.terms) if polynomial else 0
    program = bind(equations, [*DERIVATIVE, *NEXT, *ACCELERATIONS, SUBMODEL], sources)
    switch = [line.value.args[:-1] for line in program if line.symbol == SUBMODEL]
    before, after = split(
        [line for line in program if line.symbol != SUBMODEL], [*map(coefficient, range(terms)), *symbols("h")]
    )
    return render(
        "casadi.py",
        ship=ship,
        prefix=re.sub("_+", "_", f"{ship.name}_"),  # CasADi allows no two underscores in a row
        model=model,
        names=dynamics.parameter_names,
        smoothing=smoothing,
        slack=STEP_SLACK,
        before=printer.statements(before),
        conditions=[printer.truth(case.cond) for cases in switch for case in cases],
        coefficients=polynomial.coefficients if polynomial and terms else None,
        terms=terms,
        after=printer.statements(after),
        derivative=DERIVATIVE,
        next=NEXT,
    )
