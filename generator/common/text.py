"""Paragraphs as lines, and numbers as people read them."""

import math
import textwrap
from typing import Any

COLUMNS = 80
IN_A_COMMENT = COLUMNS - 4  # leaves room for the comment's mark


def wrapped(*paragraphs: str, width: int = COLUMNS) -> list[str]:
    return [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, width)]


def number(value: Any, digits: int = 3) -> str:
    if not isinstance(value, float):
        return "n/a" if value is None else str(value)
    if not math.isfinite(value):
        return "n/a"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"
