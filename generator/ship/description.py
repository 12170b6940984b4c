"""The ship file: its tables, their checks, and where to find one."""

import keyword
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from importlib import resources
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, SerializeAsAny, model_validator

from shipgen.generator.common import (
    MAX_ACTUATORS,
    MAX_DECLARED,
    MAX_ORDER,
    MAX_SUBMODELS,
    Part,
    ShipgenError,
    Shown,
    suggest,
)
from shipgen.generator.common.schema import Table, check_version, read_toml, validate
from shipgen.generator.common.values import Label, Name, NotNegative, Number, Positive
from shipgen.generator.common.versions import SHIP_FORMAT
from shipgen.generator.forces.actuator import Control
from shipgen.generator.forces.core import added_forces
from shipgen.generator.forces.force import GRAVITY, WATER_DENSITY
from shipgen.generator.ship.actuator import Actuator, channel_of
from shipgen.generator.ship.channels import AXES, LOG_CHANNELS, VELOCITIES, Channel
from shipgen.generator.ship.conditions import parse_condition
from shipgen.generator.ship.figures import Trial, read_trials
from shipgen.generator.ship.force_table import ForceTable
from shipgen.generator.ship.inputs import Input, Supply
from shipgen.generator.ship.log_table import LogFormat
from shipgen.generator.ship.mmg_table import MmgActuator, MmgTable
from shipgen.generator.ship.term import parse_term
from shipgen.generator.ship.trial_table import Trials

# Names that terms, written logs and FMUs use for something else.
RESERVED = ("sin", "cos", "abs", "time", "synthetic", "current_speed", "current_to")
SUBMODEL_SCHEMES = ("none", "sm2", "sm3", "sm4", "quadrants")


def _submodels(value: Any) -> str | tuple[str, ...]:
    if isinstance(value, str):
        if value not in SUBMODEL_SCHEMES:
            raise ValueError(f"{value!r} is not a scheme or a list of conditions. {suggest(value, SUBMODEL_SCHEMES)}")
        return value
    if not isinstance(value, list | tuple) or not value or not all(isinstance(item, str) for item in value):
        raise ValueError(f'give one of {", ".join(SUBMODEL_SCHEMES)}, or a list of conditions such as ["u >= 0"].')
    if len(value) >= MAX_SUBMODELS:
        raise ValueError(f"{len(value)} conditions are over the limit of {MAX_SUBMODELS - 1}. Merge some.")
    return tuple(value)


Order = Annotated[int, Field(strict=True, ge=1, le=MAX_ORDER)]
Submodels = SerializeAsAny[Annotated[str | tuple[str, ...], PlainValidator(_submodels)]]
TermSet = Literal["paper", "physical"]


class Hull(Table):
    length: Positive
    mass: Positive
    x_g: Number = 0.0
    beam: Positive | None = None
    draft: Positive | None = None
    added_mass_x: NotNegative | None = None
    added_mass_y: NotNegative | None = None
    yaw_inertia: Positive | None = None  # I_zz + J_zz, about the centre of gravity
    scale: Positive = 1.0  # full size over this ship's size
    scale_given: bool | None = None  # marks a scale of 1 from the ship file: saved models hold the default 1 as well

    @model_validator(mode="after")
    def _centre_of_gravity_on_board(self) -> Self:
        if abs(self.x_g) > self.length / 2:
            raise ValueError(f"x_g = {self.x_g} lies outside the hull. Measure it in metres ahead of midship.")
        return self

    @property
    def wave_speed(self) -> float:
        """sqrt(g L), which a Froude number is a share of."""
        return math.sqrt(GRAVITY * self.length)

    @property
    def wave_time(self) -> float:
        """sqrt(L / g), by which times scale between sizes."""
        return math.sqrt(self.length / GRAVITY)

    @property
    def default_step(self) -> float:
        """A safe Euler step for ordinary ship speeds, where no logs say more."""
        return 0.2 * self.wave_time

    @property
    def section(self) -> tuple[float, float]:
        """Beam and draft; missing ones follow from a block coefficient of 0.7 and a beam of 2.8 drafts."""
        area = self.mass / (WATER_DENSITY * 0.7 * self.length)
        beam = self.beam or (area / self.draft if self.draft else math.sqrt(2.8 * area))
        return beam, self.draft or area / beam

    @property
    def inertias(self) -> tuple[float, float, float]:
        """m_x, m_y and I_zz + J_zz; missing ones follow from strip theory and a gyradius of L/4."""
        strip = 0.9 * WATER_DENSITY * math.pi / 2 * self.section[1] ** 2 * self.length
        surge = 0.08 * self.mass if self.added_mass_x is None else self.added_mass_x
        sway = min(max(strip, 0.3 * self.mass), 1.5 * self.mass) if self.added_mass_y is None else self.added_mass_y
        return surge, sway, self.yaw_inertia or (self.mass / 16 + sway / 20) * self.length**2


class Wind(Table):
    frontal_area: Positive
    lateral_area: Positive


class SensorPlace(Table):
    x: Number = 0.0
    y: Number = 0.0
    misalignment: Number | None = None  # degrees that the compass reads too high; identified where left out


class TermEdits(Table):
    X: tuple[str, ...] = ()
    Y: tuple[str, ...] = ()
    N: tuple[str, ...] = ()
    only: TermSet | None = None


class ModelChoice(Table):
    terms: TermSet | None = None
    order: Order | None = None
    submodels: Submodels | None = None
    linear: bool | None = None
    asymmetric: bool | None = None
    core: bool | None = None
    add: TermEdits = TermEdits()
    drop: TermEdits = TermEdits()

    @property
    def is_complete(self) -> bool:
        return None not in (self.terms, self.order, self.submodels)


class PenaltyTable(Table):
    grid: dict[str, Annotated[tuple[Number, ...], Field(min_length=1)]] = Field(default_factory=dict)
    limits: tuple[Positive, Positive, Positive] | None = None


class Ship(Shown, Table):
    format: int = SHIP_FORMAT
    name: Name
    description: str = ""
    hull: Hull
    wind: Wind | None = None
    sensor: SensorPlace = SensorPlace()
    actuator: tuple[Actuator, ...]
    supply: Supply | None = None
    input: Annotated[tuple[Input, ...], Field(max_length=MAX_DECLARED)] | None = None
    force: Annotated[tuple[ForceTable, ...], Field(max_length=MAX_DECLARED)] | None = None
    units: dict[str, Label] | None = None  # only labels; see Channel.label
    model: ModelChoice = ModelChoice()
    log: LogFormat = LogFormat()
    penalty: PenaltyTable = PenaltyTable()
    mmg: MmgTable | None = None
    trials: Trials | None = None

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """The orders, with a shared helm where it first appears, and then the inputs."""
        users: dict[tuple[str, str], list[tuple[Control, Actuator]]] = {}
        for actuator in self.actuator:
            for control in actuator.force.controls:
                users.setdefault((control.part, actuator.inputs[control.part]), []).append((control, actuator))
        channels = []
        for controls, units in (zip(*pairs, strict=True) for pairs in users.values()):
            channels.append(channel_of(controls[0], units, [self.actuator_named(self.partner(unit)) for unit in units]))
        channels += [self.supply.channel] if self.supply else []
        channels += [table.channel(self) for table in self.input or ()]
        return tuple(replace(channel, label=self._label(channel)) for channel in channels)

    @property
    def sea_trials(self) -> tuple[Trial, ...]:
        """Her [trials] in SI units."""
        return read_trials(self)

    @property
    def top_trial_speed(self) -> float:
        return max((trial.figures[0].value for trial in self.sea_trials if trial.kind == "speed"), default=0.0)

    @property
    def channel_names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    @property
    def orders(self) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if channel.ordered)

    @property
    def inputs(self) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if not channel.ordered)

    @property
    def order_count(self) -> int:
        return len(self.orders)

    @property
    def variables(self) -> dict[str, bool]:
        """What terms and conditions may use, in spelling order, and whether each is an angle."""
        modelled = [channel for channel in self.orders if self.actuator_named(channel.actuator).force.modelled]
        ordered = sorted(modelled, key=lambda channel: channel.role != "angle")
        return dict.fromkeys(VELOCITIES, False) | {channel.name: channel.role == "angle" for channel in ordered}

    @property
    def pod_angles(self) -> set[str]:
        """The channels that may go right round."""
        return {pod.inputs["angle"] for pod in self.actuator if pod.force.turns_round}

    @property
    def modelled(self) -> tuple[Actuator, ...]:
        return tuple(actuator for actuator in self.actuator if actuator.force.modelled)

    @property
    def main_drives(self) -> tuple[Actuator, ...]:
        return tuple(actuator for actuator in self.actuator if actuator.force.main_drive)

    @property
    def screws(self) -> tuple[Actuator, ...]:
        return tuple(actuator for actuator in self.actuator if actuator.force.has_race)

    @property
    def rudders(self) -> tuple[Actuator, ...]:
        return tuple(actuator for actuator in self.actuator if actuator.force.in_race)

    @property
    def mmg_table(self) -> MmgTable:
        return self.mmg or MmgTable(synthetic=True)

    def _title(self) -> str:
        return f"Ship {self.name}: {self.hull.length:g} m, {self.hull.mass:,.10g} kg; {', '.join(self.channel_names)}"

    def _details(self) -> list[Part]:
        rows = [
            [one.name, one.kind, ", ".join(self.channel_of(one, role).heading for role in one.inputs)]
            for one in self.actuator
        ]
        return [self.description, [["Actuator", "Kind", "Channels"], *rows]]

    def actuator_named(self, name: str) -> Actuator:
        return next(actuator for actuator in self.actuator if actuator.name == name)

    def channel_of(self, actuator: Actuator, role: str) -> Channel:
        return self.channels[self.channel_names.index(actuator.inputs[role])]

    def of_kind(self, *kinds: str) -> tuple[Actuator, ...]:
        return tuple(actuator for actuator in self.actuator if actuator.kind in kinds)

    def partner(self, actuator: Actuator) -> str:
        return actuator.mirror or next((a.name for a in self.actuator if a.mirror == actuator.name), actuator.name)

    def side_of(self, actuator: Actuator) -> int:
        """Of twins, the first listed is taken to lie to port."""
        names = [other.name for other in self.actuator]
        order = names.index(actuator.name) - names.index(self.partner(actuator))
        return (order > 0) - (order < 0)

    def mmg_module(self, actuator: Actuator) -> MmgActuator:
        return self.mmg_table.actuator.get(actuator.name, MmgActuator())

    def mmg_side(self, actuator: Actuator) -> float:
        """Its y in the MMG model."""
        places = self.mmg_module(actuator).y, actuator.y, 0.3 * self.hull.section[0] * self.side_of(actuator)
        return next(y for y in places if y is not None)

    def screws_ahead_of(self, rudder: Actuator) -> tuple[Actuator, ...]:
        return tuple(screw for screw in self.screws if rudder.behind in (None, screw.name))

    def with_model(self, **choices: Any) -> "Ship":
        return self.model_copy(update={"model": self.model.model_copy(update=choices)})

    def with_units(self, found: Mapping[str, str]) -> "Ship":
        """For the channels that the ship file gives none."""
        units = {name: unit for name, unit in found.items() if name in self.channel_names} | (self.units or {})
        if units == (self.units or {}):
            return self
        return self._with(units=units)

    def with_usual(self, values: Mapping[str, float]) -> "Ship":
        """With these usual values of some inputs, in SI units and radians."""
        tables = {table.name: table for table in self.input or ()}
        for name, value in values.items():
            if name not in tables:
                raise ShipgenError(f"{name!r} is no input of {self.name}. {suggest(name, tables)}")
            if not (isinstance(value, Real) and abs(value) < 1e18 and (value > 0 or not tables[name].force.positive)):
                raise ShipgenError(f"{name} is {value!r}. Give a number{' above 0' * tables[name].force.positive}.")
            tables[name] = tables[name].model_copy(update={"usual": float(value) / tables[name].factor})
        return self._with(input=tuple(tables.values())) if values else self

    def vetted(self, values: Mapping[str, np.ndarray]) -> list[str]:
        """Raises where her forces cannot take these rows of her channels, and returns warnings."""
        return [warning for force in added_forces(self) for warning in force.vet(self, values)]

    def _with(self, **tables: Any) -> "Ship":
        ship = self.model_copy(update=tables)
        vars(ship).pop("channels", None)
        return ship

    def _label(self, channel: Channel) -> str:
        """A diameter or an MMG model makes sense only of revolutions."""
        turns = channel.role == "rev" and (self.mmg or self.actuator_named(channel.actuator).diameter)
        return (
            "°" if channel.role == "angle" else (self.units or {}).get(channel.name, "rps" if turns else channel.label)
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= len(self.actuator) <= MAX_ACTUATORS:
            raise ValueError(f"actuator: there are {len(self.actuator)}. List between 1 and {MAX_ACTUATORS}.")
        _check_actuator_names(self)
        _check_actuator_links(self)
        _check_keys("log.columns", self.log.columns, [*LOG_CHANNELS, *self.channel_names])
        _check_keys("log.ignore", dict.fromkeys(self.log.ignore or ()), list(LOG_CHANNELS)[1:])
        _check_column_lists(self)
        _check_keys("units", self.units or {}, [channel.name for channel in self.channels if channel.role != "angle"])
        _check_keys("penalty.grid", self.penalty.grid, list(self.variables))
        if self.mmg:
            _check_keys("mmg.actuator", self.mmg.actuator, [actuator.name for actuator in self.actuator])
        _check_expressions(self)
        _check_inputs_and_forces(self)
        read_trials(self)
        return self


def _check_keys(place: str, table: Mapping[str, Any], valid: list[str]) -> None:
    for key in table:
        if key not in valid:
            raise ValueError(f"{place}.{key}: unknown key. {suggest(key, valid)}")


def _check_column_lists(ship: Ship) -> None:
    sizes = {"psi": 4} | {name: 2 for pod in ship.actuator if pod.force.turns_round for name in pod.inputs.values()}
    for name, entry in ship.log.columns.items():
        if isinstance(entry.column, tuple) and len(entry.column) != sizes.get(name):
            raise ValueError(
                f"log.columns.{name}: only psi takes four columns, and only an azimuth's channels take two. Give one."
            )


def _check_actuator_names(ship: Ship) -> None:
    names = [
        (f"actuator[{number}]", "name", name)
        for number, one in enumerate(ship.actuator, 1)
        for name in sorted({one.name, *(own for part, own in one.inputs.items() if not (part == "angle" and one.helm))})
    ]
    # A helm is a name of its own, or the angle of an actuator that has no helm.
    angles = {one.inputs.get("angle") for one in ship.actuator if not one.helm}
    helms = {one.helm: number for number, one in enumerate(ship.actuator, 1) if one.helm}
    names += [(f"actuator[{number}]", "helm", name) for name, number in helms.items() if name not in angles]
    names += [("supply", "name", ship.supply.name)] if ship.supply else []
    names += [(f"input[{number}]", "name", table.name) for number, table in enumerate(ship.input or (), 1)]
    names += [(f"force[{number}]", "name", table.name) for number, table in enumerate(ship.force or (), 1)]
    taken: dict[str, tuple[str, str]] = {}
    for number, (table, key, name) in enumerate(names, 1):
        place = f"{table}.{key}: {name!r}"
        if name.lower() in {*LOG_CHANNELS, *RESERVED} or keyword.iskeyword(name):
            raise ValueError(f"{place} is reserved. Choose another name, such as '{name}_1'.")
        if (first := taken.setdefault(name.lower(), (table, key))) != (table, key):
            raise ValueError(
                f"{place} is a duplicate: {first[0]} has it. Give each its own name, such as '{name}_{number}'."
            )


def _check_actuator_links(ship: Ship) -> None:
    screws = [screw.name for screw in ship.screws]
    partners: dict[str, str] = {}
    for number, actuator in enumerate(ship.actuator, 1):
        if actuator.behind and actuator.behind not in screws:
            raise ValueError(f"actuator[{number}].behind: no such propeller. {suggest(actuator.behind, screws)}")
        for key in ("x", "y"):
            if abs(getattr(actuator, key) or 0) > ship.hull.length:
                raise ValueError(f"actuator[{number}].{key}: this lies far outside the hull. Give metres from midship.")
        if actuator.unpaired and ship.partner(actuator) != actuator.name:
            raise ValueError(
                f"actuator[{number}].unpaired: this has the twin {ship.partner(actuator)!r}. Remove one key."
            )
        if not actuator.mirror:
            continue
        place, one, other = f"actuator[{number}].mirror", actuator.name, actuator.mirror
        peers = [peer.name for peer in ship.of_kind(actuator.kind) if peer is not actuator]
        if other not in peers:
            raise ValueError(f"{place}: {other!r} is not another {actuator.kind}. {suggest(other, peers)}")
        if partners.setdefault(one, other) != other or partners.setdefault(other, one) != one:
            raise ValueError(f"{place}: {one!r} or {other!r} is in another pair already. Give each one partner.")


def _check_expressions(ship: Ship) -> None:
    model = ship.model
    written: list[tuple[str, Any, tuple[str, ...]]] = [
        (f"{key}.{axis}", parse_term, getattr(edits, axis))
        for key, edits in (("add", model.add), ("drop", model.drop))
        for axis in AXES
    ]
    if isinstance(model.submodels, tuple):
        written.append(("submodels", parse_condition, model.submodels))
    for place, parse, texts in written:
        for number, text in enumerate(texts, 1):
            try:
                parse(text, ship.variables)
            except ShipgenError as error:
                raise ValueError(f"model.{place}[{number}]: {error}") from None


def _check_inputs_and_forces(ship: Ship) -> None:
    kinds = [table.kind for table in ship.input or ()]
    for number, table in enumerate(ship.input or (), 1):
        if table.force.positive and table.kind in kinds[: number - 1]:
            raise ValueError(f"input[{number}].kind: she has a {table.kind} already. Remove one.")
        if table.name.lower() == "supply" and ship.supply:
            raise ValueError(f"input[{number}].name: 'supply' is taken by [supply]. Choose another name.")
    if "depth" in kinds and not ("draft" in kinds or ship.hull.draft):
        raise ValueError("hull.draft: a depth means nothing without her draft. Add it.")
    # The ends of the ranges, and zero. What has no range is tried when logs are read.
    ranged = {channel.name: channel.range for channel in ship.channels if channel.range}
    shares = np.random.default_rng(0).integers(3, size=(len(ranged), 50)) if ship.force else ()
    values = {
        name: np.array([*span, np.clip(0, *span)])[picks]
        for (name, span), picks in zip(ranged.items(), shares, strict=False)
    }
    for declared in ship.force or ():
        declared.force.vet(ship, values)


def examples(folder: str = ".") -> dict[str, Path]:
    installed = Path(str(resources.files("shipgen.ships"))) / folder
    return {example.stem: example for example in sorted(installed.glob("*.toml"))}


def find_example(name: str | Path, folder: str = ".") -> Path:
    """The file itself where it exists, and otherwise the installed example of that name."""
    if os.path.isfile(name):
        return Path(name)
    if example := examples(folder).get(str(name)):
        return example
    raise ShipgenError(
        f"{name}: no such file, and no example of that name. {suggest(Path(name).stem, examples(folder))}"
    )


def load_ship(path: str | Path) -> Ship:
    """Read a ship file, or an example ship by its name."""
    found = find_example(path)
    data = read_toml(found)
    check_version(data, SHIP_FORMAT, found)
    ship = validate(Ship, data, found)
    if data["hull"].get("scale") == 1:
        return ship.model_copy(update={"hull": ship.hull.model_copy(update={"scale_given": True})})
    return ship


def as_ship(given: Ship | str | Path) -> Ship:
    if not isinstance(given, Ship | str | Path):
        raise ShipgenError(f"This needs a ship or the path of her file, not a {type(given).__name__}. See load_ship.")
    return given if isinstance(given, Ship) else load_ship(given)
