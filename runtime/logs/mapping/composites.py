"""Channels that are made of several columns: a heading from a quaternion, an azimuth from two force components."""

import re

import numpy as np

from shipgen.logs.formats.sheet import Sheet
from shipgen.numerics.signals import yaw_of

_PART = re.compile(r"(.*(?:quat\w*?|orientation|attitude|(?<![a-z])q))[._ ]?([xyzw])")


def only_quaternion(sheet: Sheet) -> tuple[int, ...] | None:
    """The columns of x, y, z and w, where the headers name exactly one quaternion."""
    groups: dict[str, dict[str, int]] = {}
    for column, header in enumerate(sheet.headers):
        if part := _PART.fullmatch(header.strip().lower()):
            groups.setdefault(part[1], {})[part[2]] = column
    whole = [tuple(group[axis] for axis in "xyzw") for group in groups.values() if len(group) == 4]
    return whole[0] if len(whole) == 1 else None


def combined(table: np.ndarray, quantity: str) -> np.ndarray:
    if table.shape[1] == 4:
        x, y, z, w = table.T
        return np.where(table.any(axis=1), yaw_of(x, y, z, w), np.nan)
    ahead, abeam = table.T
    return np.arctan2(abeam, ahead) if quantity == "angle" else np.hypot(ahead, abeam)
