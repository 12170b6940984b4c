"""Windows with the weather and the noise taken out. No window's weather rests on a reading from inside it."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipgen.logs.log import Stretch
from shipgen.model.estimator import Estimator
from shipgen.model.levels import usual_levels
from shipgen.model.model import Model
from shipgen.model.trace import InWeather, Trace
from shipgen.numerics.signals import smooth
from shipgen.scores.balance import breeze_load
from shipgen.scores.windows import POOR, score

LATER_WINDOWS = 3  # that show the weather of a run's first
LONG_GAP = 1e9  # s: the estimator keeps only the weather
# The estimator's breeze lags the gusts and smooths them, so it shows about half their variance. The fleet gave this.
UNSEEN_GUSTS = 2.0
MOST_EXCUSED = 0.9  # of a small error's variance


def with_weather(model: Model, traces: Sequence[Trace], fits: Sequence[Model] | None = None) -> list[Trace]:
    """Each with its `in_weather`, in the same order. `fits` are the models that predicted them, if not `model`."""
    found = {}
    for chain in _chains(traces):
        windows = [traces[index].measured for index in chain]
        found |= dict(zip(chain, _along(windows, [fits[index] if fits else model for index in chain]), strict=True))
    return [replace(trace, in_weather=found[index]) for index, trace in enumerate(traces)]


def _chains(traces: Sequence[Trace]) -> Iterator[list[int]]:
    """Windows that follow each other without a gap."""
    chain: list[int] = []
    for index in sorted(
        range(len(traces)), key=lambda at: (traces[at].name, traces[at].measured.part, traces[at].measured.t[0])
    ):
        last, own = traces[chain[-1] if chain else index], traces[index]
        follows = abs(own.measured.t[0] - last.measured.t[-1] - own.measured.dt) < own.measured.dt / 2
        if chain and not (follows and (own.name, own.measured.part) == (last.name, last.measured.part)):
            yield chain
            chain = []
        chain.append(index)
    yield chain


def _follow(estimator: Estimator, window: Stretch, rows: slice, shift: float = 0.0) -> np.ndarray:
    measured = window.state if window.has_sway else window.state * [np.nan, np.nan, 1, 1, np.nan, 1]
    return estimator.follow(window.t[rows] + shift, measured[rows], window.controls[rows], window.wind[rows])


def _along(windows: list[Stretch], fits: list[Model]) -> list[InWeather]:
    """A window starts with the weather of those before it. The first has none, and takes that of the next few."""
    estimator = Estimator(fits[0], push_share=0.0)  # pushes are mostly the model's own errors
    starts, breezes = [copy.copy(estimator)], []
    for window in windows[1 : 1 + LATER_WINDOWS]:
        _follow(starts[0], window, slice(None), -LONG_GAP)
    _follow(starts[0], windows[0], slice(1))
    for window, fit in zip(windows, fits, strict=True):
        estimator.model = fit
        first = _follow(estimator, window, slice(1))
        starts += [copy.copy(estimator)] * bool(breezes)
        breezes.append(np.vstack([first, _follow(estimator, window, slice(1, None))])[:, -2:])
    found, settled = [], breezes[1:]  # in the first window, the estimator is still finding the breeze
    for index, (start, window) in enumerate(zip(starts, windows, strict=True)):
        forecast = start.forecast(window.controls, window.dt, window.wind)
        others = [own for number, own in enumerate(settled, 1) if number != index]
        gusts = [_gusted(start, window, forecast, others[(index + skip) % len(others)]) for skip in (1, 4) if others]
        found.append(InWeather(forecast, np.sqrt(np.mean(np.square(gusts), axis=0)) if gusts else 0 * forecast))
    return found


def _gusted(start: Estimator, window: Stretch, forecast: np.ndarray, breezes: np.ndarray) -> np.ndarray:
    """How this window would change if the breeze varied in it as it did in another."""
    model = start.model
    levels, env = usual_levels(model) | model.levels, np.hstack([window.wind, np.tile(start.current, (len(window), 1))])
    positions, changes = model.positions(window.controls, window.dt), np.resize(breezes - breezes[0], (len(window), 2))
    steady, gusty = (
        model.run(start.state, positions, env, window.dt, breeze_load(levels, start.breeze + own, forecast[:, 2]))
        for own in (0 * changes, changes)
    )
    return np.asarray(gusty - steady)


class Calmed(NamedTuple):
    traces: list[Trace]
    gusts: float  # the share of their errors' variance that gusts within the windows are expected to cause
    moved: float  # metres, in a window

    def excused(self, error: float) -> float:
        """A relative error without the gusts' part. The larger it is, the less is excused, and a poor one not at all."""
        return error * math.sqrt(1 - MOST_EXCUSED * self.gusts * max(0.0, 1 - (error / POOR) ** 2))


def calmed(model: Model, traces: Sequence[Trace]) -> Calmed:
    """Weather counts only if it helps over all the windows, and gusts only if they helped on the model's own logs."""
    with np.errstate(all="ignore"):
        traces = traces if all(trace.in_weather for trace in traces) else with_weather(model, traces)
        weathers = [trace.in_weather for trace in traces if trace.in_weather]
        response = (usual_levels(model) | model.levels)["response"]
        plain = [_without_noise(trace, trace.simulated, response) for trace in traces]
        fair = [_without_noise(trace, own.forecast, response) for trace, own in zip(traces, weathers, strict=True)]
        if not (error := score(fair).relative_error) < score(plain).relative_error:
            return Calmed(plain, 0.0, 0.0)
        moved = [
            np.hypot(*(own.forecast - trace.simulated)[-1, :2]) for trace, own in zip(traces, weathers, strict=True)
        ]
        gusted = [
            replace(trace, simulated=trace.measured.state + own.gusts)
            for trace, own in zip(fair, weathers, strict=True)
        ]
        share = UNSEEN_GUSTS * np.square(np.divide(score(gusted).relative_error, error))
        return Calmed(
            fair, float(np.nan_to_num(min(share, 1.0))) * (model.levels.get("breeze_doubt") == 0), float(np.mean(moved))
        )


def _without_noise(trace: Trace, simulated: np.ndarray, response: float) -> Trace:
    """Noise and waves are whatever is far quicker than the ship."""

    def slow(states: np.ndarray) -> np.ndarray:
        half = round(response / trace.measured.dt)
        return np.column_stack([states[:, :3], *(smooth(column, half) for column in states.T[3:])])

    return Trace(trace.name, replace(trace.measured, state=slow(trace.measured.state)), slow(simulated))
