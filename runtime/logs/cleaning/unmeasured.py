"""Stand-ins for a sway or a heading that no sensor measured."""

import math

import numpy as np

from shipgen.generator.common.geometry import wrap
from shipgen.generator.ship.description import Ship
from shipgen.numerics.signals import integrate, runs_of, smooth

PIVOT = 0.3  # ship lengths ahead of midship: the point of a usual hull that does not slide in a turn
UNDER_WAY = 0.2  # of her top speed; below it, her course says little
GYRO_TIME = 300.0  # in units of sqrt(L/g): for so long a gyro's bias is taken as steady
TIGHT_TURN, LEAST_SLIDE = 0.2, 0.03  # r L / U; and v / (r L), which is about PIVOT for a real heading

_MAP = ". If a column holds {0}, map it in [log.columns]"
NO_SWAY = "no sway is logged, so it rests on physics only: that of a usual hull in a turn" + _MAP.format("v")
FROM_GYRO = "no heading is logged, so it is estimated from the yaw rate and the course" + _MAP.format("psi")
_ROUGH = "so her course stands in for the heading, and the model has no sway. It will be rough, above all at low speed"
FROM_COURSE = f"no heading and no yaw rate is logged, {_ROUGH}" + _MAP.format("psi")
ONLY_COURSE = f"psi is the course over ground and no heading, {_ROUGH}"


def usual_sway(ship: Ship, u: np.ndarray, r: np.ndarray) -> np.ndarray:
    """Going astern the pivot is aft, and on the spot it is at midship."""
    swing = r * ship.hull.length
    return np.asarray(-PIVOT * swing * u / np.maximum(np.hypot(u, swing / 2), 1e-12))


def heading_from_gyro(ship: Ship, way: np.ndarray, r: np.ndarray, dt: float) -> np.ndarray:
    """The gyro's turn, plus the slow correction that best aligns her with her way: north plus i times east."""
    turned, speed = integrate(r, dt), np.abs(way)
    span = min(GYRO_TIME * ship.hull.wave_time / dt, len(r) - 1)
    drift = np.arctan2(usual_sway(ship, speed, r), speed)
    # Doubled angles are the same ahead and astern. Short sums of them follow even a large bias.
    doubled = (way * np.exp(-1j * (turned + drift))) ** 2
    centres = np.arange(0, len(r), max(1, round(span / 8)))
    sums = np.add.reduceat(doubled, centres)
    offset = np.interp(np.arange(len(r)), centres + span / 16, np.unwrap(np.angle(sums)) / 2)
    offset += np.pi * (np.sum((way * np.exp(-1j * (turned + offset))).real) < 0)
    knots = np.linspace(0, len(r) - 1, 1 + round((len(r) - 1) / span))
    rows = slice(None, None, 1 + len(r) // 4000)
    hats = np.column_stack([np.interp(np.arange(len(r))[rows], knots, own) for own in np.eye(len(knots))])
    body = way * np.exp(-1j * (turned + offset))
    # Her drift grows with the turn by a fitted factor, so that turning one way does not pass for an offset.
    table = np.column_stack([hats, (drift * np.sign(body.real))[rows]])
    target = (offset + wrap(2 * np.angle(body)) / 2)[rows]
    weight = np.abs(body.real[rows]) + 1e-3 * speed.max() + 1e-12
    values = np.linalg.lstsq(table * weight[:, None], target * weight)[0]
    return np.asarray(turned + np.interp(np.arange(len(r)), knots, values[:-1]))


def heading_from_course(ship: Ship, way: np.ndarray, orders: np.ndarray, dt: float) -> np.ndarray:
    """Her course, turned round wherever the orders say that she goes astern, and bridged where she hardly moves."""
    half = round(ship.hull.wave_time / dt)
    way = smooth(way.real, half) + 1j * smooth(way.imag, half)
    moving = np.abs(way) >= UNDER_WAY * np.quantile(np.abs(way), 0.99)
    thrusts = orders[:, [channel.sets_thrust for channel in ship.channels]]
    ahead = thrusts @ thrusts[moving].mean(axis=0)  # she mostly goes ahead, whatever the signs of the logs
    for first, stop in zip(*runs_of(moving), strict=True):
        way[first:stop] *= 1 if ahead[max(0, first - 2 * half) : stop].sum() >= 0 else -1
    return np.interp(np.arange(len(way)), np.flatnonzero(moving), np.unwrap(np.angle(way[moving])))


def is_course(ship: Ship, state: np.ndarray) -> bool:
    """Whether a logged heading is really the course: she then does not slide, even in tight turns."""
    u, v, r = state[:, 3:].T
    swing = np.abs(r) * ship.hull.length
    turning = (u > 2 * UNDER_WAY * np.quantile(np.abs(u), 0.99)) & (swing > TIGHT_TURN * u)
    if turning.sum() < 30:
        return False
    slide = v[turning] / (r[turning] * ship.hull.length)
    error = np.subtract(*np.quantile(slide, [0.75, 0.25])) / math.sqrt(turning.sum() / 10)
    return bool(abs(np.median(slide)) + error < LEAST_SLIDE and np.quantile(u, 0.01) > -0.05 * u.max())
