"""A sum of squares, linearised, and the Levenberg-Marquardt iteration that minimises it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

LEAST_DAMPING = 2e-7  # just above the rounding of a matrix formed in single precision
FIRST_DAMPING = 2e-3  # after a failed step
RETRIES = 8
TIMID = 1.25  # robust losses overstate their curvature, so a step that gains this much more than foreseen is doubled


@dataclass(frozen=True, eq=False)
class NormalEquations:
    cost: float
    matrix: np.ndarray  # JᵀJ
    gradient: np.ndarray  # Jᵀr

    def __add__(self, other: "NormalEquations") -> "NormalEquations":
        return NormalEquations(self.cost + other.cost, self.matrix + other.matrix, self.gradient + other.gradient)

    def __mul__(self, factor: float) -> "NormalEquations":
        return NormalEquations(self.cost * factor, self.matrix * factor, self.gradient * factor)

    def among(self, unknowns: np.ndarray) -> "NormalEquations":
        """With the other unknowns held."""
        return NormalEquations(self.cost, self.matrix[np.ix_(unknowns, unknowns)], self.gradient[unknowns])

    def inverse_root(self) -> np.ndarray:
        """A such that A Aᵀ is the inverse of the matrix."""
        scale, matrix = self._scaled(100 * LEAST_DAMPING)
        return scale[:, None] * np.linalg.inv(np.linalg.cholesky(matrix)).T

    def step(self, damping: float) -> np.ndarray:
        """To the minimum. `damping` holds all unknowns alike, as they are of one size."""
        scale, matrix = self._scaled(LEAST_DAMPING)
        matrix[np.diag_indices_from(matrix)] += damping * self.cost * scale**2
        return -scale * np.linalg.solve(matrix, scale * self.gradient)

    def _scaled(self, damping: float) -> tuple[np.ndarray, np.ndarray]:
        scale = 1 / np.sqrt(np.maximum(np.diag(self.matrix), 1e-300))
        matrix = self.matrix * scale * scale[:, None]
        matrix[np.diag_indices_from(matrix)] += damping
        return scale, matrix


def levenberg_marquardt(
    start: np.ndarray,
    linearise: Callable[[np.ndarray], NormalEquations],
    cost: Callable[[np.ndarray], float],
    iterations: int,
    tolerance: float,
) -> tuple[np.ndarray, list[float]]:
    """The best point, and the cost at the start and after each step."""
    point, damping, curve = start, 0.0, list[float]()
    for _ in range(iterations):
        normal = linearise(point)
        curve = curve or [normal.cost]
        if not (np.isfinite(normal.matrix).all() and np.isfinite(normal.gradient).all()):
            break
        for _ in range(RETRIES):
            step = normal.step(damping)
            if (lower := cost(point + step)) < normal.cost:
                break
            damping = max(damping * 4, FIRST_DAMPING)
        else:
            break
        foreseen = -step @ (2 * normal.gradient + normal.matrix @ step)
        achieved, trial = (normal.cost - lower) / foreseen, point + step
        if achieved > TIMID:
            further = point + 2 * step
            lower, trial = min((lower, trial), (cost(further), further), key=lambda pair: pair[0])
        damping = damping or FIRST_DAMPING * (achieved < 0.5)
        point, damping = trial, damping * max(1 / 4, 1 - (2 * achieved - 1) ** 3)  # Nielsen's rule
        curve.append(lower)
        if max(normal.cost - lower, foreseen) < tolerance * normal.cost:
            break
    return point, curve
