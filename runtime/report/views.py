"""What the charts of tracks, errors and fits show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common.geometry import rotate
from shipgen.generator.ship.description import Ship
from shipgen.logs.stretch import Stretch
from shipgen.maneuvers.pilot import Maneuver
from shipgen.model.trace import Trace
from shipgen.report.chart import COLOURS, FAINT, MEASURED, MODEL, OTHER, Chart, Mark, Panel
from shipgen.scores.balance import Balance
from shipgen.scores.replay import Simulation
from shipgen.scores.windows import score

DEGREES = 180 / np.pi
VELOCITY_LABELS = (("u [m/s]", 1.0), ("v [m/s]", 1.0), ("r [°/s]", DEGREES))


def _thin(values: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.clip(values[:: 1 + len(values) // 400], -1e9, 1e9))


def band_between(x: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str = MODEL) -> Mark:
    return Mark("area", np.append(x, x[::-1]), np.append(low, high[::-1]), colour)


def hull_at(ship: Ship, state: np.ndarray) -> np.ndarray:
    """The east and north of each corner, with the bow first and last."""
    ahead, abeam = np.array([[0.5, 0.3, -0.5, -0.5, 0.3, 0.5], [0, 0.5, 0.5, -0.5, -0.5, 0]])
    north, east = rotate(ship.hull.length * ahead, ship.hull.section[0] * abeam, state[2])
    return np.column_stack([state[1] + east, state[0] + north])


def tracks(ship: Ship, runs: Mapping[str, Any] | Simulation | Maneuver, title: str = "") -> Chart:
    """States by label, or whatever has `states`, with hull outlines at equal times. A simulation brings its log."""
    if isinstance(runs, Simulation) and runs.log:
        title, runs = title or runs.log.name, {"measured": runs.trace.measured.state, "model": runs}
    elif not isinstance(runs, Mapping):
        runs = {"model": runs}
    marks, colours = [], (MEASURED, MODEL, OTHER) if "measured" in runs else (MODEL, OTHER, MEASURED)
    for (label, run), colour in zip(runs.items(), cycle(colours)):
        states = _thin(np.asarray(getattr(run, "states", run), float))
        marks.append(Mark("line", states[:, 1], states[:, 0], colour, label))
        for state in states[np.linspace(0, len(states) - 1, 7).astype(int)]:
            east, north = hull_at(ship, state).T
            marks.append(Mark("outline", east, north, colour, width=0.7))
    return Chart(title, "east [m]", 3.9, [Panel(marks, "north [m]")], to_scale=True)


def _as_trace(run: Trace | Simulation) -> Trace:
    return run.trace if isinstance(run, Simulation) else run


def window_track(ship: Ship, trace: Trace | Simulation) -> Chart:
    trace = _as_trace(trace)
    origin = np.pad(trace.measured.state[0, :2], (0, 4))
    runs = {"measured": trace.measured.state, "model": trace.simulated}
    if (weathered := _in_weather(trace)) is not None:
        runs["model in the run's weather"] = weathered
    return tracks(ship, {label: states - origin for label, states in runs.items()}, trace.name)


def _in_weather(trace: Trace) -> np.ndarray | None:
    """Where that explains much of the error."""
    if not trace.in_weather:
        return None
    plain, weathered = (score([replace(trace, simulated=own)]) for own in (trace.simulated, trace.in_weather.forecast))
    return trace.in_weather.forecast if weathered.relative_error < 0.7 * plain.relative_error else None


def time_history(trace: Trace | Simulation, band: ArrayLike | None = None, ship: Ship | None = None) -> Chart:
    """With a ship, also her orders."""
    trace, panels = _as_trace(trace), []
    t = _thin(trace.measured.t - trace.measured.t[0])
    runs = (trace.measured.state, MEASURED), (trace.simulated, MODEL), (_in_weather(trace), OTHER)
    for column, (label, factor) in enumerate(VELOCITY_LABELS):
        marks = [Mark("line", t, factor * _thin(own[:, 3 + column]), colour) for own, colour in runs if own is not None]
        if band is not None:
            half = factor * _thin(np.asarray(band, float)[:, column])
            marks.insert(0, band_between(t, marks[1].y - half, marks[1].y + half))
        panels.append(Panel(marks, label))
    if ship:
        marks = [
            Mark("line", t, _thin(orders) / (np.abs(channel.range or orders).max() or 1), colour, channel.name, 0.9)
            for channel, orders, colour in zip(ship.orders, trace.measured.controls.T, cycle(COLOURS))
        ]
        panels.append(Panel(marks, "order / full", ylim=(-1.1, 1.8)))
    return Chart("Measured (black) and model (blue)", "time [s]", 0.9 + len(panels), panels)


def spells(
    name: str,
    origin: float,
    stretches: Sequence[Stretch],
    balances: Sequence[Balance | None],
    times: Sequence[tuple[float, float]],
) -> Chart:
    """The speed, and the load that nothing explains, with the spells shaded. `times` are on the log's own clock."""
    known, loads, panels = [own for own in balances if own], [], []
    speeds = [Mark("line", _thin(own.t), _thin(own.state[:, 3]), MEASURED) for own in stretches]
    for own in known:
        at_work = np.concatenate([one.at_work for one in known]).mean(axis=0) + 1e-300
        loads.append(Mark("stairs", own.edges, np.sqrt(np.mean(own.unexplained**2 / at_work, axis=1))))
    for marks, label in ((speeds, "u [m/s]"), (loads, "load / usual")):
        values = np.concatenate([[0.0], *(mark.y for mark in marks)])
        low, high = np.full(2, values.min()), np.full(2, values.max())
        panels.append(
            Panel([*marks, *(band_between(np.subtract(own, origin), low, high, OTHER) for own in times)], label)
        )
    return Chart(name, f"time after {origin:.0f} [s]" if origin else "time [s]", 3.2, panels)


def learning_curve(
    curves: Mapping[str, Sequence[Any]], steps: Sequence[float] | None, title: str, xlabel: str
) -> Chart:
    values = np.array(list(curves.values()), float)
    wide = np.nanmax(values) > 30 * np.nanmin(values) > 0
    x = np.arange(values.shape[1]) if steps is None or not len(steps) else steps
    marks = [
        Mark("line", x, np.log10(curve) if wide else curve, colour, label)
        for label, curve, colour in zip(curves, values, COLOURS, strict=False)
    ]
    ylabel = "log₁₀ loss" if wide else "training loss" if len(curves) == 1 else "loss"
    return Chart(title, xlabel, 2.9, [Panel(marks, ylabel)])


def comparison(values: Mapping[str, float], title: str) -> Chart:
    """Labelled bars, the lowest in blue."""
    sizes, marks = np.array(list(values.values()), float), []
    for place, (label, size) in enumerate(zip(values, np.fmin(sizes, 10 * np.nanmin(sizes)), strict=True)):
        marks.append(Mark("bar", size, -place, MODEL if size == np.nanmin(sizes) else FAINT, width=0.36))
        marks.append(Mark("text", 0, 0.27 - place, label=label))
    return Chart(title, "", 1 + 0.46 * len(values), [Panel(marks, ylim=(0.6 - len(sizes), 0.7))])


def histograms(series: Mapping[str, np.ndarray], title: str) -> Chart:
    panels = []
    for label, values in series.items():
        values = np.nan_to_num(np.clip(values, -1e9, 1e9))
        low, high = np.quantile(values, [0.001, 0.999])
        margin = max(1e-3 * max(abs(low), abs(high)), 1e-9)
        counts, edges = np.histogram(values, 40, (low - margin, high + margin))
        panels.append(Panel([Mark("stairs", edges, counts)], note=label, ylim=(0, 1.05 * counts.max() or 1)))
    return Chart(title, "", 0.7 + len(series), panels, shared=False)


def error_histograms(traces: Sequence[Trace | Simulation] | Trace | Simulation) -> Chart:
    runs = [traces] if isinstance(traces, Trace | Simulation) else traces
    errors = np.concatenate([_as_trace(run).errors for run in runs])
    series = {label: factor * errors[:, i] for i, (label, factor) in enumerate(VELOCITY_LABELS)}
    return histograms(series, "Model minus measured")


def maneuver_history(ship: Ship, maneuver: Maneuver, brief: bool = False) -> Chart:
    """Heading with the first steering angle and, unless brief, the velocities."""
    t, states, controls = map(_thin, (maneuver.t, maneuver.states, maneuver.controls))
    angles = [Mark("line", t, DEGREES * states[:, 2], MODEL, "heading")]
    for index, channel in [(i, channel) for i, channel in enumerate(ship.channels) if channel.is_helm][:1]:
        angles.append(Mark("line", t, DEGREES * controls[:, index], OTHER, channel.name))
    panels = [Panel(angles, "angle [°]")]
    for column, (label, factor) in enumerate(() if brief else VELOCITY_LABELS):
        panels.append(Panel([Mark("line", t, factor * states[:, 3 + column])], label))
    return Chart(maneuver.name, "time [s]", 3.9 if brief else 5.2, panels)
