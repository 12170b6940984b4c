"""Which actuators each kind of vessel has, and where."""

from typing import NamedTuple


class Mount(NamedTuple):
    name: str
    kind: str
    x: float  # in ship lengths
    y: float
    degrees: float  # the direction of its force
    power: float  # its share of the vessel's
    twin: str = ""


SCREW, RUDDER = Mount("n", "propeller", -0.46, 0, 0, 1), Mount("delta", "rudder", -0.5, 0, 0, 1)
LAYOUTS = {
    "single_screw": [SCREW, RUDDER],
    "coaster": [SCREW, RUDDER, Mount("bow", "tunnel", 0.42, 0, 90, 0.3)],
    "catamaran": [
        Mount("left", "propeller", -0.42, -0.22, 0, 0.5, "right"),
        Mount("right", "propeller", -0.42, 0.22, 0, 0.5),
    ],
    "outboard": [Mount("motor", "azimuth", -0.52, 0, 0, 1)],
    "tug": [
        Mount("port", "azimuth", -0.38, -0.1, 0, 0.5, "stbd"),
        Mount("stbd", "azimuth", -0.38, 0.1, 0, 0.5),
        Mount("bow", "tunnel", 0.4, 0, 90, 0.25),
    ],
    "ferry": [Mount("fore", "azimuth", 0.38, 0, 0, 0.5), Mount("aft", "azimuth", -0.38, 0, 0, 0.5)],
    "x_frame": [
        Mount("fp", "thruster", 0.35, -0.2, 45, 0.35, "fs"),
        Mount("fs", "thruster", 0.35, 0.2, -45, 0.35),
        Mount("ap", "thruster", -0.35, -0.2, -45, 0.35, "as_"),
        Mount("as_", "thruster", -0.35, 0.2, 45, 0.35),
    ],
}
