"""The conventional MMG model of a ship: every value by name, with gaps filled from the ship's size."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from shipgen.generator.forces.core import INERTIAS, added_forces, usual_usage
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.mmg_table import MmgActuator, MmgTable
from shipgen.generator.terms.structure import Structure


@dataclass(frozen=True)
class MmgStructure:
    ship: Ship
    label: str = "MMG model"

    @property
    def table(self) -> MmgTable:
        return self.ship.mmg_table

    @cached_property
    def values(self) -> dict[str, float]:
        values = dict(zip(INERTIAS, self.ship.hull.inertias, strict=True))
        values |= {"rho": self.table.water_density, "draft": self.ship.hull.section[1], **dict(self.table.hull)}
        for actuator in self.ship.modelled:
            module = self._module(actuator)
            for key in actuator.force.mmg_keys:
                value = getattr(module, key)
                parts = dict(enumerate(value)) if isinstance(value, tuple) else {"": value}
                values |= {actuator.force.name_of(f"{key}{index}"): part for index, part in parts.items()}
        if supply := self.ship.supply:
            values[supply.channel.usual] = self.table.usual_supply or sum(self.range_of(supply.channel)) / 2
        usage = usual_usage(self.ship)
        for force in added_forces(self.ship):
            values |= {force.name_of(key): given.belief.centre for key, given in force.parameters(usage).items()}
        return values | (dict(self.table.wind) if self.ship.wind else {})

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(self.values)

    def range_of(self, channel: Channel) -> tuple[float, float]:
        """The channel's own range, or one that suits this model."""
        if channel.range:
            return channel.range
        if not channel.ordered:
            usual = channel.default or getattr(self.table, channel.usual, None) or 1.0
            return usual - 0.1 * abs(usual), usual + 0.1 * abs(usual)
        actuator = self.ship.actuator_named(channel.actuator)
        part = next(part for part, name in actuator.inputs.items() if name == channel.name)
        return actuator.force.usual_range(self.ship, part)

    def _module(self, actuator: Actuator) -> MmgActuator:
        """From the [mmg] table, or else the actuator's own, or else from her size."""

        def filled(module: MmgActuator, values: dict[str, Any]) -> MmgActuator:
            return module.model_copy(update={key: values[key] for key in values if getattr(module, key) is None})

        ship, force = self.ship, actuator.force
        given = filled(ship.mmg_module(actuator), {"x": actuator.x, "diameter": actuator.diameter})
        place = {"x": ship.hull.length * force.mmg_x, "y": ship.mmg_side(actuator)}
        return filled(given, place | force.mmg_sizes(ship, given))


@dataclass(frozen=True)
class Form:
    """Another simulator's equations. Whoever fits them names the parameters, of which the inertias come first."""

    ship: Ship
    label: Literal["fossen", "mmg-standard"]
    parameter_names: tuple[str, ...]


Dynamics = Structure | MmgStructure | Form
