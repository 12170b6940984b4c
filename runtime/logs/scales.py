"""A ship's scales, as her logs show them."""

import math
from collections.abc import Sequence

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.ship.description import Hull, Ship
from shipgen.generator.terms.scales import FAST, WINDOW_IN_LENGTHS, Scales, usual_times
from shipgen.logs.log import Log
from shipgen.logs.stretch import Stretch

ENOUGH_WINDOWS = 12
SHORTEST_WINDOW = 3  # response times; in less, the first state does the predicting
MARKED_CHANGE = 0.6  # the mean squared change of the velocities, over their variance


def stretches_of(logs: Sequence[Log]) -> list[Stretch]:
    stretches = [stretch for log in logs for stretch in log.stretches]
    if not stretches:
        raise ShipgenError(
            f"{', '.join(log.name for log in logs[:5]) or 'The logs'}: no stretch in which motion and actuators are "
            "all known. Run 'shipgen inspect' to see what was read."
        )
    return stretches


def find_scales(ship: Ship, stretches: Sequence[Stretch], as_the_paper: bool = False) -> Scales:
    """The paper's loss has windows of so many ship lengths. Otherwise they suit her response and the runs."""
    length = ship.hull.length
    velocity = np.concatenate([stretch.velocity for stretch in stretches])
    top = np.quantile(np.maximum(np.hypot(velocity[:, 0], velocity[:, 1]), np.abs(velocity[:, 2]) * length / 2), 0.99)
    speed = max(float(top), 0.02 * ship.hull.wave_speed)
    time, longest = usual_times(ship, speed)
    durations = np.sort([stretch.duration for stretch in stretches])
    usual = durations[np.searchsorted(np.cumsum(durations), durations.sum() / 2)]
    response, window = _response(stretches, ship.hull, time), min(WINDOW_IN_LENGTHS * time, usual)
    if as_the_paper:
        response = time
    else:
        suiting = min(WINDOW_IN_LENGTHS * response, usual / 2, durations.sum() / ENOUGH_WINDOWS)
        window = min(window, max(suiting, SHORTEST_WINDOW * response))
    step = _step(usual_interval(stretches), longest)
    return Scales(speed, time, ship.log.window or _round_down(window), step, response)


def _response(stretches: Sequence[Stretch], hull: Hull, time: float) -> float:
    """A boat that keeps station changes her velocities many times before she has moved one length."""
    units = np.array([1, 1, hull.length / 2])
    variance = np.concatenate([stretch.velocity for stretch in stretches]).var(axis=0) @ units**2
    lags = np.geomspace(hull.length / (FAST * hull.wave_speed), time, 8)
    changes = []
    for lag in lags:
        pairs = [(stretch.velocity, max(1, round(lag / stretch.dt))) for stretch in stretches]
        squares = np.concatenate([((own[rows:] - own[:-rows]) * units) ** 2 for own, rows in pairs])
        changes.append(squares.sum() / max(len(squares), 1))
    return float(np.interp(MARKED_CHANGE * variance, np.maximum.accumulate(changes), lags))


def _round_down(value: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.floor(value / unit + 1e-9) * unit


def usual_interval(stretches: Sequence[Stretch]) -> float:
    intervals, durations = zip(*((stretch.dt, stretch.duration) for stretch in stretches), strict=True)
    return float(np.quantile(intervals, 0.5, weights=durations, method="inverted_cdf"))


def _step(own: float, longest: float) -> float:
    """The logs' own interval where it suits Euler's method, and otherwise a whole fraction or multiple of it."""
    if own > longest:
        return own / math.ceil(own / longest)
    return own * max(1, math.floor(longest / 2 / own))
