"""The layout of one row of log data, shared by the fitting kernels and the runtime that fills it."""

from shipgen.generator.ship.description import Ship

TRACKED = 4  # u, v, r, psi
WIND_AT, CONTROLS_AT, LOAD_AT = 4, 6, -3


def row_names(ship: Ship) -> list[str]:
    """Sines and cosines come with the data, so that no kernel calls trigonometry for an actuator."""
    angles = [channel.name for channel in ship.channels if channel.role == "angle"]
    return [
        *("u_logged", "v_logged", "r_logged", "psi_logged", "wind_x", "wind_y"),
        *(f"a_{name}" for name in ship.channel_names),
        *(f"{function}_{name}" for name in angles for function in ("sin", "cos")),
        *("X_load", "Y_load", "N_load"),  # of an unlogged wind; only the sensitivity kernel reads them
    ]
