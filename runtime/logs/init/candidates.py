"""The columns that could be a motion or wind channel, and the units that they could have."""

from shipgen.logs.init.drives import names_an_actuator
from shipgen.logs.init.series import Guess, Series

MOST_CANDIDATES = 4
MOST_UNNAMED = 16  # columns without a header that are tried as each channel
MOST_RADIANS = 7.0  # a wrapped angle beyond this is in degrees
CENTIDEGREES = (3600.0, 36000.0)
UNITS: dict[str, tuple[str | None, ...]] = {
    "rate": (None, "deg/s", "deg/min"),
    "speed": (None, "kn", "km/h", "cm/s", "mm/s"),
}


def candidates(columns: list[Series], channel: str) -> list[Series]:
    """The likeliest first. A standard message says what it holds, so that no other column competes with it."""
    named = [one for one in columns if one.channel == channel and one.measured and len(one.values)]
    if standard := [one for one in named if one.standard]:
        moving = [one for one in standard if one.moves]
        return sorted(moving or standard, key=lambda one: one.rank)[:MOST_CANDIDATES]
    named = [one for one in named if one.moves and not one.converted and not _of_an_actuator(one)]
    return sorted(named, key=lambda one: one.naming != (channel,))[:MOST_CANDIDATES]


def _of_an_actuator(series: Series) -> bool:
    """Such as the speed in a motor's own topic."""
    return series.naming in (("speed",), ("spd",)) and names_an_actuator(series.context)


def unnamed(columns: list[Series]) -> list[Series]:
    return [one for one in columns if not one.header and one.moves][:MOST_UNNAMED]


def pairs(columns: list[Series], first: str, second: str) -> list[tuple[Series, Series]]:
    """Each candidate for the first with the nearest for the second."""
    seconds = candidates(columns, second)

    def partner(one: Series) -> Series:
        return max(seconds, key=lambda other: (other.table == one.table, len(other.all_words & one.all_words)))

    return [(one, partner(one)) for one in candidates(columns, first)] if seconds else []


def readings(series: Series, quantity: str) -> list[Guess]:
    """In each unit that its header and its size allow, the likeliest first."""
    if series.stated_factor(quantity):
        return [Guess(series)]
    if quantity != "angle":
        return [Guess(series, unit) for unit in UNITS[quantity]]
    if series.size < MOST_RADIANS:
        return [Guess(series), Guess(series, "deg")]
    if CENTIDEGREES[0] < series.size <= CENTIDEGREES[1] and not (series.values % 1).any():
        return [Guess(series, "cdeg")]
    return [Guess(series, "deg"), Guess(series)]  # radians too, if they are not wrapped
