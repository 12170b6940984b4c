"""The names of everything that a log can hold, and what an actuator channel is."""

import math
from dataclasses import dataclass
from typing import Literal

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

Role = Literal["rev", "angle", "pitch", "bucket", "supply"]
# The labels that are a multiple of what a channel holds, and the factor to each.
REVOLUTIONS = {"rps": 1.0, "Hz": 1.0, "rpm": 60.0, "rad/s": math.tau}
SHOWN = REVOLUTIONS | {"°": math.degrees(1), "%": 100.0, "mV": 1000.0}


@dataclass(frozen=True)
class Channel:
    """One control input, in SI units, radians and rps."""

    name: str
    role: Role
    actuator: str  # the first of those on a shared helm; empty for the supply
    mirror: str  # the channel that takes this one's place in the mirror image
    mirror_sign: int  # 0 where the mirror image is no actuator of this ship
    range: tuple[float, float] | None
    rate: float | None
    lag: float | None
    dead_time: float | None = None
    circular: bool = False  # it turns right round, and takes the short way to each order
    logged: Literal["orders", "positions"] | None = None
    label: str = ""  # the unit that people read it in; none for a plain throttle

    @property
    def sets_thrust(self) -> bool:
        return self.role not in ("angle", "supply")

    @property
    def factor(self) -> float:
        """From its values to its label's unit."""
        return SHOWN.get(self.label, 1.0)

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.label}]" if self.label else self.name

    @property
    def unit(self) -> str:
        """Of its values in Python and in the exports."""
        if self.label in REVOLUTIONS:
            return "rps"
        return {"°": "rad", "V": "V", "mV": "V"}.get(self.label, "1")
