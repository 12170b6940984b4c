"""The pairs of columns that could be the velocity, in each unit, frame and sign."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from shipgen.logs.init.candidates import pairs, readings, unnamed
from shipgen.logs.init.legs import Legs
from shipgen.logs.init.series import Guess, Series

BODY, EARTH = ("u", "v"), ("x_dot", "y_dot")


@dataclass(frozen=True)
class Velocity:
    guesses: dict[str, Guess]
    values: np.ndarray  # forward + i starboard, or north + i east
    departures: int  # from what the headers suggest

    @property
    def in_body_axes(self) -> bool:
        return "u" in self.guesses


def velocities(columns: list[Series], legs: Legs) -> list[Velocity]:
    found: list[Velocity] = []
    for first, second in pairs(columns, *BODY):
        found += _components(first, second, BODY, legs, 0)
        # Loggers call earth velocities vx and vy too. A column called u is read as u, whatever the ship file says.
        if not first.standard and first.naming != ("u",):
            found += _components(first, second, EARTH, legs, 1)
    for first, second in pairs(columns, *EARTH):
        found += _components(first, second, EARTH, legs, 0)
    for first, second in pairwise(unnamed(columns)):
        for names in (BODY, EARTH):
            found += list(_components(first, second, names, legs, 0))[:1]
    for speed, course in pairs(columns, "sog", "cog"):
        for i, sog in enumerate(readings(speed, "speed")):
            for j, cog in enumerate(readings(course, "angle")):
                values = legs.read(sog, "speed") * np.exp(1j * legs.read(cog, "angle"))
                found.append(Velocity({"sog": sog, "cog": cog}, values, bool(i) + j))
    return found


def _components(
    first: Series, second: Series, names: tuple[str, str], legs: Legs, departures: int
) -> Iterator[Velocity]:
    for i, along in enumerate(readings(first, "speed")):
        for sign in (1,) if second.standard else (1, -1):
            across = replace(along, series=second, scale=sign)
            values = legs.read(along, "speed") + 1j * legs.read(across, "speed")
            yield Velocity(dict(zip(names, (along, across), strict=True)), values, departures + bool(i) + (sign < 0))
