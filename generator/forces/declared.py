"""A force that the ship file states as expressions: at midship, in the ship's axes, in SI units and radians."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.formulas import computed
from shipgen.generator.common.syntax import operands
from shipgen.generator.forces.force import GRAVITY, Belief, Force, Forces, Parameter, Scope, Usage, Wear
from shipgen.generator.forces.input import LARGEST
from shipgen.generator.forces.wind import through_air

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship
    from shipgen.generator.ship.force_table import ForceTable

AIR = ("air_u", "air_v")
MOTION = ("u", "v", "r", *AIR)
TRIED_FROUDE, TRIED_ROWS = 0.3, 50


class DeclaredForce(Force):
    def __init__(self, table: "ForceTable") -> None:
        self.table, self.heading = table, f"The declared force {table.name}"
        self.weight = f"weight_on_{table.name}"  # no name of the user's can be spelt so

    def name_of(self, key: str) -> str:
        return key if key == self.weight else f"{key}_of_{self.table.name}"

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        return {self.weight: Parameter("", f"a factor on all of {self.table.name}; 0 takes it away", Belief(1.0))} | {
            key: Parameter(given.unit, f"declared for {self.table.name}", Belief(given.value, given.spread))
            for key, given in self.table.parameters.items()
        }

    def wear(self) -> dict[str, Wear]:
        return {f"{self.table.name}.force": Wear((self.weight,))}

    def core(self, m: Scope) -> Forces:
        from shipgen.generator.forces.symbolic import Translation

        values = {name: m.inputs.get(name, m.variable(name)) for name in ("u", "v", "r", *m.ship.channel_names)}
        values |= {key: m[key] for key in self.table.parameters} | dict(zip(AIR, through_air(m), strict=True))
        translation = Translation(m.program, self.table.name, values)
        for name, (_, tree) in self.table.expressions(m.ship).items():
            translation.assign(name, tree)
        weight = m.shared(self.weight)
        X, Y, N = (translation.weighed(axis, weight) for axis in "XYN")
        return X, Y, N - m.centre * Y

    mmg = core

    def vet(self, ship: "Ship", values: Mapping[str, np.ndarray]) -> list[str]:
        """Tries some rows of these channels at rest and in motion of every sign, with the parameters as given."""
        expressions, length = self.table.expressions(ship), ship.hull.length
        used = {str(operand.name) for _, tree in expressions.values() for operand in operands(tree)}
        channels = [name for name in ship.channel_names if name in used]
        if not values.keys() >= set(channels):
            return []
        tried = _trials(length, {name: values[name] for name in channels})
        known: dict[str, Any] = tried | {key: given.value for key, given in self.table.parameters.items()}
        for name, (_, tree) in expressions.items():
            known[name] = np.broadcast_to(computed(tree, lambda operand: known[str(operand.name)]), tried["u"].shape)
        fails = {name: ~(np.abs(known[name]) < LARGEST) for name in expressions}
        # A `let` may fail where no force uses it, as in the other branch of a `where`.
        if not (failing := np.flatnonzero(sum(fails[axis] for axis in "XYN"))).size:
            return []
        place = next(place for name, (place, _) in expressions.items() if fails[name][failing[0]])
        state = ", ".join(f"{name} = {tried[name][failing[0]]:.3g}" for name in tried if name in used)
        raise ShipgenError(
            f"{place}: this is not finite{f' at {state}' * bool(state)}. Guard it with where, max or abs."
        )


def _trials(length: float, channels: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each motion with an even sample of rows, and with those in which a channel is least, largest or nearest 0."""
    table = np.array(list(channels.values())) if channels else np.zeros((0, 1))
    rows = np.linspace(0, table.shape[1] - 1, min(TRIED_ROWS, table.shape[1]), dtype=int)
    rows = np.concatenate([rows, table.argmin(axis=1), table.argmax(axis=1), np.abs(table).argmin(axis=1)])
    sizes = TRIED_FROUDE * math.sqrt(GRAVITY * length) * np.array([1, 0.3, 0.4 / length, 2.1, 1.7])
    *motion, row = (axis.ravel() for axis in np.meshgrid(*np.outer(sizes, [0, 1, -1]), rows))
    return dict(zip((*MOTION, *channels), (*motion, *table[:, row]), strict=True))
