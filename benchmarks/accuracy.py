"""Scores on the three `check` sets. Every choice of every method is made on `fit` alone."""

import warnings
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from common import REAL_SETS, default_model, print_table, real_logs

import shipgen
from shipgen.logs.log import Stretch
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.model.trace import Trace
from shipgen.numerics.signals import rotate, smooth
from shipgen.scores.windows import holding, score, trace_logs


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
            np.sqrt(np.mean(table**2, axis=0)),
            rate.std(axis=0),
            2 * np.abs(table[:, :3]).max(axis=0),
        )
        optimiser = pysindy.STLSQ(threshold=threshold, alpha=ridge * len(table), unbias=False)
        model = pysindy.SINDy(optimiser, pysindy.PolynomialLibrary(degree))
        model.fit((table / self.size)[:, :3], t=1.0, x_dot=rate / self.rate_size, u=(table / self.size)[:, 3:])
        self.powers, self.coefficients = model.feature_library.powers_, model.coefficients()

    def traces(self, windows: Sequence[Stretch]) -> list[Trace]:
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


def tuned_sindy(model: shipgen.Model, logs: list[shipgen.Log], degrees: Sequence[int]) -> Sindy:
    """The best of a grid on every fourth stretch, fitted again to everything."""
    stretches = stretches_of(logs)
    time, held = find_scales(model.ship, stretches).time, stretches[1::4]
    training = [stretch for stretch in stretches if stretch not in held]
    size = round((model.window or 0) / held[0].dt)
    windows = [s.cut(i, i + size) for s in held for i in range(0, len(s) - size + 1, size)]
    grid: list[Any] = list(product((time / 8, time / 3), degrees, (0.0, 0.01, 0.05), (1e-6, 1e-4, 1e-2)))
    return Sindy(
        stretches, *min(grid, key=lambda choice: score(Sindy(training, *choice).traces(windows)).relative_error)
    )


def run() -> None:
    warnings.filterwarnings("ignore", module="pysindy")
    rows = []
    for name in REAL_SETS:
        model, fit, check = default_model(name), real_logs(name, "fit"), real_logs(name, "check")
        results = {"shipgen, defaults": trace_logs(model, check)}
        windows = [trace.measured for trace in results["shipgen, defaults"]]
        results["PySINDy, tuned"] = tuned_sindy(model, fit, (2, 3)).traces(windows)
        results["linear"] = tuned_sindy(model, fit, (1,)).traces(windows)
        if model.ship.mmg:
            results["MMG"] = trace_logs(shipgen.mmg_model(model.ship), check)
        results["holding the first velocities"] = holding(results["linear"])
        for label, scores in zip(results, map(score, results.values()), strict=True):
            rows.append([name, label, scores.loss, scores.relative_error, scores.position_error])
    print_table("Scores on check", ["Ship", "Model", "L′", "Relative error", "Position error, m"], rows)
