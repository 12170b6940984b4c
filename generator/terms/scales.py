"""The speed and the times that a ship is measured against, so that nothing depends on her size."""

import math
from dataclasses import dataclass

from shipgen.generator.ship.description import Ship

WINDOW_IN_LENGTHS = 15  # the paper's 100 s is about this many ship lengths of travel
STEPS_PER_LENGTH = 35
FAST = 0.25  # a Froude number; whatever is quicker than one length at this speed is noise or waves


@dataclass(frozen=True)
class Scales:
    speed: float
    time: float  # to travel one ship length
    window: float
    step: float
    response: float  # in which her velocities change markedly; never more than `time`


def usual_times(ship: Ship, speed: float) -> tuple[float, float]:
    """Her time for a length, and the longest step. A fast craft takes more of her lengths to settle than a ship."""
    length = ship.hull.length
    time = length / min(speed, FAST * ship.hull.wave_speed)
    return time, math.sqrt(time * length / speed) / STEPS_PER_LENGTH
