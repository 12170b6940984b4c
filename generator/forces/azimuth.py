"""A pod or an outboard. It points ahead at 0, and to starboard at 90°."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.forces.actuator import ANGLE, Change, Signature
from shipgen.generator.forces.drive import REV, SENSE, Drive
from shipgen.generator.forces.force import WATER_DENSITY, Parameter, Usage, about
from shipgen.generator.forces.thruster import OpenThruster

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship


class Azimuth(OpenThruster):
    kind = "azimuth"
    controls = (REV, ANGLE)
    vectored, strengths = True, 3
    alternatives = (
        *({"sense": 2}, {"direction": 2}, {"direction": 2, "sense": 2}),
        *({"full": 2, "direction": 2}, {"direction": 1}, {"direction": 3}),
    )

    def further_parameters(self, usage: Usage) -> dict[str, Parameter]:
        hull = usage.ship.hull
        lift = Parameter("kg/m", "lift of the pod", about(WATER_DENSITY * hull.length * hull.section[1] / 100, 1.2))
        return super().further_parameters(usage) | {"lift": lift, "sense": SENSE}

    def searched(self, strengths: np.ndarray, leanings: Mapping[str, float]) -> list[Change]:
        """Its zero is searched as a vector. Its push abeam has its own strength, or that ahead would trap it."""
        ahead, sideways, abeam = strengths
        size = np.hypot(ahead, sideways) + 1e-9
        sense = np.clip(abeam / np.copysign(size, ahead + sideways), -1.5, 1.5)
        turning = [("direction", 1.0, np.arctan2(sideways / 2, ahead)), ("sense", sense * leanings["angle"], 0.0)]
        return [("full", leanings["rev"], 0.0), ("thrust", size, 0.0), *turning]

    @staticmethod
    def signature(orders: Sequence[np.ndarray], u: Any, race: Any) -> Signature:
        screw, ahead, abeam = Drive.signature(orders, u, race)[0], np.cos(orders[1]), np.sin(orders[1])
        side = [screw[0] * abeam, screw[3] * abeam, u * np.abs(u) * abeam, screw[0] * ahead]
        return [term * ahead for term in screw], side

    def usual_range(self, ship: "Ship", part: str) -> tuple[float, float]:
        return (-math.pi, math.pi) if part == "angle" else super().usual_range(ship, part)
