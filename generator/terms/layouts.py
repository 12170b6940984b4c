"""Where each named value stands in the arrays that Python and the kernels share."""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from shipgen.generator.ship.channels import AXES, STATE, VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.surroundings import (
    BREEZE,
    CURRENT,
    LEVELS,
    PUSHES,
    SENSORS,
    TIMINGS,
    WINDAGE,
    timing_names_of,
)


class Layout:
    """Groups of names, end to end. `layout["current"]` is a slice."""

    def __init__(self, **groups: Iterable[str]) -> None:
        self.groups = {group: tuple(names) for group, names in groups.items()}
        self.names = tuple(name for names in self.groups.values() for name in names)
        self._starts = dict(zip(self.groups, accumulate(map(len, self.groups.values()), initial=0), strict=False))

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, group: str) -> slice:
        return slice(self._starts[group], self._starts[group] + len(self.groups[group]))

    def at(self, name: str) -> int:
        return self.names.index(name)

    def constants(self, size: str) -> dict[str, int]:
        """For C: where each group starts, and under the name `size` where the last one ends."""
        return {group.upper(): start for group, start in self._starts.items()} | {size: len(self)}


WATER = tuple(f"{name}_water" for name in VELOCITIES)
LOAD = tuple(f"{axis}_load" for axis in AXES)  # from outside the model, at midship in the ship's axes
LOGGED_WIND = ("logged_wind_x", "logged_wind_y")

# The states of the fit's filter, which reads no fixes, and those of the live estimator.
FILTERED = Layout(heading=["psi"], water=WATER, current=CURRENT, breeze=BREEZE, pushes=PUSHES)
ESTIMATED = Layout(place=["x", "y"], **FILTERED.groups)
# What the estimator reports after each row of a log.
REPORTED = Layout(state=STATE, current=["current_speed", "current_to"], load=LOAD, breeze=BREEZE)
# All that acts on her from outside while a schedule is sailed.
WEATHER = Layout(current=CURRENT, breeze=BREEZE, pushes=PUSHES, wind=LOGGED_WIND, windage=WINDAGE)


def candidate_layout(ship: Ship, parameters: Iterable[str]) -> Layout:
    """The unknowns of the fit. `clock` is how late the orders are stamped."""
    timings = [name for channel in ship.channel_names for name in timing_names_of(channel)]
    return Layout(core=parameters, sensors=SENSORS, windage=WINDAGE, clock=["clock"], timings=timings, levels=LEVELS)


def row_layout(ship: Ship) -> Layout:
    """One step of a log, through the water. Only the sensitivity kernel reads the load, which is an unlogged wind's.

    Sines and cosines come with the data, so that no kernel calls trigonometry for an actuator.
    """
    angles = [channel.name for channel in ship.channels if channel.role == "angle"]
    return Layout(
        motion=[f"{name}_logged" for name in (*VELOCITIES, "psi")],
        wind=["wind_x", "wind_y"],
        controls=[f"a_{name}" for name in ship.channel_names],
        trigonometry=[f"{function}_{name}" for name in angles for function in ("sin", "cos")],
        load=LOAD,
    )


TIMING = Layout(**{kind: [kind] for kind in TIMINGS})  # of one channel

# A leg of a manoeuvre ends when heading ψ + headway u reaches the level, or at the deadline.
END = ("heading", "headway", "level", "deadline")
# What is noted then. Headway and leeway are the integrals of u and v. `lowest` is that sum's lowest on the leg, and
# `short` what it lacked of the level at the deadline.
MARK = ("time", "x", "y", "psi", "travelled", "headway", "leeway", "lowest", "short")
MANEUVER_LAYOUTS = [
    Layout(**{f"{size}_{name}": [name] for name in names}).constants(size)
    for size, names in (("END", END), ("MARK", MARK))
]


def make_rows(ship: Ship, motion: np.ndarray, wind: np.ndarray, controls: np.ndarray) -> np.ndarray:
    angles = controls[:, [channel.role == "angle" for channel in ship.channels]]
    trigonometry = np.stack([np.sin(angles), np.cos(angles)], axis=-1).reshape(len(controls), -1)
    return np.column_stack([motion, wind, controls, trigonometry, np.zeros((len(controls), len(LOAD)))])


def named_columns(ship: Ship, rows: np.ndarray) -> dict[str, np.ndarray]:
    """u, v, r, each channel, and wind_speed."""
    motion, wind, controls = (rows[:, row_layout(ship)[group]].T for group in ("motion", "wind", "controls"))
    values = dict(zip((*VELOCITIES, *ship.channel_names), (*motion[:3], *controls), strict=True))
    return values | {"wind_speed": np.hypot(*wind)}
