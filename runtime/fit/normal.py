"""A sum of squares, linearised, and the Levenberg-Marquardt iteration that minimises it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shipgen.generator.structure import INERTIAS

# With wind and centripetal terms free, logs cannot tell the inertias apart, so they stay at their estimates.
FREE = slice(len(INERTIAS), None)
LEAST_DAMPING = 2e-7  # just above the rounding of a matrix formed in single precision


@dataclass(frozen=True, eq=False)
class Normal:
    cost: float
    matrix: np.ndarray  # JᵀJ
    gradient: np.ndarray  # Jᵀr

    def __add__(self, other: "Normal") -> "Normal":
        return Normal(self.cost + other.cost, self.matrix + other.matrix, self.gradient + other.gradient)

    def __mul__(self, factor: float) -> "Normal":
        return Normal(self.cost * factor, self.matrix * factor, self.gradient * factor)

    def step(self, damping: float = LEAST_DAMPING) -> np.ndarray:
        scale = 1 / np.sqrt(np.maximum(np.diag(self.matrix), 1e-300))
        scaled = self.matrix * scale * scale[:, None]
        scaled[np.diag_indices_from(scaled)] += damping
        return -scale * np.linalg.solve(scaled, scale * self.gradient)


def levenberg_marquardt(
    start: np.ndarray,
    linearise: Callable[[np.ndarray], Normal],
    cost: Callable[[np.ndarray], float],
    iterations: int,
    tolerance: float = 8e-3,
    observe: Callable[[float], None] = lambda cost: None,
) -> np.ndarray:
    """Steps apply to the vector's last entries, as many as the linearisation has."""
    point, damping = start, 1e-6
    for _ in range(iterations):
        normal = linearise(point)
        if not (np.isfinite(normal.matrix).all() and np.isfinite(normal.gradient).all()):
            break
        for _ in range(8):
            trial = point.copy()
            trial[-len(normal.gradient) :] += normal.step(damping)
            if (lower := cost(trial)) < normal.cost:
                break
            damping = max(damping * 12, 1e-5)
        else:
            break
        point, damping = trial, max(damping / 6, LEAST_DAMPING)
        observe(lower)
        if normal.cost - lower < tolerance * normal.cost:
            break
    return point
