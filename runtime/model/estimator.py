"""The live estimator: the exported C filter, from Python."""

import copy
import math
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.geometry import rotate
from shipgen.generator.model.levels import checked_levels, estimator_setup
from shipgen.generator.terms.layouts import ESTIMATED, REPORTED
from shipgen.model.arrays import rows_of
from shipgen.model.model import Model, as_model
from shipgen.numerics.native import call

UNIX_COUNTS = 1e12, 5e18  # the present in any unit from ms to ns


class Estimator:
    """Follows a ship and the weather from her sensors and orders.

    Keywords replace the model's identified `levels`, such as `noise_position=0.5`.
    """

    def __init__(self, model: Model, **levels: float) -> None:
        model = as_model(model)
        self.model, self._prefix, self._last = model, f"{model.ship.name}_estimator", math.nan
        self._filter, self._levels = model.kernel.ffi.new(f"{self._prefix} *"), dict[str, float]()
        call(model.kernel, f"{self._prefix}_init", self._filter, self._setup(levels))

    def set_levels(self, **levels: float) -> None:
        """From now on, as when a receiver loses its corrections."""
        setup = self._setup(levels)
        self._filter.setup = setup[0]

    def like(self, other: "Estimator") -> "Estimator":
        """A copy with the levels of another."""
        own = copy.copy(self)
        own._levels, own._filter.setup = other._levels, other._filter.setup
        return own

    def _setup(self, levels: dict[str, float]) -> Any:
        self._levels = self._levels | checked_levels(levels, "Estimator")
        return self.model.kernel.ffi.new(f"{self._prefix}_setup *", estimator_setup(self.model, self._levels))

    @property
    def state(self) -> np.ndarray:
        """x, y, psi, u, v and r at midship, over ground."""
        return np.array(list(self._filter.state))

    @property
    def current(self) -> np.ndarray:
        """Its speed, and where it goes."""
        return np.array(list(self._filter.current))

    @property
    def load(self) -> np.ndarray:
        """The X, Y and N that neither the model nor the current explains."""
        return np.array(list(self._filter.load))

    @property
    def breeze(self) -> np.ndarray:
        """The part of the load that keeps its direction as she turns, as an unlogged wind does: north and east."""
        return np.array(list(self._filter.now.x[ESTIMATED["breeze"]]))

    @property
    def internals(self) -> tuple[np.ndarray, np.ndarray, list[float]]:
        """A forecast's start: the filter's 13 states, the actuators' positions, and the wind (north, east)."""
        now = self._filter.now
        return np.array(list(now.x)), np.array(list(now.control)), list(now.wind)

    @property
    def jump(self) -> np.ndarray:
        """How far x, y and psi have lately followed a sensor's jump, and not her motion."""
        return np.array(list(self._filter.jump))

    @property
    def doubted(self) -> np.ndarray:
        """Which of the last six readings it took for outliers. All, where the clock stood behind."""
        return (self._filter.outliers >> np.arange(6) & 1).astype(bool)

    def update(self, t: float, measured: ArrayLike, orders: ArrayLike, wind: ArrayLike | None = None) -> None:
        """`measured` is x, y, psi, u, v and r as her sensors report them, with NaN for what is not measured now.

        The orders hold from `t` on, and so does the true wind: its speed, and where it comes from.
        Her inputs may follow the orders. Otherwise they stay as they were, and at first they are the usual ones.
        """
        self.follow([t], *(None if row is None else [row] for row in (measured, orders, wind)))

    def follow(self, t: Any, measured: Any, orders: Any, wind: Any = None) -> np.ndarray:
        """`update` for each row of a log. Returns `state`, `current`, `load` and `breeze` in a row after each."""
        times = in_seconds(t)
        if times.ndim != 1:
            raise ShipgenError(f"t needs one time for each row, but has the shape {times.shape}.")
        orders = None if orders is None else self.model.completed(orders, "orders", math.nan)
        given = (measured, 6, "measured"), (orders, self._channels, "orders"), (wind, 2, "wind")
        tables = [
            np.full((len(times), width), np.nan) if values is None else rows_of(values, width, name, len(times))
            for values, width, name in given
        ]
        out = np.empty((len(times), len(REPORTED)))
        arguments = self.model.vector, self._filter, len(times), self.intervals(times), *tables, out
        call(self.model.kernel, "estimate_all", *arguments)
        return out

    def intervals(self, times: np.ndarray) -> np.ndarray:
        """The seconds from each time before, as its clock moves on to these."""
        known, intervals = np.abs(times) < 1e18, np.full(len(times), np.nan)
        if known.any():
            intervals[known] = np.diff(times[known], prepend=times[known][0] if math.isnan(self._last) else self._last)
            self._last = times[known][-1]
        return intervals

    def live_in(self, memory: Any) -> None:
        """From now on, it is the filter at the start of a controller's memory."""
        self._filter = self.model.kernel.ffi.from_buffer(f"{self._prefix} *", memory)

    def forecast(self, orders: ArrayLike, dt: float, wind: ArrayLike | None = None) -> np.ndarray:
        """What her sensors will report: a row of `measured` for each row of orders, of which the first is now.

        `wind` has as many rows. Without it, the present wind stays.
        """
        table = rows_of(self.model.completed(orders, "orders", math.nan), self._channels, "orders")
        inputs = len(table), table, None if wind is None else rows_of(wind, 2, "wind", len(table)), dt
        if not 0 < dt < 1e6 * self._filter.setup.interval:
            raise ShipgenError(f"dt is {dt}. Give the seconds for which each row of orders holds.")
        out = np.empty((len(table), 6))
        call(self.model.kernel, f"{self._prefix}_forecast", self.model.vector, self._filter, *inputs, out)
        return out

    def assuming(self, current: ArrayLike, breeze: ArrayLike) -> "Estimator":
        """A copy in another `current` and `breeze`, with her velocity over ground as it is."""
        other, (speed, to), state = copy.copy(self), np.asarray(current, float), self.state
        states, flow = other._filter.now.x, rotate(speed, 0.0, to - state[2])
        states[ESTIMATED["water"]] = (state[3:] - [*flow, 0.0]).tolist()
        states[ESTIMATED["current"]] = [speed * math.cos(to), speed * math.sin(to)]
        states[ESTIMATED["breeze"]] = np.asarray(breeze, float).tolist()
        other._filter.current = [speed, to % math.tau]
        return other

    @property
    def _channels(self) -> int:
        return len(self.model.ship.channels)

    def __getstate__(self) -> dict[str, Any]:
        """The filter holds no pointers, so a copy or another process goes on from its bytes."""
        return self.__dict__ | {"_filter": bytes(self.model.kernel.ffi.buffer(self._filter))}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self.__dict__.update(saved)
        self._filter = self.model.kernel.ffi.new(f"{self._prefix} *")
        self.model.kernel.ffi.buffer(self._filter)[:] = saved["_filter"]


def in_seconds(t: Any) -> np.ndarray:
    """Of numbers, dates or spans of time."""
    try:
        times = np.asarray(t)
        if times.dtype == object:
            times = np.vectorize(_seconds_of, [float])(times)
        if times.dtype.kind in "Mm":
            times = (times - np.zeros((), times.dtype)) / np.timedelta64(1, "s")
        times = times.astype(float)
    except (TypeError, ValueError):
        raise ShipgenError(f"t is {t!r:.60}. Give seconds, or a datetime.") from None
    if (counts := times[(UNIX_COUNTS[0] < times) & (times < UNIX_COUNTS[1])]).size:
        raise ShipgenError(f"t is {counts[0]:.3g}, which seems to count milli-, micro- or nanoseconds. Give seconds.")
    return times


def _seconds_of(time: Any) -> Any:
    if isinstance(time, datetime):
        return time.timestamp()
    return time.total_seconds() if isinstance(time, timedelta) else math.nan if time is None else time
