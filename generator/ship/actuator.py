"""The ship file's tables for an actuator and a supply, and the channels that they give."""

import math
import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from shipgen.generator.common.schema import Table
from shipgen.generator.ship.channels import Channel, Role
from shipgen.generator.ship.values import Name, NotNegative, Number, Positive, Range

Kind = Literal["propeller", "rudder", "tunnel", "azimuth", "cpp", "thruster", "waterjet"]
ROLES: dict[str, tuple[Role, ...]] = {
    "propeller": ("rev",),
    "rudder": ("angle",),
    "tunnel": ("rev",),
    "azimuth": ("rev", "angle"),
    "cpp": ("rev", "pitch"),
    "thruster": ("rev",),
    "waterjet": ("rev", "angle", "bucket"),
}
MAIN_DRIVES = ("propeller", "azimuth", "cpp", "waterjet")
SAME_LINE = math.cos(math.radians(3))
_PLACE_WORDS = "(bow|fore|fwd|front)|stern|aft|rear", "(port|left)|stbd|star(?!t)|right"  # each at the start of a word
_KEYS_OF_KIND = {
    "stall": ("rudder",),
    "behind": ("rudder",),
    "coupled": ("tunnel",),
    "helm": ("rudder", "azimuth", "waterjet"),
    "angle_range": ("azimuth", "waterjet"),
    "angle_rate": ("azimuth", "waterjet"),
    "pitch_range": ("cpp",),
    "pitch_rate": ("cpp",),
    "bucket_range": ("waterjet",),
    "bucket_rate": ("waterjet",),
    "angle": ("thruster",),
    "diameter": ("propeller", "cpp", "azimuth", "tunnel", "thruster"),
}


class Actuator(Table):
    name: Name
    kind: Kind
    mirror: Name | None = None
    unpaired: bool | None = None  # on purpose, although another of its kind could be its twin
    helm: Name | None = None  # the name of its angle's channel, which other actuators may have too
    range: Range | None = None
    angle_range: Range | None = None
    pitch_range: Range | None = None
    bucket_range: Range | None = None
    rate: Positive | None = None
    angle_rate: Positive | None = None
    pitch_rate: Positive | None = None
    bucket_rate: Positive | None = None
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
        """The suffix and role of each of its channels, if it has no helm."""
        roles = ROLES[self.kind]
        return tuple((f"_{role}" * (len(roles) > 1), role) for role in roles)

    @property
    def inputs(self) -> dict[Role, str]:
        """The name of each of its channels."""
        return {role: self.helm if self.helm and role == "angle" else self.name + end for end, role in self.parts}

    @property
    def reverser(self) -> Role:
        """The role of the channel whose sign is that of its force."""
        return "rev" if self.kind == "azimuth" else ROLES[self.kind][-1]

    def key_of(self, role: Role, key: str) -> str:
        """How the ship file spells the range or the rate of one of its channels."""
        return key if role == ROLES[self.kind][0] else f"{role}_{key}"


def _above_zero(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] <= 0:
        raise ValueError(f"{list(pair)} reaches zero. Give the lowest and the highest at which she still sails.")
    return pair


class Supply(Table):
    """Something logged that scales the thrust, such as a battery's voltage."""

    name: Name
    range: Annotated[Range, AfterValidator(_above_zero)] | None = None

    @property
    def channel(self) -> Channel:
        return Channel(self.name, "supply", "", self.name, 1, self.range, None, None, logged="positions")


def channel_of(role: Role, units: Sequence[Actuator], twins: Sequence[Actuator]) -> Channel:
    """Of one actuator, or of all that are on one helm, with each one's mirror image."""
    first, name = units[0], units[0].inputs[role]

    def stated(key: str) -> Any:
        keys = [one.key_of(role, key) if key in ("range", "rate") else key for one in units]
        values = {getattr(one, own) for one, own in zip(units, keys, strict=True)} - {None}
        if len(values) > 1:
            raise ValueError(f"actuator: those on the helm {name!r} differ in {keys[0]}. Give it once.")
        return next(iter(values), None)

    if len({twin.inputs[role] for twin in twins}) > 1:
        raise ValueError(f"actuator: the twins of those on the helm {name!r} need one helm too. Add helm.")
    span, rate, unit = stated("range"), stated("rate"), math.radians(1) if role == "angle" else 1.0
    # The mirror image of a force at some angle is one at minus that angle.
    likeness = math.cos(first.direction + twins[0].direction)
    return Channel(
        name=name,
        role=role,
        actuator=first.name,
        mirror=twins[0].inputs[role],
        mirror_sign=-1 if role == "angle" else round(likeness) * (abs(likeness) > SAME_LINE),
        range=span and (span[0] * unit, span[1] * unit),
        rate=rate and rate * unit,
        lag=stated("lag"),
        dead_time=stated("dead_time"),
        circular=first.kind == "azimuth" and role == "angle" and not span,
        logged=stated("logged"),
    )
