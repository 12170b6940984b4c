"""Which set of coefficients applies when. The first condition that holds wins, and the last set takes the rest."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.syntax import leaves
from shipgen.generator.forces.rudder import USUAL_STALL
from shipgen.generator.ship.conditions import is_met, parse_condition
from shipgen.generator.ship.description import Ship


def switch_conditions(ship: Ship, scheme: str | tuple[str, ...]) -> tuple[str, ...]:
    """One condition for each submodel but the last."""
    match scheme:
        case tuple():
            return scheme[:-1] if _covers_everything(ship, scheme) else scheme
        case "sm2":
            return ("u >= 0",)
        case "sm3":
            return f"u >= 0 and {_unstalled(ship)}", "u >= 0"
        case "sm4":
            return f"u >= 0 and {_unstalled(ship)}", "u >= 0", _unstalled(ship)
        case "quadrants":
            thrust = thrust_expression(ship)
            if not thrust:
                raise ShipgenError(f'{ship.name}: model.submodels: "quadrants" needs a propeller. Use "sm2".')
            return f"u >= 0 and {thrust} >= 0", "u >= 0", f"{thrust} >= 0"
    return ()


def thrust_expression(ship: Ship) -> str:
    """Positive where the propellers, taken together, turn ahead. The mirror image leaves it unchanged."""
    return " + ".join("*".join(drive.force.push_channels) for drive in ship.main_drives)


def holds(ship: Ship, condition: str, values: Mapping[str, Any]) -> Any:
    """Whether a condition holds for values in SI units."""
    variables = ship.variables
    as_written = {
        name: values[name] * (180 / math.pi) if is_angle or name == "r" else values[name]
        for name, is_angle in variables.items()
    }
    return is_met(parse_condition(condition, variables), as_written)


def _unstalled(ship: Ship) -> str:
    if not ship.rudders:
        raise ShipgenError(f'{ship.name}: model.submodels: "sm3" and "sm4" switch on rudder stall. Use "sm2".')
    limits = (f"abs({rudder.inputs['angle']}) < {rudder.stall or USUAL_STALL:g}" for rudder in ship.rudders)
    return " and ".join(dict.fromkeys(limits))


def _covers_everything(ship: Ship, conditions: tuple[str, ...]) -> bool:
    """Sampled on and beside every threshold, so that "u >= 0" with "u < 0" makes two submodels, not three."""
    trees = [parse_condition(condition, ship.variables) for condition in conditions]
    marks = np.array([0.0, 1e3, *(leaf for tree in trees for leaf in leaves(tree) if isinstance(leaf, float))])
    near = np.concatenate([marks + 1e-6, marks - 1e-6, 2 * marks])
    random = np.random.default_rng(0)
    values = {
        name: random.choice(np.concatenate([near, -near]), 20_000) + 1e-9 * random.random(20_000)
        for name in ship.variables
    }
    return bool(np.any([is_met(tree, values) for tree in trees], axis=0).all())
