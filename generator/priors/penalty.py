"""The states and commands at which the paper's deviation penalty is taken."""

import math

import numpy as np

from shipgen.generator.common import MAX_PENALTY_CASES, ShipgenError
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.layouts import make_rows

DERIVED_CASES = 2_000
STATE_MARGIN = 1.2


def require_affordable_grid(ship: Ship) -> None:
    """A grid that leaves some variables open is sampled instead."""
    count = math.prod(map(len, ship.penalty.grid.values()))
    if ship.penalty.grid.keys() == ship.variables.keys() and count > MAX_PENALTY_CASES:
        raise ShipgenError(
            f"{ship.name}: penalty.grid: {count:,} cases are over the limit of {MAX_PENALTY_CASES:,}. Use fewer values."
        )


def penalty_cases(ship: Ship, logged: dict[str, np.ndarray]) -> np.ndarray:
    require_affordable_grid(ship)
    grid = {}
    for name in VELOCITIES:
        low, high = (
            (logged[name].min(), logged[name].max()) if name == "u" else np.abs(logged[name]).max() * np.array([-1, 1])
        )
        grid[name] = np.unique([STATE_MARGIN * min(low, 0), 0, STATE_MARGIN * max(high, 0)])
    for channel in ship.channels:
        low, high = channel.range or (logged[channel.name].min(), logged[channel.name].max())
        grid[channel.name] = np.unique(
            np.linspace(low, high, 5) if channel.role == "angle" else [low, np.clip(0, low, high), high]
        )
    for name, values in ship.penalty.grid.items():
        grid[name] = np.radians(values) if ship.variables[name] or name == "r" else np.array(values)
    count = math.prod(map(len, grid.values()))
    if count > (MAX_PENALTY_CASES if ship.penalty.grid else DERIVED_CASES):
        random = np.random.default_rng(0)
        table = np.column_stack([random.choice(values, DERIVED_CASES) for values in grid.values()])
    else:
        table = np.stack(np.meshgrid(*grid.values(), indexing="ij"), axis=-1).reshape(count, -1)
    motion = np.column_stack([table[:, :3], np.zeros(len(table))])  # heading north
    return make_rows(ship, motion, np.zeros((len(table), 2)), table[:, 3:])
