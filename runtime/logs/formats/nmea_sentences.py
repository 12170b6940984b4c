"""What the fields of NMEA 0183 sentences mean, in shipgen's frames and units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from shipgen.logs.formats.units import DEGREE, KNOT

# By position, so that ship files do not depend on a library's names. "-" is a field that is not used.
FIELDS = {
    kind: names.split()
    for kind, names in {
        "RMC": "time status lat - lon - knots course date variation variation_side mode",
        "GGA": "time lat - lon - quality satellites hdop altitude",
        "GNS": "time lat - lon - mode satellites hdop altitude",
        "GLL": "lat - lon - time status mode",
        "VTG": "course - course_magnetic - knots - kmh - mode",
        "HDT": "heading",
        "THS": "heading status",
        "HDG": "heading_sensor deviation deviation_side variation variation_side",
        "HDM": "heading_magnetic",
        "VHW": "heading - heading_magnetic - knots - kmh",
        "ROT": "rate status",
        "RSA": "starboard starboard_status port port_status",
        "RPM": "source number rpm pitch status",
        "MWV": "angle reference speed unit status",
        "MWD": "direction - direction_magnetic - knots - mps",
        "VWR": "angle angle_side knots - mps - kmh",
        "VWT": "angle angle_side knots - mps - kmh",
        "ZDA": "time day month year",
    }.items()
}
RANKS = {"RMC": 1, "GNS": 1, "THS": 1, "VWR": 1, "MWV": 1, "GLL": 2, "HDG": 2, "VWT": 2, "VHW": 3, "HDM": 4}
MAGNETIC_RANK = 5  # added for a heading that is not turned to true north
_SPEEDS = {"knots": KNOT, "mps": 1.0, "kmh": 1 / 3.6}
_WIND_UNITS = {"N": "knots", "M": "mps", "K": "kmh"}
Columns = dict[str, np.ndarray]


def is_valid(values: Mapping[str, Any]) -> bool:
    mode = str(values.get("mode", ""))
    no_fix = values.get("quality") == 0 or (mode != "" and not mode.strip("N"))
    no_rudder = values.get("starboard_status") == "V" and values.get("port_status") != "A"
    return not (values.get("status") == "V" or no_fix or no_rudder)


def numbers_of(kind: str, values: Mapping[str, Any]) -> tuple[str, dict[str, float]]:
    """Which instrument of its kind a sentence speaks of, as the prefix of its columns, and its signed numbers."""
    numbers = {}
    for name, value in values.items():
        if isinstance(value, int | float) and values.get(f"{name}_status") != "V":
            numbers[name] = -value if values.get(f"{name}_side") in ("W", "L") else value
    if kind == "RPM":
        return f"{'engine' if values.get('source') == 'E' else 'shaft'}{int(numbers.pop('number', 0))}.", numbers
    if kind == "MWV":
        if "speed" in numbers and values.get("unit") == "S":
            numbers["mps"] = numbers.pop("speed") * 0.44704
        elif "speed" in numbers:
            numbers[_WIND_UNITS.get(values.get("unit", ""), "speed")] = numbers.pop("speed")
        return "true." if values.get("reference") == "T" else "relative.", numbers
    return "", numbers


def is_magnetic(kind: str, fields: Columns) -> bool:
    """Whether its heading or wind direction needs a variation that it does not give itself."""
    magnetic = {"heading_sensor", "heading_magnetic", "direction_magnetic"} & fields.keys()
    return kind in FIELDS and bool(magnetic) and not {"heading", "direction", "variation"} & fields.keys()


def standard_of(kind: str, fields: Columns, variation: float, psi: np.ndarray | float) -> Columns:
    """`variation` is in degrees east, and `psi` is the heading at each row, NaN where none is known."""
    nothing = np.full(len(next(iter(fields.values()))), np.nan)

    def get(name: str) -> np.ndarray:
        return fields.get(name, nothing)

    def speed(prefix: str = "") -> np.ndarray:
        return next(
            (fields[prefix + unit] * size for unit, size in _SPEEDS.items() if prefix + unit in fields), nothing
        )

    def bearing(name: str) -> np.ndarray:
        return fields.get(name, get(f"{name}_magnetic") + variation) * DEGREE

    found: Columns = {}
    if kind in ("RMC", "GGA", "GNS", "GLL"):
        found = {"lat": get("lat") * DEGREE, "lon": get("lon") * DEGREE}
    if kind in ("RMC", "VTG"):
        found |= {"sog": speed(), "cog": bearing("course")}
    elif kind in ("HDT", "THS", "HDM", "VHW"):
        found = {"psi": bearing("heading")}
    elif kind == "HDG":
        east = np.nan_to_num(get("deviation")) + np.nan_to_num(get("variation"), nan=variation)
        found = {"psi": (get("heading_sensor") + east) * DEGREE}
    elif kind == "ROT":
        found = {"r": get("rate") * DEGREE / 60}
    elif kind == "RSA":  # a single rudder is given as the starboard one
        sides = [side for side in ("port", "starboard") if side in fields]
        found = {f"rudder {number}": fields[side] * DEGREE for number, side in enumerate(sides, 1)}
    elif kind == "RPM":
        found = {f"revolutions {number}": fields[name] / 60 for number, name in enumerate(_from_port(fields), 1)}
    elif kind == "MWD":
        found = {"wind_speed": speed(), "wind_from": bearing("direction")}
    if kind in ("MWV", "VWR"):
        prefix = "relative." if kind == "MWV" else ""
        found = {"apparent_wind_speed": speed(prefix), "apparent_wind_from": get(prefix + "angle") * DEGREE}
    if kind in ("MWV", "VWT"):  # these give even the true wind from the bow
        prefix = "true." if kind == "MWV" else ""
        found |= {"wind_speed": speed(prefix), "wind_from": (get(prefix + "angle") * DEGREE + psi) % (2 * np.pi)}
    return {name: column for name, column in found.items() if np.isfinite(column).any()}


def _from_port(fields: Columns) -> list[str]:
    """Shafts are numbered outwards from the centreline, odd to starboard and even to port."""
    for source in ("shaft", "engine"):
        numbers = [int(name[len(source) : -4]) for name in fields if name.startswith(source) and name.endswith(".rpm")]
        if numbers:
            return [f"{source}{number}.rpm" for number in sorted(numbers, key=lambda n: n if n % 2 else -n)]
    return []
