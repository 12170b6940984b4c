"""Many ships under orders, each with her own parameters, weather and actuators."""

import math

import numpy as np

from shipgen.generator.printers.embedded import STEP_SLACK
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.model import Model
from shipgen.numerics.native import call


class Plant:
    """`members` says for each ship which she is: 0 for the model, and from 1 on its refits."""

    def __init__(self, model: Model, count: int) -> None:
        self.model, self.resting = model, model.resting
        self.states, self.envs, self.members = np.zeros((count, 6)), np.zeros((count, 4)), np.zeros(count, int)
        self.positions, self.ages = np.tile(self.resting, (count, 1)), np.zeros(count, int)
        self._vectors = model.vectors([model.parameters, *model.refits])
        self._lanes = load_extension("schedules", model.structure) if count > 1 else None
        self._timings = np.array(model.calibration.timings, float)
        self._lines = np.zeros((*self.positions.shape, model.kernel.lib.delay_line_doubles()))

    def place(self, which: np.ndarray, states: np.ndarray, envs: np.ndarray, members: np.ndarray) -> None:
        """With her actuators at rest, and no order on its way."""
        self.states[which], self.envs[which], self.members[which] = states, envs, members
        self.positions[which], self.ages[which], self._lines[which] = self.resting, 0, 0.0

    def step(self, orders: np.ndarray, dt: float) -> None:
        """Several ships go through the vector kernel, in single precision."""
        count, simulator = len(self.states), self.model.kernel
        orders = np.reshape(orders, self.positions.shape)
        call(simulator, "obey_all", count, orders, self._timings, self._lines, self.positions, dt)
        if self._lanes:
            ships = self._vectors, len(self._vectors), self.members, count, self.positions, self.envs
            steps = max(1, math.ceil(dt / self.model.max_step - STEP_SLACK))
            call(self._lanes, "step_ships", *ships, dt, steps, self.states)
        else:
            vector = self._vectors[self.members[0]]
            call(simulator, "step_all", vector, 1, self.states, self.positions, self.envs, None, dt)
        self.ages += 1
