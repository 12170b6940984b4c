"""Which way she goes, and which way her drives push."""

from collections.abc import Mapping

import numpy as np

from shipgen.generator.ship.description import Ship

QUADRANTS = (
    "going ahead with thrust ahead",
    "going ahead with thrust astern",
    "going astern with thrust ahead",
    "going astern with thrust astern",
)


def quadrant_numbers(ship: Ship, values: Mapping[str, np.ndarray], astern: np.ndarray) -> np.ndarray:
    """Each state's place in QUADRANTS."""
    thrust = np.zeros(len(astern))
    for actuator in (actuator for actuator in ship.actuator if actuator.force.drives and not actuator.is_lateral):
        push = np.prod([values[name] for name in actuator.force.push_channels], axis=0)
        angle = values[actuator.inputs["angle"]] if actuator.force.turns_round else actuator.direction
        thrust += push * np.round(np.cos(angle), 6)
    return 2 * astern + (thrust < 0)


def possible_quadrants(ship: Ship) -> tuple[str, ...]:
    reversible = any(c.sets_thrust and (not c.range or c.range[0] < 0) for c in ship.channels)
    return QUADRANTS if reversible or ship.pod_angles else QUADRANTS[::2]
