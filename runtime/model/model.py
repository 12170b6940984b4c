"""A ship's model, ready to simulate, save and export."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common import Part, ShipgenError, Shown, number, write_atomically
from shipgen.generator.model import phrases
from shipgen.generator.model.loading import read_model
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.model.saving import model_text
from shipgen.generator.ship.description import Ship
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.arrays import intervals_of, numbers, stacked
from shipgen.model.loops import follow_orders
from shipgen.numerics.native import call

CALM = (0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Model(Shown, ModelRecord):
    """A state is x, y, psi, u, v, r at midship and over ground. An env is wind speed and from, current speed and to.

    A load is X, Y and N at midship in the ship's axes, from tugs, lines, fenders, waves or ice.
    `step`, `derivative`, `forces` and `actuate` take one ship, or arrays with one ship in each row.
    """

    def with_parameters(self, parameters: ArrayLike) -> Self:
        other = super().with_parameters(parameters)
        other.__dict__.update({name: own for name, own in self.__dict__.items() if name == "kernel"})
        return other

    def save(self, path: str | Path) -> Path:
        return write_atomically(Path(path), model_text(self))

    def completed(self, controls: ArrayLike, name: str, inputs: float | None = None) -> np.ndarray:
        """Rows that hold only the orders get these `inputs`, and by default the usual ones."""
        table = numbers(controls, name, self.ship.order_count)
        if table.shape[-1:] != (self.ship.order_count,) or not self.ship.inputs:
            return table
        rest = self.idle[self.ship.order_count :] if inputs is None else np.full(len(self.ship.inputs), inputs)
        return np.concatenate([table, np.broadcast_to(rest, (*table.shape[:-1], len(rest)))], axis=-1)

    def step(
        self,
        state: ArrayLike,
        control: ArrayLike,
        env: ArrayLike = CALM,
        dt: float | None = None,
        load: ArrayLike | None = None,
    ) -> np.ndarray:
        """The state after dt seconds; by default, after the model's own step."""
        shape, states, *inputs = self._ships(state, control, env, load)
        call(self.kernel, "step_all", self.vector, len(states), states, *inputs, self.max_step if dt is None else dt)
        return states.reshape(*shape, 6)

    def derivative(
        self, state: ArrayLike, control: ArrayLike, env: ArrayLike = CALM, load: ArrayLike | None = None
    ) -> np.ndarray:
        return self._evaluate("derivative_all", 6, *self._ships(state, control, env, load))

    def forces(self, state: ArrayLike, control: ArrayLike, env: ArrayLike = CALM) -> np.ndarray:
        shape, states, controls, envs, _ = self._ships(state, control, env, None)
        return self._evaluate("forces_all", 3, shape, states, controls, envs)

    def actuate(self, control: ArrayLike, order: ArrayLike, dt: float) -> np.ndarray:
        """The actuators' positions after following their orders for dt seconds. Dead time is left to `positions`."""
        given = {"control": control, "order": order}
        shape, (positions, orders) = stacked(
            [(self.completed(values, name), len(self.ship.channels), name) for name, values in given.items()]
        )
        lags = np.array(self.calibration.lags, float).T
        call(self.kernel, "follow_all", positions.size, positions, orders, *lags, dt)
        return positions.reshape(*shape, -1)

    def positions(self, orders: ArrayLike, dt: Any, lags: Any = None, start: ArrayLike | None = None) -> np.ndarray:
        """The same for a time series, from actuators at its first order, or stopped if `start` is at rest."""
        table = self.completed(orders, "orders") if lags is None else numbers(orders, "orders")
        timings = self.calibration.timings if lags is None else lags
        if table.ndim != 2 or (lags is None and table.shape[1] != len(timings)):
            raise ShipgenError(f"orders needs rows of {len(timings)} values, but has the shape {table.shape}.")
        state = None if start is None else stacked([(start, 6, "start")])[1][0][0]
        return follow_orders(self.kernel, self.ship, table, intervals_of(dt, len(table)), timings, state)

    def run(
        self,
        start: ArrayLike,
        controls: ArrayLike,
        env: ArrayLike = CALM,
        dt: ArrayLike | None = None,
        load: ArrayLike | None = None,
    ) -> np.ndarray:
        """One state for each row of controls, the first being `start`. env, dt and load may change from row to row."""
        _, states, *inputs = self._ships(start, controls, env, load)
        intervals = intervals_of(self.max_step if dt is None else dt, len(states))
        call(self.kernel, "run", self.vector, len(states), intervals, *inputs, states)
        return states

    def _evaluate(
        self, function: str, width: int, shape: tuple[int, ...], states: np.ndarray, *inputs: np.ndarray | None
    ) -> np.ndarray:
        out = np.empty((*shape, width))
        call(self.kernel, function, self.vector, len(states), states, *inputs, out)
        return out

    def _ships(self, state: ArrayLike, control: ArrayLike, env: ArrayLike, load: ArrayLike | None) -> tuple[Any, ...]:
        """The shape that they share, then states, controls, envs and loads. No load stays None, which is free."""
        control = self.completed(control, "control")
        arguments = [(state, 6, "state"), (control, len(self.ship.channels), "control"), (env, 4, "env")]
        shape, arrays = stacked(arguments if load is None else [*arguments, (load, 3, "load")])
        return shape, *arrays[:3], None if load is None else arrays[3]

    @cached_property
    def kernel(self) -> ModuleType:
        return load_extension("simulator", self.structure)

    @cached_property
    def vector(self) -> np.ndarray:
        return np.concatenate([self.parameters, self.settings])

    def _title(self) -> str:
        error = self.scores.get("validation", {}).get("relative_error")
        scored = "" if error is None else f", held-out relative error {number(error)}"
        return f"Model of {self.ship.name}{' (synthetic)' * self.synthetic}: {len(self.parameters)} parameters{scored}"

    def _details(self) -> list[Part]:
        return phrases.model_details(self)

    def __getstate__(self) -> dict[str, Any]:
        """Another process loads its own compiled code."""
        return {name: value for name, value in self.__dict__.items() if name != "kernel"}


def mmg_model(ship: Ship) -> Model:
    """The conventional model, from the ship file's [mmg] table. Without one, a plausible ship of this size."""
    return Model.conventional(ship)


def load_model(path: str | Path) -> Model:
    """Read a model.json, or its folder. A ship file, or an example ship's name, gives that ship's MMG model."""
    return read_model(Model, path)


def as_model(given: Model | str | Path) -> Model:
    if not isinstance(given, Model | str | os.PathLike):
        raise ShipgenError(f"This needs a model or the path of one, not a {type(given).__name__}. See load_model.")
    return given if isinstance(given, Model) else load_model(given)
