"""The names of everything that a log can hold, and what an actuator channel is."""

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

Role = Literal["rev", "angle", "pitch"]


@dataclass(frozen=True)
class Channel:
    """One control input, in SI units, radians and rps."""

    name: str
    role: Role
    actuator: str
    mirror: str  # the channel that takes this one's place in the mirror image
    mirror_sign: int  # 0 where the mirror image is no actuator of this ship
    range: tuple[float, float] | None
    rate: float | None
    lag: float | None
    dead_time: float | None = None
    circular: bool = False  # it turns right round, and takes the short way to each order

    @property
    def unit(self) -> str:
        return {"rev": "rps", "angle": "rad", "pitch": "1"}[self.role]
