"""A span of a log in which some channels were not taken as they stand."""

from typing import NamedTuple


class Span(NamedTuple):
    channels: tuple[str, ...]  # empty for all of them
    start: float
    end: float
    reason: str  # such as "frozen"
    repaired: bool  # bridged from the readings around it; otherwise this time is left out
    part: int = 0
