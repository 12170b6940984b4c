"""The standard MMG method of Yasukawa and Yoshimura (2015), with the centre of gravity at midship.

Any value may be an array, to run many candidates at once.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

Values = Mapping[str, Any]


def accelerations(k: Values, velocities: np.ndarray, n: np.ndarray, delta: np.ndarray) -> np.ndarray:
    """u, v and r lie along the first axis."""
    u, v, r = velocities
    speed, drift = np.hypot(u, v), np.arctan2(-v, u)
    turn = r * k["L_pp"] / speed
    inflow = u * (1 - k["w_P0"] * np.exp(-4 * (drift - k["x_P"] * turn) ** 2))
    tip = n * k["D_p"]
    loading = k["k_0"] * tip**2 + k["k_1"] * tip * inflow + k["k_2"] * inflow**2  # K_T (nD)²
    normal = _rudder(k, inflow, loading, speed * (drift - k["l_R"] * turn), delta)
    X, Y, N = (k["ρ"] / 2 * k["L_pp"] * k["d"] * speed**2 * own for own in _hull(k, v / speed, turn))
    X = X + (1 - k["t_P"]) * k["ρ"] * k["D_p"] ** 2 * loading - (1 - k["t_R"]) * normal * np.sin(delta)
    Y = Y - (1 + k["a_H"]) * normal * np.cos(delta)
    N = N * k["L_pp"] - (k["x_R"] + k["a_H"] * k["x_H"]) * normal * np.cos(delta)
    along, across = k["m"] + k["m_x"], k["m"] + k["m_y"]
    return np.array([(X + across * v * r) / along, (Y - along * u * r) / across, N / (k["I_zG"] + k["J_z"])])


def _hull(k: Values, v: np.ndarray, r: np.ndarray) -> list[Any]:
    """X′, Y′ and N′, from v′ and r′."""
    even = {"vv": v * v, "vr": v * r, "rr": r * r, "vvvv": v**4}
    odd = {"v": v, "r": r, "vvv": v * v * v, "vvr": v * v * r, "vrr": v * r * r, "rrr": r * r * r}
    X, Y, N = (
        sum(k[f"{axis}_{name}_dash"] * term for name, term in terms.items())
        for axis, terms in zip("XYN", (even, odd, odd), strict=True)
    )
    return [X - k["R_0_dash"], Y, N]


def _rudder(k: Values, inflow: np.ndarray, loading: np.ndarray, sideways: np.ndarray, delta: np.ndarray) -> np.ndarray:
    """Its normal force."""
    race = inflow + k["κ"] * (np.sqrt(inflow**2 + 8 / np.pi * loading) - inflow)
    along = k["ε"] * np.sqrt(k["η"] * race**2 + (1 - k["η"]) * inflow**2)
    across = np.where(sideways < 0, k["γ_R_minus"], k["γ_R_plus"]) * sideways
    lift = np.hypot(along, across) * (along * np.sin(delta) - across * np.cos(delta))
    return np.asarray(k["ρ"] / 2 * k["A_R"] * k["f_α"] * lift)
