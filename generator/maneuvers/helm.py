"""What "ahead", "helm to starboard" and "astern" mean for any list of actuators."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from shipgen.generator.model.record import ModelRecord
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.description import Ship

FULL_HELM = math.radians(35)
FULL_SCALE_RUDDER_RATE = math.radians(2.32)  # per second: 35° to 30° on the other side in 28 s
LEAST_ASTERN = 0.1  # of the most ahead: logs that show less astern show noise, not the engine's limit


@dataclass(frozen=True, eq=False)
class Helm:
    model: ModelRecord
    full: np.ndarray  # the orders for full ahead
    ahead: np.ndarray
    speed: float  # steady, on a straight course
    steering: np.ndarray  # the change of each channel for one radian of helm to starboard

    def turned(self, angle: float) -> np.ndarray:
        """Without rudders or pods, 35° of helm stops the inner propeller. An angle stops only at a declared range."""
        free = [channel.is_helm and not channel.range for channel in self.model.ship.channels]
        low, high = np.where(np.array(free)[:, None], [-math.inf, math.inf], self.model.control_ranges).T
        return np.clip(self.ahead + angle * self.steering, np.minimum(low, self.ahead), np.maximum(high, self.ahead))

    @property
    def astern(self) -> np.ndarray:
        """Reversed pitch, bucket or revolutions; or pods turned round, or wide-angle rudders closed; else stopped."""
        ship, orders, swung = self.model.ship, self.ahead.copy(), self.ahead.copy()
        for at, channel in enumerate(ship.channels):
            turn = (
                max(np.subtract(channel.range, self.full[at]), key=abs) if channel.range else math.pi * channel.circular
            )
            if channel.is_helm and abs(turn) > math.pi / 2:
                swung[at] = self.full[at] + np.clip(turn, -math.pi, math.pi)
        for drive in drives_of(ship):
            at = ship.channel_names.index(drive.inputs[drive.reverser])
            sense, span = math.copysign(1, self.full[at]), ship.channels[at].range
            lowest = min(sense * end for end in span) if span else 0.0 if drive.force.turns_round else -math.inf
            if lowest < 0 or np.array_equal(swung, self.ahead):
                orders[at] = sense * max(lowest, -sense * orders[at])
        return swung if np.array_equal(orders, self.ahead) else orders

    @property
    def full_astern(self) -> np.ndarray:
        """As `astern`, but at the declared or logged limits, whatever the power on the approach."""
        ship, orders = self.model.ship, self.astern
        swung = {name for name, moved in zip(ship.channel_names, orders != self.ahead, strict=True) if moved}
        closed = any(rudder.inputs["angle"] in swung for rudder in ship.rudders)
        for drive in drives_of(ship):
            deflected = drive.inputs["angle"] in swung if drive.force.turns_round else closed
            for name in drive.force.push_channels:
                at = ship.channel_names.index(name)
                sense = -1 if self.full[at] < 0 else 1
                astern, ahead = self.model.control_ranges[at, ::sense]
                if deflected or name != drive.inputs[drive.reverser]:
                    orders[at] = ahead
                elif ship.channels[at].range or -sense * astern > LEAST_ASTERN * abs(ahead):
                    orders[at] = astern
                else:
                    orders[at] = 0.0 if drive.force.turns_round else -ahead
        return orders


def drives_of(ship: Ship) -> list[Actuator]:
    """A ship without any is driven by declared forces, through her custom throttles."""
    drives = [actuator for actuator in ship.actuator if actuator.force.drives and not actuator.is_lateral]
    return drives or [one for one in ship.actuator if not one.force.modelled and one.force.controls[0].throttle]


def power_channels(ship: Ship) -> np.ndarray:
    return np.isin(ship.channel_names, [drive.inputs[drive.force.power] for drive in drives_of(ship)])


def lever_ranges(model: ModelRecord) -> np.ndarray:
    """As `control_ranges`. Each covers her idle, and a logged one also its mirror image, so that twins match."""
    ranges, channels = model.control_ranges, model.ship.channels
    twins = np.array([one.mirror_sign * ranges[model.ship.channel_names.index(one.mirror)] for one in channels])
    both = np.hstack(
        [
            model.idle[:, None],
            ranges,
            np.where([[bool(one.mirror_sign and not one.range)] for one in channels], twins, ranges),
        ]
    )
    return np.column_stack([both.min(axis=1), both.max(axis=1)])


def order_timings(
    ship: Ship, timings: np.ndarray, scale: float | None = None, rudder_rate: float | None = None
) -> np.ndarray:
    """From an order to the actuator, as [..., channel, timing]. Logs of positions leave that to the ship file."""
    stated = [[channel.lag or 0.0, channel.rate or 0.0, channel.dead_time or 0.0] for channel in ship.channels]
    own = np.where(timings > 0, timings, stated)
    rudders = np.isin(ship.channel_names, [rudder.inputs["angle"] for rudder in ship.rudders])
    usual = FULL_SCALE_RUDDER_RATE * math.sqrt(scale or ship.hull.scale)
    own[..., 1] = np.where(rudders & (timings[..., 0] == 0) & (own[..., 1] == 0), usual, own[..., 1])
    if rudder_rate:
        own[..., [channel.is_helm for channel in ship.channels], 1] = rudder_rate
    return own


def ahead_choices(model: ModelRecord, drive: Actuator) -> np.ndarray:
    """Rows of controls, of which one makes this drive push her ahead hardest."""
    ship, ranges = model.ship, model.logged_ranges

    def choices(channel: Channel, low: float, high: float) -> list[float]:
        if channel.name not in ship.pod_angles:
            return [0.0] if channel.steers else [high, low]
        # Logs need not show a pod pointing ahead, so only a declared range limits its angle.
        quarters, (low, high) = math.pi / 2 * np.array([0, 1, -1, 2]), channel.range or (-math.tau, math.tau)
        quarters += math.tau * np.round(((low + high) / 2 - quarters) / math.tau)
        return [angle for angle in quarters if low - math.pi / 4 <= angle <= high + math.pi / 4]

    columns = [ship.channel_names.index(name) for name in drive.inputs.values()]
    settings = list(itertools.product(*(choices(ship.channels[at], *ranges[at]) for at in columns)))
    table = np.tile(model.idle, (len(settings), 1))
    table[:, columns] = settings
    return table


def ways_to_steer(model: ModelRecord, ahead: np.ndarray) -> list[np.ndarray]:
    """Each channel's change for a radian of helm: by angles, a push abeam, uneven power, side thrusters, or others."""
    ship, powers = model.ship, power_channels(model.ship)
    tops = np.abs(model.order_ranges).max(axis=1)
    lateral = [actuator.name for actuator in ship.actuator if actuator.is_lateral]
    return [
        np.array([channel.is_helm for channel in ship.channels], float),
        [channel.steers for channel in ship.channels] * tops / FULL_HELM,
        powers * np.abs(ahead) / FULL_HELM if np.count_nonzero(powers * ahead) > 1 else 0 * tops,
        [channel.actuator in lateral for channel in ship.channels] * tops / FULL_HELM,
        [channel.ordered and channel.name not in ship.variables for channel in ship.channels] * tops / FULL_HELM,
    ]
