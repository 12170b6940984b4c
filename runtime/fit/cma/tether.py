"""What holds the cold search near its start at first, and lets go as the search ages.

Where the logs are silent the loss is flat, and the mean of CMA-ES wanders. A submodel with little data then runs away,
or traps the ship at its switch. The tether knows only the sizes of the ship and of her logs.
"""

from dataclasses import dataclass

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.generator.terms.structure import Structure
from shipgen.model.continuity import jump_matrix
from shipgen.model.regressors import expected_sizes, pushing_at_rest

FIRST_PULL = 5.0
JUMPS = 2000.0  # the weight of jumps in force where submodels switch
AT_REST = 0.3  # the size of a term that pushes a ship at rest, over that of another
USUAL_SHARE, LEAST_SIZE = 0.25, 0.05  # an inertia or a coefficient of the wind is within this share of its estimate


def pull_after(epochs: int) -> float:
    """The weight of the strain, beside the objective's logarithm."""
    return FIRST_PULL / (1 + epochs) ** 2


@dataclass(frozen=True, eq=False)
class Tether:
    start: np.ndarray
    sizes: np.ndarray
    precision: np.ndarray  # of moves that count in those sizes

    @staticmethod
    def to(start: np.ndarray, structure: Structure, data: Dataset) -> "Tether":
        terms, precision = structure.coefficients, np.eye(len(start))
        sizes = USUAL_SHARE * np.maximum(np.abs(start), LEAST_SIZE)
        shares = np.tile(np.where(pushing_at_rest(structure), AT_REST, 1), structure.submodels)
        sizes[terms] = own = shares * expected_sizes(structure, data.envelope, data.some_logged)
        if structure.conditions:
            precision[terms, terms] += (
                JUMPS * jump_matrix(structure, data.envelope, data.some_logged) * np.outer(own, own)
            )
        return Tether(start, sizes, precision)

    def strain(self, population: np.ndarray) -> np.ndarray:
        moves = (population - self.start) / self.sizes
        return np.sum(moves @ self.precision * moves, axis=1)
