"""The berthing task for any number of ships at once: starts, observations and rewards."""

import math
from numbers import Real
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.geometry import rotate, wrap
from shipgen.maneuvers.helm import helm_of
from shipgen.model.arrays import finite
from shipgen.model.model import Model, as_model
from shipgen.model.plant import Plant

BERTHED = np.array([0.1, np.radians(5), 0.05])  # ship lengths, radians, and a share of the ship's speed
ARENA = 8.0  # ship lengths from the berth
BONUS = 100.0
GAP = 0.15  # ship lengths between the berthed ship's side and the quay
SIDES = {"starboard": 1, "port": -1, None: 0}
STARTS = np.array([[-4, -2, -0.2, 0], [-2, -1, 0.6, 0.3]])  # x, y, psi and u from the berth, in her length and speed


class Task:
    def __init__(
        self,
        model: Model | str | Path,
        count: int,
        wind_speed: float,
        steps: int,
        current_speed: float = 0.0,
        berth: ArrayLike = (0.0, 0.0, 0.0),
        quay: str | None = "starboard",
        start: ArrayLike | None = None,
        refits: bool = False,
    ) -> None:
        self.model = model = as_model(model)
        if not (all(isinstance(own, Real) and 0 <= own < math.inf for own in (wind_speed, current_speed, steps - 1))):
            raise ShipgenError(
                "wind_speed and current_speed are the strongest wind and current in m/s, and steps is the length of an "
                "episode. Give positive values."
            )
        if wind_speed and not model.ship.wind:
            raise ShipgenError(f"{model.ship.name} has no [wind], so wind would not move her. Give wind_speed=0.")
        if refits and not model.refits:
            raise ShipgenError(f"This model of {model.ship.name} has no refits. Identify one, or give refits=False.")
        if quay not in tuple(SIDES):
            raise ShipgenError(f"quay is {quay!r}. Give 'starboard', 'port' or None.")
        self.berth = finite(berth, "berth", [(3,)], "x and y in metres, and the heading in radians")
        self.wind_speed, self.current_speed, self.steps, self.refits = wind_speed, current_speed, steps, refits
        self.length, self.speed, self.side = model.ship.hull.length, helm_of(model).speed, SIDES[quay]
        self.dt, self.plant = self.length / self.speed / 5, Plant(model, count)
        self.low, self.high = model.order_ranges[: model.ship.order_count].T
        self._orders = self.plant.positions.copy()  # any supply stays as it is
        self.placed = np.zeros(count, bool)
        self.starts = None if start is None else self._box(start)

    def reset(self, which: np.ndarray, random: np.random.Generator, start: ArrayLike | None = None) -> None:
        count, box = len(which), self.starts if start is None else self._box(start)
        states = np.zeros((count, 6))
        if box is None:
            states[:, :4] = random.uniform(STARTS[0], STARTS[1], (count, 4)) * [self.length, self.length, 1, self.speed]
            states[:, 1:3] *= self.side or 1
            states[:, 0], states[:, 1] = rotate(states[:, 0], states[:, 1], self.berth[2])
            states[:, :3] += self.berth
        else:
            states = random.uniform(box.min(axis=0), box.max(axis=0), (count, 6))
        envs = np.zeros((count, 4))
        envs[:, :2] = random.uniform(0, [self.wind_speed, math.tau], (count, 2))
        if self.current_speed:
            envs[:, 2:] = random.uniform(0, [self.current_speed, math.tau], (count, 2))
        members = 1 + random.integers(len(self.model.refits), size=count) if self.refits else np.zeros(count, int)
        self.plant.place(which, states, envs, members)
        self.placed[which] = True

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """For each ship: the reward, and whether she has berthed, has crashed, and is out of time."""
        try:
            shares = (np.minimum(np.maximum(actions, -1), 1) + 1) / 2
            self._orders[:, : len(self.low)] = self.low + shares * (self.high - self.low)
        except (TypeError, ValueError):
            raise ShipgenError(f"An action needs {len(self.low)} numbers for each ship, from -1 to 1.") from None
        if np.isnan(self._orders).any():
            raise ShipgenError("An action holds NaN, so no step was taken. Check the policy's output.")
        before, _ = self._distances()
        self.plant.step(self._orders, self.dt)
        after, reach = self._distances()
        crashed = (reach > GAP) & bool(self.side) | ~(after[0] <= ARENA)
        berthed = np.asarray((after < BERTHED[:, None]).all(axis=0))
        # Here and in the observations, fmax and fmin also turn a diverged ship's NaN into their bound.
        rewards = np.fmax((before - after).sum(axis=0), -BONUS) + BONUS * (berthed.astype(float) - crashed)
        return rewards, berthed, crashed, self.plant.ages >= self.steps

    def observations(self) -> np.ndarray:
        (x, y, psi, u, v, r), (wind, wind_from, *_) = self.plant.states.T, self.plant.envs.T
        berth = rotate((self.berth[0] - x) / self.length, (self.berth[1] - y) / self.length, -psi)
        heading = np.cos(psi - self.berth[2]), np.sin(psi - self.berth[2])
        motion = u / self.speed, v / self.speed, r * self.length / self.speed
        shares = (self.plant.positions[:, : len(self.low)] - self.low) / np.maximum(self.high - self.low, 1e-12)
        air = rotate(wind / (self.wind_speed or 1.0), 0.0, wind_from - psi)
        table = np.array([*berth, *heading, *motion, *(2 * shares.T - 1), *air], np.float32).T
        return np.fmax(np.fmin(table, 2 * ARENA), -2 * ARENA, order="C")

    @property
    def land(self) -> list[np.ndarray]:
        """The corners of any quay."""
        edge = self.side * (GAP * self.length + self.model.ship.hull.section[0] / 2)
        along, across = ARENA * self.length * np.array([[-1, 1, 1, -1], [0, 0, self.side, self.side]])
        return [self.berth[:2] + np.column_stack(rotate(along, edge + across, self.berth[2]))] * bool(self.side)

    def _distances(self) -> tuple[np.ndarray, np.ndarray]:
        """From being berthed, in the units of BERTHED; and how far she reaches towards the quay."""
        x, y, psi, u, v, r = self.plant.states.T
        along, across = rotate((x - self.berth[0]) / self.length, (y - self.berth[1]) / self.length, -self.berth[2])
        psi, way = psi - self.berth[2], np.sqrt(u**2 + v**2 + (r * self.length / 2) ** 2) / self.speed
        slender = self.model.ship.hull.section[0] / self.length
        corner = (np.abs(np.sin(psi)) + slender * (np.abs(np.cos(psi)) - 1)) / 2  # beyond where her berthed side is
        return np.array([np.hypot(along, across), np.abs(wrap(psi)), way]), self.side * across + corner

    def _box(self, start: ArrayLike) -> np.ndarray:
        need = "x, y and psi, or those with u, v and r; or two such rows, between which starts are drawn"
        box = np.atleast_2d(finite(start, "start", [(3,), (6,), (2, 3), (2, 6)], need))
        if np.hypot(*(box[:, :2] - self.berth[:2]).T).max() >= ARENA * self.length:
            raise ShipgenError(f"start must lie within {ARENA:g} ship lengths of the berth, where an episode ends.")
        return np.pad(box, ((0, 0), (0, 6 - box.shape[1])))
