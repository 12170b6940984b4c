"""Stretches as the kernels read them: one table of rows at the model's step, at midship and through the water."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from shipgen.generator.common.geometry import rotate
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.model.sensors import to_midship
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.layouts import make_rows, row_layout
from shipgen.logs.stretch import Stretch
from shipgen.model.loops import follow_orders


@dataclass(frozen=True, eq=False)
class Samples:
    rows: np.ndarray  # see row_layout
    bounds: np.ndarray  # each stretch's first row, then the end
    dt: float

    def spans(self) -> list[tuple[int, int]]:
        return list(zip(self.bounds[:-1].tolist(), self.bounds[1:].tolist(), strict=True))


def make_samples(
    ship: Ship, stretches: Sequence[Stretch], dt: float, calibration: Calibration, module: ModuleType, raw: bool = False
) -> Samples:
    """`raw` keeps the spikes, as scores do."""
    layout = row_layout(ship)
    bounds = np.cumsum([0, *(len(own if (at := _rows_at(own, dt)) is None else at) for own in stretches)])
    rows = np.empty((bounds[-1], len(layout)))
    for index, stretch in enumerate(stretches):
        own = motion_and_wind(ship, stretch, dt, calibration, index, raw)
        controls = positions(ship, stretch, dt, calibration, module)
        rows[bounds[index] : bounds[index + 1]] = make_rows(
            ship, own[:, layout["motion"]], own[:, layout["wind"]], controls
        )
    return Samples(rows, bounds, dt)


def motion_and_wind(
    ship: Ship, stretch: Stretch, dt: float, calibration: Calibration, index: int, raw: bool = False
) -> np.ndarray:
    measured = stretch.state if raw else stretch.without_spikes
    _, _, psi, u, v, r = to_midship(measured, ship.sensor, calibration.compass).T
    current = np.array(calibration.currents.get(index, (0.0, 0.0)))
    if current.any():
        ahead, abeam = rotate(current[0], current[1], -psi)
        u, v = u - ahead, v - abeam
    motion, wind = np.column_stack([u, v, r, psi]), stretch.wind_vectors + current
    if (at := _rows_at(stretch, dt)) is not None:
        motion, wind = _interpolate(motion, at), _held_mean(wind, at, dt / stretch.dt)
    return np.column_stack([motion, wind])


def positions(ship: Ship, stretch: Stretch, dt: float, calibration: Calibration, module: ModuleType) -> np.ndarray:
    controls = follow_orders(module, ship, stretch.controls, stretch.dt, calibration.timings, stretch.state[0])
    if (at := _rows_at(stretch, dt)) is None:
        return controls
    wrapping = [channel.circular or channel.name in ship.pod_angles for channel in ship.channels]
    unwrapped = np.where(wrapping, np.unwrap(controls, axis=0), controls)
    return _held_mean(unwrapped, at, dt / stretch.dt) - (unwrapped - controls)[at.astype(int)]


def _rows_at(stretch: Stretch, dt: float) -> np.ndarray | None:
    """Where each step falls among the stretch's rows; None where the two are the same."""
    if math.isclose(stretch.dt, dt, rel_tol=1e-5):
        return None
    return np.arange(max(1, int(len(stretch) * stretch.dt / dt + 1e-6))) * (dt / stretch.dt)


def _interpolate(table: np.ndarray, at: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(at, np.arange(len(table)), column) for column in table.T])


def _held_mean(table: np.ndarray, at: np.ndarray, width: float) -> np.ndarray:
    """The mean over each new step of values that hold until their next sample."""
    if width < 1:
        return table[(at + width / 2).astype(int)]
    totals = np.concatenate([np.zeros((1, table.shape[1])), np.cumsum(table, axis=0)])
    return np.round((_interpolate(totals, at + width) - _interpolate(totals, at)) / width, 9)
