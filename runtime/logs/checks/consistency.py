"""How far a log's velocities disagree with its own positions and heading."""

import math
from typing import NamedTuple

import numpy as np

from shipgen.generator.ship.description import GRAVITY
from shipgen.logs.cleaning import motion
from shipgen.logs.mapping.columns import Channels
from shipgen.numerics.signals import integrate, noise_level, rotate, wrap

BASELINE = 10.0  # in units of sqrt(L/g): long enough to average position noise, short enough to follow a turn


class Disagreement(NamedTuple):
    """Each is an error over the size of the motion: near 0 where they agree, and 0 where nothing can be compared."""

    turning: float
    moving: float


def disagreement(channels: Channels, length: float) -> Disagreement:
    """`channels` are on common rows without empty cells, but not yet unwrapped or repaired."""
    t = channels["t"]
    dt, unit = np.diff(t), math.sqrt(length / GRAVITY)
    usual = float(np.median(dt))
    lag = int(np.clip(BASELINE * unit / max(usual, 1e-12), 2, len(t) // 4))
    broken = np.cumsum(np.concatenate([[0], (dt > 5 * usual) | (dt < 0)]))
    whole = broken[lag:] == broken[:-lag]
    if whole.sum() < 5:
        return Disagreement(0.0, 0.0)

    def change(values: np.ndarray) -> np.ndarray:
        return (values[lag:] - values[:-lag])[whole]

    def ratio(logged: np.ndarray, measured: np.ndarray, noise: float, floor: float) -> float:
        error, *sizes = (float(np.quantile(np.abs(x), 0.85)) for x in (logged - measured, logged, measured))
        return max(error - 3 * noise, 0.0) / max(*sizes, floor)

    span, turning, moving = lag * usual / unit, 0.0, 0.0
    psi = None
    if "psi" in channels:
        psi = channels["psi"][0] + np.concatenate([[0.0], np.cumsum(wrap(np.diff(channels["psi"])))])
        if "r" in channels:
            turning = ratio(change(integrate(channels["r"], dt)), change(psi), noise_level(psi), 0.004 * span)
    track, velocity = motion.positions(channels), motion.body_velocity(channels)
    if track and velocity and psi is not None:
        heading = psi[lag // 2 : lag // 2 + len(whole)][whole]
        north, east = (change(integrate(rate, dt)) for rate in rotate(*velocity, psi))
        logged = rotate(north, east, -heading)
        measured = rotate(change(track[0]), change(track[1]), -heading)
        noise, still = 1.5 * max(map(noise_level, track)), 0.01 * length * span
        surge = ratio(logged[0], measured[0], noise, still)
        # Sway is small beside surge, and a compass that is a few degrees off must not count as a mismatch.
        moving = max(
            surge, ratio(logged[1], measured[1], noise, max(still, 0.2 * float(np.quantile(np.abs(measured[0]), 0.85))))
        )
    return Disagreement(turning, moving)
