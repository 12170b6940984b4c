"""What the filter knows of besides the ship: her sensors, the weather and the noise. All are in SI units."""

import math
from collections.abc import Sequence

from shipgen.generator.forces.force import Belief, about

MEASURED = ("psi", "u", "v", "r")
# The current and the force of an unlogged wind, both north and east; then loads in the ship's axes that come and go.
CURRENT, BREEZE, PUSHES = ("current_x", "current_y"), ("breeze_x", "breeze_y"), ("push_X", "push_Y", "push_N")

ANTENNA = ("antenna_x", "antenna_y")
DEVIATION = tuple(f"deviation_{number}" for number in range(4))  # times sin and cos of the heading, then of twice it
COMPASS = ("misalignment", *DEVIATION, "rate_from_compass")
SENSORS = (*ANTENNA, *COMPASS)
# What the weather's equations take besides its states: the unlogged wind's share in surge, and its lever in yaw.
WINDAGE = ("windage_ahead", "windage_arm")
TIMINGS = ("lag", "rate", "dead_time")
MISSES = tuple(f"miss_{name}" for name in MEASURED)  # the forecasts' errors, over their scales
# Standard deviations, but for `push_time`. A jolt or a drift is that of a random walk after one second.
LEVELS = (
    *(f"{kind}_{name}" for kind in ("noise", "jolt") for name in MEASURED),
    *("current_size", "current_drift", "breeze_size", "breeze_drift", "push_X_size", "push_Y_size", "push_N_size"),
    "push_time",
    *MISSES,
)


def timing_names_of(channel: str) -> list[str]:
    return [f"{timing}[{channel}]" for timing in TIMINGS]


def timing_kind(name: str) -> str:
    """One of TIMINGS, or empty for a name that is no timing's."""
    return next((timing for timing in TIMINGS if name.startswith(f"{timing}[")), "")


def sensor_beliefs(length: float) -> dict[str, Belief]:
    return {
        "antenna_x": Belief(0.0, 0.25 * length),
        "antenna_y": Belief(0.0, 0.06 * length),
        "misalignment": Belief(0.0, 0.04),
        **{name: Belief(0.0, spread) for name, spread in zip(DEVIATION, (0.07, 0.07, 0.015, 0.015), strict=True)},
    }


def weather_beliefs(length: float, speed: float, response: float, forces: Sequence[float]) -> dict[str, Belief]:
    """For a ship of this usual speed, whose velocities change within `response` under these X, Y and N."""
    levels = {"current_size": 0.05 * speed, "current_drift": 0.001 * speed / math.sqrt(response)}
    levels |= {"breeze_size": 0.1 * forces[1], "breeze_drift": 0.01 * forces[1] / math.sqrt(response)}
    levels |= {f"{push}_size": 0.1 * force for push, force in zip(PUSHES, forces, strict=True)}
    return {name: about(level, 1.5) for name, level in levels.items()} | {
        "push_time": Belief(5 * response),
        "windage_ahead": about(0.4, 0.5),
        "windage_arm": Belief(0.0, 0.15 * length),
    }
