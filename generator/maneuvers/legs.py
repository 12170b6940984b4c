"""The turn, the zigzag and the stop as legs for the kernels to sail, and the figures that are read from their marks.

All is in SI units and radians. Marks are [..., leg, MARK], so that one call reads many ships.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shipgen.generator.terms.layouts import MARK

TIME, X, Y, PSI, TRAVELLED, HEADWAY, LEEWAY, LOWEST, SHORT = range(len(MARK))


class Reading(NamedTuple):
    value: np.ndarray
    short: np.ndarray  # how far she was from getting there when time ran out; 0 if she did

    def __float__(self) -> float:
        return float(self.value) if self.short == 0 else math.nan


class Sailed(NamedTuple):
    figures: dict[str, Reading]  # with `speed`, that of the approach
    states: np.ndarray  # through the water, like the figures
    orders: np.ndarray
    positions: np.ndarray


class Legs(NamedTuple):
    orders: np.ndarray  # [leg][channel]
    ends: np.ndarray  # [leg][END]
    read: Callable[[np.ndarray], dict[str, Reading]]


STRAIGHT = Legs(np.empty((0, 0)), np.empty((0, 4)), lambda marks: {})


def turn(orders: np.ndarray, side: float, patience: float, circles: bool = True) -> Legs:
    """Her steady turn is the mean of her second circle, or of what she sails after `patience` seconds."""

    def read(marks: np.ndarray) -> dict[str, Reading]:
        quarter, half, first, second = (marks[..., leg, :].T for leg in (0, 1, -2, -1))
        mean = (second - first) / (second - first)[TIME]
        return {
            "advance": Reading(quarter[X], quarter[SHORT]),
            "transfer": Reading(side * quarter[Y], quarter[SHORT]),
            "time_90": Reading(quarter[TIME], quarter[SHORT]),
            "tactical_diameter": Reading(side * half[Y], half[SHORT]),
            "final_speed": Reading(np.hypot(mean[HEADWAY], mean[LEEWAY]), 0 * mean[TIME]),
            "turning_rate": Reading(side * mean[PSI], 0 * mean[TIME]),
        }

    turns = ((0.25, 1), (0.5, 1), (1, 1), (2, 1.5))[: 4 if circles else 2]
    ends = np.array([[side, 0, share * math.tau, longer * patience] for share, longer in turns])
    return Legs(np.tile(orders, (len(ends), 1)), ends, read)


def zigzag(first: np.ndarray, back: np.ndarray, side: float, heading: float, count: int, patience: float) -> Legs:
    """With so many overshoots. Each counts once she has come back to the other side."""

    def read(marks: np.ndarray) -> dict[str, Reading]:
        marks, short = marks.T, np.cumsum(marks.T[SHORT], axis=0)
        return {"initial_turning": Reading(marks[TRAVELLED, 0], short[0])} | {
            f"overshoots[{leg}]": Reading(-marks[LOWEST, leg] - heading, short[leg]) for leg in range(1, count + 1)
        }

    ends = np.array([[side * (-1) ** leg, 0, heading, patience] for leg in range(count + 1)])
    return Legs(np.array([(first, back)[leg % 2] for leg in range(count + 1)]), ends, read)


def stop(orders: np.ndarray, speed: float, patience: float) -> Legs:
    """From about this speed, until she has no headway."""

    def read(marks: np.ndarray) -> dict[str, Reading]:
        at_rest = marks[..., 0, :].T
        places = {"track_reach": TRAVELLED, "head_reach": X, "lateral_deviation": Y, "time": TIME}
        return {name: Reading(at_rest[place], at_rest[SHORT]) for name, place in places.items()}

    return Legs(orders[None], np.array([[0, -1 / speed, 0, patience]]), read)
