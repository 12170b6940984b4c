"""Time in which a ship lies still. It shows nothing of how she moves, and it would drown the time that does."""

import math

import numpy as np

from shipgen.generator.ship.description import Ship
from shipgen.logs.stretch import Stretch
from shipgen.numerics.signals import runs_of

BLOCK, FEWEST_BLOCKS = 20.0, 4  # in units of sqrt(L/g)
STILL = 0.002  # a Froude number, for the mean velocities of a block
REACH = 0.1  # ship lengths
SWING, STATION_SWING = math.radians(10), math.radians(0.5)


def still_rows(ship: Ship, stretch: Stretch) -> list[tuple[int, int]]:
    length = ship.hull.length
    size = max(2, round(BLOCK * ship.hull.wave_time / stretch.dt))
    if len(stretch) < FEWEST_BLOCKS * size:
        return []
    edges = np.append(np.arange(len(stretch) // size) * size, len(stretch))
    speeds = stretch.velocity * [1, 1, length / 2] / (STILL * ship.hull.wave_speed)
    still = np.abs(np.add.reduceat(speeds, edges[:-1]) / np.diff(edges)[:, None]).max(axis=1) < 1
    found = []
    for first, stop in zip(*(edges[at].tolist() for at in runs_of(still)), strict=True):
        if stop - first >= FEWEST_BLOCKS * size and _stays(length, stretch.cut(first, stop), size):
            # Blocks are coarse. She came to rest, or got under way, at the nearest row that moves.
            usual = 1 + 4 * speeds[first:stop].std(axis=0)
            before, after = (
                np.append((np.abs(rows) > usual).any(axis=1), True).argmax()
                for rows in (speeds[max(0, first - size) : first][::-1], speeds[stop : stop + size])
            )
            found.append((first - int(before), stop + int(after)))
    return found


def _stays(length: float, stretch: Stretch, block: int) -> bool:
    """Thrusters that keep station change all the time, and her heading with them. That does show how she moves."""
    poses = stretch.state[: len(stretch) // block * block, :3].reshape(-1, block, 3)
    low, high = np.quantile(poses.mean(axis=1), [0.05, 0.95], axis=0)
    changes = np.abs(stretch.controls[block:] - stretch.controls[:-block]) > 0.03 * np.abs(stretch.controls).max(axis=0)
    swing = STATION_SWING if changes.any(axis=1).mean() > 0.5 else SWING
    return bool(math.hypot(*(high - low)[:2]) < REACH * length and high[2] - low[2] < swing)
