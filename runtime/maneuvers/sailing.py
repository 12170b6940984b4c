"""Legs, sailed by a kernel."""

from types import ModuleType

import numpy as np

from shipgen.generator.maneuvers.legs import Legs, Reading, Sailed
from shipgen.generator.terms.layouts import MARK
from shipgen.numerics.native import Struct, call


def sail_legs(
    legs: Legs,
    kernel: ModuleType,
    vectors: np.ndarray,
    timings: np.ndarray,
    approach: np.ndarray,
    speeds: tuple[float, float],
    wind: complex = 0j,
) -> Sailed:
    """For a model's vector and her timings, or for rows of each. Only a lone model leaves a track.

    `speeds` are that of the approach, or NaN for her steady one, and the fastest that this may be.
    """
    ships, step, count = vectors.shape[:-1], float(vectors.flat[-1]), len(legs.ends)
    arrays = {"approach": approach, "orders": legs.orders, "ends": legs.ends}
    maneuver = Struct(kernel, "maneuver", speed=speeds[0], fastest=speeds[1], legs=count, h=step, **arrays)
    table, env = np.hstack([vectors, timings.reshape(*ships, -1)]), np.array([abs(wind), np.angle(wind), 0, 0])
    found, marks = np.empty(ships), np.empty((*ships, count, len(MARK)))
    track = np.empty(
        (0 if ships else round(legs.ends.max(initial=0, axis=0)[-1] / step) + count + 3, 7 + len(approach))
    )
    arguments = maneuver.pointer, table, found.size, env, found.reshape(-1), marks, None if ships else track
    states, positions, leg = np.hsplit(track[: call(kernel, "sail_candidates", *arguments)], [6, -1])
    figures = legs.read(marks) | {"speed": Reading(found, 0 * found)}
    return Sailed(figures, states, legs.orders[leg[:, 0].astype(int)], positions)
