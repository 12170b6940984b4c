"""Time in which a ship is not free to move: she stays put although wind or thrust would have moved her."""

import math

import numpy as np

from shipgen.generator.ship.description import GRAVITY, WATER_DENSITY, Ship
from shipgen.logs.stretch import Stretch
from shipgen.numerics.signals import runs_of

# Times are in units of sqrt(L/g).
BLOCK, FEWEST_BLOCKS = 20.0, 4
LONG_IDLE = 600.0  # so long without thrust or motion is taken as moored even without wind
STILL = 0.002  # a Froude number, for the mean velocities of a block
IDLE, DRIVEN = 0.03, 0.2  # of an actuator's top order
HELD_BACK = 0.2  # of the drift that the wind would have given her
LINES, LINES_SWING, ASHORE_SWING = 0.1, math.radians(10), math.radians(0.5)  # ship lengths, and angles
AIR_OVER_WATER = 1.2 / WATER_DENSITY


def moored_rows(ship: Ship, stretch: Stretch) -> list[tuple[int, int]]:
    length = ship.hull.length
    size = max(2, round(BLOCK * math.sqrt(length / GRAVITY) / stretch.dt))
    if len(stretch) < FEWEST_BLOCKS * size:
        return []
    edges = np.append(np.arange(len(stretch) // size) * size, len(stretch))
    means = np.add.reduceat(stretch.velocity, edges[:-1]) / np.diff(edges)[:, None] * [1, 1, length / 2]
    still = np.abs(means).max(axis=1) < STILL * math.sqrt(GRAVITY * length)
    if not still.any():
        return []
    effort = _effort(ship, stretch)
    idle, found = np.maximum.reduceat(effort, edges[:-1]) < IDLE, []
    for blocks in (still & idle, still & ~idle):
        for first, stop in zip(*(edges[at] for at in runs_of(blocks)), strict=True):
            if stop - first >= FEWEST_BLOCKS * size and _held(ship, stretch.cut(first, stop), effort[first:stop]):
                found.append(_widened(first, stop, size, (effort < IDLE) if effort[first:stop].max() < IDLE else None))
    return sorted(found)


def _effort(ship: Ship, stretch: Stretch) -> np.ndarray:
    """The largest share of its top order that any thruster has."""
    shares: dict[str, np.ndarray] = {}
    for channel, values in zip(ship.channels, np.abs(stretch.controls.T), strict=True):
        if channel.role != "angle":
            top = max(map(abs, channel.range)) if channel.range else max(values.max(), 1e-300)
            shares[channel.actuator] = shares.get(channel.actuator, 1.0) * values / top
    return np.max([np.zeros(len(stretch)), *shares.values()], axis=0)


def _held(ship: Ship, stretch: Stretch, effort: np.ndarray) -> bool:
    length = ship.hull.length
    low, high = np.quantile(stretch.state[:, :3], [0.05, 0.95], axis=0)
    reach, swing = math.hypot(*(high - low)[:2]), high[2] - low[2]
    if effort.max() >= IDLE:
        # Thrusters that keep station change all the time, and her heading with them.
        steady = np.ptp(effort) < IDLE
        return bool(
            effort.mean() > DRIVEN and reach < LINES * length and swing < (LINES_SWING if steady else ASHORE_SWING)
        )
    if swing > LINES_SWING:
        return False
    if stretch.duration > LONG_IDLE * math.sqrt(length / GRAVITY) and reach < LINES * length:
        return True
    if not ship.wind:
        return False
    wind = abs(np.mean(stretch.wind[:, 0] * np.exp(1j * stretch.wind[:, 1])))
    area = min(ship.wind.frontal_area, ship.wind.lateral_area)
    steady_drift = wind * math.sqrt(AIR_OVER_WATER * area / (length * ship.hull.section[1]))
    gathered = WATER_DENSITY * AIR_OVER_WATER * area * wind**2 / (4 * ship.hull.mass) * stretch.duration / 2
    return bool(reach < HELD_BACK * min(steady_drift, gathered) * stretch.duration)


def _widened(first: int, stop: int, size: int, idle: np.ndarray | None) -> tuple[int, int]:
    """Up to the first thrust, where that comes within a block."""
    if idle is None:
        return int(first), int(stop)
    before, after = np.flatnonzero(~idle[max(0, first - size) : first][::-1]), np.flatnonzero(~idle[stop : stop + size])
    return int(first - before[:1].sum()), int(stop + after[:1].sum())
