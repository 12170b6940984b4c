"""Sailing many schedules at once, in the kernel."""

import functools
import math
from collections.abc import Sequence
from types import ModuleType

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.forces.force import GRAVITY
from shipgen.generator.model.controller import Agility
from shipgen.generator.model.levels import levels_of
from shipgen.generator.terms.layouts import ESTIMATED
from shipgen.generator.terms.surroundings import WINDAGE
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.model import Model
from shipgen.numerics.native import Struct, call

LANES = 16  # the kernel takes whole vectors at any width
PROBES = 256
STEPS_IN_A_TIME = 8
FADING = 12  # of her times, in which a plan stops counting on the present weather
STABLE_STEP = 0.7  # times her quickest time constant


class Immobile(ShipgenError):
    """No order moves her."""


class Voyages:
    """Tables of orders are [schedule][hold][channel]. Tracks are [member][sample][state and positions][schedule]."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.low, self.high = model.order_ranges.T
        levels, ship = levels_of(model), model.ship
        self.windage = [levels[name] for name in WINDAGE]
        self.timings, self.resting = model.order_timings, model.resting
        self.thrusts = np.array([channel.throttle for channel in ship.orders])
        self.circular = np.array([channel.circular for channel in ship.orders])
        self.speed, self.time, self.longest_step, _ = agility_of(model)

    @functools.cached_property
    def kernel(self) -> ModuleType:
        return load_extension("schedules", self.model.structure)

    def __getstate__(self) -> dict[str, object]:
        """Another process loads its own compiled code."""
        return {name: value for name, value in self.__dict__.items() if name != "kernel"}

    @functools.cached_property
    def fitted(self) -> np.ndarray:
        return self.model.vectors([self.model.parameters])

    def bounded(self, levers: np.ndarray) -> np.ndarray:
        """A search moves a lever for each channel, along the last axis. They run from -1 to 1, or right round."""
        return np.where(self.circular, (levers + 1) % 2 - 1, np.clip(levers, -1, 1))

    def overshoot(self, levers: np.ndarray) -> np.ndarray:
        """The squares by which each schedule's levers pass their stops."""
        return np.sum((np.maximum(np.abs(levers) - 1, 0) * ~self.circular) ** 2, axis=(1, 2))

    def orders(self, levers: np.ndarray, inputs: np.ndarray | None = None) -> np.ndarray:
        """A lever at 0 is at rest. Thrust grows about as the square of an order, and so in step with its lever."""
        count = levers.shape[-1]
        low, rest, high = (own[:count] for own in (self.low, self.resting, self.high))
        shares = np.where(self.thrusts, levers / np.sqrt(np.abs(levers) * 0.95 + 0.05), levers)
        orders = np.empty((*levers.shape[:-1], len(self.low)))
        orders[..., :count] = rest + shares * np.where(levers < 0, rest - low, high - rest)
        orders[..., :count][..., self.circular] = math.pi * levers[..., self.circular]
        orders[..., count:] = self.resting[count:] if inputs is None else inputs
        return orders

    def voyage(
        self,
        ends: np.ndarray,
        samples: int,
        interval: float,
        start: np.ndarray | None = None,
        positions: np.ndarray | None = None,
        wind: Sequence[float] = (0.0, 0.0),
        timings: np.ndarray | None = None,
    ) -> Struct:
        """By default from rest in calm water."""
        steps = math.ceil(interval / self.longest_step - 1e-9)
        return Struct(
            self.kernel,
            "voyage",
            start=np.zeros(len(ESTIMATED)) if start is None else start,
            positions=self.resting if positions is None else positions,
            timings=self.timings if timings is None else timings,
            air=np.array([*wind, *self.windage]),
            ends=np.asarray(ends, float),
            holds=len(ends),
            samples=samples,
            steps=steps,
            dt=interval / steps,
            weather_time=FADING * self.time,
        )

    def sail(self, voyage: Struct, orders: np.ndarray, members: np.ndarray) -> np.ndarray:
        """With spare schedules at the end, which fill the last vector."""
        count = LANES * math.ceil(len(orders) / LANES)
        table = np.empty((voyage.pointer.holds, len(self.low), count), np.float32)
        table[..., : len(orders)], table[..., len(orders) :] = orders.transpose(1, 2, 0), orders[0, ..., None]
        tracks = np.empty((len(members), voyage.pointer.samples, 6 + len(self.low), count), np.float32)
        call(self.kernel, "sail", voyage.pointer, members, len(members), table, count, tracks)
        return tracks


@functools.lru_cache(1)
@np.errstate(all="ignore")  # she may have no damping, or diverge
def agility_of(model: Model) -> Agility:
    length, (low, high) = model.ship.hull.length, model.order_ranges.T
    controls = low + np.random.default_rng(0).choice([0, 0.5, 1], (PROBES, len(low))) * (high - low)
    ahead, abeam = model.derivative(np.zeros(6), controls)[:, 3:5].T
    push = np.hypot(ahead, abeam).max()
    if not push > 1e-9 * GRAVITY:
        raise Immobile(
            f"{model.ship.name}: no order moves her in this model. Give each actuator's range in the ship file."
        )
    gathering = math.sqrt(length / push)
    states = model.step(np.zeros((PROBES, 6)), controls, dt=8 * gathering)
    speed, nudges = float(np.hypot(*states[:, 3:5].T).max()), np.eye(6)[3:] * np.abs(states).max(axis=0) / 100
    rates = model.derivative(states, controls)
    damping = max(
        np.abs(model.derivative(states + nudge, controls) - rates)[:, axis].max() / (nudge[axis] or 1.0)
        for axis, nudge in enumerate(nudges, 3)
    )
    time = max(0.6 * gathering, length / speed)
    step = max(model.max_step, min(time / STEPS_IN_A_TIME, STABLE_STEP / damping))
    return Agility(speed, time, step, (min(ahead.max(), -ahead.min()), np.abs(ahead).max()))
