"""Bands on a simulated u, v and r that widen with the horizon and outside the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from shipgen.generator.common.geometry import wrap
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.model.model import Model
from shipgen.model.trace import Trace
from shipgen.numerics.native import in_parallel
from shipgen.scores.windows import STILL_WATER, predict

LEVEL, DEVIATIONS = 0.9, 1.645
MOST_CALIBRATION_WINDOWS = 40
REFITS_SHARE = 0.4  # of the variance that would cover held-out errors, at most; the scatter gives the rest
HORIZONS = (0.0, 0.04, 0.12, 0.3, 1.0)  # edges, as shares of a window
FAR_OUTSIDE = 0.3  # of a variable's size
DOUBT_OUTSIDE = 0.07  # of a velocity's size: the standard deviation that being far outside the data adds
FORGETTING = 3.0  # in times for one length: an error made outside the data outlasts her return


def _variances(model: Model, traces: Sequence[Trace], threads: int | None = 1) -> list[np.ndarray]:
    members = [model.with_parameters(parameters) for parameters in model.refits]

    def variance(trace: Trace) -> np.ndarray:
        logged = trace.measured
        positions = model.positions(logged.controls, logged.dt, start=logged.state[0])
        inputs = logged.state[0], positions, logged.wind, logged.dt, STILL_WATER
        return np.var([predict(member, *inputs)[:, 3:] for member in members], axis=0, ddof=1)

    return list(in_parallel(variance, traces, threads))


def _horizons(trace: Trace) -> np.ndarray:
    return trace.measured.dt * np.arange(len(trace.measured))


def _outside(model: Model, trace: Trace) -> np.ndarray:
    """A standard deviation for each sample, from how far the simulation has lately been outside the data."""
    envelope, ship = model.data_range, model.ship
    velocity = np.nan_to_num(model.at_midship(trace.simulated)[:, 3:])
    far = np.zeros(len(velocity))
    for name, values in zip((*VELOCITIES, *ship.channel_names), (*velocity.T, *trace.measured.controls.T), strict=True):
        low, high = envelope.ranges[name]
        offset = values - (low + high) / 2
        beyond = np.abs(wrap(offset) if name in ship.pod_angles else offset) - (high - low) / 2
        far = np.maximum(far, beyond / (FAR_OUTSIDE * max(abs(low), abs(high), 1e-9)))
    share = np.append(0.0, np.minimum(far[1:], 1))[:, None]
    quick, slow = (model.positions(share, trace.measured.dt, [(lag * envelope.time, 0)]) for lag in (0.5, FORGETTING))
    sizes = np.maximum(envelope.sizes, np.abs(velocity).max(axis=0))
    return DOUBT_OUTSIDE * np.sqrt(np.maximum(quick, slow)) * sizes


def calibrate_bands(model: Model, held_out: Sequence[Trace], threads: int | None = 1) -> dict[str, Any]:
    """Refits miss gusts and sensor noise. A scatter on top of their spread makes the bands cover held-out errors."""
    traces = held_out[:: 1 + len(held_out) // MOST_CALIBRATION_WINDOWS]
    errors = np.concatenate([trace.errors for trace in traces])
    variances = np.concatenate(_variances(model, traces, threads))
    # The fit's prior is cautious on purpose, so the refits spread further than the errors do.
    ratios = np.quantile((errors / DEVIATIONS) ** 2 / np.maximum(variances, 1e-300), LEVEL, axis=0)
    weights = np.minimum(REFITS_SHARE * ratios, 1)
    needed = (errors / DEVIATIONS) ** 2 - weights * variances
    horizons = np.concatenate([_horizons(trace) for trace in traces])
    bins = np.digitize(horizons / horizons.max(), HORIZONS[1:-1])
    parts = [bins == number for number in np.unique(bins)]
    scatters = np.sqrt(np.maximum([np.quantile(needed[part], LEVEL, axis=0) for part in parts], 0))
    scatters = np.maximum.accumulate(scatters)
    return {
        "level": LEVEL,
        "scatter": dict(zip(VELOCITIES, scatters[-1].tolist(), strict=True)),
        "refit_weights": weights.tolist(),
        "horizons": [float(horizons[part].mean()) for part in parts],
        "scatters": dict(zip(VELOCITIES, scatters.T.tolist(), strict=True)),
    }


def bands(model: Model, traces: Sequence[Trace]) -> list[np.ndarray] | None:
    """For each trace, the half-width of the 90% band on u, v and r; None for a model without refits."""
    if not model.refits or "bands" not in model.scores or not model.envelope:
        return None
    saved, widths = model.scores["bands"], []
    # The first format has one scatter for all horizons.
    horizons, scatters = saved.get("horizons", [0.0]), saved.get("scatters", saved["scatter"])
    for trace, variance in zip(traces, _variances(model, traces), strict=True):
        own = [np.interp(_horizons(trace), horizons, np.array(scatters[name], float, ndmin=1)) for name in VELOCITIES]
        spread = variance * np.array(saved.get("refit_weights", 1.0), float)
        widths.append(DEVIATIONS * np.sqrt(spread + np.column_stack(own) ** 2 + _outside(model, trace) ** 2))
    return widths


def band_coverage(model: Model, traces: Sequence[Trace]) -> float | None:
    """The share of measured values that lie inside the bands."""
    widths = bands(model, traces)
    if widths is None:
        return None
    return float(np.mean(np.concatenate([np.abs(t.errors) <= width for t, width in zip(traces, widths, strict=True)])))
