"""The ship file's table for a declared force. Its text is parsed into trees, and is never run."""

import graphlib
from collections.abc import Collection
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from shipgen.generator.common import MAX_DECLARED, ShipgenError, suggest
from shipgen.generator.common.formulas import constant
from shipgen.generator.common.schema import Table
from shipgen.generator.common.syntax import Operand, Tree, operands, parse
from shipgen.generator.common.values import Label, Name, NotNegative, Number
from shipgen.generator.forces.declared import AIR, MOTION, DeclaredForce
from shipgen.generator.forces.input import LARGEST
from shipgen.generator.ship.channels import AXES

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

_EXAMPLE = "-k * u * abs(u)"


def _unjoined(name: str) -> str:
    if "_of_" in f"_{name}_":
        raise ValueError(f"{name!r} holds the word 'of', which joins a parameter's name to its force's. Rename it.")
    return name


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


OwnName = Annotated[Name, AfterValidator(_unjoined)]
Expression = Annotated[str, BeforeValidator(lambda value: repr(value) if _is_number(value) else value)]


class ForceParameter(Table):
    value: Number
    spread: NotNegative  # the standard deviation of its prior; 0 holds it
    unit: Label = ""


# A plain number is a constant.
Given = Annotated[ForceParameter, BeforeValidator(lambda v: {"value": v, "spread": 0} if _is_number(v) else v)]


class ForceTable(Table):
    name: OwnName
    let: dict[OwnName, Expression] = Field(default_factory=dict, max_length=MAX_DECLARED)
    X: Expression = "0"
    Y: Expression = "0"
    N: Expression = "0"
    parameters: dict[OwnName, Given] = Field(default_factory=dict, max_length=MAX_DECLARED)

    @property
    def force(self) -> DeclaredForce:
        return DeclaredForce(self)

    def expressions(self, ship: "Ship") -> dict[str, tuple[str, Tree]]:
        """Each `let` after those that it uses, and then X, Y and N, with their places in the ship file."""
        table = f"force[{1 + [force.name for force in ship.force or ()].index(self.name)}]"
        known = [*MOTION, *ship.channel_names]
        for key, names in (("parameters", self.parameters), ("let", self.let)):
            for name in (name for name in names if name in known or name in AXES):
                raise ShipgenError(f"{table}.{key}.{name}: this name means something else here. Choose another.")
            known += names
        found = {}
        for name, text in (self.let | {axis: getattr(self, axis) for axis in AXES}).items():
            place = f"{table}.{name}" if name in AXES else f"{table}.let.{name}"
            try:
                found[name] = place, _checked(parse(text, _EXAMPLE, known), known, bool(ship.wind))
            except ShipgenError as error:
                raise ShipgenError(f"{place}: {error}") from None
        uses = {name: [one.name for one in operands(found[name][1]) if one.name in self.let] for name in self.let}
        try:
            return {str(name): found[str(name)] for name in (*graphlib.TopologicalSorter(uses).static_order(), *AXES)}
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            raise ShipgenError(f"{found[cycle[0]][0]}: this needs itself: {' uses '.join(cycle)}.") from None


def _checked(tree: Tree, known: Collection[str], windy: bool) -> Tree:
    if isinstance(tree, Operand):
        if tree.text is not None:
            raise ShipgenError(f"{tree.name} is a number here, and cannot be compared with text.")
        if tree.name not in known:
            raise ShipgenError(f"{tree.name!r} is unknown. {suggest(str(tree.name), known)}")
        if tree.name in AIR and not windy:
            raise ShipgenError(f"{tree.name} needs a [wind] table, or no wind is read from her logs. Add one.")
    elif isinstance(tree, tuple):
        if tree[0] in ("%", "yaw"):
            raise ShipgenError(f"{tree[0]} belongs to formulas of columns, and not to forces.")
        for part in tree[1:]:
            _checked(part, known, windy)
        if not operands(tree) and not abs(constant(tree)) < LARGEST:
            raise ShipgenError(f"its {tree[0]!r} of plain numbers is not finite.")
    return tree
