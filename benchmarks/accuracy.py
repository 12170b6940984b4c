"""Scores on unseen logs. Every choice of every method is made on `fit` alone."""

import functools
import warnings
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, product
from typing import Any

import numpy as np
from cases import ESSO, NARROW, RANDOM_RUNS, SHIPS, SMALL_CRAFT, Case
from common import print_table

import shipgen
from shipgen.generator.common.geometry import rotate
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.logs.stretch import Stretch
from shipgen.model.trace import Trace
from shipgen.numerics.signals import smooth
from shipgen.scores.windows import Scores, holding, score, trace_logs


def features(state: np.ndarray, controls: np.ndarray, wind: np.ndarray) -> np.ndarray:
    """Velocities, actuators, and the true wind in the ship's axes where there is any."""
    ahead, abeam = rotate(wind[:, 0], 0.0, wind[:, 1] - state[:, 2])
    return np.column_stack([state[:, 3:], controls, *([ahead, abeam] if wind.any() else [])])


class Sindy:
    """On scaled signals, with smoothed derivatives. Its simulations are clipped, to spare it the worst of diverging."""

    def __init__(
        self, stretches: Sequence[Stretch], smoothing: float, degree: int, threshold: float, ridge: float
    ) -> None:
        import pysindy

        tables, rates = [], []
        for s in stretches:
            half = max(2, round(smoothing / s.dt))
            smoothed = [np.column_stack([smooth(x, half, order) for x in s.velocity.T]) for order in (0, 1)]
            tables.append(features(np.column_stack([s.state[:, :3], smoothed[0]]), s.controls, s.wind)[:: half // 2])
            rates.append(smoothed[1][:: half // 2] / s.dt)
        table, rate = np.concatenate(tables), np.concatenate(rates)
        self.size, self.rate_size, self.tops = (
            np.where(table.any(axis=0), np.sqrt(np.mean(table**2, axis=0)), 1.0),
            rate.std(axis=0),
            2 * np.abs(table[:, :3]).max(axis=0),
        )
        optimiser = pysindy.STLSQ(threshold=threshold, alpha=ridge * len(table), unbias=False)
        model = pysindy.SINDy(optimiser, pysindy.PolynomialLibrary(degree))
        model.fit((table / self.size)[:, :3], t=1.0, x_dot=rate / self.rate_size, u=(table / self.size)[:, 3:])
        self.powers, self.coefficients = model.feature_library.powers_, model.coefficients()

    def traces(self, windows: Sequence[Stretch]) -> list[Trace]:
        alike = groupby(windows, key=lambda window: (len(window), window.dt))
        return [trace for _, own in alike for trace in self._together(list(own))]

    def _together(self, windows: Sequence[Stretch]) -> list[Trace]:
        controls, wind = (np.stack([getattr(w, name) for w in windows], axis=1) for name in ("controls", "wind"))
        states = [np.array([window.state[0] for window in windows])]
        for commands, air in zip(controls[:-1], wind, strict=False):
            now = states[-1]
            library = np.prod((features(now, commands, air) / self.size)[:, None] ** self.powers, axis=2)
            rates = library @ self.coefficients.T * self.rate_size
            states.append(
                now + windows[0].dt * np.column_stack([*rotate(now[:, 3], now[:, 4], now[:, 2]), now[:, 5], rates])
            )
            states[-1][:, 3:] = np.clip(states[-1][:, 3:], -self.tops, self.tops)
        return [Trace("", window, own) for window, own in zip(windows, np.stack(states, axis=1), strict=True)]


def quarters(stretch: Stretch) -> list[Stretch]:
    return [stretch.cut(first, stop) for first, stop in pairwise(np.linspace(0, len(stretch), 5, dtype=int))]


def tuned_sindy(case: Case, degrees: Sequence[int]) -> Sindy:
    """The best of a grid on every fourth stretch, fitted again to everything. Fewer than four are cut in quarters."""
    stretches = stretches_of(case.fit_logs)
    parts = stretches if len(stretches) >= 4 else [part for stretch in stretches for part in quarters(stretch)]
    time, held = find_scales(case.ship, stretches).time, parts[1::4]
    training, window = [part for part in parts if part not in held], min(case.window, max(s.duration for s in held))
    sizes = [round(window / s.dt) for s in held]
    windows = [s.cut(i, i + n) for s, n in zip(held, sizes, strict=True) for i in range(0, len(s) - n + 1, n)]
    grid: list[Any] = list(product((time / 8, time / 3), degrees, (0.0, 0.01, 0.05), (1e-6, 1e-4, 1e-2)))
    return Sindy(
        stretches, *min(grid, key=lambda choice: score(Sindy(training, *choice).traces(windows)).relative_error)
    )


@functools.cache
def contest(case: Case) -> dict[str, Scores]:
    traces = trace_logs(case.model, case.check_logs, case.window)
    return {
        "shipgen": score(traces),
        "Core alone": shipgen.evaluate(case.model.without_corrections(), case.check_logs, case.window),
        "PySINDy": score(tuned_sindy(case, (2, 3)).traces([trace.measured for trace in traces])),
    }


def relative_errors(title: str, cases: Sequence[Case], averaged: Sequence[Case], mean: Sequence[str]) -> None:
    """The mean of some cases follows the last of them."""

    def errors(case: Case) -> list[float]:
        return [scores.relative_error for scores in contest(case).values()]

    def rows() -> Iterator[list[object]]:
        for case in cases:
            yield [case.name, case.fitted_to, f"{round(sum(log.duration for log in case.fit_logs)):,}", *errors(case)]
            if case is averaged[-1]:
                yield [*mean, "", *np.mean([errors(one) for one in averaged], axis=0).tolist()]

    headers = ["Ship", "Fitted to", "Seconds of logs", "shipgen", "Core alone", "PySINDy"]
    print_table(title, headers, rows())


def every_score(case: Case) -> None:
    traces = trace_logs(case.model, case.check_logs, case.window)
    laboratory = shipgen.mmg_model(shipgen.load_ship(case.folder))
    results = contest(case) | {
        "Linear": score(tuned_sindy(case, (1,)).traces([trace.measured for trace in traces])),
        "The laboratory's MMG model": shipgen.evaluate(laboratory, case.check_logs, case.window),
        "Holding the first velocities": score(holding(traces)),
    }
    rows = [[label, own.relative_error, own.loss, own.position_error] for label, own in results.items()]
    print_table(f"{case.name}, {case.fitted_to}", ["Model", "Relative error", "L′", "Position error, m"], rows)


def run() -> None:
    warnings.filterwarnings("ignore", module="pysindy")
    relative_errors("Relative error, nine ships", SHIPS, SMALL_CRAFT, ("The six small craft", "their mean"))
    every_score(ESSO)
    relative_errors("Relative error, narrow logs", NARROW, RANDOM_RUNS, (ESSO.name, "one random run, the mean"))
