"""What the refits say: bands on trajectories, undetermined coefficients, and the trials to run next."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from shipgen.generator.ship.channels import VELOCITIES, Channel
from shipgen.logs.checks.coverage import QUADRANTS, quadrant_numbers
from shipgen.model.model import Model
from shipgen.model.regressors import random_states
from shipgen.model.trace import Trace
from shipgen.scores.windows import predict

LEVEL, DEVIATIONS = 0.9, 1.645
MOST_CALIBRATION_WINDOWS = 60


def _variances(model: Model, traces: Sequence[Trace]) -> list[np.ndarray]:
    members = [model.with_parameters(parameters) for parameters in model.refits]
    variances = []
    for trace in traces:
        logged = trace.measured
        inputs = logged.state[0], model.positions(logged.controls, logged.dt), logged.wind, logged.dt, (0.0, 0.0)
        variances.append(np.var([predict(member, *inputs)[:, 3:] for member in members], axis=0, ddof=1))
    return variances


def calibrate_bands(model: Model, held_out: Sequence[Trace]) -> dict[str, Any]:
    """Refits miss gusts and sensor noise. A scatter on top of their spread makes the bands cover held-out errors."""
    traces = held_out[:: 1 + len(held_out) // MOST_CALIBRATION_WINDOWS]
    errors, variances = np.concatenate([trace.errors for trace in traces]), np.concatenate(_variances(model, traces))
    scatter = np.sqrt(np.maximum(np.quantile((errors / DEVIATIONS) ** 2 - variances, LEVEL, axis=0), 0))
    return {"level": LEVEL, "scatter": dict(zip(VELOCITIES, scatter.tolist(), strict=True))}


def bands(model: Model, traces: Sequence[Trace]) -> list[np.ndarray] | None:
    """For each trace, the half-width of the 90% band on u, v and r; None for a model without refits."""
    if not model.refits or "bands" not in model.scores:
        return None
    scatter = np.array([model.scores["bands"]["scatter"][name] for name in VELOCITIES], float)
    return [DEVIATIONS * np.sqrt(variance + scatter**2) for variance in _variances(model, traces)]


def band_coverage(model: Model, traces: Sequence[Trace]) -> float | None:
    """The share of measured values that lie inside the bands."""
    widths = bands(model, traces)
    if widths is None:
        return None
    return float(np.mean(np.concatenate([np.abs(t.errors) <= width for t, width in zip(traces, widths, strict=True)])))


def standard_errors(model: Model) -> np.ndarray | None:
    return np.std(model.refits, axis=0, ddof=1) if len(model.refits) > 1 else None


def undetermined(model: Model) -> list[str]:
    """The coefficients whose very sign the refits leave open."""
    errors = standard_errors(model)
    if errors is None:
        return []
    return [
        name for name, open_ in zip(model.coefficients, np.abs(model.parameters) < 2 * errors, strict=True) if open_
    ]


def next_trials(model: Model, count: int = 5) -> list[tuple[str, float]]:
    """Quadrants and actuator settings where the refits' accelerations disagree most, with how many times the usual."""
    if not model.refits or not model.envelope:
        return []
    ship, envelope = model.ship, model.envelope
    values = random_states(ship, envelope, 3000)
    values["u"] = np.where(values["u"] < 0, 0.4 * values["u"], values["u"])  # ships go astern slowly
    velocity = np.column_stack([values["u"], 0.3 * values["v"], 0.5 * values["r"]])
    states, controls = (
        np.pad(velocity, ((0, 0), (3, 0))),
        np.column_stack([values[name] for name in ship.channel_names]),
    )
    accelerations = [model.with_parameters(p).derivative(states, controls)[:, 3:] for p in model.refits]
    doubt = np.linalg.norm(np.std(accelerations, axis=0) / envelope.sizes, axis=1)
    quadrant = quadrant_numbers(ship, values, values["u"] < 0)
    cells = []
    for number, label in enumerate(QUADRANTS):
        own = []
        for channel in ship.channels:
            low, high = envelope.range_of(channel)
            for end in {low, high}:
                near = (quadrant == number) & (np.abs(values[channel.name] - end) <= 0.25 * (high - min(low, 0)))
                if near.sum() >= 10:
                    own.append((f"{label}, {_setting(channel, end)}", float(doubt[near].mean() / np.median(doubt))))
        cells += sorted(own, key=lambda cell: -cell[1])[:2]
    return sorted(cells, key=lambda cell: -cell[1])[:count]


def _setting(channel: Channel, value: float) -> str:
    shown = f"{np.degrees(value):.0f}°" if channel.role == "angle" else f"{value:.3g}"
    return f"{channel.name} near {shown}"
