"""How fast a log says that the ship moves, which tells units that the file leaves unsaid."""

import math

import numpy as np

from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.mapping.clock import FEWEST_ROWS, usual_step

MEAN_EARTH_RADIUS = 6.371e6
LEGS = 50  # a log is measured over legs of this share of it, so that noise and held fixes count little
BRISK = 0.7  # the quantile that stands for a log's speed: above its stops, and below its bad values
FROUDE_NUMBERS = (0.02, 2.0)  # between which a ship under way sails
TICKS = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
AGREEMENT = 3.0  # a factor that allows for knots and current, and is far below that between two units
FEWEST_TICKS = 4  # between rows; a clock with shorter steps counts seconds


def fixes(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The rows with a new position. Zeros and sentinels repeat, so that few of them are among these."""
    rows = np.flatnonzero(np.isfinite(first + second) & ((first != 0) | (second != 0)))
    _, firsts = np.unique(first[rows] + 1j * second[rows], return_index=True)
    return rows[np.sort(firsts)]


def track_speed(t: np.ndarray, north: np.ndarray, east: np.ndarray) -> float:
    """NaN where there is too little track to tell."""
    rows = fixes(north, east)
    lag = max(1, len(rows) // LEGS)
    start, end = rows[:-lag], rows[lag:]
    spans, legs = np.abs(t[end] - t[start]), np.hypot(north[end] - north[start], east[end] - east[start])
    return _brisk(legs[spans > 0] / spans[spans > 0])


def globe_speed(t: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> float:
    rows = fixes(lat, lon)
    parallel = math.cos(np.median(lat[rows])) if len(rows) else 1.0
    return MEAN_EARTH_RADIUS * track_speed(t, lat, lon * parallel)


def logged_speed(channels: Channels) -> float:
    for names in (("u", "v"), ("x_dot", "y_dot"), ("sog",), ("u",)):
        if set(names) <= channels.keys():
            return _brisk(np.unique(np.sqrt(sum(channels[name] ** 2 for name in names))))
    return math.nan


def _brisk(speeds: np.ndarray) -> float:
    speeds = speeds[speeds > 0]
    return float(np.quantile(speeds, BRISK)) if len(speeds) >= FEWEST_ROWS / 2 else math.nan


def agree(one: float, other: float) -> bool:
    return other / AGREEMENT < one < other * AGREEMENT


def tick_of(ship: Ship, channels: Channels) -> str | None:
    """The unit of a bare count since boot, where the motion rules out seconds."""
    t = channels["t"]
    step = usual_step(t)
    if step < FEWEST_TICKS:
        return None
    turning = rate = speed = math.nan
    if {"psi", "r"} <= channels.keys():
        turning = track_speed(t, np.cos(channels["psi"]), np.sin(channels["psi"]))
        rate = _brisk(np.unique(np.abs(channels["r"])))
    if {"x", "y"} <= channels.keys():
        speed = track_speed(t, channels["x"], channels["y"])
    elif {"lat", "lon"} <= channels.keys():
        speed = globe_speed(t, channels["lat"], channels["lon"])
    pairs = [pair for pair in ((speed, logged_speed(channels)), (turning, rate)) if not math.isnan(sum(pair))]
    if any(agree(*pair) for pair in pairs):
        return None
    if pairs:
        return next((name for name, tick in TICKS.items() if any(agree(a / tick, b) for a, b in pairs)), None)
    # With nothing to compare, rows must also be too far apart in seconds to show any manoeuvre.
    if step < FEWEST_TICKS * ship.hull.wave_time:
        return None
    slowest, fastest = FROUDE_NUMBERS
    froude = speed / ship.hull.wave_speed
    return next((name for name, tick in TICKS.items() if slowest / 2 < froude / tick < fastest), None)
