"""Replay a log's actuators and wind through a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from shipgen.generator.common import Part, ShipgenError, Shown
from shipgen.generator.common.geometry import rotate
from shipgen.generator.ship.channels import STATE, VELOCITIES, Channels
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.resampling import Resampler, longest_interval, take
from shipgen.logs.log import Log, as_logs
from shipgen.logs.scales import stretches_of
from shipgen.logs.stretch import SERIES, Stretch
from shipgen.model.model import Model, as_model
from shipgen.model.trace import Trace
from shipgen.scores.windows import STILL_WATER, Current, estimate_current, predict


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Shown):
    t: np.ndarray
    states: np.ndarray
    warnings: tuple[str, ...]
    log: Log | None = None

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {"t": self.t} | dict(zip(STATE, self.states.T, strict=True))

    @property
    def trace(self) -> Trace:
        """Beside the log, at the rows of its stretches. Where its clock was reset, the time goes on."""
        if not self.log:
            raise ShipgenError("This simulation has no log to compare with. Use the one that shipgen.simulate returns.")
        stretches, parts = stretches_of([self.log]), self.log.parts
        by_part = np.split(self.states, np.cumsum([len(part["t"]) for part in parts]))
        starts = np.cumsum([0, *(before["t"][-1] - after["t"][0] for before, after in pairwise(parts))])
        tables = [
            np.column_stack([np.interp(own.t, parts[own.part]["t"], column) for column in by_part[own.part].T])
            for own in stretches
        ]
        series: dict[str, Any] = {name: np.concatenate([getattr(own, name) for own in stretches]) for name in SERIES}
        series["t"] = np.concatenate([own.t + starts[own.part] for own in stretches])
        return Trace(self.log.name, replace(stretches[0], **series), np.concatenate(tables))

    def _title(self) -> str:
        return f"Simulation{f' of {self.log.name}' if self.log else ''}: {len(self.t):,} rows of {', '.join(STATE)}"

    def _details(self) -> list[Part]:
        ends = [
            ["", *self.columns],
            *([label, self.t[at], *self.states[at]] for label, at in (("First", 0), ("Last", -1))),
        ]
        return [ends, *(f"Warning: {warning}." for warning in self.warnings)]


def csv_text(columns: Mapping[str, np.ndarray]) -> str:
    """The shortest digits that read back exactly."""
    rows = zip(*(map(str, values.tolist()) for values in columns.values()), strict=True)
    return "\n".join([",".join(columns), *map(",".join, rows), ""])


def excursions(model: Model, states: np.ndarray, controls: np.ndarray, env: np.ndarray) -> list[str]:
    """Where states at midship, controls or wind leave the range of the model's data."""
    if not model.envelope:
        return []
    env = np.broadcast_to(env, (len(states), 4))
    ahead, abeam = rotate(env[:, 2], 0.0, env[:, 3] - states[:, 2])
    values = dict(zip(VELOCITIES, (states[:, 3] - ahead, states[:, 4] - abeam, states[:, 5]), strict=True))
    values |= dict(zip(model.ship.channel_names, controls.T, strict=True))
    return model.envelope.excursions(values | ({"wind_speed": env[:, 0]} if model.ship.wind else {}))


def simulate(model: Model, log: Log, current: Current | str = STILL_WATER) -> Simulation:
    """A row for each row of the log, from its first. After a gap it starts again from the log.

    `current` is a speed and direction, or "estimate".
    """
    model = as_model(model)
    if len(logs := as_logs(log)) != 1:
        raise ShipgenError(f"simulate takes one log, not {len(logs)}. Give one of them, such as logs[0].")
    (log,), times, outside = logs, [], []
    tables: list[np.ndarray] = []
    for index, part in enumerate(log.streams):
        gaps = np.flatnonzero(np.diff(part["t"]) > longest_interval(log.ship, part["t"])) + 1
        for rows in np.split(np.arange(len(part["t"])), gaps):
            t = part["t"][rows]
            start = _logged_state(take(part, rows))
            if start is None:
                start = _derived_state(log, index, t, tables[-1][-1] if tables else None)
            else:
                start[:2] = _true_fix(log, index, t[0], start[:2])
            if tables:
                start[2] += 2 * np.pi * np.nan_to_num(np.round((tables[-1][-1, 2] - start[2]) / (2 * np.pi)))
            flow = estimate_current(model, _nearest_stretch(log, index, t)) if isinstance(current, str) else current
            intervals = np.diff(t, append=t[-1])
            orders = np.column_stack([_known_values(log, part, name, t) for name in model.ship.channel_names])
            positions, wind = model.positions(orders, intervals, start=start), _wind(log, index, t)
            states = predict(model, start, positions, wind, intervals, flow)
            midship = model.at_midship(states)
            outside += excursions(model, midship, positions, np.column_stack([wind, np.tile(flow, (len(t), 1))]))
            times.append(t + log.origin)
            tables.append(states)
    first_of_each = {phrase.split()[0]: phrase for phrase in reversed(outside)}
    warnings = [f"the run leaves the range of the data: {'; '.join(sorted(first_of_each.values()))}"] if outside else []
    if len(tables) > 1:
        warnings.append(f"the log has {len(tables) - 1} gaps, and the simulation starts again after each")
    return Simulation(np.concatenate(times), np.concatenate(tables), tuple(warnings), log)


def _known_values(log: Log, part: Channels, name: str, t: np.ndarray) -> np.ndarray:
    if np.isnan(part[name]).all():
        raise ShipgenError(
            f"{log.name}: {name} is empty from t = {t[0] + log.origin:g}. Fill it in, or cut that part off."
        )
    return Resampler(log.ship, part).values_at(name, t)


def _logged_state(rows: Channels) -> np.ndarray | None:
    """The first value of each channel, untouched by later rows, where the log measures velocities itself."""
    first = {name: values[np.isfinite(values)][:1] for name, values in rows.items() if np.isfinite(values).any()}
    velocity = motion.body_velocity(first)
    if velocity is None or "r" not in first or ("psi" not in first and "u" not in first):
        return None
    track = motion.positions(first) or (np.zeros(1), np.zeros(1))
    return np.concatenate([*track, first.get("psi", np.zeros(1)), *velocity, first["r"]])


def _true_fix(log: Log, part: int, time: float, logged: np.ndarray) -> np.ndarray:
    """Reading may have brought a false first fix back."""
    starts = [stretch.state[0, :2] for stretch in log.stretches if stretch.part == part and stretch.t[0] == time]
    return starts[0] if starts and {"x", "y"} <= set(log.channel_names) else logged


def _nearest_stretch(log: Log, part: int, t: np.ndarray) -> Stretch:
    inside = [s for s in log.stretches if s.part == part and s.t[0] <= t[-1] and s.t[-1] >= t[0]]
    if not inside:
        raise ShipgenError(
            f"{log.name}: too few rows with motion after t = {t[0] + log.origin:g}. Give u, v and r there."
        )
    return inside[0]


def _derived_state(log: Log, part: int, t: np.ndarray, last: np.ndarray | None) -> np.ndarray:
    try:
        return _nearest_stretch(log, part, t).state[0].copy()
    except ShipgenError:
        if last is None:
            raise
        return last.copy()


def _wind(log: Log, part: int, t: np.ndarray) -> np.ndarray:
    pair = motion.first_pair(log.channel_names, motion.WIND_PAIRS) if log.ship.wind else ()
    if pair == motion.WIND_PAIRS[0]:
        return np.column_stack([_known_values(log, log.streams[part], name, t) for name in pair])
    stretches = [stretch for stretch in log.stretches if stretch.part == part] if pair else []
    if not stretches:
        return np.zeros((len(t), 2))
    known, wind = np.concatenate([s.t for s in stretches]), np.concatenate([s.wind for s in stretches])
    return np.column_stack([np.interp(t, known, wind[:, 0]), np.interp(t, known, np.unwrap(wind[:, 1]))])
