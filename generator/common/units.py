"""Units as loggers spell them."""

import math
import re
import unicodedata
from functools import lru_cache

DEGREE = math.pi / 180
KNOT = 1852 / 3600
DAY = 86400.0


def _spellings(*entries: tuple[float, str]) -> dict[str, float]:
    return {spelling: factor for factor, spellings in entries for spelling in spellings.split()}


_TIME = _spellings(
    (1.0, "s sec secs second seconds"),
    (1e-3, "ms msec millis milliseconds"),
    (1e-6, "us μs usec microseconds"),
    (1e-9, "ns nsec nanoseconds"),
    (60.0, "min minute minutes"),
    (3600.0, "h hr hour hours"),
    (DAY, "d day days"),
)
_LENGTH = _spellings(
    (1.0, "m metre metres meter meters"),
    (1e-2, "cm"),
    (1e-3, "mm"),
    (1e3, "km"),
    (0.3048, "ft feet"),
    (1852.0, "nmi nm"),
)
_ANGLE = _spellings(
    (1.0, "rad radian radians"),
    (DEGREE, "deg degs degree degrees ° o grad degt °t"),
    (DEGREE / 100, "cdeg"),
    (DEGREE / 1e7, "dege7"),
)
_PERCENT = _spellings((0.01, "% percent pct"), (1.0, "1"))


def _per_time(units: dict[str, float]) -> dict[str, float]:
    return {f"{unit}/{time}": factor / seconds for unit, factor in units.items() for time, seconds in _TIME.items()}


_SPEED = _spellings((1.0, "m/s mps"), (KNOT, "kn kt kts knot knots"), (1 / 3.6, "kmh kph"), (0.44704, "mph"))
_SPEED |= _per_time(_LENGTH)
# Of a plain value. Their case counts, as it tells kN from kn and Nm from nm.
_LOADS = _spellings((1.0, "N Nm W Pa"), (1e3, "kN kNm kW kPa"), (1e6, "MN MNm MW"), (1e5, "bar"), (9806.65, "tf"))
UNITS = {
    "time": _TIME,
    "length": _LENGTH,
    "angle": _ANGLE,
    "speed": _SPEED,
    "rate": _per_time(_ANGLE) | _spellings((DEGREE, "dps degps degs"), (1.0, "radps rads 1/s")),
    "rev": _spellings((1.0, "rps hz"), (1 / 60, "rpm"), (1 / math.tau, "rad/s"))
    | _per_time({"1": 1.0, "r": 1.0, "rev": 1.0})
    | _PERCENT,
    "pitch": _PERCENT | _ANGLE,
    "bucket": _PERCENT | _ANGLE,
    **dict.fromkeys(("depth", "draft"), _LENGTH | _spellings((6 * 0.3048, "fathom fathoms ftm"))),
    "value": _LENGTH | _SPEED | _ANGLE | _PERCENT | _spellings((1 / 60, "rpm")),
    "supply": _spellings((1.0, "v volt volts"), (1e-3, "mv")) | _PERCENT,
}
FOREIGN = _spellings((1.0, "w kw mw hp a ma n knm kg t bar pa kpa hpa c °c k l l/h g m/s2 m/s^2"))  # of no channel
_BRACKETED = re.compile(r"(.*?)[\s_]*[\[({]([^\[\](){}]*)[\])}]")


def plain(text: str) -> str:
    """Without differences of case, width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").casefold().split())


@lru_cache(maxsize=4096)
def _spelled(unit: str) -> str:
    unit = re.sub(r"[ .·*]\s*(s|min|h)\^?[-−]1$", r"/\1", plain(unit).strip("[](){} "))
    return re.sub(r"_per_| per |_", "/", unit).replace(" ", "").rstrip(".")


def factor(unit: str, quantity: str) -> float | None:
    """To SI units, radians and rps; None where this is no unit of the quantity."""
    if quantity == "value" and unit.strip() in _LOADS:
        return _LOADS[unit.strip()]
    return UNITS[quantity].get(_spelled(unit))


def is_unit(text: str) -> bool:
    return any(_spelled(text) in units for units in UNITS.values())


def split_header(header: str) -> tuple[str, str | None]:
    """'u [kn]' and 'u (kn)' give ('u', 'kn')."""
    match = _BRACKETED.fullmatch(header.strip())
    if not match or not match[1] or match[2].strip().isdigit():
        return header.strip(), None
    return match[1], match[2].strip() if match[2].strip(" -") else None


def split_suffix(name: str, quantity: str) -> tuple[str, str | None]:
    """'rot_deg_s' gives ('rot', 'deg_s'), if that is a unit of the quantity."""
    for separator in re.finditer(r"[_ /,]", name):
        unit = name[separator.end() :]
        # One letter is more often a label, as in delta_s or time_d, than a unit that changes anything.
        if (factor(unit, quantity) in (1.0,) and not unit.isdigit()) or (len(unit) > 1 and factor(unit, quantity)):
            return name[: separator.start()].rstrip(" ,"), unit
    return name, None


def stated(header: str, quantity: str) -> str | None:
    """The unit that a header gives, in brackets or as a suffix."""
    return split_header(header)[1] or split_suffix(header, quantity)[1]
