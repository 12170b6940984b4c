"""Many ships under orders, each with her own parameters, weather and actuators."""

import numpy as np

from shipgen.model.model import Model
from shipgen.numerics.native import call


class Plant:
    """`members` says for each ship which she is: 0 for the model, and from 1 on its refits."""

    def __init__(self, model: Model, count: int) -> None:
        self.model, self.resting = model, np.clip(model.idle, *model.order_ranges.T)
        self.states, self.envs, self.members = np.zeros((count, 6)), np.zeros((count, 4)), np.zeros(count, int)
        self.positions, self.ages = np.tile(self.resting, (count, 1)), np.zeros(count, int)
        self._vectors = np.array([[*own, *model.settings] for own in (model.parameters, *model.refits)])
        self._timings = np.array(model.calibration.timings, float)
        self._lines = np.zeros((self.positions.size, model.kernel.lib.delay_line_doubles()))

    def place(self, which: np.ndarray, states: np.ndarray, envs: np.ndarray, members: np.ndarray) -> None:
        """With her actuators at rest, and no order on its way."""
        self.states[which], self.envs[which], self.members[which] = states, envs, members
        self.positions[which], self.ages[which] = self.resting, 0

    def step(self, orders: np.ndarray, dt: float) -> None:
        fleet = self._vectors, self._vectors.shape[1], self.members, self.ages, len(self.states)
        actuators = np.broadcast_to(orders, self.positions.shape), self._timings, self._lines, self.positions
        call(self.model.kernel, "obey_all", *fleet, *actuators, self.states, self.envs, dt)
        self.ages += 1
