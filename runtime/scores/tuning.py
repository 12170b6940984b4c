"""From the fit's levels of noise and weather to those that a live estimator needs."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from shipgen.generator.common.geometry import rotate
from shipgen.generator.model.levels import SENSED, usual_levels
from shipgen.generator.terms.scales import Scales
from shipgen.logs.scales import usual_interval
from shipgen.logs.stretch import Stretch
from shipgen.model.estimator import Estimator
from shipgen.model.model import Model
from shipgen.numerics.native import in_parallel
from shipgen.numerics.signals import integrate, smooth

FORECAST = 5  # ship lengths
SAMPLE = 400  # response times of the logs
FINEST = 0.03  # of a usual sensor's noise
DOUBTED = 3.0  # times the weather that the estimator finds in logs that have none
PUSH_SHARES = (0.0, 0.3, 0.6)
# She may meet more weather than her trials had, so these are at least half the usual ones.
ANY_WEATHER = ("current_size", "current_drift", "breeze_size", "breeze_drift")


def with_live_levels(model: Model, stretches: Sequence[Stretch], scales: Scales, threads: int | None) -> Model:
    usual = usual_levels(model)
    levels = usual | model.levels | {"response": scales.response, "interval": usual_interval(stretches)}
    levels |= {name: max(levels[name], usual[name] / 2) for name in ANY_WEATHER}
    sample = _sample(stretches, SAMPLE * scales.response)
    # The fit's noise is that of a mean over half a response time, and it reads no fixes.
    readings = max(1.0, scales.response / 2 / levels["interval"])
    for name, scatter in zip(SENSED, _scatters(sample, scales.response), strict=True):
        name = f"noise_{name}"
        levels[name] = max(model.levels.get(name, 0.0) * math.sqrt(readings), scatter, FINEST * usual[name])
    levels["jolt_position"] = _wander(sample, scales.response, levels["noise_position"])
    model = replace(model, levels=levels)
    return replace(model, levels=levels | _trust(model, sample, FORECAST * scales.time, threads))


def _sample(stretches: Sequence[Stretch], seconds: float) -> list[Stretch]:
    share = min(1.0, seconds / sum(stretch.duration for stretch in stretches))
    chosen = [stretches[i] for i in np.linspace(0, len(stretches) - 1, math.ceil(share * len(stretches)), dtype=int)]
    return [stretch.cut(0, max(2, round(seconds / stretch.dt))) for stretch in chosen]


def _deviation(errors: np.ndarray) -> np.ndarray:
    """A standard deviation that outliers leave alone."""
    return np.asarray(np.quantile(np.abs(errors), 0.8, axis=0) / 1.2816)


def _scatters(stretches: Sequence[Stretch], response: float) -> list[float]:
    """Whatever is far quicker than the ship: noise and waves."""
    quick = [
        np.column_stack([column - smooth(column, max(3, round(response / 2 / own.dt))) for column in own.state.T])
        for own in stretches
    ]
    x, y, *others = _deviation(np.concatenate(quick)).tolist()
    return [(x + y) / 2, *others]


def _wander(stretches: Sequence[Stretch], response: float, noise: float) -> float:
    """How fast the fixes and the velocities part, as a random walk."""
    steps = []
    for own in stretches:
        rows = min(max(1, round(response / own.dt)), len(own) - 1)
        for place, rate in zip(own.state.T, rotate(*own.state.T[[3, 4, 2]]), strict=False):
            apart = place - integrate(rate, own.dt)
            steps.append((apart[rows:] - apart[:-rows]) / math.sqrt(rows * own.dt))
    return math.sqrt(max(float(_deviation(np.concatenate(steps))) ** 2 - 2 * noise**2 / response, 0.0))


def launch_rows(stretch: Stretch, seconds: float) -> tuple[range, int]:
    """Where forecasts of so many seconds start, or of a third of a short stretch, and their rows. They overlap."""
    size = max(2, round(min(seconds, stretch.duration / 3) / stretch.dt))
    return range(size, len(stretch) - size, size // 2), size + 1


def launches(model: Model, stretch: Stretch, rows: Sequence[int], size: int) -> Iterator[tuple[Estimator, Stretch]]:
    """At each of some ascending rows: the estimator, which has seen none after it, and so many rows from there on."""
    estimator, seen = Estimator(model), 0
    for row in rows:
        part, seen = stretch.cut(seen, row + 1), row + 1
        estimator.follow(part.t, part.state, part.controls, part.wind)
        yield copy.copy(estimator), stretch.cut(row, row + size)


def _trust(model: Model, stretches: Sequence[Stretch], seconds: float, threads: int | None) -> dict[str, float]:
    """A model's errors pass for weather. Forecasts along the logs show how much of what is found is worth keeping."""
    starts = [launch for stretch in stretches for launch in launches(model, stretch, *launch_rows(stretch, seconds))]
    if not starts:
        return {}
    found = [(estimator.current[0], math.hypot(*estimator.breeze)) for estimator, _ in starts]
    current, breeze = np.sqrt(np.mean(np.square(found), axis=0)).tolist()

    def misses(launch: tuple[Estimator, Stretch]) -> list[float]:
        estimator, ahead = launch
        ends = (estimator.like(other).forecast(ahead.controls, ahead.dt)[-1] for other in set_up)
        return [math.dist(end[:2], ahead.state[-1, :2]) for end in ends]

    choices = [
        {"current_doubt": doubted * current, "breeze_doubt": doubted * breeze, "push_share": share}
        for doubted, share in product((DOUBTED, 0.0), PUSH_SHARES)
    ]
    set_up = [Estimator(model, **choice) for choice in choices]
    totals = np.sum(list(in_parallel(misses, starts, threads)), axis=0).tolist()
    return choices[totals.index(min(totals))]
