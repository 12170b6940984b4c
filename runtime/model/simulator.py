"""One ship that is sailed from orders, step by step."""

import math
import warnings
from collections.abc import Mapping
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common import ShipgenError, checked_seed, suggest
from shipgen.generator.model.levels import SENSED, levels_of
from shipgen.model.arrays import finite
from shipgen.model.model import Model, as_model
from shipgen.numerics.native import call

MOST_STEPS = 1e8  # of her own, in one call
STATE = "x, y, psi, u, v and r"


class Simulator:
    """`state` is x, y, psi, u, v and r at midship and over ground. `controls` are the actuators' positions, and then
    her inputs. By default she lies at rest at the origin, with her actuators idle. `seed` is for `readings`."""

    def __init__(
        self, model: Model, state: ArrayLike | None = None, *, controls: ArrayLike | None = None, seed: int = 0
    ) -> None:
        self.model, self.t = (model := as_model(model)), 0.0
        self.state = np.zeros(6) if state is None else finite(state, "state", [(6,)], STATE)
        spans = [one.range if one.range and one.ordered else (-math.inf, math.inf) for one in model.ship.channels]
        self._stops, self.orders = np.transpose([(min(low, 0), max(high, 0)) for low, high in spans]), model.idle
        count, names = model.ship.order_count, model.ship.channel_names
        self._shapes, self._need = [(count,), (len(names),)], f"{count} numbers, for {', '.join(names[:count])}"
        self.orders = self.orders if controls is None else self._row(controls, "controls")
        self.controls, self._timings = self.orders.copy(), model.order_timings
        self._lines = np.zeros((len(self.orders), model.kernel.lib.delay_line_doubles()))
        self._random, levels = np.random.default_rng(checked_seed(seed)), levels_of(model)
        self._noise = np.array([levels[f"noise_{name}"] for name in (SENSED[0], *SENSED)])

    def step(
        self,
        orders: ArrayLike | Mapping[str, float],
        dt: float,
        wind: ArrayLike | None = None,
        current: ArrayLike | None = None,
        load: ArrayLike | None = None,
        inputs: Mapping[str, float] | None = None,
    ) -> np.ndarray:
        """The state after dt seconds. An order or an input stands until it is given again; weather and load do not.

        `wind` is a speed and where it comes from, `current` a speed and where it goes, and `load` is X, Y and N.
        """
        model, env = self.model, np.zeros(4)
        if not (isinstance(dt, Real) and 0 <= float(dt) <= MOST_STEPS * model.max_step):
            raise ShipgenError(f"dt is {dt!r}. Give seconds from 0 to {MOST_STEPS * model.max_step:.2g}.")
        for at, name, given in ((0, "wind", wind), (2, "current", current)):
            if given is not None:
                env[at : at + 2] = finite(given, name, [(2,)], "a speed in m/s and a direction in radians")
        if env[0] and not model.ship.wind:
            warnings.warn(f"{model.ship.name} has no [wind], so wind does not move her.", stacklevel=2)
        forces = None if load is None else finite(load, "load", [(3,)], "X and Y in N, and N in N m")
        row, state = self._row(orders, "orders"), finite(self.state, "state", [(6,)], STATE)
        self.orders = self._row(inputs, "inputs", row) if inputs else row
        self.controls = finite(self.controls, "controls", [row.shape], "one number for each channel")
        if dt:
            moving = state, self.controls, self._lines
            call(model.kernel, "sail_on", model.vector, *moving, self._timings, self.orders, env, forces, float(dt))
        self.t, self.state = self.t + float(dt), state
        return state.copy()

    def readings(self) -> np.ndarray:
        """The state as her own sensors would report it now: from their place, with their errors and their noise."""
        seen = self.model.as_sensed(np.asarray(self.state, float))
        return seen + self._noise * self._random.standard_normal(6)

    def _row(self, given: ArrayLike | Mapping[str, float], name: str, last: np.ndarray | None = None) -> np.ndarray:
        """What is left out stays as it was. An order stops at the ends of its declared range, or at zero."""
        ship, row = self.model.ship, np.array(self.orders if last is None else last)
        if isinstance(given, Mapping):
            for key, value in given.items():
                if key not in ship.channel_names:
                    raise ShipgenError(f"{key!r} is no channel of {ship.name}. {suggest(str(key), ship.channel_names)}")
                row[ship.channel_names.index(key)] = finite(value, key, [()], "a number")
        else:
            own = finite(given, name, self._shapes, self._need)
            row[: len(own)] = own
        return np.minimum(np.maximum(row, self._stops[0]), self._stops[1])

    def __repr__(self) -> str:
        return f"Simulator of {self.model.ship.name} at {self.t:g} s"
