"""What "ahead", "helm to starboard" and "astern" mean for any list of actuators."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shipgen.generator.common.errors import ShipgenError, suggest
from shipgen.generator.ship.description import GRAVITY
from shipgen.model.model import Model

FULL_HELM = math.radians(35)
LEAST_ASTERN = 0.1  # of the most ahead: logs that show less astern show noise, not the engine's limit


@dataclass(frozen=True, eq=False)
class Helm:
    model: Model
    ahead: np.ndarray
    speed: float  # steady, on a straight course
    steering: np.ndarray  # the change of each channel for one radian of helm to starboard

    @staticmethod
    def of(model: Model, settings: Mapping[str, float] | None = None) -> "Helm":
        """The most power whose steady speed the data covers. `settings` fix channels instead, in SI units."""
        return Helm._of(model, tuple((settings or {}).items()))

    @staticmethod
    @functools.lru_cache(1)  # manoeuvres come in series
    def _of(model: Model, fixed: tuple[tuple[str, float], ...]) -> "Helm":
        ship, settings = model.ship, dict(fixed)
        for name in settings.keys() - set(ship.channel_names):
            raise ShipgenError(f"{name!r} is not an actuator channel. {suggest(name, ship.channel_names)}")
        logged = (
            np.array([model.envelope.ranges[n] for n in ship.channel_names]) if model.envelope else model.control_ranges
        )
        fastest = 1.02 * model.envelope.ranges["u"][1] if model.envelope else math.inf
        main = _main_channels(model)
        full, buckets = np.where(_senses(model) < 0, *logged.T), [channel.role == "bucket" for channel in ship.channels]
        for share in np.linspace(1, 0.3, 15):
            ahead = np.where(main, np.clip(np.where(buckets, 1, share) * full, *logged.T), model.idle)
            ahead = np.array([settings.get(name, value) for name, value in zip(ship.channel_names, ahead, strict=True)])
            if (speed := _steady_speed(model, ahead)) <= fastest:
                break
        if speed <= 0:
            raise ShipgenError(
                f"{ship.name}: the model makes no headway at these settings. Set the propellers with --set."
            )
        return Helm(model, ahead, speed, _steering(model, ahead, speed))

    def turned(self, angle: float) -> np.ndarray:
        """Without rudders or pods, 35° of helm stops the inner propeller. An angle stops only at a declared range."""
        free = [channel.role == "angle" and not channel.range for channel in self.model.ship.channels]
        low, high = np.where(np.array(free)[:, None], [-math.inf, math.inf], self.model.control_ranges).T
        return np.clip(self.ahead + angle * self.steering, np.minimum(low, self.ahead), np.maximum(high, self.ahead))

    @property
    def astern(self) -> np.ndarray:
        """Reversed pitch, bucket or revolutions; or pods turned round, or wide-angle rudders closed; else stopped."""
        ship, orders = self.model.ship, self.ahead.copy()
        kinds = {actuator.name: actuator.kind for actuator in ship.actuator}
        reaches = [max(c.range, key=abs) if c.range else math.pi * (c.name in ship.pod_angles) for c in ship.channels]
        wide = [i for i, c in enumerate(ship.channels) if c.role == "angle" and abs(reaches[i]) > math.pi / 2]
        for index in np.flatnonzero(_main_channels(self.model)):
            channel = ship.channels[index]
            if channel.role != ship.actuator_named(channel.actuator).reverser:
                continue
            lowest = channel.range[0] if channel.range else 0.0 if kinds[channel.actuator] == "azimuth" else -math.inf
            if lowest < 0 or not wide:
                orders[index] = max(lowest, -orders[index])
        if np.array_equal(orders, self.ahead):
            orders[wide] = np.clip(reaches, -math.pi, math.pi)[wide]
        return orders

    @property
    def full_astern(self) -> np.ndarray:
        """As `astern`, but at the declared or logged limits, whatever the power on the approach."""
        ship, orders = self.model.ship, self.astern
        swung = {
            ship.actuator_named(channel.actuator).kind
            for channel, changed in zip(ship.channels, orders != self.ahead, strict=True)
            if changed and channel.role == "angle"
        }
        for index in np.flatnonzero(_main_channels(self.model)):
            channel, sense = ship.channels[index], int(_senses(self.model)[index])
            actuator = ship.actuator_named(channel.actuator)
            astern, ahead = self.model.control_ranges[index, ::sense]
            deflected = ("azimuth" if actuator.kind == "azimuth" else "rudder") in swung
            if deflected or channel.role != actuator.reverser:
                orders[index] = ahead
            elif channel.range or -sense * astern > LEAST_ASTERN * abs(ahead):
                orders[index] = astern
            else:
                orders[index] = 0.0 if actuator.kind == "azimuth" else -ahead
        return orders


def _main_channels(model: Model) -> np.ndarray:
    tunnels = {actuator.name for actuator in model.ship.actuator if actuator.is_lateral}
    return np.array([channel.sets_thrust and channel.actuator not in tunnels for channel in model.ship.channels])


def _senses(model: Model) -> np.ndarray:
    """-1 for each channel whose negative values drive her ahead."""
    backwards = {
        one.inputs["rev"] for one in model.ship.actuator if "rev" in one.inputs and math.cos(one.direction) < 0
    }
    jets, found = model.ship.of_kind("waterjet"), model.coefficients
    backwards |= {jet.inputs["bucket"] for jet in jets if found.get(jet.force.name_of("full"), 1) < 0}
    return np.array([-1 if name in backwards else 1 for name in model.ship.channel_names])


def _steady_speed(model: Model, controls: np.ndarray) -> float:
    top = 2 * model.envelope.tops[0] if model.envelope else 2 * math.sqrt(GRAVITY * model.ship.hull.length)
    states = np.zeros((4000, 6))
    states[:, 3] = np.linspace(0, top, len(states))
    gain = model.derivative(states, controls)[:, 3]
    # A model may have further equilibria outside its data; the one nearest the data counts.
    crossings = np.flatnonzero((gain[:-1] > 0) & (gain[1:] <= 0))
    if not len(crossings):
        return 0.0
    usual = np.mean(model.envelope.ranges["u"]) if model.envelope else 0.0
    at = min(crossings, key=lambda index: abs(states[index, 3] - usual))
    return float(np.interp(0, -gain[at : at + 2], states[at : at + 2, 3]))


def _steering(model: Model, ahead: np.ndarray, speed: float) -> np.ndarray:
    """Each channel's sense comes from the model's own response, so the signs of the logs do not matter."""
    angles = np.array([channel.role == "angle" for channel in model.ship.channels])
    sizes = angles * 1.0 if angles.any() else np.abs(ahead - model.idle) / FULL_HELM
    if not angles.any() and np.count_nonzero(sizes) < 2:
        sizes = np.where(_main_channels(model), 0.0, (model.order_ranges[:, 1] - model.idle) / FULL_HELM)
    state, nudges = [0, 0, 0, speed, 0, 0], 0.2 * np.diag(sizes)
    return sizes * np.sign(
        model.derivative(state, ahead + nudges)[:, 5] - model.derivative(state, ahead - nudges)[:, 5]
    )
