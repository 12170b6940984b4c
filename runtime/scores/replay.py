"""Replay a log's actuators and wind through a model."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.files import write_atomically
from shipgen.generator.ship.channels import STATE, VELOCITIES
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.resampling import Resampler, longest_interval, take
from shipgen.logs.log import Log, Stretch
from shipgen.logs.mapping.columns import Channels
from shipgen.model.frames import to_midship
from shipgen.model.model import Model
from shipgen.numerics.signals import rotate
from shipgen.scores.windows import STILL_WATER, Current, estimate_current, predict


@dataclass(frozen=True, eq=False)
class Simulation:
    t: np.ndarray
    states: np.ndarray
    warnings: tuple[str, ...]

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {"t": self.t} | dict(zip(STATE, self.states.T, strict=True))


def write_csv(path: Path, columns: Mapping[str, np.ndarray]) -> Path:
    """The shortest digits that read back exactly."""
    rows = zip(*(map(str, values.tolist()) for values in columns.values()), strict=True)
    return write_atomically(path, "\n".join([",".join(columns), *map(",".join, rows), ""]))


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
    times, outside = [], []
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
            midship = to_midship(states, model.ship.sensor, model.calibration.compass)
            outside += excursions(model, midship, positions, np.column_stack([wind, np.tile(flow, (len(t), 1))]))
            times.append(t + log.origin)
            tables.append(states)
    first_of_each = {phrase.split()[0]: phrase for phrase in reversed(outside)}
    warnings = [f"the run leaves the range of the data: {'; '.join(sorted(first_of_each.values()))}"] if outside else []
    if len(tables) > 1:
        warnings.append(f"the log has {len(tables) - 1} gaps, and the simulation starts again after each")
    return Simulation(np.concatenate(times), np.concatenate(tables), tuple(warnings))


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
