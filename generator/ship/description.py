"""The ship file: its tables, their checks, and where to find one."""

import keyword
import math
import os
import re
from collections.abc import Mapping
from functools import cached_property
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, SerializeAsAny, model_validator

from shipgen.generator.common.errors import ShipgenError, suggest
from shipgen.generator.common.limits import MAX_ACTUATORS, MAX_ORDER, MAX_SUBMODELS
from shipgen.generator.common.schema import Table, check_version, read_toml, validate
from shipgen.generator.ship.channels import AXES, LOG_CHANNELS, VELOCITIES, Channel, Role
from shipgen.generator.ship.conditions import parse_condition
from shipgen.generator.ship.mmg_table import MmgTable
from shipgen.generator.ship.row_filter import parse_row_filter
from shipgen.generator.ship.term import parse_term

# 2 added fixed thrusters, an actuator's place, diameter and dead time, unpaired, model.core and lists of columns.
SHIP_FORMAT = 3  # 3 added log.keep
WATER_DENSITY = 1000.0  # only for estimates of missing particulars
GRAVITY = 9.81
SAME_LINE = math.cos(math.radians(3))
# Names that terms, written logs and FMUs use for something else.
RESERVED = ("sin", "cos", "abs", "time", "synthetic", "current_speed", "current_to")
SUBMODEL_SCHEMES = ("none", "sm2", "sm3", "sm4", "quadrants")


def _identifier(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise ValueError(f"{name!r} is not a valid name. Use a letter, then up to 39 letters, digits or underscores.")
    return name


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"{list(pair)} is not a range. Write [lowest, highest].")
    return pair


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


def _column_reference(value: Any) -> str | int | tuple[str | int, ...]:
    several = isinstance(value, list | tuple) and len(value) in (2, 4)
    if all(isinstance(one, str) or (type(one) is int and one >= 1) for one in (value if several else [value])):
        return tuple(value) if several else value
    raise ValueError(
        f"{value!r} is not a column. Give its header in quotes, or its position counted from 1. A list holds a "
        "quaternion's x, y, z and w, or a force's forward and starboard components."
    )


Name = Annotated[str, AfterValidator(_identifier)]
Number = Annotated[float, Field(strict=True, ge=-1e18, le=1e18)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e18)]
NotNegative = Annotated[float, Field(strict=True, ge=0, le=1e18)]
Range = Annotated[tuple[Number, Number], AfterValidator(_ascending)]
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
    def default_step(self) -> float:
        """A safe Euler step for ordinary ship speeds, where no logs say more."""
        return 0.2 * math.sqrt(self.length / GRAVITY)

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


_PLACE_WORDS = "(bow|fore|fwd|front)|stern|aft|rear", "(port|left)|stbd|star(?!t)|right"  # each at the start of a word
_KEYS_OF_KIND = {
    "stall": {"rudder"},
    "behind": {"rudder"},
    "coupled": {"tunnel"},
    "angle_range": {"azimuth"},
    "angle_rate": {"azimuth"},
    "pitch_range": {"cpp"},
    "pitch_rate": {"cpp"},
    "angle": {"thruster"},
    "diameter": {"propeller", "cpp", "azimuth", "tunnel", "thruster"},
}


class Actuator(Table):
    name: Name
    kind: Literal["propeller", "rudder", "tunnel", "azimuth", "cpp", "thruster"]
    mirror: Name | None = None
    unpaired: bool | None = None  # on purpose, although another of its kind could be its twin
    range: Range | None = None
    angle_range: Range | None = None
    pitch_range: Range | None = None
    rate: Positive | None = None
    angle_rate: Positive | None = None
    pitch_rate: Positive | None = None
    lag: NotNegative | None = None
    logged: Literal["orders", "positions"] | None = None
    stall: Positive | None = None
    behind: Name | None = None
    coupled: bool | None = None
    dead_time: NotNegative | None = None
    x: Number | None = None
    y: Number | None = None
    diameter: Positive | None = None
    angle: Annotated[float, Field(strict=True, ge=-360, le=360)] | None = None  # of a thruster's force, from ahead

    @model_validator(mode="after")
    def _keys_suit_kind(self) -> Self:
        for key, kinds in _KEYS_OF_KIND.items():
            if getattr(self, key) is not None and self.kind not in kinds:
                raise ValueError(f"{key} belongs to the kind {' or '.join(kinds)}, not {self.kind}. Remove it.")
        if self.kind == "thruster" and self.angle is None:
            raise ValueError("a thruster needs the angle of its force, in degrees clockwise from ahead. Add angle.")
        return self

    @property
    def direction(self) -> float:
        """Of the force of a positive order, in radians from ahead, with any angle channel at zero."""
        return math.pi / 2 if self.kind == "tunnel" else math.radians(self.angle or 0.0)

    @property
    def named_place(self) -> tuple[int, int]:
        """The signs of x and y that its name suggests; 0 for none."""
        words = re.sub("(?<=[a-z])(?=[A-Z])", "_", self.name).lower()
        ends, sides = (re.search(f"(?<![a-z])(?:{pattern})", words) for pattern in _PLACE_WORDS)
        return (1 if ends[1] else -1) if ends else 0, (-1 if sides[1] else 1) if sides else 0

    @property
    def is_lateral(self) -> bool:
        return abs(math.cos(self.direction)) < 1e-6

    @property
    def parts(self) -> tuple[tuple[str, Role], ...]:
        """The suffix and role of each of its channels."""
        if self.kind == "azimuth":
            return ("_rev", "rev"), ("_angle", "angle")
        if self.kind == "cpp":
            return ("_rev", "rev"), ("_pitch", "pitch")
        return (("", "angle" if self.kind == "rudder" else "rev"),)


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


class Column(Table):
    column: SerializeAsAny[Annotated[str | int | tuple[str | int, ...], PlainValidator(_column_reference)]]
    unit: str | None = None
    offset: Number = 0.0
    scale: Number = 1.0
    file: str | None = None  # a pattern for the file that holds it, where a run is spread over several


class LogFormat(Table):
    window: Positive | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    time_format: str | None = None
    keep: str | None = None
    columns: dict[
        str, Annotated[Column, BeforeValidator(lambda v: v if isinstance(v, dict | Column) else {"column": v})]
    ] = Field(default_factory=dict)


class PenaltyTable(Table):
    grid: dict[str, Annotated[tuple[Number, ...], Field(min_length=1)]] = Field(default_factory=dict)
    limits: tuple[Positive, Positive, Positive] | None = None


class Ship(Table):
    format: int = SHIP_FORMAT
    name: Name
    description: str = ""
    hull: Hull
    wind: Wind | None = None
    sensor: SensorPlace = SensorPlace()
    actuator: tuple[Actuator, ...]
    model: ModelChoice = ModelChoice()
    log: LogFormat = LogFormat()
    penalty: PenaltyTable = PenaltyTable()
    mmg: MmgTable | None = None

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        return tuple(self._channel(actuator, *part) for actuator in self.actuator for part in actuator.parts)

    @property
    def channel_names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    @property
    def variables(self) -> dict[str, bool]:
        """What terms and conditions may use, in spelling order, and whether each is an angle."""
        ordered = sorted(self.channels, key=lambda channel: channel.role != "angle")
        return dict.fromkeys(VELOCITIES, False) | {channel.name: channel.role == "angle" for channel in ordered}

    def of_kind(self, *kinds: str) -> tuple[Actuator, ...]:
        return tuple(actuator for actuator in self.actuator if actuator.kind in kinds)

    def partner(self, actuator: Actuator) -> str:
        return actuator.mirror or next((a.name for a in self.actuator if a.mirror == actuator.name), actuator.name)

    def screws_ahead_of(self, rudder: Actuator) -> tuple[Actuator, ...]:
        return tuple(screw for screw in self.of_kind("propeller", "cpp") if rudder.behind in (None, screw.name))

    def with_model(self, **choices: Any) -> "Ship":
        return self.model_copy(update={"model": self.model.model_copy(update=choices)})

    def _channel(self, actuator: Actuator, suffix: str, role: Role) -> Channel:
        prefix = f"{role}_" if suffix and role != "rev" else ""
        span, rate = getattr(actuator, prefix + "range"), getattr(actuator, prefix + "rate")
        unit = math.radians(1) if role == "angle" else 1.0
        twin = next(other for other in self.actuator if other.name == self.partner(actuator))
        # The mirror image of a force at some angle is one at minus that angle.
        likeness = math.cos(actuator.direction + twin.direction)
        return Channel(
            name=actuator.name + suffix,
            role=role,
            actuator=actuator.name,
            mirror=self.partner(actuator) + suffix,
            mirror_sign=-1 if role == "angle" else round(likeness) * (abs(likeness) > SAME_LINE),
            range=span and (span[0] * unit, span[1] * unit),
            rate=rate and rate * unit,
            lag=actuator.lag,
            dead_time=actuator.dead_time,
            circular=actuator.kind == "azimuth" and role == "angle" and not span,
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= len(self.actuator) <= MAX_ACTUATORS:
            raise ValueError(f"actuator: there are {len(self.actuator)}. List between 1 and {MAX_ACTUATORS}.")
        _check_actuator_names(self)
        _check_actuator_links(self)
        _check_keys("log.columns", self.log.columns, [*LOG_CHANNELS, *self.channel_names])
        _check_column_lists(self)
        _check_keys("penalty.grid", self.penalty.grid, list(self.variables))
        if self.mmg:
            _check_keys("mmg.actuator", self.mmg.actuator, [actuator.name for actuator in self.actuator])
        _check_expressions(self)
        return self


def _check_keys(place: str, table: Mapping[str, Any], valid: list[str]) -> None:
    for key in table:
        if key not in valid:
            raise ValueError(f"{place}.{key}: unknown key. {suggest(key, valid)}")


def _check_column_lists(ship: Ship) -> None:
    sizes = {"psi": 4} | {pod.name + suffix: 2 for pod in ship.of_kind("azimuth") for suffix, _ in pod.parts}
    for name, entry in ship.log.columns.items():
        if isinstance(entry.column, tuple) and len(entry.column) != sizes.get(name):
            raise ValueError(
                f"log.columns.{name}: only psi takes four columns, and only an azimuth's channels take two. Give one."
            )


def _check_actuator_names(ship: Ship) -> None:
    taken: dict[str, int] = {}
    for number, actuator in enumerate(ship.actuator, 1):
        for name in sorted({actuator.name, *(actuator.name + suffix for suffix, _ in actuator.parts)}):
            place = f"actuator[{number}].name: {name!r}"
            if name.lower() in {*LOG_CHANNELS, *RESERVED} or keyword.iskeyword(name):
                raise ValueError(f"{place} is reserved. Choose another name, such as '{name}_1'.")
            if taken.setdefault(name.lower(), number) != number:
                raise ValueError(
                    f"{place} is a duplicate: actuator[{taken[name.lower()]}] has it. "
                    f"Give each its own name, such as '{name}_{number}'."
                )


def _check_actuator_links(ship: Ship) -> None:
    screws = [screw.name for screw in ship.of_kind("propeller", "cpp")]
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
    try:
        if ship.log.keep is not None:
            parse_row_filter(ship.log.keep)
    except ShipgenError as error:
        raise ValueError(f"log.keep: {error}") from None
    for place, parse, texts in written:
        for number, text in enumerate(texts, 1):
            try:
                parse(text, ship.variables)
            except ShipgenError as error:
                raise ValueError(f"model.{place}[{number}]: {error}") from None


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
