"""Cells that hold a number but no reading: sentinels, values that no ship has, and zeros for a lost fix or frame."""

import math

import numpy as np

from shipgen.generator.common.units import DEGREE, KNOT
from shipgen.generator.ship.channels import LOG_CHANNELS, Channels
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.extremes import possible_range
from shipgen.logs.cleaning.motion import POSITION_PAIRS, VELOCITY_PAIRS
from shipgen.logs.cleaning.resampling import steps_of
from shipgen.logs.formats.cells import SENTINELS
from shipgen.numerics.signals import runs_of

FACTORS = (1.0, DEGREE, DEGREE / 60, DEGREE / 100, 1 / 60, KNOT, 1 / 3.6, 0.3048, 0.1, 0.01, 0.001)
FAR_BEYOND = 50.0  # times an actuator's usual size, where it has no range
# More than this outside the limits, with many different values, is a wrong unit and is left for the checks to name.
FEW, FEW_VALUES, MINORITY = 0.01, 3, 0.4
LEAP = 5.0  # times the largest ordinary step


def _usual_range(values: np.ndarray) -> tuple[float, float]:
    sizes = np.unique(np.abs(values[values != 0]))
    top = FAR_BEYOND * float(np.quantile(sizes, 0.75)) if len(sizes) > 2 * FEW_VALUES else math.inf
    return -top, top


def impossible(ship: Ship, name: str, values: np.ndarray) -> np.ndarray:
    """Among one channel's finite values."""
    low, high = possible_range(ship, name) or _usual_range(values)
    slack = 0.5 * (low == 0 and name in LOG_CHANNELS)  # noise takes a speed of nothing a little below zero
    outside = (values < low - slack) | (values > high)
    if not 0 < outside.mean() < MINORITY or not values[~outside].any():
        return np.zeros(len(values), bool)
    return outside & (outside.mean() < FEW or len(np.unique(values[outside])) <= FEW_VALUES)


def sentinels(ship: Ship, name: str, values: np.ndarray) -> np.ndarray:
    """The numbers that loggers write for "unknown", in any usual unit, where the channel leaps to them."""
    entry = ship.log.columns.get(name)
    offset, scale = (entry.offset, entry.scale) if entry else (0.0, 1.0)
    marks = np.sort(np.outer((np.concatenate([SENTINELS, -SENTINELS]) + offset) * scale, FACTORS).ravel())
    nearest = marks[np.minimum(np.searchsorted(marks, values - 1e-9 * np.abs(values)), len(marks) - 1)]
    suspect = (np.abs(nearest - values) <= 1e-9 * np.abs(values)) & (values != 0)
    found, rest = np.zeros(len(values), bool), values[~suspect]
    if not suspect.any() or len(rest) < 2:
        return found
    low, high, ordinary = rest.min(), rest.max(), np.quantile(np.abs(np.diff(rest)), 0.999)
    for mark in np.unique(values[suspect]):
        distance, own = max(low - mark, mark - high), values == mark
        if name in ship.channel_names:
            found |= own & (len(np.unique(rest)) > 1) & (distance > 2 * (high - low))
        else:
            borders = np.abs(np.diff(values))[own[1:] != own[:-1]]
            found |= own & (np.median(borders) > LEAP * ordinary) & (distance > 0 or borders.min() > LEAP * ordinary)
    return found


def lost_frames(part: Channels) -> dict[str, np.ndarray]:
    """Where a sensor's channels are all exactly zero, if they ever leap there. Other zeros in those rows go too."""
    lost = np.zeros(len(part["t"]), bool)
    for group in (*POSITION_PAIRS, *VELOCITY_PAIRS, ("psi",)):
        if set(group) <= part.keys():
            rows = np.flatnonzero(np.all([np.isfinite(part[name]) for name in group], axis=0))
            zero = np.all([part[name][rows] == 0 for name in group], axis=0)
            for name in group if zero.any() and (~zero).sum() > 10 else ():
                lost[rows] |= _leapt_to(name, part[name][rows], zero, alone=len(group) == 1)
    return {name: lost & (values == 0) for name, values in part.items() if name != "t"} if lost.any() else {}


def _leapt_to(name: str, values: np.ndarray, zero: np.ndarray, alone: bool) -> np.ndarray:
    steps = np.abs(steps_of(name, values))
    ordinary = steps[~zero[1:] & ~zero[:-1] & (steps > 0)]
    if not len(ordinary):
        return np.zeros(len(zero), bool)
    leaps = np.pad(steps > LEAP * np.quantile(ordinary, 0.99), 1)
    starts, stops = runs_of(zero)
    proven = leaps[starts] | leaps[stops]
    if not alone:
        return zero & proven.any()
    # A heading may well be north.
    found = np.zeros(len(zero), bool)
    found[zero] = np.repeat(proven, stops - starts)
    return found
