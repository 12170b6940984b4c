"""How well a model predicts logs, window by window."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shipgen.generator.common import Part, ShipgenError, Shown, number
from shipgen.generator.model import phrases
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.logs.log import Log, as_logs
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.logs.stretch import Stretch
from shipgen.model.model import Model, as_model
from shipgen.model.trace import NO_SPREAD, Trace
from shipgen.numerics.least_squares import Squares, solve
from shipgen.scores.lags import with_lags

Current = tuple[float, float]  # speed, and where it goes
STILL_WATER: Current = (0.0, 0.0)
GUSTY = 0.05  # of her speed: a larger error is more likely a gust's than the current's


@dataclass(frozen=True)
class LogScores:
    name: str
    loss: float
    relative_error: float
    position_error: float
    windows: int
    window: float  # shorter than the others' where the log holds no whole one; it then counts in no other score
    unscored: list[tuple[float, float]]  # from and to, on the log's own clock


@dataclass(frozen=True, repr=False)
class Scores(Shown):
    loss: float
    relative_error: float
    position_error: float
    rmse: dict[str, float]
    windows: int
    window: float
    logs: tuple[LogScores, ...] = ()

    def _title(self) -> str:
        figures = f"relative error {number(self.relative_error)}, position error {number(self.position_error)} m"
        return f"Scores of {self.windows} windows of {self.window:.4g} s: {figures}, loss {number(self.loss)}"

    def _details(self) -> list[Part]:
        rows = [[*phrases.score_row(own.name, vars(own)), own.windows] for own in self.logs]
        return [phrases.SCORES, rows and [[*phrases.SCORE_HEADERS, "Windows"], *rows]]


def predict(
    model: Model, start: np.ndarray, positions: np.ndarray, wind: np.ndarray, dt: np.ndarray | float, current: Current
) -> np.ndarray:
    """From a measured state to the states that the sensor would report."""
    env = np.column_stack([wind, np.broadcast_to(current, (len(wind), 2))])
    with np.errstate(all="ignore"):
        return model.as_sensed(model.run(model.at_midship(start), positions, env, dt))


def trace_stretch(
    model: Model, name: str, stretch: Stretch, window: float, current: Current = STILL_WATER
) -> list[Trace]:
    """Whole windows from the stretch's start, each simulated from its first row."""
    dt, size = stretch.dt, max(2, round(window / stretch.dt))
    positions = model.positions(stretch.controls, dt, start=stretch.state[0])
    parts = [(stretch.cut(i, i + size), positions[i : i + size]) for i in range(0, len(stretch) - size + 1, size)]
    return [Trace(name, part, predict(model, part.state[0], moved, part.wind, dt, current)) for part, moved in parts]


def _traces_by_log(
    model: Model, logs: Sequence[Log], window: float | None, current: Current | str
) -> list[list[Trace]]:
    stretches = stretches_of(logs)
    longest = max(stretch.duration for stretch in stretches)
    if window is not None and not 0 < window < np.inf:
        raise ShipgenError(f"The window is {window} s. Give a positive number of seconds.")
    window = window or min(model.window or find_scales(model.ship, stretches).window, longest)
    traces = [_trace_log(model, log, window, current) for log in logs]
    if not any(traces):
        raise ShipgenError(
            f"{logs[0].name}: no log holds a whole window of {window:g} s; the longest stretch without a gap is "
            f"{longest:.4g} s. Give a shorter --window."
        )
    return traces


def _trace_log(model: Model, log: Log, window: float, current: Current | str) -> list[Trace]:
    traces = []
    for stretch in log.stretches:
        flow = estimate_current(model, stretch) if isinstance(current, str) else current
        traces += trace_stretch(model, log.name, stretch, window, flow)
    return traces


def trace_logs(
    model: Model, logs: Sequence[Log], window: float | None = None, current: Current | str = STILL_WATER
) -> list[Trace]:
    """`current` is a speed and direction, or "estimate" for a steady one fitted to each stretch."""
    return [trace for own in _traces_by_log(model, with_lags(as_logs(logs)), window, current) for trace in own]


def estimate_current(model: Model, stretch: Stretch) -> Current:
    """The steady current with which the model follows this stretch best. The estimator's would score up to 8% worse."""
    scales = find_scales(model.ship, [stretch])
    window = min(5 * scales.time, stretch.duration)
    weights = np.array([1, 1, model.ship.hull.length / 2]) / scales.speed

    def polar(flow: np.ndarray) -> Current:
        return float(np.hypot(*flow)) * scales.speed, float(np.arctan2(flow[1], flow[0]))

    def residuals(flow: np.ndarray) -> np.ndarray:
        errors = np.concatenate([trace.errors for trace in trace_stretch(model, "", stretch, window, polar(flow))])
        errors = np.clip(errors * weights, -10, 10)
        return errors / np.sqrt(1 + np.hypot(1, errors / GUSTY))  # so that large ones count only in proportion

    block = Squares(lambda flows: np.array(list(map(residuals, flows))))
    return polar(solve([block], np.zeros(2), 20).point)


def holding(traces: Sequence[Trace]) -> list[Trace]:
    """The baseline with no skill: the first velocities of each window, held."""
    held = []
    for trace in traces:
        x, y, psi, u, v, r = trace.measured.state[0]
        dt = trace.measured.dt
        heading = psi + r * dt * np.arange(len(trace.measured))
        moves = (u + 1j * v) * np.exp(1j * heading) * dt
        track = x + 1j * y + np.cumsum(moves) - moves
        velocities = np.broadcast_to([u, v, r], (len(heading), 3))
        held.append(Trace(trace.name, trace.measured, np.column_stack([track.real, track.imag, heading, velocities])))
    return held


def mean_squares(windows: Iterable[np.ndarray]) -> np.ndarray:
    """Of each column, with every window counting alike."""
    return np.mean([np.mean(window**2, axis=0) for window in windows], axis=0)


def score(traces: Sequence[Trace]) -> Scores:
    with np.errstate(all="ignore"):
        rmse = np.sqrt(mean_squares(trace.errors for trace in traces))
        held = np.sqrt(mean_squares(trace.changes for trace in traces))
        varied = held > NO_SPREAD
        return Scores(
            loss=float(np.mean([trace.loss for trace in traces])),
            relative_error=float(np.mean(rmse[varied] / held[varied])) if varied.any() else np.nan,
            position_error=float(np.mean([trace.miss for trace in traces])),
            rmse=dict(zip(VELOCITIES, rmse.tolist(), strict=True)),
            windows=len(traces),
            window=float(f"{traces[0].measured.duration:.6g}"),
        )


def error_shares(traces: Sequence[Trace]) -> np.ndarray:
    """What each window adds to the relative error. Its own loss would be greatest where the ship lies still."""
    with np.errstate(all="ignore"):
        held = mean_squares(trace.changes for trace in traces)
        errors = np.array([np.mean(trace.errors**2, axis=0) for trace in traces])
        return np.nan_to_num((errors / held)[:, held > NO_SPREAD**2].sum(axis=1), nan=np.inf)


def _unscored(log: Log, traces: Sequence[Trace]) -> list[tuple[float, float]]:
    spans = []
    for index, part in enumerate(log.parts):
        own = [trace.measured for trace in traces if trace.measured.part == index]
        ends = [part["t"][0], *(window.t[-1] + window.dt for window in own)]
        starts = [*(window.t[0] for window in own), part["t"][-1]]
        slack = 2 * max((window.dt for window in own), default=0.0)
        spans += [(a + log.origin, b + log.origin) for a, b in zip(ends, starts, strict=True) if b - a > slack]
    return [(round(float(a), 3), round(float(b), 3)) for a, b in spans]


def _score_log(log: Log, traces: list[Trace]) -> LogScores:
    if not traces:
        return LogScores(log.name, np.nan, np.nan, np.nan, 0, np.nan, _unscored(log, traces))
    own = score(traces)
    figures = own.loss, own.relative_error, own.position_error, own.windows, own.window
    return LogScores(log.name, *figures, _unscored(log, traces))


def traces_and_scores(
    model: Model, logs: Sequence[Log], window: float | None, current: Current | str
) -> tuple[list[Trace], list[list[Trace]], Scores]:
    """Of logs that have been through `with_lags`. Those that hold no whole window are traced apart."""
    by_log = _traces_by_log(model, logs, window, current)
    traces, apart = [trace for own in by_log for trace in own], []
    for log, own in zip(logs, by_log, strict=True):
        if not own and log.stretches:
            own += _trace_log(model, log, max(stretch.duration for stretch in log.stretches), current)
            apart += [own] if own else []
    return traces, apart, replace(score(traces), logs=tuple(map(_score_log, logs, by_log)))


def evaluate(
    model: Model, logs: Sequence[Log], window: float | None = None, current: Current | str = STILL_WATER
) -> Scores:
    return traces_and_scores(as_model(model), with_lags(as_logs(logs)), window, current)[-1]
