"""The ship file's tables for what is logged and never ordered, and the channels that they give."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from shipgen.generator.common.schema import Table
from shipgen.generator.common.values import Name, Number, Range
from shipgen.generator.forces import INPUT_KINDS
from shipgen.generator.forces.input import InputForce
from shipgen.generator.ship.channels import Channel

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

    InputKind = str
else:
    InputKind = Literal[*INPUT_KINDS]

ANY_SIZE = 1e12  # times its logged values: unlike an order, it may truly lie far outside them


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
        return _channel(self.name, "supply", self.range, usual="usual_supply", positive=True)


class Input(Table):
    name: Name
    kind: InputKind = "value"
    range: Range | None = None
    usual: Number | None = None

    @model_validator(mode="after")
    def _above_zero(self) -> Self:
        for key, least in (("range", self.range and self.range[0]), ("usual", self.usual)):
            if self.force.positive and least is not None and least <= 0:
                raise ValueError(f"its {key} reaches {least:g}. Give metres above zero.")
        return self

    @property
    def force(self) -> InputForce:
        return INPUT_KINDS[self.kind](self)

    @property
    def factor(self) -> float:
        """From the ship file's unit to SI."""
        return math.radians(1) if self.kind == "angle" else 1.0

    def channel(self, ship: "Ship") -> Channel:
        return _channel(
            self.name,
            self.kind,
            self.range and (self.range[0] * self.factor, self.range[1] * self.factor),
            usual=self.force.usual,
            default=self.force.default(ship) if self.usual is None else self.usual * self.factor,
            positive=self.force.positive,
            circular=self.kind == "angle" and not self.range,
            label=self.force.unit,
            reach=ANY_SIZE,
        )


def _channel(name: str, role: str, span: tuple[float, float] | None, **more: object) -> Channel:
    return Channel(name, role, "", name, 1, span, None, None, logged="positions", **more)  # type: ignore[arg-type]
