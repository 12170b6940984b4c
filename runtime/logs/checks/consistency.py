"""How far a log's velocities disagree with its own positions and heading."""

import math
from typing import NamedTuple

import numpy as np

from shipgen.generator.ship.description import GRAVITY
from shipgen.logs.cleaning import motion
from shipgen.logs.mapping.columns import Channels
from shipgen.numerics.signals import integrate, noise_level, rotate, wrap

BASELINE = 10.0  # in units of sqrt(L/g): long enough to average position noise, short enough to follow a turn
FEWEST_READINGS = 3  # of the slowest channel, in a baseline
STRAIGHT = 0.5  # rad: the range of the heading in a straight run
COMPASS_ERROR = math.radians(10)


class Disagreement(NamedTuple):
    """Each is an error over the size of the motion: near 0 where they agree, and 0 where nothing can be compared."""

    turning: float
    moving: float


class _Baselines:
    """Every pair of rows that lie a baseline apart, with no gap between them."""

    def __init__(self, t: np.ndarray, length: float, stride: int) -> None:
        self.dt, unit = np.diff(t), math.sqrt(length / GRAVITY)
        usual = float(np.median(self.dt))
        self.lag = int(np.clip(max(BASELINE * unit / max(usual, 1e-12), FEWEST_READINGS * stride), 2, len(t) // 4))
        broken = np.cumsum(np.concatenate([[0], (self.dt > 5 * usual) | (self.dt < 0)]))
        self.whole = broken[self.lag :] == broken[: -self.lag]
        self.span = self.lag * usual / unit

    def change(self, values: np.ndarray) -> np.ndarray:
        return (values[self.lag :] - values[: -self.lag])[self.whole]

    def integral(self, rate: np.ndarray) -> np.ndarray:
        return self.change(integrate(rate, self.dt))


def disagreement(channels: Channels, length: float, stride: int = 1) -> Disagreement:
    """`channels` are on common rows without empty cells, but not yet unwrapped. The slowest is read every `stride`."""
    over = _Baselines(channels["t"], length, stride)
    if over.whole.sum() < 5:
        return Disagreement(0.0, 0.0)
    psi, turning, moving = _unwrapped(channels["psi"]), 0.0, 0.0
    if "r" in channels:
        turning = _ratio(over.integral(channels["r"]), over.change(psi), noise_level(psi), 0.004 * over.span)
    track, velocity = motion.positions(channels), motion.body_velocity(channels)
    if track and velocity:
        heading = psi[over.lag // 2 : over.lag // 2 + len(over.whole)][over.whole]
        north, east = rotate(*velocity, psi)
        logged = rotate(over.integral(north), over.integral(east), -heading)
        measured = rotate(over.change(track[0]), over.change(track[1]), -heading)
        if np.ptp(heading) < STRAIGHT:
            # On one heading, a compass error looks like many a mistake: to the north, like a flipped y.
            askew = np.angle(np.vdot(logged[0] + 1j * logged[1], measured[0] + 1j * measured[1]))
            logged = rotate(*logged, askew if abs(askew) < COMPASS_ERROR else 0.0)
        noise, still = 1.5 * max(noise_level(axis[::stride]) for axis in track), 0.01 * length * over.span
        surge = _ratio(logged[0], measured[0], noise, still)
        # Sway is small beside surge, and a compass that is a few degrees off must not count as a mismatch.
        moving = max(surge, _ratio(logged[1], measured[1], noise, max(still, 0.2 * _size(measured[0]))))
    return Disagreement(turning, moving)


def heading_error(channels: Channels, length: float, stride: int) -> float:
    """The angle by which r and the heading part over a baseline."""
    over = _Baselines(channels["t"], length, stride)
    return _size(over.integral(channels["r"]) - over.change(_unwrapped(channels["psi"]))) if over.whole.any() else 0.0


def _unwrapped(psi: np.ndarray) -> np.ndarray:
    return psi[0] + np.concatenate([[0.0], np.cumsum(wrap(np.diff(psi)))])


def _size(values: np.ndarray) -> float:
    return float(np.quantile(np.abs(values), 0.85))


def _ratio(logged: np.ndarray, measured: np.ndarray, noise: float, floor: float) -> float:
    return max(_size(logged - measured) - 3 * noise, 0.0) / max(_size(logged), _size(measured), floor)
