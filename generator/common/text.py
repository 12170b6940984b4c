"""Paragraphs as lines, and numbers as people read them."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

COLUMNS = 80
IN_A_COMMENT = COLUMNS - 4  # leaves room for the comment's mark


def wrapped(*paragraphs: str, width: int = COLUMNS) -> list[str]:
    return [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, width)]


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def first_few(items: Sequence[str], most: int) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def with_error(value: float, error: float | None) -> str:
    """To the error's first digit, or its second where the first is a 1."""
    if not error:
        return f"{value:.2g}"
    digits = -math.floor(math.log10(error / 2))
    return " ± ".join(f"{round(figure, digits):z,.{max(digits, 0)}f}" for figure in (value, error))


def number(value: Any, digits: int = 3) -> str:
    if not isinstance(value, float):
        return "n/a" if value is None else str(value)
    if not math.isfinite(value):
        return "n/a"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"


def with_unit(value: float, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip().replace(" °", "°")
