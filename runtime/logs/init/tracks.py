"""The pairs of columns that could be the position, as the way made on each leg."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shipgen.logs.init.candidates import pairs, unnamed
from shipgen.logs.init.legs import Legs
from shipgen.logs.init.series import Guess, Series
from shipgen.logs.mapping.pace import MEAN_EARTH_RADIUS

LARGEST_LATITUDES = {"radians": np.pi / 2, "degrees": 90.0, "ddmm": 9000.0}
INTEGER_DEGREE = 1e-7
LONGEST_STEP = 1e4  # m between samples; a longer one is a lost fix


@dataclass(frozen=True)
class Track:
    guesses: dict[str, Guess]
    way: np.ndarray  # north + i east, in metres
    geographic: bool  # its axes are north and east for certain


def tracks(columns: list[Series], legs: Legs) -> list[Track]:
    found = []
    for x, y in pairs(columns, "x", "y") + list(pairwise(unnamed(columns))):
        guesses = {"x": Guess(x), "y": Guess(y)}
        place = legs.read(guesses["x"], "length") + 1j * legs.read(guesses["y"], "length")
        found.append(Track(guesses, legs.total(np.diff(place)), bool({"north", "northing", "ned"} & x.all_words)))
    for lat, lon in pairs(columns, "lat", "lon"):
        for unit, north, east in _in_radians(lat, legs.sample(lat), legs.sample(lon)):
            steps = MEAN_EARTH_RADIUS * (np.diff(north) + 1j * np.diff(east) * np.cos(north[1:]))
            way = legs.total(np.where(np.abs(steps) < LONGEST_STEP, steps, np.nan))
            found.append(Track({"lat": Guess(lat, unit), "lon": Guess(lon, unit)}, way, geographic=True))
    return found


def _in_radians(series: Series, lat: np.ndarray, lon: np.ndarray) -> list[tuple[str | None, np.ndarray, np.ndarray]]:
    """Each form that the size allows. Only degrees need a unit: the mapping tells the others by itself."""
    size, stated = float(np.median(np.abs(series.values))), series.stated_factor("angle")
    if size > LARGEST_LATITUDES["ddmm"]:
        return [(None, np.radians(lat * INTEGER_DEGREE), np.radians(lon * INTEGER_DEGREE))]
    if size > LARGEST_LATITUDES["degrees"]:
        north, east = (np.radians(np.trunc(part / 100) + np.fmod(part, 100) / 60) for part in (lat, lon))
        return [(None, north, east)]
    if stated:
        return [(None, lat * stated, lon * stated)]
    if size > LARGEST_LATITUDES["radians"]:
        return [("deg", np.radians(lat), np.radians(lon))]
    return [(None, np.radians(lat), np.radians(lon)), (None, lat, lon)]
