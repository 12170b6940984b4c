"""Sail a model from order to order, and keep the record."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from shipgen.generator.common.cards import Part, Shown
from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.channels import STATE
from shipgen.maneuvers.helm import Helm
from shipgen.model.model import CALM, Model
from shipgen.numerics.signals import rotate
from shipgen.scores.replay import excursions

FULL_SCALE_RUDDER_RATE = math.radians(2.32)  # per second: 35° to 30° on the other side in 28 s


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

    def _title(self) -> str:
        return f"{self.name}: {self.t[-1]:,.0f} s"

    def _details(self) -> list[Part]:
        rows = [[name, float(value), unit] for name, (value, unit) in self.figures.items()]
        return [[["", "Value", "Unit"], *rows], *(f"Outside the data: {phrase}." for phrase in self.outside)]


class Pilot:
    """Starts at the origin, heading north, at the approach speed through the water."""

    def __init__(self, model: Model, conditions: Conditions, at_rest: bool = False) -> None:
        self.model, self.env, self.dt = model, np.array(conditions.env, float), model.max_step
        self.helm = Helm.of(model, conditions.settings)
        self.length = model.ship.hull.length
        self.time = self.length / self.helm.speed
        usual = FULL_SCALE_RUDDER_RATE * math.sqrt(conditions.scale or model.ship.hull.scale)
        rudders = {rudder.inputs["angle"] for rudder in model.ship.rudders}
        self.lags, self.dead_times = [], []
        for channel, (lag, rate, dead_time) in zip(model.ship.channels, model.calibration.timings, strict=True):
            own = rate or channel.rate or (usual if channel.name in rudders and not lag else 0.0)
            self.lags.append((lag or channel.lag or 0.0, conditions.rudder_rate or own if channel.is_helm else own))
            self.dead_times.append((0.0, 0.0, dead_time or channel.dead_time or 0.0))
        drift = self.env[2] * np.array([math.cos(self.env[3]), math.sin(self.env[3])])
        start = np.clip(model.idle, *model.control_ranges.T) if at_rest else self.helm.ahead
        self.state = np.array([0, 0, 0, drift[0] + self.helm.speed * (not at_rest), drift[1], 0])
        self.position = start
        self._on_their_way: np.ndarray | None = None  # the last orders, for as long as the longest dead time
        self._rows: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def hold(
        self, order: np.ndarray, seconds: float, until: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> np.ndarray:
        """The states while one order stands: for some seconds, or up to the first state that meets `until`.

        They are relative to the water, whose drift counts from this order. The record is over ground.
        """
        earlier = self.position[None] if self._on_their_way is None else self._on_their_way
        given = np.vstack([earlier, np.tile(order, (max(1, round(seconds / self.dt)) + 1, 1))])
        arrived = self.model.positions(given, self.dt, self.dead_times)[len(earlier) :]
        positions = self.model.positions(np.vstack([self.position, arrived]), self.dt, self.lags)[1:]
        states = self.model.run(self.state, positions, self.env, self.dt)
        in_water = self._through_water(states)
        met = np.flatnonzero(until(in_water[1:])) + 1 if until else np.empty(0, int)
        end = met[0] if len(met) else len(states) - 1
        self._rows.append((states[:end], np.tile(order, (end, 1)), positions[:end]))
        self._on_their_way = given[: len(earlier) + end][-2 - int(np.max(self.dead_times) / self.dt) :]
        self.state, self.position = states[end], positions[end - 1]
        return in_water[: end + 1]

    def _through_water(self, states: np.ndarray) -> np.ndarray:
        speed, towards = self.env[2:]
        moved = states.copy()
        moved[:, :2] -= np.outer(self.dt * np.arange(len(states)), rotate(speed, 0.0, towards))
        moved[:, 3:5] -= np.column_stack(rotate(speed, 0.0, towards - states[:, 2]))
        return moved

    def finish(self, name: str, figures: dict[str, tuple[float, str]]) -> Maneuver:
        last = self.state[None], self._rows[-1][1][-1:], self.position[None]
        states, orders, controls = (np.concatenate(parts) for parts in zip(*self._rows, last, strict=True))
        outside = tuple(excursions(self.model, states, controls, self.env))
        return Maneuver(name, self.dt * np.arange(len(states)), states, orders, controls, figures, outside)
