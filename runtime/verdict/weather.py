"""Windows with the weather and the noise taken out. No window's weather rests on a reading from inside it."""

import copy
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipgen.generator.terms.layouts import REPORTED
from shipgen.logs.log import Stretch
from shipgen.model.estimator import Estimator
from shipgen.model.levels import SENSED, breeze_loads, levels_of
from shipgen.model.model import Model
from shipgen.model.trace import InWeather, Trace
from shipgen.numerics.native import in_parallel
from shipgen.numerics.signals import smooth
from shipgen.scores.regimes import judged_error
from shipgen.scores.windows import POOR

RESTART = 60  # response times: after such a gap, the estimator keeps only the weather
READINGS = 32  # in a response time are enough for the weather; a faster log's rows are averaged
SETTLED = 2  # windows, after which the estimator knows the weather as well as it will
# The estimator's breeze lags the gusts and smooths them, and so shows about half of their size. The fleet gave this.
UNSEEN_GUSTS = 2.0
MOST_EXCUSED = 0.9  # of a small error's variance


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


def _pass(windows: list[Stretch], fits: list[Model], rows: int) -> Iterator[tuple[Estimator, np.ndarray]]:
    """For each window in turn: the estimator after so many of its rows, and the breeze along it."""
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
        early, start = _follow(estimator, times[:rows], window.cut(0, rows), size), copy.copy(estimator)
        yield start, np.vstack([early, _follow(estimator, times[rows:], window.cut(rows, len(window)), size)])


def _follow(estimator: Estimator, times: np.ndarray, part: Stretch, size: int) -> np.ndarray:
    """Reads the means of so many rows. Returns the breeze at every row."""
    firsts = np.arange(0, len(part), size)
    counts = np.diff(firsts, append=len(part))
    means = np.add.reduceat(np.column_stack([times, part.state]), firsts) / counts[:, None]
    measured = means[:, 1:] if part.has_sway else means[:, 1:] * [np.nan, np.nan, 1, 1, np.nan, 1]
    # Orders hold from one mean's time to the next's.
    middles = np.minimum(firsts + size - 1, len(part) - 1)
    found = estimator.follow(means[:, 0], measured, part.controls[middles], part.wind[middles])
    return np.repeat(found[:, REPORTED["breeze"]], counts, axis=0)


def _along(windows: list[Stretch], fits: list[Model]) -> list[InWeather]:
    """A window's weather is the mean of what one pass knows at its start, and another pass soon after its end.

    The second takes the windows from the last to the first, so neither has seen this one.
    """
    starts, breezes = zip(*_pass(windows, fits, 1), strict=True)
    ends = [end for end, _ in _pass(windows[:0:-1], fits[:0:-1], 1 + len(windows[0]) // 4)][::-1] if fits[1:] else []
    found = []
    for index, (start, window) in enumerate(zip(starts, windows, strict=True)):
        if ends[index:]:
            both, weights = (start, ends[index]), np.minimum([index, len(ends) - index], SETTLED)
            flow = np.average([own.current[0] * np.exp(1j * own.current[1]) for own in both], weights=weights)
            start = start.assuming((abs(flow), np.angle(flow)), np.average([own.breeze for own in both], 0, weights))
        forecast = start.forecast(window.controls, window.dt, window.wind)
        # In the first window, the estimator is still finding the breeze.
        others = [own for number, own in enumerate(breezes) if number not in (0, index)]
        gusts = [_gusted(start, window, forecast, others[(index + skip) % len(others)]) for skip in (1, 4) if others]
        found.append(InWeather(forecast, np.sqrt(np.mean(np.square(gusts), axis=0)) if gusts else 0 * forecast))
    return found


def _gusted(start: Estimator, window: Stretch, forecast: np.ndarray, breezes: np.ndarray) -> np.ndarray:
    """How this window would change if the breeze varied in it as it did in another."""
    model = start.model
    levels, env = levels_of(model), np.hstack([window.wind, np.tile(start.current, (len(window), 1))])
    positions, changes = (
        model.positions(window.controls, window.dt),
        np.resize(breezes - breezes[[0, -1]].mean(axis=0), (len(window), 2)),
    )
    loads = (breeze_loads(model.kernel, levels, start.breeze + gusts, forecast[:, 2]) for gusts in (0, changes))
    steady, gusty = (model.run(start.state, positions, env, window.dt, load) for load in loads)
    return np.asarray(gusty - steady)


class Calmed(NamedTuple):
    traces: list[Trace]
    error: float
    gusts: float = 0.0  # the relative error that gusts within the windows are expected to cause
    moved: float = 0.0  # metres, in a window

    def excused(self, error: float) -> float:
        """A relative error without the gusts' part. The larger it is, the less is excused, and a poor one never."""
        share = min(self.gusts / self.error, 1.0) ** 2 if self.gusts and self.error else 0.0
        return error * math.sqrt(1 - MOST_EXCUSED * share * max(0.0, 1 - min(error / POOR, 1.0) ** 2))


def calmed(model: Model, traces: Sequence[Trace]) -> Calmed:
    """The weather counts only if it helps over all the windows."""
    with np.errstate(all="ignore"):
        traces = traces if all(trace.in_weather for trace in traces) else with_weather(model, traces)
        pairs = [(trace, trace.in_weather) for trace in traces if trace.in_weather]
        response = levels_of(model)["response"]
        plain = [_without_noise(trace, trace.simulated, response) for trace in traces]
        fair = [_without_noise(trace, own.forecast, response) for trace, own in pairs]
        if not (error := judged_error(model.ship, fair)) < (in_calm := judged_error(model.ship, plain)):
            return Calmed(plain, in_calm)
        moved = float(np.mean([np.hypot(*(own.forecast - trace.simulated)[-1, :2]) for trace, own in pairs]))
        gusted = [
            replace(one, simulated=one.measured.state + own.gusts) for one, (_, own) in zip(fair, pairs, strict=True)
        ]
        return Calmed(fair, error, min(_most_gusts(model), UNSEEN_GUSTS * judged_error(model.ship, gusted)), moved)


def _most_gusts(model: Model) -> float:
    """A model's errors pass for gusts too. So none count beyond those of its own logs, in which weather proved real."""
    if model.levels.get("breeze_doubt") != 0:
        return 0.0
    return float(model.scores.get("verdict", {}).get("weather", {}).get("gusts", math.inf) or 0.0)


def _without_noise(trace: Trace, simulated: np.ndarray, response: float) -> Trace:
    """Noise and waves are whatever is far quicker than the ship."""

    def slow(states: np.ndarray) -> np.ndarray:
        half = round(response / trace.measured.dt)
        return np.column_stack([states[:, :3], *(smooth(column, half) for column in states.T[3:])])

    return Trace(trace.name, replace(trace.measured, state=slow(trace.measured.state)), slow(simulated))
