"""What holds the cold search near its start at first, and lets go as the search ages.

Where the logs are silent the loss is flat, and the mean of CMA-ES wanders. A submodel with little data then runs away,
or traps the ship at its switch. The tether knows only the sizes of the ship and of her logs.
"""

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.prior import Prior
from shipgen.generator.terms.continuity import jump_matrix
from shipgen.generator.terms.regressors import expected_sizes, pushing_at_rest
from shipgen.generator.terms.structure import Structure

FIRST_PULL = 5.0
JUMPS = 2000.0  # the weight of jumps in force where submodels switch
AT_REST = 0.3  # the size of a term that pushes a ship at rest, over that of another
USUAL_SHARE, LEAST_SIZE = 0.25, 0.05  # an inertia or a coefficient of the wind is within this share of its estimate


def pull_after(epochs: int) -> float:
    """The weight of its cost, beside the objective's logarithm."""
    return FIRST_PULL / (1 + epochs) ** 2


def tether(start: np.ndarray, structure: Structure, data: Dataset) -> Prior:
    terms, precision = structure.coefficients, np.eye(len(start))
    sizes = USUAL_SHARE * np.maximum(np.abs(start), LEAST_SIZE)
    shares = np.tile(np.where(pushing_at_rest(structure), AT_REST, 1), structure.submodels)
    sizes[terms] = shares * expected_sizes(structure, data.envelope, data.some_logged)
    precision[terms, terms] += JUMPS * jump_matrix(structure, data.envelope, data.some_logged, sizes[terms])
    return Prior(start, np.arange(len(start)), sizes, np.zeros(len(start), bool), precision)
