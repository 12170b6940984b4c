"""What holds the cold search: its bounds, and a tether to its start.

Where the logs are silent the loss is flat, and the mean of CMA-ES wanders. A submodel with little data then runs away,
or traps the ship at its switch. The tether knows only the sizes of the ship and of her logs.
"""

import numpy as np

from shipgen.generator.forces.core import INERTIAS
from shipgen.generator.priors.prior import Prior
from shipgen.generator.priors.survey import Survey
from shipgen.generator.terms.continuity import jump_matrix
from shipgen.generator.terms.regressors import expected_sizes, neutral_parameters, pushing_at_rest
from shipgen.generator.terms.structure import Structure

REACH = 30.0  # in expected sizes
LEAST_WIND = 0.05
JUMPS = 2000.0  # the weight of jumps in force where submodels switch
AT_REST = 0.3  # the size of a term that pushes a ship at rest, over that of another
USUAL_SHARE, LEAST_SIZE = 0.25, 0.05  # an inertia or a coefficient of the wind is within this share of its estimate


def search_box(structure: Structure, survey: Survey, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """The default follows from the ship's mass and the data's range. The paper's ±1 suits only its own units."""
    centre = neutral_parameters(structure)
    high = np.zeros(len(centre))
    high[structure.coefficients] = REACH * expected_sizes(structure, survey.envelope, survey.some_logged)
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


def tether(start: np.ndarray, structure: Structure, survey: Survey) -> Prior:
    terms, precision = structure.coefficients, np.eye(len(start))
    sizes = USUAL_SHARE * np.maximum(np.abs(start), LEAST_SIZE)
    shares = np.tile(np.where(pushing_at_rest(structure), AT_REST, 1), structure.submodels)
    sizes[terms] = shares * expected_sizes(structure, survey.envelope, survey.some_logged)
    precision[terms, terms] += JUMPS * jump_matrix(structure, survey.envelope, survey.some_logged, sizes[terms])
    return Prior(start, np.arange(len(start)), sizes, np.zeros(len(start), bool), precision)
