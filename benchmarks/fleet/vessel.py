"""One vessel, drawn at random for a layout and a seed. Inside, all is in her length, her top speed and her mass."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleet.layouts import LAYOUTS, Mount

STRIPS = np.linspace(-0.45, 0.45, 10).tolist()


class Make(NamedTuple):
    """What twins have in common."""

    astern: float
    slip: float
    lag: float
    delay: float
    exponent: float
    rate: float
    sense: int  # -1 where an angle or a tunnel counts the other way
    walk: float


class Unit(NamedTuple):
    mount: Mount
    make: Make
    thrust: float


class Channel(NamedTuple):
    name: str
    unit: Unit
    top: float
    is_angle: bool


class Vessel:
    """The order of the random draws is part of every published figure."""

    def __init__(self, layout: str, seed: int) -> None:
        self.layout, self.seed = layout, seed
        random = np.random.default_rng([seed, *layout.encode()])

        def some(usual: float, spread: float = 0.3) -> float:
            return usual * math.exp(spread * random.normal())

        largest = 1.6 if layout in ("catamaran", "x_frame") else 4.0
        self.length = float(np.round(math.exp(random.uniform(0.2, largest)), 1))
        self.mass = round(some(9) * self.length**3, 1)
        self.speed = random.uniform(0.16, 0.3) * math.sqrt(9.81 * self.length)
        self.time = self.length / self.speed
        self.dt = float(f"{self.time / 12:.1g}")
        self.inertia = 1 + some(0.07), 1 + some(0.6), some(0.1, 0.2)
        self.drag, self.linear = some(0.2, 0.4), [some(0.02, 0.7), some(0.08, 0.7), some(0.008, 0.7)]
        self.lift, self.cross = [some(1.2), some(0.25), some(0.2), some(0.22, 0.2)], some(2.2)
        self.windage = some(0.35), some(1.0), random.uniform(-0.15, 0.2)
        self.antenna = random.uniform(-0.3, 0.3), random.uniform(-0.08, 0.08)
        self.units: list[Unit] = []
        of_twin: dict[str, Make] = {}
        for mount in LAYOUTS[layout]:
            make = of_twin[mount.twin] = of_twin.pop(mount.name, None) or Make(
                astern=random.uniform(0.5, 0.9),
                slip=random.uniform(0.2, 0.5),
                lag=some(0.2, 0.5),
                delay=random.uniform(0, 0.25),
                exponent=random.uniform(1.5, 2),
                rate=some(1.6),
                sense=random.choice([1, 1, -1]),
                walk=random.uniform(0.05, 0.2),
            )
            thrust = some(mount.power * (self.drag + self.linear[0]) / (1 - make.slip), 0.05)
            self.units.append(Unit(mount, make, thrust))
        self.channels = [channel for unit in self.units for channel in self._channels(unit)]
        self.names = [channel.name for channel in self.channels]
        self.tops = np.array([channel.top for channel in self.channels])

    def _widest(self, mount: Mount) -> int:
        return 35 if mount.kind == "rudder" or self.layout == "outboard" else 180

    def _channels(self, unit: Unit) -> list[Channel]:
        name, kind, top = unit.mount.name, unit.mount.kind, math.radians(self._widest(unit.mount))
        if kind == "azimuth":
            return [Channel(f"{name}_rev", unit, 1.0, False), Channel(f"{name}_angle", unit, top, True)]
        return [Channel(name, unit, top, True) if kind == "rudder" else Channel(name, unit, 1.0, False)]

    @property
    def toml(self) -> str:
        """What her owner knows: her size, her actuators and their ranges."""
        text = f'name = "{self.layout}"\n[hull]\nlength = {self.length}\nmass = {self.mass}\n'
        for mount, _, _ in self.units:
            top = self._widest(mount)
            text += f'[[actuator]]\nname = "{mount.name}"\nkind = "{mount.kind}"\nlogged = "orders"\n'
            text += f"range = {[-top, top] if mount.kind == 'rudder' else [-1, 1]}\n"
            text += f"angle_range = {[-top, top]}\n" * (mount.kind == "azimuth")
            text += f'mirror = "{mount.twin}"\n' * bool(mount.twin)
            text += f"angle = {mount.degrees}\n" * (mount.kind == "thruster")
        return text

    def forces(self, u: float, v: float, r: float, positions: Sequence[float]) -> tuple[float, float, float]:
        """Of the hull and the actuators, for velocities through the water."""
        X, Y, N = self._hull_forces(u, v, r)
        values, race = iter(positions), 0.0
        for unit in self.units:
            mount, order = unit.mount, next(values)
            ahead, abeam = u - mount.y * r, v + mount.x * r
            if mount.kind == "rudder":
                fx, fy = _rudder_force(unit.make.sense * order, u, abeam, race)
            else:
                turned = unit.make.sense * next(values) if mount.kind == "azimuth" else 0
                fx, fy, race = _thruster_force(unit, order, math.radians(mount.degrees) + turned, u, ahead, abeam)
            X, Y, N = X + fx, Y + fy, N + mount.x * fy - mount.y * fx
        return X, Y, N

    def _hull_forces(self, u: float, v: float, r: float) -> tuple[float, float, float]:
        flows = [v + x * r for x in STRIPS]
        X = -self.linear[0] * u - self.drag * u * abs(u) * (1.3 if u < 0 else 1) - 0.4 * self.inertia[1] * v * r
        Y = -self.linear[1] * v - self.lift[0] * abs(u) * v + self.lift[1] * u * r
        Y -= self.cross * sum(flow * abs(flow) for flow in flows) / 10
        N = -self.linear[2] * r - self.lift[2] * u * v - self.lift[3] * abs(u) * r
        N -= self.cross * sum(x * flow * abs(flow) for x, flow in zip(STRIPS, flows, strict=True)) / 10
        return X, Y, N


def _rudder_force(angle: float, u: float, abeam: float, race: float) -> tuple[float, float]:
    flow = 0.5 * u * abs(u) + 1.2 * max(race, 0)
    along = math.copysign(math.sqrt(abs(flow)), flow)
    normal = 0.45 * math.hypot(along, 0.5 * abeam) * (along * math.sin(angle) + 0.5 * abeam * math.cos(angle))
    return -0.7 * normal * math.sin(angle), -normal * math.cos(angle)


def _thruster_force(
    unit: Unit, order: float, angle: float, u: float, ahead: float, abeam: float
) -> tuple[float, float, float]:
    """And its race."""
    mount, make, cos, sin = unit.mount, unit.make, math.cos(angle), math.sin(angle)
    order *= make.sense if mount.kind == "tunnel" else 1
    curve = abs(order) ** make.exponent * (1 if order > 0 else -make.astern)
    race = curve - make.slip * abs(order) * (ahead * cos + abeam * sin)
    thrust = unit.thrust * race / (1 + 6 * u * u * (mount.kind == "tunnel"))
    side = -(abeam * cos - ahead * sin) * (0.3 * unit.thrust * abs(order) + 0.1 * abs(u) * (mount.kind == "azimuth"))
    side += make.walk * unit.thrust * min(curve, 0) * (mount.kind == "propeller" and not mount.y)
    return thrust * cos - side * sin, thrust * sin + side * cos, race
