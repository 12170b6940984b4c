"""Fossen's equations in three degrees of freedom. Any value may be an array, to run many candidates at once."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from shipgen.generator.ship.description import Ship
from shipgen.reduced.runs import Runs

Values = Mapping[tuple[str, str], Any]  # by the actuator's name, or HULL, and the key
HULL = ""


def actuator_forces(ship: Ship, values: Values, controls: np.ndarray) -> np.ndarray:
    """X, Y and N (second axis) at rest, and for each unit of u, v and u|u| (first axis)."""
    channel = dict(zip(ship.channel_names, np.moveaxis(controls, -1, 0), strict=True))
    total = np.zeros((4, 3, *np.broadcast_shapes(controls.shape[:-1], np.shape(values[HULL, "munk"]))))
    bollard: dict[str, np.ndarray] = {}
    for actuator in sorted(ship.actuator, key=lambda actuator: actuator.kind == "rudder"):
        own = {key: value for (name, key), value in values.items() if name == actuator.name}
        order, *second = (channel[name] for name in actuator.inputs.values())
        if actuator.kind == "rudder":
            X, Y = -own["drag"] * np.sin(order) ** 2, -np.sin(order) * np.cos(order) * own["sense"]
            race = sum(np.maximum(bollard[screw.name], 0) for screw in ship.screws_ahead_of(actuator))
            forces = {row: (size * X, size * Y) for row, size in ((0, own["race"] * race), (3, own["lift"]))}
        elif actuator.kind == "waterjet":
            forces = _waterjet(own, np.abs(order), *second)
        else:
            angle = own["direction"] + (own["sense"] * second[0] if actuator.kind == "azimuth" else 0)
            X, Y = np.cos(angle), np.sin(angle)
            pitch = second[0] if actuator.kind == "cpp" else 1
            gain = np.where(order * pitch >= 0, own["ahead"], own["astern"])
            bollard[actuator.name] = (gain * np.abs(order) + own["linear"]) * order * pitch
            loss = -own["loss"] * np.abs(order)
            forces = {
                row: (size * X, size * Y) for row, size in enumerate((bollard[actuator.name], loss * X, loss * Y))
            }
        for row, (X, Y) in forces.items():
            for axis, force in enumerate((X, Y, own["x"] * Y - own["y"] * X)):
                total[row, axis] += force
    return total


def _waterjet(own: Mapping[str, Any], pump: np.ndarray, angle: np.ndarray, bucket: np.ndarray) -> dict[int, Any]:
    opening, loss = bucket - own["neutral"], -own["loss"] * pump
    along = np.where(opening >= 0, own["ahead"], own["astern"]) * opening * np.cos(angle)
    return {0: (pump**2 * along, pump**2 * own["side"] * np.sin(angle)), 1: (loss, 0.0), 2: (0.0, loss)}


class Equations:
    def __init__(self, ship: Ship, mass: np.ndarray, values: Values) -> None:
        self.ship, self.mass, self.inverse, self.values = ship, mass, np.linalg.inv(mass), values
        self.hull = {key: value for (name, key), value in values.items() if name == HULL}

    def accelerations(self, velocities: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """Here u, v and r lie along the first axis."""
        (u, v, r), k, M = velocities, self.hull, self.mass
        uu, vv, rr = velocities * np.abs(velocities)
        total = forces[0] + forces[1] * u + forces[2] * v + forces[3] * uu
        total[0] += (M[1, 1] * v + M[1, 2] * r) * r - k["Xu"] * u - k["Xuu"] * uu
        total[1] -= (M[0, 0] * u + k["Yr"]) * r + k["Yv"] * v + k["Yvv"] * vv
        total[2] -= (M[1, 2] * u + k["Nr"]) * r + (k["munk"] * u + k["Nv"]) * v + k["Nrr"] * rr
        return np.asarray((self.inverse @ total.reshape(3, -1)).reshape(total.shape))

    def simulate(self, runs: Runs) -> np.ndarray:
        def under(controls: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
            return partial(self.accelerations, forces=actuator_forces(self.ship, self.values, controls[None]))

        return runs.follow(under, len(np.atleast_1d(self.hull["munk"])))
