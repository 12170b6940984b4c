"""The load along a log that neither the model nor a steady weather explains."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shipgen.generator.model.levels import levels_of
from shipgen.logs.stretch import Stretch
from shipgen.model.loops import breeze_loads
from shipgen.model.model import Model
from shipgen.numerics.least_squares import Squares, solve
from shipgen.numerics.signals import smooth

ROWS = 6  # in a block of about one response time
LASTING = 5  # blocks: errors last, so this many tell no more of the weather than one
# Times the fitted levels of weather. Those are a mean over all her logs, and a rougher day must not pass for a spell.
ANY_DAY = 3


class Balance(NamedTuple):
    """Of one stretch, by block and axis. Forces are given as the accelerations that they cause."""

    edges: np.ndarray  # times
    unexplained: np.ndarray
    undriven: np.ndarray  # what would be unexplained if the actuators did nothing
    hull: np.ndarray  # the mean square of the hull's forces
    at_work: np.ndarray  # that, and the mean square of the actuators'


def balance(model: Model, stretch: Stretch, late: float = 0.0) -> Balance | None:
    """`late` is the error of the orders' clock. None for a stretch shorter than a block."""
    levels, dt = levels_of(model), stretch.dt
    rows = np.arange(0, len(stretch), max(1, round(levels["response"] / ROWS / dt)))
    if not len(rows := rows[: len(rows) // ROWS * ROWS]):
        return None
    midship, half = model.at_midship(stretch.without_spikes), (rows[1] - rows[0]) * ROWS // 2
    states = np.column_stack([midship[:, :3], *(smooth(column, half) for column in midship.T[3:])])[rows]
    measured = np.column_stack([smooth(column, half, derivative=1)[rows] / dt for column in midship.T[3:]])
    stamped = np.clip(rows + round(late / dt), 0, len(stretch) - 1)
    positions = model.positions(stretch.controls, dt, start=stretch.state[0])[stamped]
    sizes = ANY_DAY * np.repeat([levels["current_size"], levels["breeze_size"]], 2)

    def accelerations(weather: np.ndarray, controls: np.ndarray = positions) -> np.ndarray:
        north, east, *breeze = weather * sizes
        current = np.tile([math.hypot(north, east), math.atan2(east, north)], (len(rows), 1))
        load = breeze_loads(model.kernel, levels, np.array(breeze), states[:, 2])
        return model.derivative(states, controls, np.hstack([stretch.wind[rows], current]), load)[:, 3:]

    def means(values: np.ndarray) -> np.ndarray:
        return np.asarray(values.reshape(-1, ROWS, 3).mean(axis=1))

    weather = _steady_weather(lambda weather: means(measured - accelerations(weather)))
    stopped = np.where([channel.ordered for channel in model.ship.channels], 0.0, positions)
    driven, coasting = accelerations(weather), accelerations(weather, stopped)
    edges = np.append(stretch.t[rows[::ROWS]], stretch.t[-1])
    unexplained, undriven = (means(measured - own) * [1, stretch.has_sway, 1] for own in (driven, coasting))
    return Balance(edges, unexplained, undriven, means(coasting**2), means(coasting**2 + (driven - coasting) ** 2))


def _steady_weather(errors: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """That of the time in which she sails freely. The estimator's weather follows a long spell, and would hide it."""

    def residuals(weathers: np.ndarray) -> np.ndarray:
        shares = np.array(list(map(errors, weathers))) / scale
        excess = np.mean(shares**2, axis=2, keepdims=True) / 2 + 1e-12
        return np.asarray(shares * np.sqrt(np.log1p(excess) / excess / LASTING))  # Cauchy's loss for each block

    weather = np.zeros(4)
    for _ in range(2):
        scale = 1.5 * np.median(np.abs(errors(weather)), axis=0) + 1e-12
        weather = solve([Squares(residuals, 0.01), Squares(lambda weathers: weathers)], weather, 2, unit=1.0).point
    return weather
