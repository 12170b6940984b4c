"""Who gives the orders. A helm turns the time and the state that her sensors show into a row of orders."""

import math
from collections.abc import Callable

import numpy as np

from fleet.vessel import Channel, Vessel

Helm = Callable[[float, np.ndarray], np.ndarray]


def by_hand(vessel: Vessel, seed: int) -> Helm:
    """Each order is held for a while, over the whole of its range, and ahead more often than astern."""
    random = np.random.default_rng([vessel.seed, seed, 2])
    orders, until = np.zeros((2, len(vessel.channels)))
    lows = [-1 if c.is_angle or c.unit.mount.kind not in ("propeller", "azimuth") else -0.7 for c in vessel.channels]

    def helm(t: float, _: np.ndarray) -> np.ndarray:
        for i in np.flatnonzero(until <= t):
            orders[i], until[i] = random.uniform(lows[i], 1) * vessel.tops[i], t + vessel.time * random.uniform(1.5, 7)
        return orders.copy()

    return helm


def autopilot(vessel: Vessel, seed: int) -> Helm:
    """Legs of a survey, each at its own throttle. Thrusters that only push sideways stay off."""
    random = np.random.default_rng([vessel.seed, seed, 3])
    until = course = throttle = 0.0

    def helm(t: float, seen: np.ndarray) -> np.ndarray:
        nonlocal until, course, throttle
        if t >= until:
            until, throttle = t + vessel.time * random.uniform(12, 25), random.uniform(0.45, 0.85)
            course += random.choice([-1, 1]) * random.uniform(0.8, 2.2)
        turn = max(-1, min(1, 2 * (course - seen[2]) - 2.5 * seen[5] * vessel.time))
        return np.array([_order(channel, throttle, turn) for channel in vessel.channels])

    return helm


def _order(channel: Channel, throttle: float, turn: float) -> float:
    mount = channel.unit.mount
    if channel.is_angle:
        return 0.6 * turn * channel.unit.make.sense * (1 if mount.kind == "rudder" or mount.x > 0 else -1)
    direction = math.radians(mount.degrees)
    lever = mount.x * math.sin(direction) - mount.y * math.cos(direction)
    steering = 0.4 * turn * np.sign(lever) if mount.kind in ("propeller", "thruster") else 0
    return (throttle + steering) * (mount.kind != "tunnel")
