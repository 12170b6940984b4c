"""The conventional MMG model of a ship: every value by name, with gaps filled from the ship's size."""

import math
from dataclasses import dataclass
from functools import cached_property

from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.description import GRAVITY, Ship
from shipgen.generator.ship.mmg_table import MmgActuator, MmgTable
from shipgen.generator.terms.structure import INERTIAS, Structure

DESIGN_FROUDE = 0.13  # the speed that propellers of unknown size are made to reach
_SCREW = ("x", "y", "diameter", "t_P", "wake", "l_P", "K_T")
_KEYS = {
    "propeller": (*_SCREW, "pitch_ratio", "K_T_reverse", "walk_Y", "walk_N"),
    "cpp": _SCREW,
    "azimuth": ("x", "y", "diameter", "t_P", "K_T", "area"),
    "waterjet": ("x", "y", "diameter", "t_P", "K_T", "deflected"),
    "tunnel": ("x", "diameter", "K_T", "fade"),
    "thruster": ("x", "y", "diameter", "t_P", "K_T", "area"),
    "rudder": ("x", "y", "area", "aspect_ratio", "epsilon", "k_x", "k_x_reverse", "C_PR", "t_R", "a_H", "x_H", "l_R",
               "gamma", "stalled_lift"),
}  # fmt: skip


@dataclass(frozen=True)
class MmgStructure:
    ship: Ship
    label: str = "MMG model"

    @property
    def table(self) -> MmgTable:
        return self.ship.mmg or MmgTable(synthetic=True)

    @cached_property
    def values(self) -> dict[str, float]:
        values = dict(zip(INERTIAS, self.ship.hull.inertias, strict=True))
        values |= {"rho": self.table.water_density, "draft": self.ship.hull.section[1], **dict(self.table.hull)}
        for actuator in self.ship.actuator:
            module = self._module(actuator)
            for key in _KEYS[actuator.kind]:
                value = getattr(module, key)
                parts = dict(enumerate(value)) if isinstance(value, tuple) else {"": value}
                values |= {f"{key}{index}_of_{actuator.name}": part for index, part in parts.items()}
        if supply := self.ship.supply:
            values["usual_supply"] = self.table.usual_supply or sum(self.range_of(supply.channel)) / 2
        return values | (dict(self.table.wind) if self.ship.wind else {})

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(self.values)

    def driver(self, rudder: Actuator) -> Actuator | None:
        """The propeller whose race meets a rudder: the one named, or else the nearest."""
        screws = self.ship.screws_ahead_of(rudder)
        return min(screws, key=lambda screw: abs(self._side(screw) - self._side(rudder)), default=None)

    def range_of(self, channel: Channel) -> tuple[float, float]:
        """The channel's own range, or one that suits this model."""
        if channel.range:
            return channel.range
        if channel.role == "supply":
            return 0.9 * (usual := self.table.usual_supply or 1.0), 1.1 * usual
        actuator = self.ship.actuator_named(channel.actuator)
        if channel.role == "rev":
            diameter = self._given(actuator).diameter or self.ship.hull.length / 35
            top = math.sqrt(self._design_thrust(actuator)) / diameter**2
            return (0.0 if actuator.kind in ("azimuth", "cpp", "waterjet") else -top), top
        top = math.radians(180 if actuator.kind == "azimuth" else 35) if channel.role == "angle" else 1.0
        return -top, top

    def _given(self, actuator: Actuator) -> MmgActuator:
        module = self.table.actuator.get(actuator.name, MmgActuator())
        unset = [key for key in ("x", "y", "diameter") if getattr(module, key) is None]
        return module.model_copy(update={key: getattr(actuator, key) for key in unset})

    def _side(self, actuator: Actuator) -> float:
        """Of a mirror pair with no position, the first listed lies to port."""
        given = self._given(actuator).y
        if given is not None:
            return given
        names = [other.name for other in self.ship.actuator]
        order = names.index(actuator.name) - names.index(self.ship.partner(actuator))
        return 0.3 * self.ship.hull.section[0] * ((order > 0) - (order < 0))

    def _design_thrust(self, actuator: Actuator) -> float:
        """n² D⁴ at full power."""
        hull = self.ship.hull
        drag = hull.length * hull.section[1] / 2 * abs(self.table.hull.X_0F) * DESIGN_FROUDE**2 * GRAVITY * hull.length
        mains = len(self.ship.actuator) - len(self.ship.of_kind("rudder", "tunnel"))
        share = 0.2 if actuator.kind == "tunnel" else 1 / mains
        return share * drag / 0.15

    def _module(self, actuator: Actuator) -> MmgActuator:
        hull, given = self.ship.hull, self._given(actuator)
        filled = {
            "x": hull.length * {"tunnel": 0.4, "rudder": -0.5}.get(actuator.kind, -0.45),
            "y": self._side(actuator),
            "deflected": 0.6,
        }
        if actuator.kind == "rudder":
            filled["area"] = hull.length * hull.section[1] / 50 / len(self.ship.of_kind("rudder"))
        else:
            top = max(map(abs, self.range_of(self.ship.channel_of(actuator, "rev"))))
            filled["diameter"] = given.diameter or math.sqrt(math.sqrt(self._design_thrust(actuator)) / top)
            filled["area"] = filled["diameter"] ** 2 / 2
        return given.model_copy(update={key: value for key, value in filled.items() if getattr(given, key) is None})


Dynamics = Structure | MmgStructure
