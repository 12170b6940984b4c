"""The names of everything that a log can hold, and what an actuator channel is."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shipgen.generator.common import with_unit

AXES = ("X", "Y", "N")
VELOCITIES = ("u", "v", "r")
STATE = ("x", "y", "psi", *VELOCITIES)

# Each motion and wind channel, with the quantity that it measures.
LOG_CHANNELS = {
    "t": "time",
    "x": "length",
    "y": "length",
    "psi": "angle",
    "u": "speed",
    "v": "speed",
    "r": "rate",
    "lat": "angle",
    "lon": "angle",
    "sog": "speed",
    "cog": "angle",
    "x_dot": "speed",
    "y_dot": "speed",
    "wind_speed": "speed",
    "wind_from": "angle",
    "apparent_wind_speed": "speed",
    "apparent_wind_from": "angle",
}
Channels = dict[str, np.ndarray]  # their values, by name

# The labels that are a multiple of what a channel holds, and the factor to each.
REVOLUTIONS = {"rps": 1.0, "Hz": 1.0, "rpm": 60.0, "rad/s": math.tau}
SHOWN = REVOLUTIONS | {"°": math.degrees(1), "%": 100.0, "mV": 1000.0}
WIDE_ANGLE = math.radians(60)  # below it, cos stands in well for sin², and no rudder turns the race ahead


@dataclass(frozen=True)
class Channel:
    """An actuator's order, or an input, which is logged and never ordered. In SI units, radians and rps."""

    name: str
    role: str  # what it measures: "rev", "angle", "pitch", "bucket" or "value"; or an input's kind
    actuator: str  # the first of those on a shared helm; empty for an input
    mirror: str  # the channel that takes this one's place in the mirror image
    mirror_sign: int  # 0 where the mirror image is no actuator of this ship
    range: tuple[float, float] | None
    rate: float | None
    lag: float | None
    dead_time: float | None = None
    circular: bool = False  # it turns right round, and takes the short way to each order
    logged: Literal["orders", "positions"] | None = None
    label: str = ""  # the unit that people read it in; none for a plain throttle
    steers: bool = False  # it turns a force, or pushes across the force of its actuator's other channels
    throttle: bool = False  # the thrust grows with its size, and she coasts at zero
    sign: str = ""  # the core's parameter that is negative where it counts the other way
    usual: str = ""  # the parameter that holds an input's usual value, for which NaN stands
    default: float | None = None  # an input's value in a log that lacks it
    positive: bool = False  # an input is above zero, so 0 too stands for its usual value
    reach: float = 3.0  # times its largest known value: the live estimator believes no more

    @property
    def ordered(self) -> bool:
        return not self.usual

    @property
    def sets_thrust(self) -> bool:
        return self.ordered and self.role != "angle"

    @property
    def is_helm(self) -> bool:
        """An angle that turns a rudder or a drive."""
        return self.steers and self.role == "angle"

    @property
    def swings_wide(self) -> bool:
        """An angle whose declared range goes far beyond a usual rudder's."""
        return self.role == "angle" and max(map(abs, self.range or (0.0,))) > WIDE_ANGLE

    @property
    def factor(self) -> float:
        """From its values to its label's unit."""
        return SHOWN.get(self.label, 1.0)

    def shown(self, value: float) -> str:
        return with_unit(self.factor * value, self.label)

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.label}]" if self.label else self.name

    @property
    def unit(self) -> str:
        """Of its values in Python and in the exports."""
        if self.label in REVOLUTIONS:
            return "rps"
        return {"°": "rad", "V": "V", "mV": "V", "m": "m"}.get(self.label, "1")
