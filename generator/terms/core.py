"""The parameters of the physical core. Damping is positive, and an order is measured in full orders."""

from typing import NamedTuple

from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.channels import Role
from shipgen.generator.ship.description import Ship

# Saved models name the version of their core. Changed equations get a new one, and the old ones stay.
CORE_VERSION = 2  # 2 added the hump


class Quantity(NamedTuple):
    unit: str
    meaning: str


HULL = {
    "centre": Quantity("m", "true midship, ahead of the point that the logs call so"),
    "X_u": Quantity("kg/s", "linear drag"),
    "X_uu": Quantity("kg/m", "drag ahead"),
    "X_uu_astern": Quantity("kg/m", "drag astern"),
    "X_uv": Quantity("kg/m", "added drag in drift"),
    "X_vr": Quantity("kg", "surge from sway and yaw"),
    "X_rr": Quantity("kg m", "surge from yaw"),
    "Y_v": Quantity("kg/s", "linear sway damping"),
    "Y_r": Quantity("kg m/s", "linear sway from yaw"),
    "Y_uv": Quantity("kg/m", "lift in drift, ahead"),
    "Y_uv_astern": Quantity("kg/m", "lift in drift, astern"),
    "Y_ur": Quantity("kg", "lift in yaw, ahead"),
    "Y_ur_astern": Quantity("kg", "lift in yaw, astern"),
    "Y_uu": Quantity("kg/m", "lopsided side force"),
    "Y_cross": Quantity("kg/m", "cross-flow drag"),
    "Y_swing": Quantity("", "weight of yaw in the cross flow"),
    "cross_early": Quantity("", "cross-flow drag at small drift over what drift adds to it"),
    "N_r": Quantity("kg m²/s", "linear yaw damping"),
    "N_v": Quantity("kg m/s", "linear yaw from sway"),
    "N_uv": Quantity("kg", "Munk moment, ahead"),
    "N_uv_astern": Quantity("kg", "Munk moment, astern"),
    "N_ur": Quantity("kg m", "yaw damping, ahead"),
    "N_ur_astern": Quantity("kg m", "yaw damping, astern"),
    "N_uu": Quantity("kg", "lopsided moment"),
    "N_cross": Quantity("kg/m", "cross-flow drag in yaw"),
    "N_vv": Quantity("kg", "off-centre cross-flow drag"),
    "N_rr": Quantity("kg m²", "further drag in yaw"),
}
HUMP = {
    "X_hump": Quantity("N", "wave drag at the hump"),
    "X_planing": Quantity("N", "drag of being lifted, past the hump"),
    "hump_speed": Quantity("m/s", "speed of the hump"),
    "hump_width": Quantity("", "its width over its speed"),
}
SUPPLY = {"usual_supply": Quantity("", "the supply at which thrusts are given")}
_FED = {"sag": Quantity("", "change of its order with the supply; 1 where they are in proportion")}
_PLACE = {"x": Quantity("m", "place ahead of midship"), "y": Quantity("m", "place to starboard")}
_THRUST = _PLACE | {
    "full": Quantity("", "the order that counts as full ahead"),
    "thrust": Quantity("N", "bollard thrust at a full order"),
    "astern": Quantity("", "thrust astern over thrust ahead"),
    "linear": Quantity("", "linear over quadratic part of the thrust curve"),
    "dead_band": Quantity("", "share of a full order that gives no thrust"),
    "slip": Quantity("s/m", "loss of thrust with inflow"),
    "slip_astern": Quantity("s/m", "the same in reverse"),
    "direction": Quantity("rad", "direction of the force"),
}
_SCREW = _THRUST | {
    "wake": Quantity("", "wake fraction on a straight course"),
    "wake_drift": Quantity("", "the drift at which the wake halves"),
    "walk": Quantity("", "side force in reverse"),
    "walk_speed": Quantity("s/m", "its growth with headway"),
}
ACTUATORS = {
    "propeller": _SCREW,
    "cpp": _SCREW | {"full_rev": Quantity("", "the revolutions that count as full")},
    "thruster": _THRUST | {"momentum": Quantity("s/m", "drag of the jet across its axis")},
    "tunnel": _THRUST | {"fade": Quantity("s²/m²", "loss of force with speed")},
    "azimuth": _THRUST
    | {
        "momentum": Quantity("s/m", "drag of the jet across its axis"),
        "lift": Quantity("kg/m", "lift of the pod"),
        "sense": Quantity("", "side force over axial force; negative where the angle counts anticlockwise"),
    },
    "waterjet": {key: own for key, own in _THRUST.items() if key != "slip_astern"}
    | {
        "full_rev": Quantity("", "the revolutions that count as full"),
        "neutral_bucket": Quantity("", "share of a full bucket at which the thrust changes sign"),
        "slip_bucket": Quantity("s/m", "further loss with inflow, times the share of thrust that the bucket leaves"),
        "side_neutral": Quantity("", "side force with the bucket at neutral, over that ahead"),
        "side_astern": Quantity("", "the same with the bucket down"),
        "momentum": Quantity("s/m", "drag of the intake across the ship"),
        "sense": Quantity("", "side force over axial force; negative where the angle counts anticlockwise"),
    },
    "rudder": _PLACE
    | {
        "sense": Quantity("", "-1 where a positive angle pushes the stern to starboard"),
        "neutral": Quantity("rad", "angle of no lift"),
        "lift": Quantity("kg/m", "lift slope"),
        "drag": Quantity("", "share of the normal force that brakes"),
        "race": Quantity("m²/s²", "propeller race at full thrust"),
        "race_astern": Quantity("m²/s²", "the same in reverse"),
        "straightening": Quantity("", "share of the drift that reaches it"),
        "straightening_port": Quantity("", "the same in drift to port"),
        "lever": Quantity("m", "effective place for the flow from yaw"),
        "stall": Quantity("", "sine of the angle of stall"),
        "stall_loss": Quantity("", "share of the lift lost in stall"),
    },
}


def name_of(key: str, actuator: Actuator) -> str:
    return f"{key}_of_{actuator.name}"


def parameters_of(actuator: Actuator, ship: Ship) -> dict[str, Quantity]:
    return ACTUATORS[actuator.kind] | (_FED if ship.supply and actuator.kind != "rudder" else {})


def core_parameters(ship: Ship, version: int = CORE_VERSION) -> dict[str, Quantity]:
    own = {name_of(key, one): quantity for one in ship.actuator for key, quantity in parameters_of(one, ship).items()}
    return HULL | (HUMP if version > 1 else {}) | (SUPPLY if ship.supply else {}) | own


def sign_key(actuator: Actuator, role: Role) -> str:
    """The parameter that is negative where this channel counts the other way."""
    return "sense" if role == "angle" else "full" if role == actuator.reverser else "full_rev"


def sign_names(ship: Ship) -> dict[str, str]:
    """That parameter's name, for each channel that takes orders."""
    return {
        channel.name: name_of(sign_key(owner, channel.role), owner)
        for channel in ship.channels[: ship.order_count]
        for owner in [ship.actuator_named(channel.actuator)]
    }
