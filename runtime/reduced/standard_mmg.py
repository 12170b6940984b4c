"""The standard MMG method's coefficients that best match the full model, going ahead."""

import math
from typing import Any

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.text import wrapped
from shipgen.generator.forces.force import Unknown
from shipgen.generator.forces.rudder import lift_slope
from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.maneuvers.helm import full_ahead
from shipgen.model.model import Model
from shipgen.reduced.matching import Matching, form_model, mass_matrix
from shipgen.reduced.result import AS_A_SET, Reduction, heading, rounded
from shipgen.reduced.runs import CANDIDATES, helm_shares, random_steps, run_steps, split_runs, usual_speed

RIDGE = 3e-3
SPELLED = str.maketrans({"η": "eta", "ε": "epsilon", "κ": "kappa", "γ": "gamma", "ρ": "rho", "α": "alpha"})  # for C
SLOWEST = 0.5  # of the top revolutions; the method is for a ship under way
HARD_OVER = math.radians(35)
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


def standard_mmg(model: Model) -> Reduction:
    levers, controls = _levers(model)
    fitting, scoring = split_runs(model, controls, np.full(CANDIDATES, usual_speed(model)))
    table, shares = _given(model) | _unknowns(model), levers / np.sum(levers**2, axis=1, keepdims=True)
    spelled = {key.translate(SPELLED): entry for key, entry in table.items()}
    for order, row in zip(("revolutions", "helm"), shares, strict=True):
        spelled |= {f"{order}_per_{name}": share for name, share in zip(model.ship.channel_names, row, strict=True)}
    first = form_model(model, "mmg-standard", spelled, np.diag(np.diag(mass_matrix(model))))
    matching = Matching(model, first, spelled, fitting, RIDGE)
    fitted = matching.by_runs(matching.by_accelerations())
    found = {key: fitted.coefficients[key.translate(SPELLED)] for key in table}
    n, delta = shares @ np.concatenate(list(scoring.controls)).T
    channels = {
        key: {name: rounded(share) for name, share in zip(model.ship.channel_names, row, strict=True) if share}
        for key, row in zip(("n", "δ"), levers, strict=True)
    }
    mapping = ", ".join(f"{name} is {share:g} × {key}" for key, own in channels.items() for name, share in own.items())
    notes = [METHOD.format(n.min(), n.max(), np.degrees(np.abs(delta).max())), *NOTES]
    notes.append(f"n is positive ahead, and δ to starboard. Of her own channels, {mapping}.")
    error = float(scoring.errors(scoring.followed_by(fitted, exact=True)).mean())
    document: dict[str, Any] = heading(model, "mmg-standard", error, scoring, notes) | {
        "ρ": found.pop("ρ"),
        "channels": channels,
    }
    maneuvering = {key: found.pop(key) for key in list(found) if key.startswith("k_") or key.endswith("_dash")}
    document |= {"basic_params": found, "maneuvering_params": maneuvering}
    rows = [f"  {key:<12} {value:.6g}" for key, value in ({"ρ": document["ρ"]} | found | maneuvering).items()]
    return Reduction(document, "\n".join([model.ship.name, "", *rows, "", *wrapped(*document["notes"]), ""]), scoring)


def _levers(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """What one unit of n, and one of δ, adds to each channel; and random controls of that kind."""
    ship, idle = model.ship, model.idle
    full = full_ahead(model) - idle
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
    helm, angular = helm_shares(model, usual_speed(model), idle + full)
    if not angular:
        raise ShipgenError(f"{ship.name}: no rudder moved in the logs. Use --form mmg or --form fossen.")
    ranges, top = model.logged_ranges, np.abs(full[full != 0]).mean()
    least = max(SLOWEST, *np.min(ranges[full != 0] / full[full != 0, None], axis=1))
    reach = np.sort(ranges[helm != 0] * helm[helm != 0, None]).clip(-HARD_OVER, HARD_OVER)
    power, turn = np.moveaxis(random_steps(np.random.default_rng(0), run_steps(model), (CANDIDATES, 2, 1)), 2, 0)
    angle = reach[:, 0].max() + turn * (reach[:, 1].min() - reach[:, 0].max())
    return np.array([full / top, helm]), idle + (least + (1 - least) * power) * full + angle * helm


def _given(model: Model) -> dict[str, Unknown | float]:
    """What only rescales the unknowns."""
    ship, usual, mass = model.ship, MmgStructure(model.ship).values, mass_matrix(model)
    hull, screw, rudder = ship.hull, ship.screws[0].name, ship.rudders[0].name
    rigid = min(hull.mass * (hull.length / 4) ** 2, mass[2, 2])
    given = {"ρ": usual["rho"], "L_pp": hull.length, "B": hull.section[0], "d": hull.section[1], "x_G": 0.0}
    given |= {"m": hull.mass, "m_x": mass[0, 0] - hull.mass, "m_y": mass[1, 1] - hull.mass}
    given |= {"I_zG": rigid, "J_z": mass[2, 2] - rigid, "x_R": -hull.length / 2, "x_H": -0.45 * hull.length}
    given |= {"D_p": usual[f"diameter_of_{screw}"], "t_P": usual[f"t_P_of_{screw}"], "x_P": usual[f"l_P_of_{screw}"]}
    given["A_R"] = sum(usual[f"area_of_{one.name}"] for one in ship.rudders)
    given["f_α"] = lift_slope(usual[f"aspect_ratio_of_{rudder}"])
    return {key: rounded(value) for key, value in given.items()}


def _unknowns(model: Model) -> dict[str, Unknown]:
    screws = len(model.ship.screws)
    unknowns = {
        key: Unknown(start, size, *((0.0, 0.95) if key in SHARES else (0.0,) * (start > 0)))
        for key, (start, size) in PROPULSION.items()
    }
    unknowns |= {"k_0": Unknown(0.3 * screws, 3.0, 1e-6), "k_1": Unknown(-0.3, 1.0), "k_2": Unknown(-0.1, 0.3)}
    return unknowns | {f"{key}_dash": Unknown(start, max(abs(start), 0.1)) for key, start in DERIVATIVES.items()}
