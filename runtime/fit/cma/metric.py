"""The coordinates in which the cold search draws its candidates.

Taylor terms overlap so much that the loss has long, narrow valleys, which CMA-ES is slow to learn.
JᵀJ shows them at once, and takes no step itself.
"""

import numpy as np

from shipgen.fit.data.dataset import Batch
from shipgen.fit.least_squares.residuals import Residuals, robust_cost
from shipgen.numerics.least_squares import Quadratic
from shipgen.numerics.native import in_parallel

ROUNDING = 1e-10


def whitening(residuals: Residuals, mean: np.ndarray, sizes: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """A unit step along any of its columns about doubles the loss. `damping` is a curvature to add, in `sizes`."""

    def one(batch: Batch) -> Quadratic:
        errors, rows = residuals.with_jacobian(mean, sizes, batch)
        # The valleys that matter are flatter than single precision could show.
        table = np.clip(np.nan_to_num(rows), -1e30, 1e30).astype(float)
        return Quadratic(robust_cost(errors), table.T @ table, 0 * mean)

    nothing = Quadratic(1e-300, 0 * damping, 0 * mean)
    model = sum(in_parallel(one, residuals.batches, residuals.simulator.threads), nothing)
    floor = ROUNDING * np.diag(np.diag(model.matrix))
    model += Quadratic(0.0, model.cost * damping + floor, 0 * mean)
    return sizes[:, None] * np.sqrt(model.cost) * model.inverse_root(0.0)
