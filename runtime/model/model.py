"""A ship's model, ready to simulate, save and export."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.calibration import Calibration, follow_orders
from shipgen.model.record import ModelRecord
from shipgen.model.saving import save_model
from shipgen.numerics.native import call

CALM = (0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Model(ModelRecord):
    """A state is x, y, psi, u, v, r at midship and over ground. An env is wind speed and from, current speed and to.

    A load is X, Y and N at midship in the ship's axes, from tugs, lines, fenders, waves or ice.
    `step`, `derivative`, `forces` and `actuate` take one ship, or arrays with one ship in each row.
    """

    def with_parameters(self, parameters: ArrayLike) -> "Model":
        values = np.array(parameters, float)
        if values.shape != self.parameters.shape:
            raise ShipgenError(f"This model has {len(self.parameters)} parameters, not the shape {values.shape}.")
        other = replace(self, parameters=values)
        other.__dict__.update({name: own for name, own in self.__dict__.items() if name == "kernel"})
        return other

    def without_corrections(self) -> "Model":
        """The physical core alone. A model that has no core, or nothing else, stays as it is."""
        if not (isinstance(self.structure, Structure) and self.structure.core):
            return self
        parameters = self.parameters.copy()
        parameters[self.structure.coefficients] = 0.0
        return self.with_parameters(parameters)

    def save(self, path: str | Path) -> Path:
        return save_model(self, Path(path))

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
        _, (positions, orders) = _stack(
            [(control, len(self.ship.channels), "control"), (order, len(self.ship.channels), "order")]
        )
        call(
            self.kernel, "follow_all", positions.size, positions, orders, *np.array(self.calibration.lags, float).T, dt
        )
        return positions.reshape(np.broadcast_shapes(np.shape(control), np.shape(order)))

    def positions(self, orders: np.ndarray, dt: Any, lags: Any = None, start: np.ndarray | None = None) -> np.ndarray:
        """The same for a time series, from actuators at its first order, or stopped if `start` is at rest."""
        timings = self.calibration.timings if lags is None else lags
        return follow_orders(self.kernel, self.ship, orders, dt, timings, start)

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
        intervals = np.broadcast_to(np.asarray(self.max_step if dt is None else dt, float), len(states))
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
        arguments = [(state, 6, "state"), (control, len(self.ship.channels), "control"), (env, 4, "env")]
        shape, arrays = _stack(arguments if load is None else [*arguments, (load, 3, "load")])
        return shape, *arrays[:3], None if load is None else arrays[3]

    @cached_property
    def kernel(self) -> ModuleType:
        return load_extension("simulator", self.structure)

    @cached_property
    def vector(self) -> np.ndarray:
        return np.concatenate([self.parameters, self.settings])

    def __getstate__(self) -> dict[str, Any]:
        """Another process loads its own compiled code."""
        return {name: value for name, value in self.__dict__.items() if name != "kernel"}


def _stack(arguments: list[tuple[ArrayLike, int, str]]) -> tuple[tuple[int, ...], list[np.ndarray]]:
    """Fresh tables with equally many rows. C trusts these sizes, so they are checked here."""
    arrays = [np.asarray(values, float) for values, _, _ in arguments]
    for array, (_, width, name) in zip(arrays, arguments, strict=True):
        if array.shape[-1:] != (width,):
            raise ShipgenError(f"{name} needs {width} values for each ship, but has the shape {array.shape}.")
    shape = np.broadcast_shapes(*(array.shape[:-1] for array in arrays))
    tables = [np.empty((*shape, array.shape[-1])) for array in arrays]
    for table, array in zip(tables, arrays, strict=True):
        table[...] = array
    return shape, [table.reshape(-1, table.shape[-1]) for table in tables]


def mmg_model(ship: Ship) -> Model:
    """The conventional model, from the ship file's [mmg] table. Without one, a plausible ship of this size."""
    structure = MmgStructure(ship)
    return Model(
        structure=structure,
        parameters=np.array(list(structure.values.values())),
        max_step=ship.hull.default_step,
        calibration=Calibration.declared(ship),
        window=ship.log.window,
        provenance={"synthetic": structure.table.synthetic},
    )
