"""The standard MMG method's coefficients, for a ship going ahead."""

from typing import Any

import numpy as np

from shipgen.generator.common import ShipgenError, wrapped
from shipgen.generator.forces.force import Unknown
from shipgen.generator.forces.rudder import lift_slope
from shipgen.generator.forms.common import AS_A_SET, FormTable, Score, Written, heading, rounded
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.ship.description import Ship

SPELLED = str.maketrans({"η": "eta", "ε": "epsilon", "κ": "kappa", "γ": "gamma", "ρ": "rho", "α": "alpha"})  # for C
# Where the search starts, and the size of a large change: round values of a full hull.
PROPULSION = {"η": (0.7, 0.2), "ε": (1.1, 0.3), "t_R": (0.3, 0.1), "a_H": (0.3, 0.1), "κ": (0.5, 0.2)}
PROPULSION |= {"γ_R_minus": (0.4, 0.2), "γ_R_plus": (0.5, 0.2), "l_R": (-0.7, 0.3), "w_P0": (0.3, 0.1)}
SHARES = ("η", "t_R", "w_P0")
DERIVATIVES = {"R_0": 0.02, "X_vv": -0.04, "X_vr": 0.0, "X_rr": 0.01, "X_vvvv": 0.8}
DERIVATIVES |= {"Y_v": -0.3, "Y_r": 0.08, "Y_vvv": -1.6, "Y_vvr": 0.4, "Y_vrr": -0.4, "Y_rrr": 0.0}
DERIVATIVES |= {"N_v": -0.1, "N_r": -0.05, "N_vvv": 0.0, "N_vvr": -0.3, "N_vrr": 0.05, "N_rrr": -0.01}
METHOD = (
    "This is the standard MMG method (Yasukawa and Yoshimura 2015), under shipmmg's names. It holds only going ahead, "
    "with n from {:.3g} to {:.3g} and up to {:.0f}° of rudder. For low speeds and going astern, use --form mmg."
)
NOTES = [
    "The wake is w_P0 exp(-4 (β - x_P r')²). x_P and l_R are in ship lengths, x_R and x_H in metres. x_G is 0, because "
    "simulators differ in how they use it; the derivatives take up its effect. Wind and actuator lag are left out.",
    AS_A_SET,
]


def require_standard(ship: Ship, full: np.ndarray) -> None:
    """`full` are her orders for full ahead."""
    fixed_screws = [screw for screw in ship.screws if len(screw.inputs) == 1]
    others = [
        actuator
        for actuator in ship.actuator
        if not actuator.is_lateral and actuator not in (*fixed_screws, *ship.rudders)
    ]
    if others or not ship.rudders or not full.any():
        raise ShipgenError(
            f"{ship.name}: the standard MMG method is for a ship with fixed propellers that drive her ahead, and "
            "rudders. Use --form mmg or --form fossen."
        )


def standard_unknowns(model: ModelRecord, mass: np.ndarray, levers: np.ndarray) -> FormTable:
    """`levers` are what one unit of n, and one of δ, adds to each channel."""
    table = {key.translate(SPELLED): entry for key, entry in (_given(model, mass) | _unknowns(model)).items()}
    for order, row in zip(("revolutions", "helm"), _shares(levers), strict=True):
        table |= {f"{order}_per_{name}": share for name, share in zip(model.ship.channel_names, row, strict=True)}
    return table


def as_standard_mmg(
    model: ModelRecord, mass: np.ndarray, fitted: ModelRecord, levers: np.ndarray, controls: np.ndarray, score: Score
) -> Written:
    """`controls` are those of the runs that it was scored on."""
    found = {key: fitted.coefficients[key.translate(SPELLED)] for key in _given(model, mass) | _unknowns(model)}
    n, delta = _shares(levers) @ np.concatenate(list(controls)).T
    channels = {
        key: {name: rounded(share) for name, share in zip(model.ship.channel_names, row, strict=True) if share}
        for key, row in zip(("n", "δ"), levers, strict=True)
    }
    mapping = ", ".join(f"{name} is {share:g} × {key}" for key, own in channels.items() for name, share in own.items())
    notes = [METHOD.format(n.min(), n.max(), np.degrees(np.abs(delta).max())), *NOTES]
    notes.append(f"n is positive ahead, and δ to starboard. Of her own channels, {mapping}.")
    document: dict[str, Any] = heading(model, "mmg-standard", score, notes) | {
        "ρ": found.pop("ρ"),
        "channels": channels,
    }
    maneuvering = {key: found.pop(key) for key in list(found) if key.startswith("k_") or key.endswith("_dash")}
    document |= {"basic_params": found, "maneuvering_params": maneuvering}
    rows = [f"  {key:<12} {value:.6g}" for key, value in ({"ρ": document["ρ"]} | found | maneuvering).items()]
    return document, "\n".join([model.ship.name, "", *rows, "", *wrapped(*document["notes"]), ""])


def _shares(levers: np.ndarray) -> np.ndarray:
    return np.asarray(levers / np.sum(levers**2, axis=1, keepdims=True))


def _given(model: ModelRecord, mass: np.ndarray) -> dict[str, Unknown | float]:
    """What only rescales the unknowns."""
    ship, usual = model.ship, MmgStructure(model.ship).values
    hull, screw, rudder = ship.hull, ship.screws[0].name, ship.rudders[0].name
    rigid = min(hull.mass * (hull.length / 4) ** 2, mass[2, 2])
    given = {"ρ": usual["rho"], "L_pp": hull.length, "B": hull.section[0], "d": hull.section[1], "x_G": 0.0}
    given |= {"m": hull.mass, "m_x": mass[0, 0] - hull.mass, "m_y": mass[1, 1] - hull.mass}
    given |= {"I_zG": rigid, "J_z": mass[2, 2] - rigid, "x_R": -hull.length / 2, "x_H": -0.45 * hull.length}
    given |= {"D_p": usual[f"diameter_of_{screw}"], "t_P": usual[f"t_P_of_{screw}"], "x_P": usual[f"l_P_of_{screw}"]}
    given["A_R"] = sum(usual[f"area_of_{one.name}"] for one in ship.rudders)
    given["f_α"] = lift_slope(usual[f"aspect_ratio_of_{rudder}"])
    return {key: rounded(value) for key, value in given.items()}


def _unknowns(model: ModelRecord) -> dict[str, Unknown]:
    screws = len(model.ship.screws)
    unknowns = {
        key: Unknown(start, size, *((0.0, 0.95) if key in SHARES else (0.0,) * (start > 0)))
        for key, (start, size) in PROPULSION.items()
    }
    unknowns |= {"k_0": Unknown(0.3 * screws, 3.0, 1e-6), "k_1": Unknown(-0.3, 1.0), "k_2": Unknown(-0.1, 0.3)}
    return unknowns | {f"{key}_dash": Unknown(start, max(abs(start), 0.1)) for key, start in DERIVATIVES.items()}
