"""The portable C of a model: one .c and one .h. The runtime simulates through this same code."""

from typing import Any

import sympy

from shipgen.generator.common.rendering import render
from shipgen.generator.physics.mmg_structure import Dynamics
from shipgen.generator.physics.motion import (
    ACCELERATIONS,
    COS_PSI,
    DERIVATIVE,
    ENVIRONMENT,
    FORCES,
    GROUND,
    LOAD,
    NEXT,
    SIN_PSI,
    WATER,
    enter_water,
    euler_step,
    leave_water,
    rates_over_ground,
    state_motion,
    with_load,
)
from shipgen.generator.physics.polynomial import SUBMODEL, coefficient
from shipgen.generator.printers.c_printer import ScalarPrinter, bind, indexed
from shipgen.generator.printers.controller_c import controller_context
from shipgen.generator.printers.embedded import STEP_SLACK, Embedded
from shipgen.generator.printers.estimator_c import breeze_code, estimator_context
from shipgen.generator.printers.exported_step import exported_step
from shipgen.generator.printers.schedule_kernel import lanes_context
from shipgen.generator.program import Program, jacobian, split, symbols, variable
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.layouts import MANEUVER_LAYOUTS
from shipgen.generator.terms.structure import GUARD_FULL, GUARD_START, Structure, setting_names

FLOW = [*WATER, COS_PSI, SIN_PSI, *symbols("wind_x wind_y")]  # all that the forces know of the state


def exported_files(model: Embedded, real: str = "double") -> dict[str, str]:
    """With the coefficients built in."""
    printer = ScalarPrinter(real)
    settings = {
        name: printer.text(value)
        for name, value in zip(setting_names(model.dynamics.ship), model.settings, strict=True)
    }
    return _files(_context(model.dynamics, settings, model.guarded, real, model))


def parametric_files(dynamics: Dynamics) -> dict[str, str]:
    """Taking a parameter vector, so that it is usable before any fit."""
    return _files(_context(dynamics, {"max_step": repr(dynamics.ship.hull.default_step)}, False, "double", None))


def simulator_source(dynamics: Dynamics) -> str:
    """The same functions with the settings after the parameters, and loops over them."""
    maneuvers = {
        "maneuver_layouts": MANEUVER_LAYOUTS,
        "width": len(dynamics.parameter_names) + len(setting_names(dynamics.ship)),
    }
    return render("simulator.c", breeze=breeze_code(), **maneuvers, **_kernel_context(dynamics))


def controller_source(dynamics: Dynamics) -> str:
    """The exported controller, with vectors for its lanes. A fixed name keeps hers apart from the vectors' helpers."""
    lanes = render("lanes.c", **lanes_context(dynamics))
    return render("controller_kernel.c", lanes=lanes, **_kernel_context(dynamics) | {"name": "ship"})


def _kernel_context(dynamics: Dynamics) -> dict[str, Any]:
    settings = indexed("p", setting_names(dynamics.ship), len(dynamics.parameter_names))
    return _context(dynamics, settings, True, "double", None, jacobians=False)


def _files(context: dict[str, Any]) -> dict[str, str]:
    return {f"{context['name']}.{kind}": render(f"model.{kind}", **context) for kind in "hc"}


def _context(
    dynamics: Dynamics,
    settings: dict[str, str],
    guarded: bool,
    real: str,
    model: Embedded | None,
    jacobians: bool = True,
) -> dict[str, Any]:
    ship = dynamics.ship
    polynomial = dynamics if isinstance(dynamics, Structure) else None
    labels = (
        {coefficient(i): f"{axis}[{term}]" for i, (axis, term) in enumerate(polynomial.terms)} if polynomial else {}
    )
    printer = ScalarPrinter(real, labels)
    controls = [variable(name) for name in ship.channel_names]
    values = indexed("p", dynamics.parameter_names) | settings | indexed("control", controls)
    outside = indexed("state", GROUND) | indexed("env", ENVIRONMENT)
    equations = state_motion(dynamics, guarded).program

    switching = [SUBMODEL] if polynomial and polynomial.conditions else []
    pointer = ""
    if polynomial and polynomial.terms:
        offset = f" + {len(polynomial.terms)} * (int)submodel" if switching else ""
        pointer = (
            f"/* The coefficients that apply */\nconst {real} *const k = p + {polynomial.coefficients.start}{offset};"
        )

    def block(program: Program, outputs: list[sympy.Expr], sources: dict[str, str]) -> str:
        before, after = split(bind(program, outputs + switching, sources), labels)
        return "\n\n".join([printer.statements(before), *[pointer, printer.statements(after)] * bool(after)])

    def around(after: Program, outputs: list[sympy.Expr], array: str) -> dict[str, str]:
        """The change of frame before and after the call that gives the accelerations."""
        program = bind(enter_water() + after, FLOW + outputs, outside | indexed("response", ACCELERATIONS, 3))
        before, behind = split(program, symbols(indexed("response", ACCELERATIONS, 3).values()))
        return {"before": printer.statements(before), "after": printer.stored(behind, outputs, {}, array)}

    ranged = indexed("control", ship.channel_names)
    for channel in ship.inputs:
        given = ranged[channel.name]
        known = f"{given} > 0" if channel.positive else f"!isnan({given})"
        ranged[channel.name] = f"({known} ? {given} : {ship.name.upper()}_{channel.usual.upper()})"
    context = {
        "name": ship.name,
        "NAME": ship.name.upper(),
        "ship": ship,
        "label": dynamics.label,
        "real": real,
        "f": printer.suffix,
        "number": printer.text,
        "model": model,
        "parameter_names": dynamics.parameter_names,
        "submodels": polynomial.submodel_labels if polynomial and polynomial.conditions else (),
        "guard": (GUARD_START, GUARD_FULL) if guarded else None,
        "max_step": settings["max_step"],
        "slack": printer.text(STEP_SLACK),
        "flow": FLOW,
        "respond": block(
            with_load(equations), FORCES + ACCELERATIONS, values | indexed("flow", FLOW) | indexed("load", LOAD)
        ),
        "response": FORCES + ACCELERATIONS,
        "entering": around([], [], ""),
        "derivative": around(rates_over_ground(), DERIVATIVE, "out"),
        "step": around(euler_step() + leave_water(), NEXT, "state"),
        "water": printer.statements(bind(enter_water(), WATER, outside)),
        "ranged": dict(zip(VELOCITIES, WATER, strict=True)) | ranged | ({"wind_speed": "env[0]"} if ship.wind else {}),
        "lags": model.lags if model else [(channel.lag or 0.0, channel.rate or 0.0) for channel in ship.channels],
        "dead_times": model.dead_times if model else [channel.dead_time or 0.0 for channel in ship.channels],
        "jacobian": None,
        "NU": len(ship.channels),
        **estimator_context(printer, FLOW, model.estimator if model else None),
        **controller_context(ship, printer, model.controller if model else None),
    }
    if model:
        loaded = values | outside | indexed("load", LOAD)
        context["whole_step"] = exported_step(dynamics, equations, loaded, printer, pointer)
    if jacobians:
        program, slopes = jacobian(enter_water() + equations + rates_over_ground(), DERIVATIVE, GROUND + controls)
        context["jacobian"] = {
            "code": block(program, [slope for row in slopes for slope in row], values | outside),
            "by_state": [printer.text(slope) for row in slopes for slope in row[:6]],
            "by_control": [printer.text(slope) for row in slopes for slope in row[6:]],
        }
    return context
