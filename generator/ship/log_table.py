"""The ship file's [log] table: how her logs are written, and which columns give each channel."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, SerializeAsAny, model_validator

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.schema import Table
from shipgen.generator.common.syntax import Operand, Tree, operands, parse
from shipgen.generator.common.values import Number, Positive

FORMULA, KEEP = "clip(throttle + steering, -1, 1)", 'armed == 1 and mode in ["AUTO", "GUIDED"]'


def _column_reference(value: Any) -> str | int | tuple[str | int, ...]:
    several = isinstance(value, list | tuple) and len(value) in (2, 4)
    if all(isinstance(one, str) or (type(one) is int and one >= 1) for one in (value if several else [value])):
        return tuple(value) if several else value
    raise ValueError(
        f"{value!r} is not a column. Give its header in quotes, or its position counted from 1. A list holds a "
        "quaternion's x, y, z and w, or a force's forward and starboard components."
    )


def _of_columns(example: str) -> AfterValidator:
    def checked(text: str) -> str:
        try:
            if operands(parse(text, example)):
                return text
        except ShipgenError as error:
            raise ValueError(str(error)) from None
        raise ValueError(f"{text!r} uses no column. Write it like {example!r}.")

    return AfterValidator(checked)


class Column(Table):
    column: SerializeAsAny[Annotated[str | int | tuple[str | int, ...], PlainValidator(_column_reference)]] | None = (
        None
    )
    formula: Annotated[str, _of_columns(FORMULA)] | None = None
    unit: str | None = None
    offset: Number = 0.0
    scale: Number = 1.0
    file: str | None = None  # a pattern for the file that holds it, where a run is spread over several

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.column is None) == (self.formula is None):
            raise ValueError(f'give either a column or a formula, such as {{ formula = "{FORMULA}" }}.')
        return self

    def tree(self, quantity: str = "") -> Tree:
        """Every entry is a formula. A list of columns is that of a quaternion's yaw, or of a force's size or angle."""
        if not isinstance(self.column, tuple):
            return parse(self.formula or "", FORMULA) if self.column is None else Operand(self.column)
        parts = list(map(Operand, self.column))
        return ("yaw", *parts) if parts[2:] else ("atan2", *parts[::-1]) if quantity == "angle" else ("hypot", *parts)


class LogFormat(Table):
    window: Positive | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    time_format: str | None = None
    keep: Annotated[str, _of_columns(KEEP)] | None = None
    ignore: tuple[str, ...] | None = None  # channels that a column of their name does not give
    columns: dict[
        str, Annotated[Column, BeforeValidator(lambda v: v if isinstance(v, dict | Column) else {"column": v})]
    ] = Field(default_factory=dict)
