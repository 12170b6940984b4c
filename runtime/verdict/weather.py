"""The weather of each window, which rests on no reading from inside it, and what gusts may account for."""

import copy
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipgen.generator.model.levels import SENSED, levels_of
from shipgen.logs.stretch import Stretch
from shipgen.model.estimator import Estimator
from shipgen.model.model import Model
from shipgen.model.trace import InWeather, Trace
from shipgen.numerics.native import in_parallel
from shipgen.numerics.signals import smooth
from shipgen.scores.misses import Legs, Miss

RESTART = 60  # response times: after such a gap, the estimator keeps only the weather
READINGS = 32  # in a response time are enough for the weather; a faster log's rows are averaged
SETTLED = 2  # windows, after which the estimator knows the weather as well as it will
NUDGE = 0.1  # of a usual breeze: small enough for her to answer in proportion
CLEARLY = 2.0  # standard errors


def with_weather(
    model: Model, traces: Sequence[Trace], fits: Sequence[Model] = (), threads: int | None = 1
) -> list[Trace]:
    """Each with its `in_weather`, in the same order. `fits` are the models that predicted them, if not `model`."""

    def along(chain: list[int]) -> list[InWeather]:
        return _along([traces[index].measured for index in chain], [fits[index] if fits else model for index in chain])

    chains = list(_chains(traces))
    found = dict(zip(itertools.chain(*chains), itertools.chain(*in_parallel(along, chains, threads)), strict=True))
    return [replace(trace, in_weather=found[index]) for index, trace in enumerate(traces)]


def _chains(traces: Sequence[Trace]) -> Iterator[list[int]]:
    """The windows of each run, in order."""
    places = [(trace.name, trace.measured.part, trace.measured.t[0]) for trace in traces]
    chain: list[int] = []
    for index in sorted(range(len(traces)), key=places.__getitem__):
        if chain:
            last = traces[chain[-1]].measured
            if places[index][:2] != places[chain[-1]][:2] or places[index][2] <= last.t[-1]:
                yield chain
                chain = []
        chain.append(index)
    yield chain


def _pass(windows: list[Stretch], fits: list[Model], rows: int) -> Iterator[Estimator]:
    """For each window in turn: the estimator after so many of its rows."""
    levels = levels_of(fits[0])
    size = max(1, int(levels["response"] / READINGS / windows[0].dt))
    thinned = {f"noise_{name}": levels[f"noise_{name}"] / math.sqrt(size) for name in SENSED}
    # Pushes are mostly the model's own errors.
    estimator = Estimator(fits[0], push_share=0.0, interval=size * levels["interval"], **thinned)
    clock, last = 0.0, windows[0].t[0]
    for window, fit in zip(windows, fits, strict=True):
        gap = abs(window.t[0] - last)
        clock += gap if gap < 1.5 * window.dt else max(gap, RESTART * levels["response"])
        times = clock + window.t - window.t[0]
        estimator.model, clock, last = fit, times[-1], window.t[-1]
        _follow(estimator, times[:rows], window.cut(0, rows), size)
        yield copy.copy(estimator)
        _follow(estimator, times[rows:], window.cut(rows, len(window)), size)


def _follow(estimator: Estimator, times: np.ndarray, part: Stretch, size: int) -> None:
    """Reads the means of so many rows."""
    firsts = np.arange(0, len(part), size)
    counts = np.diff(firsts, append=len(part))
    means = np.add.reduceat(np.column_stack([times, part.state]), firsts) / counts[:, None]
    measured = means[:, 1:] if part.has_sway else means[:, 1:] * [np.nan, np.nan, 1, 1, np.nan, 1]
    # Orders hold from one mean's time to the next's.
    middles = np.minimum(firsts + size - 1, len(part) - 1)
    estimator.follow(means[:, 0], measured, part.controls[middles], part.wind[middles])


def _along(windows: list[Stretch], fits: list[Model]) -> list[InWeather]:
    """A window's weather is the mean of what one pass knows at its start, and another pass soon after its end.

    The second takes the windows from the last to the first, so neither has seen this one.
    """
    starts = list(_pass(windows, fits, 1))
    ends = list(_pass(windows[:0:-1], fits[:0:-1], 1 + len(windows[0]) // 4))[::-1] if fits[1:] else []
    nudges = NUDGE * levels_of(fits[0])["breeze_size"] * np.array([[0, 0], [1, 0], [0, 1]])
    found = []
    for index, (start, window) in enumerate(zip(starts, windows, strict=True)):
        if ends[index:]:
            both, weights = (start, ends[index]), np.minimum([index, len(ends) - index], SETTLED)
            flow = np.average([own.current[0] * np.exp(1j * own.current[1]) for own in both], weights=weights)
            start = start.assuming((abs(flow), np.angle(flow)), np.average([own.breeze for own in both], 0, weights))
        weathers = [(np.zeros(2), np.zeros(2)), *((start.current, start.breeze + nudge) for nudge in nudges)]
        calm, forecast, *nudged = (
            start.assuming(*weather).forecast(window.controls, window.dt, window.wind) for weather in weathers
        )
        found.append(InWeather(forecast, calm, [own.astype(np.float32) for own in nudged]))
    return found


class Weathered(NamedTuple):
    traces: list[Trace]  # as judged: in the steady weather if there is any, and without noise
    legs: Legs
    errors: np.ndarray  # of the legs
    ignoring: Miss  # in assumed calm
    least: Miss  # what no gusts could account for
    moved: float  # metres in a window, by the steady weather


def weathered(model: Model, traces: Sequence[Trace], own_logs: bool = False) -> Weathered:
    """A model's errors can pass for weather. So weather counts only if it clearly improves forecasts of other times."""
    with np.errstate(all="ignore"):
        traces = traces if all(trace.in_weather for trace in traces) else with_weather(model, traces)
        legs, weathers = Legs(model, traces), [trace.in_weather for trace in traces if trace.in_weather]
        starts = [trace.simulated for trace in traces], [own.calm for own in weathers]  # as logged, and as filtered
        calm, in_calm = min(((own, legs.errors(own)) for own in starts), key=lambda pair: legs.miss(pair[1]))
        steady = [own.forecast for own in weathers]
        in_steady = legs.errors(steady)
        gains = np.linalg.norm(in_calm, axis=1) - np.linalg.norm(in_steady, axis=1)
        # Legs overlap, so only windows count as independent.
        helps = gains.mean() > CLEARLY * gains.std() / math.sqrt(len(traces))
        judged, errors = (steady, in_steady) if helps else (calm, in_calm)
        least = legs.miss(errors)
        if helps or (own_logs and model.levels.get("breeze_doubt") == 0):
            answers = [legs.errors(own) - in_steady for own in zip(*(own.nudged for own in weathers), strict=True)]
            least = min(least, legs.miss(_beyond_any_breeze(in_steady, *answers)))
        moved = float(np.mean([np.hypot(*(one - other)[-1, :2]) for one, other in zip(judged, calm, strict=True)]))
        response = levels_of(model)["response"]
        quiet = [_without_noise(trace, own, response) for trace, own in zip(traces, judged, strict=True)]
        return Weathered(quiet, legs, errors, legs.miss(in_calm), least, moved)


def _beyond_any_breeze(errors: np.ndarray, north: np.ndarray, east: np.ndarray) -> np.ndarray:
    """What is left if each leg has the breeze that suits it best, in hindsight."""
    answers = np.stack([north, east], axis=2)
    return np.asarray(errors - (answers @ np.linalg.pinv(answers) @ errors[:, :, None])[:, :, 0])


def _without_noise(trace: Trace, simulated: np.ndarray, response: float) -> Trace:
    """Noise and waves are whatever is far quicker than the ship."""

    def slow(states: np.ndarray) -> np.ndarray:
        half = round(response / trace.measured.dt)
        return np.column_stack([states[:, :3], *(smooth(column, half) for column in states.T[3:])])

    return Trace(trace.name, replace(trace.measured, state=slow(trace.measured.state)), slow(simulated))
