"""What the filter knows of besides the ship: her sensors, the weather and the noise. All are in SI units."""

from shipgen.generator.ship.description import Ship

MEASURED = ("psi", "u", "v", "r")
# The current and the force of an unlogged wind, both north and east; then loads in the ship's axes that come and go.
WEATHER = ("current_x", "current_y", "breeze_x", "breeze_y", "push_X", "push_Y", "push_N")

ANTENNA = ("antenna_x", "antenna_y")
DEVIATION = tuple(f"deviation_{number}" for number in range(4))  # times sin and cos of the heading, then of twice it
COMPASS = ("misalignment", *DEVIATION, "rate_from_compass")
SENSORS = (*ANTENNA, *COMPASS)
WINDAGE = ("windage_ahead", "windage_arm")  # the unlogged wind's share in surge, and its lever in yaw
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


def surrounding_names(ship: Ship) -> tuple[str, ...]:
    """What follows the core's parameters in a candidate of the filter. `clock` is how late the orders are stamped."""
    timings = [name for channel in ship.channel_names for name in timing_names_of(channel)]
    return (*SENSORS, *WINDAGE, "clock", *timings, *LEVELS)
