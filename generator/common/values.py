"""The kinds of value that a ship file holds."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field


def _identifier(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise ValueError(f"{name!r} is not a valid name. Use a letter, then up to 39 letters, digits or underscores.")
    return name


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"{list(pair)} is not a range. Write [lowest, highest].")
    return pair


LABEL = r"^[\w %°/.·^-]{0,12}$"
Label = Annotated[str, Field(pattern=LABEL)]
Name = Annotated[str, AfterValidator(_identifier)]
Number = Annotated[float, Field(strict=True, ge=-1e18, le=1e18)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e18)]
NotNegative = Annotated[float, Field(strict=True, ge=0, le=1e18)]
Range = Annotated[tuple[Number, Number], AfterValidator(_ascending)]
