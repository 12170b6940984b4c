"""Logs that mix shipgen's axes with east-north-up or y-to-port ones, and the complete cure for each mix."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from shipgen.logs.mapping.columns import Channels

# The channels of one sensor share a frame.
SENSORS = (("x", "y"), ("x_dot", "y_dot"), ("cog",), ("psi",), ("v", "r"))
FROM_EAST = "scale = -1 and offset = -90 (-1.5708 for radians)"


def frame_changes(channels: Channels) -> Iterator[tuple[str, partial[Channels]]]:
    """A message and its change for every set of sensors that may be in the other frame, the smallest first."""
    sensors = [own for sensor in SENSORS if (own := tuple(name for name in sensor if name in channels))]
    for count in range(1, len(sensors) + 1):
        for chosen in combinations(sensors, count):
            names = [name for sensor in chosen for name in sensor]
            if len(names) < 2:
                continue
            # With only x and y to tell north by, the other sensors in that frame would look the same.
            rest = [name for sensor in sensors if sensor not in chosen for name in sensor]
            mirrored = rest if "x" in channels or ("x_dot" in channels and "lat" not in channels) else []
            for change, words in ((_from_east_north_up, _east_north_up), (_from_port, _y_to_port)):
                if change is _from_port or not set(names) <= {"v", "r"}:
                    other = f" If these are right as they are, the others are not: {words(mirrored)}" * bool(mirrored)
                    yield words(names) + other, partial(change, names)


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _east_north_up(names: list[str]) -> str:
    steps = [f"exchange the columns of {x} and {y}" for x, y in SENSORS[:2] if x in names]
    for group, setting in ((("psi", "cog"), FROM_EAST), (("v", "r"), "scale = -1")):
        if own := [name for name in names if name in group]:
            steps.append(f"set {setting} for {_listed(own)}")
    frame = "east-north-up (x east, y north, angles anticlockwise from east, v to port)"
    return f"the frame of {_listed(names)} seems to be {frame}. To convert, {'; '.join(steps)}."


def _y_to_port(names: list[str]) -> str:
    flipped = _listed([name for name in names if name not in ("x", "x_dot")])
    frame = "y to port, and angles anticlockwise"
    return f"the frame of {_listed(names)} seems to have {frame}. Set scale = -1 for {flipped}."


def _from_east_north_up(names: list[str], channels: Channels) -> Channels:
    swapped = {"x": "y", "y": "x", "x_dot": "y_dot", "y_dot": "x_dot"}
    return channels | {
        name: channels[swapped[name]] if name in swapped else math.pi / 2 * (name in ("psi", "cog")) - channels[name]
        for name in names
    }


def _from_port(names: list[str], channels: Channels) -> Channels:
    return channels | {name: -channels[name] for name in names if name not in ("x", "x_dot")}
