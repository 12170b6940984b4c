"""How well a model predicts logs, window by window."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.logs.log import Log, Stretch
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.model.frames import to_midship, to_sensor
from shipgen.model.model import Model, mmg_model
from shipgen.model.trace import NO_SPREAD, Trace

Current = tuple[float, float]  # speed, and where it goes
STILL_WATER: Current = (0.0, 0.0)


@dataclass(frozen=True)
class Scores:
    loss: float
    relative_error: float
    position_error: float
    rmse: dict[str, float]
    windows: int
    window: float


def predict(
    model: Model, start: np.ndarray, positions: np.ndarray, wind: np.ndarray, dt: np.ndarray | float, current: Current
) -> np.ndarray:
    """From a measured state to the states that the sensor would report."""
    sensor, misalignment = model.ship.sensor, model.calibration.misalignment
    env = np.column_stack([wind, np.broadcast_to(current, (len(wind), 2))])
    with np.errstate(all="ignore"):
        return to_sensor(model.run(to_midship(start, sensor, misalignment), positions, env, dt), sensor, misalignment)


def trace_stretch(
    model: Model, name: str, stretch: Stretch, window: float, current: Current = STILL_WATER
) -> list[Trace]:
    """Whole windows from the stretch's start, each simulated from its first row."""
    dt, size = stretch.dt, max(2, round(window / stretch.dt))
    positions = model.positions(stretch.controls, dt, start=stretch.state[0])
    parts = [(stretch.cut(i, i + size), positions[i : i + size]) for i in range(0, len(stretch) - size + 1, size)]
    return [Trace(name, part, predict(model, part.state[0], moved, part.wind, dt, current)) for part, moved in parts]


def trace_logs(
    model: Model, logs: Sequence[Log], window: float | None = None, current: Current | str = STILL_WATER
) -> list[Trace]:
    """`current` is a speed and direction, or "estimate" for a steady one fitted to each stretch."""
    stretches = stretches_of(logs)
    if window is not None and not 0 < window < np.inf:
        raise ShipgenError(f"The window is {window} s. Give a positive number of seconds.")
    window = window or model.window or find_scales(model.ship, stretches).window
    traces = []
    for log in logs:
        for stretch in log.stretches:
            flow = estimate_current(model, stretch) if isinstance(current, str) else current
            traces += trace_stretch(model, log.name, stretch, window, flow)
    if not traces:
        longest = max(stretch.duration for stretch in stretches)
        raise ShipgenError(
            f"{logs[0].name}: no log holds a whole window of {window:g} s; the longest stretch without a gap is "
            f"{longest:.4g} s. Give a shorter --window."
        )
    return traces


def estimate_current(model: Model, stretch: Stretch) -> Current:
    """The steady current with which the model follows this stretch best."""
    from scipy.optimize import least_squares

    scales = find_scales(model.ship, [stretch])
    window = min(5 * scales.time, stretch.duration)
    weights = np.array([1, 1, model.ship.hull.length / 2]) / scales.speed

    def polar(flow: np.ndarray) -> Current:
        return float(np.hypot(*flow)) * scales.speed, float(np.arctan2(flow[1], flow[0]))

    def residuals(flow: np.ndarray) -> np.ndarray:
        errors = np.concatenate([trace.errors for trace in trace_stretch(model, "", stretch, window, polar(flow))])
        return np.nan_to_num(np.clip(errors * weights, -10, 10), nan=10).ravel()

    return polar(least_squares(residuals, [1e-3, 1e-3], diff_step=[1e-3, 1e-3], loss="soft_l1", f_scale=0.05).x)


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


def score(traces: Sequence[Trace]) -> Scores:
    with np.errstate(all="ignore"):
        rmse = np.sqrt(np.mean([np.mean(trace.errors**2, axis=0) for trace in traces], axis=0))
        measured = [trace.measured.state[:, 3:] for trace in traces]
        held = np.sqrt(np.mean([np.mean((values - values[0]) ** 2, axis=0) for values in measured], axis=0))
        varied = held > NO_SPREAD
        return Scores(
            loss=float(np.mean([trace.loss for trace in traces])),
            relative_error=float(np.mean(rmse[varied] / held[varied])) if varied.any() else np.nan,
            position_error=float(np.mean([trace.miss for trace in traces])),
            rmse=dict(zip(VELOCITIES, rmse.tolist(), strict=True)),
            windows=len(traces),
            window=float(f"{traces[0].measured.duration:.6g}"),
        )


def evaluate(
    model: Model, logs: Sequence[Log], window: float | None = None, current: Current | str = STILL_WATER
) -> Scores:
    return score(trace_logs(model, logs, window, current))


def with_test_scores(model: Model, tests: Mapping[str, Sequence[Log]]) -> Model:
    """The model with its scores on named sets of unseen logs, beside those of the ship's MMG model."""
    models = {"model": model} | ({"mmg": mmg_model(model.ship)} if model.ship.mmg else {})
    scored = {
        name: {role: asdict(evaluate(one, logs, model.window)) for role, one in models.items()}
        for name, logs in tests.items()
    }
    return replace(model, scores=model.scores | {"tests": scored}) if scored else model
