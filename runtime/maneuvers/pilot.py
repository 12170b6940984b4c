"""Sail a model from order to order, and keep the record."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shipgen.generator.common import Part, ShipgenError, Shown
from shipgen.generator.common.geometry import rotate
from shipgen.generator.maneuvers.helm import order_timings
from shipgen.generator.maneuvers.legs import Legs
from shipgen.generator.ship.channels import STATE
from shipgen.maneuvers.helm import helm_of
from shipgen.maneuvers.sailing import sail_legs
from shipgen.model.model import CALM, Model
from shipgen.scores.replay import excursions


@dataclass(frozen=True)
class Conditions:
    """In SI units and radians."""

    env: tuple[float, float, float, float] = CALM
    rudder_rate: float | None = None  # default: the ship's or the model's own, else the usual one at the ship's scale
    settings: dict[str, float] = field(default_factory=dict)  # of channels on the approach
    scale: float | None = None  # default: the ship file's

    def __post_init__(self) -> None:
        for name in ("rudder_rate", "scale"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise ShipgenError(f"{name} is {value}. Give a positive number.")


@dataclass(frozen=True, eq=False, repr=False)
class Maneuver(Shown):
    name: str
    t: np.ndarray
    states: np.ndarray
    orders: np.ndarray
    controls: np.ndarray
    figures: dict[str, tuple[float, str]]  # each value with its unit; NaN where the ship never gets there
    outside: tuple[str, ...]  # where it leaves the range of the data

    def columns(self, model: Model) -> dict[str, np.ndarray]:
        names = ("t", *STATE, *model.ship.channel_names)
        return dict(zip(names, (self.t, *self.states.T, *self.controls.T), strict=True))

    @property
    def table(self) -> tuple[list[str], list[list[Any]]]:
        return ["", "Value", "Unit"], [[name, float(value), unit] for name, (value, unit) in self.figures.items()]

    def _title(self) -> str:
        return f"{self.name}: {self.t[-1]:,.0f} s"

    def _details(self) -> list[Part]:
        headers, rows = self.table
        return [[headers, *rows], *(f"Outside the data: {phrase}." for phrase in self.outside)]


class Pilot:
    """Starts at the origin, heading north, at the approach speed through the water."""

    def __init__(self, model: Model, conditions: Conditions, at_rest: bool = False) -> None:
        self.model, self.env, self.dt = model, np.array(conditions.env, float), model.max_step
        self.helm = helm_of(model, conditions.settings)
        self.length = model.ship.hull.length
        self.time = self.length / self.helm.speed
        self.timings = order_timings(
            model.ship, np.array(model.calibration.timings), conditions.scale, conditions.rudder_rate
        )
        drift = self.env[2] * np.array([math.cos(self.env[3]), math.sin(self.env[3])])
        start = np.clip(model.idle, *model.control_ranges.T) if at_rest else self.helm.ahead
        self.state = np.array([0, 0, 0, drift[0] + self.helm.speed * (not at_rest), drift[1], 0])
        self.position = start
        self._on_their_way: np.ndarray | None = None  # the last orders, for as long as the longest dead time
        self._rows: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def sail(self, legs: Legs) -> dict[str, float]:
        """A whole manoeuvre from the approach. Its figures are through the water, and the record is over ground."""
        wind, drift = (speed * np.exp(1j * angle) for speed, angle in self.env.reshape(2, 2))
        speeds = self.helm.speed, 0.0
        figures, states, orders, positions = sail_legs(
            legs, self.model.kernel, self.model.vector, self.timings, self.position, speeds, wind + drift
        )
        states[:, :2] += np.outer(self.dt * np.arange(len(states)), [drift.real, drift.imag])
        states[:, 3:5] += np.column_stack(rotate(drift.real, drift.imag, -states[:, 2]))
        self._rows.append((states[:-1], orders[:-1], positions[:-1]))
        self.state, self.position = states[-1], positions[-1]
        return {name: float(reading) for name, reading in figures.items()}

    def hold(self, order: np.ndarray, seconds: float) -> None:
        """Lets one order stand."""
        earlier = self.position[None] if self._on_their_way is None else self._on_their_way
        given = np.vstack([earlier, np.tile(order, (max(1, round(seconds / self.dt)) + 1, 1))])
        arrived = self.model.positions(given, self.dt, self.timings * [0, 0, 1])[len(earlier) :]
        positions = self.model.positions(np.vstack([self.position, arrived]), self.dt, self.timings[:, :2])[1:]
        states = self.model.run(self.state, positions, self.env, self.dt)
        self._rows.append((states[:-1], np.tile(order, (len(states) - 1, 1)), positions[:-1]))
        self._on_their_way = given[:-1][-2 - int(self.timings[:, 2].max() / self.dt) :]
        self.state, self.position = states[-1], positions[-2]

    def finish(self, name: str, figures: dict[str, tuple[float, str]]) -> Maneuver:
        last = self.state[None], self._rows[-1][1][-1:], self.position[None]
        states, orders, controls = (np.concatenate(parts) for parts in zip(*self._rows, last, strict=True))
        outside = tuple(excursions(self.model, states, controls, self.env))
        return Maneuver(name, self.dt * np.arange(len(states)), states, orders, controls, figures, outside)
