"""The coordinates in which the cold search draws its candidates.

Taylor terms overlap so much that the loss has long, narrow valleys, which CMA-ES is slow to learn.
JᵀJ shows them at once, and takes no step itself.
"""

import numpy as np

from shipgen.fit.data.dataset import Batch
from shipgen.fit.least_squares.residuals import Residuals, robust_cost
from shipgen.numerics.native import in_parallel

ROUNDING = 1e-10


def whitening(residuals: Residuals, mean: np.ndarray, sizes: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """A unit step along any of its columns about doubles the loss. `damping` is a curvature to add, in `sizes`."""

    def one(batch: Batch) -> tuple[float, np.ndarray]:
        errors, rows = residuals.with_jacobian(mean, sizes, batch)
        # The valleys that matter are flatter than single precision could show.
        table = np.clip(np.nan_to_num(rows), -1e30, 1e30).astype(float)
        return robust_cost(errors), table.T @ table

    cost, matrix = 1e-300, np.zeros((len(mean), len(mean)))
    for own, product in in_parallel(one, residuals.batches, residuals.simulator.threads):
        cost, matrix = cost + own, matrix + product
    matrix += cost * damping + ROUNDING * np.diag(np.diag(matrix))
    scale = 1 / np.sqrt(np.diag(matrix))
    return (sizes * scale * np.sqrt(cost))[:, None] * np.linalg.inv(
        np.linalg.cholesky(matrix * scale * scale[:, None])
    ).T
