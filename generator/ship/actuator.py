"""The ship file's table for an actuator, and the channels that it gives."""

import math
import re
from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import create_model, model_validator

from shipgen.generator.common.schema import Table
from shipgen.generator.common.values import Name, NotNegative, Number, Positive, Range
from shipgen.generator.forces import KINDS
from shipgen.generator.forces.actuator import ANGLE, ActuatorForce, Control
from shipgen.generator.ship.channels import Channel

SAME_LINE = math.cos(math.radians(3))
_PLACE_WORDS = "(bow|fore|fwd|front)|stern|aft|rear", "(port|left)|stbd|star(?!t)|right"  # each at the start of a word


def _keys_of(force: type[ActuatorForce]) -> dict[str, Any]:
    """A helm is the name of its angle's channel, which other actuators may have too."""
    keys = dict(force.keys)
    if any(control.part == ANGLE.part for control in force.controls):
        keys["helm"] = Name
    for control in force.controls[1:]:
        keys |= {f"{control.part}_range": Range, f"{control.part}_rate": Positive}
    return keys


_KEYS = {kind: _keys_of(force) for kind, force in KINDS.items()}
_OPTIONAL: dict[str, Any] = {key: (type_ | None, None) for keys in _KEYS.values() for key, type_ in keys.items()}
_FIELDS: dict[str, Any] = {"kind": (Literal[*KINDS], ...), **_OPTIONAL}
_KeysOfKinds: Any = create_model("_KeysOfKinds", __base__=Table, **_FIELDS)


class Actuator(_KeysOfKinds):
    name: Name
    mirror: Name | None = None
    unpaired: bool | None = None  # on purpose, although another of its kind could be its twin
    range: Range | None = None
    rate: Positive | None = None
    lag: NotNegative | None = None
    logged: Literal["orders", "positions"] | None = None
    dead_time: NotNegative | None = None
    x: Number | None = None
    y: Number | None = None

    @model_validator(mode="after")
    def _keys_suit_kind(self) -> Self:
        for key in _OPTIONAL:
            if getattr(self, key) is not None and key not in _KEYS[self.kind]:
                kinds = " or ".join(kind for kind, keys in _KEYS.items() if key in keys)
                raise ValueError(f"{key} belongs to the kind {kinds}, not {self.kind}. Remove it.")
        self.force.check()
        return self

    @property
    def force(self) -> ActuatorForce:
        return KINDS[self.kind](self)

    @property
    def direction(self) -> float:
        return self.force.direction

    @property
    def reverser(self) -> str:
        return self.force.reverser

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
    def parts(self) -> tuple[tuple[str, str], ...]:
        """The suffix and the part of each of its channels, if it has no helm."""
        controls = self.force.controls
        return tuple((f"_{control.part}" if len(controls) > 1 else "", control.part) for control in controls)

    @property
    def inputs(self) -> dict[str, str]:
        """The name of the channel for each of its parts."""
        return {part: self.helm if self.helm and part == "angle" else self.name + end for end, part in self.parts}

    def key_of(self, role: str, key: str) -> str:
        """How the ship file spells the range or the rate of one of its parts."""
        return key if role == self.parts[0][1] else f"{role}_{key}"


def channel_of(control: Control, units: Sequence[Actuator], twins: Sequence[Actuator]) -> Channel:
    """Of one actuator, or of all that are on one helm, with each one's mirror image."""
    first, part = units[0], control.part
    name = first.inputs[part]

    def stated(key: str) -> Any:
        of_a_part = key in ("range", "rate")
        values = {unit.force.stated(part, key) if of_a_part else getattr(unit, key) for unit in units} - {None}
        if len(values) > 1:
            spelled = first.key_of(part, key) if of_a_part else key
            raise ValueError(f"actuator: those on the helm {name!r} differ in {spelled}. Give it once.")
        return next(iter(values), None)

    if len({twin.inputs[part] for twin in twins}) > 1:
        raise ValueError(f"actuator: the twins of those on the helm {name!r} need one helm too. Add helm.")
    span, rate, unit = stated("range"), stated("rate"), math.radians(1) if control.role == "angle" else 1.0
    # The mirror image of a force at some angle is one at minus that angle.
    likeness = math.cos(first.direction + twins[0].direction)
    return Channel(
        name=name,
        role=control.role,
        actuator=first.name,
        mirror=twins[0].inputs[part],
        mirror_sign=-1 if control.steers else round(likeness) * (abs(likeness) > SAME_LINE),
        range=span and (span[0] * unit, span[1] * unit),
        rate=rate and rate * unit,
        lag=stated("lag"),
        dead_time=stated("dead_time"),
        circular=first.force.turns_round and control.role == "angle" and not span,
        logged=stated("logged"),
        steers=control.steers,
        throttle=control.throttle,
        sign=first.force.name_of(control.sign),
    )
