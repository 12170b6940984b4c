"""The bounds of the cold search."""

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.generator.forces.core import INERTIAS
from shipgen.generator.terms.regressors import expected_sizes, neutral_parameters
from shipgen.generator.terms.structure import Structure

REACH = 30.0  # in expected sizes
LEAST_WIND = 0.05


def search_box(structure: Structure, data: Dataset, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """The default follows from the ship's mass and the data's range. The paper's ±1 suits only its own units."""
    centre = neutral_parameters(structure)
    high = np.zeros(len(centre))
    high[structure.coefficients] = REACH * expected_sizes(structure, data.envelope, data.some_logged)
    inertias = np.maximum(centre[: len(INERTIAS)], 0.01 * structure.ship.hull.mass)
    if kind == "paper":
        high[structure.coefficients] = np.tile(_paper_reach(structure), structure.submodels)
    high[structure.coefficients.stop :] = 10 * np.maximum(np.abs(centre[structure.coefficients.stop :]), LEAST_WIND)
    low = -high
    # Unlike the paper's, these bounds keep the mass matrix positive definite.
    low[: len(INERTIAS)], high[: len(INERTIAS)] = np.outer((0.1, 10) if kind == "paper" else (0.3, 3), inertias)
    thrusts = [f"X[{screw.name}]" for screw in structure.ship.screws]
    for index, name in enumerate(name.partition("@")[0] for name in structure.parameter_names):
        if name in ("X[u]", "X[u*abs(u)]", "Y[v]", "N[r]"):
            high[index] = 0.0
        elif name in thrusts:
            low[index] = 0.0
    return low, high


def _paper_reach(structure: Structure) -> list[float]:
    factors = {"r": 10.0} | {channel.name: 0.1 for channel in structure.ship.channels if channel.role == "rev"}
    return [
        float(np.prod([factors.get(factor.variable, 1.0) for factor in term.factors])) for _, term in structure.terms
    ]
