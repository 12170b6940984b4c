"""A sum of squares, linearised, and the Levenberg-Marquardt iteration that minimises it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shipgen.generator.terms.structure import INERTIAS

# With wind and centripetal terms free, logs cannot tell the inertias apart, so they stay at their estimates.
FREE = slice(len(INERTIAS), None)
HINGE_ROUNDS = 8
LEAST_DAMPING = 2e-7  # just above the rounding of a matrix formed in single precision


@dataclass(frozen=True, eq=False)
class NormalEquations:
    cost: float
    matrix: np.ndarray  # JᵀJ
    gradient: np.ndarray  # Jᵀr
    hinge: tuple[np.ndarray, np.ndarray] | None = None  # A and b of a further cost |max(A step + b, 0)|²

    def __add__(self, other: "NormalEquations") -> "NormalEquations":
        sums = self.cost + other.cost, self.matrix + other.matrix, self.gradient + other.gradient
        return NormalEquations(*sums, self.hinge or other.hinge)

    def __mul__(self, factor: float) -> "NormalEquations":
        assert not self.hinge
        return NormalEquations(self.cost * factor, self.matrix * factor, self.gradient * factor)

    @property
    def curvature(self) -> np.ndarray:
        rows = self.hinge[0][self.hinge[1] > 0] if self.hinge else np.zeros((1, len(self.gradient)))
        return self.matrix + rows.T @ rows

    def padded(self, count: int) -> "NormalEquations":
        """With further unknowns that this cost does not depend on."""
        hinge = self.hinge and (np.pad(self.hinge[0], ((0, 0), (0, count))), self.hinge[1])
        return NormalEquations(self.cost, np.pad(self.matrix, (0, count)), np.pad(self.gradient, (0, count)), hinge)

    def step(self, damping: float = LEAST_DAMPING) -> np.ndarray:
        """The step to the minimum. Hinges that it would cross join in, or they would stall the whole iteration."""
        scale = 1 / np.sqrt(np.maximum(np.diag(self.matrix), 1e-300))
        matrix = self.matrix * scale * scale[:, None]
        matrix[np.diag_indices_from(matrix)] += damping
        if not self.hinge:
            return -scale * np.linalg.solve(matrix, scale * self.gradient)
        slopes, levels = self.hinge[0] * scale, self.hinge[1]

        def value(step: np.ndarray) -> float:
            return step @ (matrix @ step + 2 * scale * self.gradient) + np.sum(
                np.maximum(slopes @ step + levels, 0) ** 2
            )

        best, active = np.zeros(len(scale)), levels > 0
        for _ in range(HINGE_ROUNDS):
            rows = slopes[active]
            step = -np.linalg.solve(matrix + rows.T @ rows, scale * self.gradient + rows.T @ levels[active])
            before, crossed = value(best), slopes @ step + levels > 0
            best = min((best + share * (step - best) for share in (1, 0.5, 0.2, 0.05, 0.01, 0)), key=value)
            if not (crossed & ~active).any() and before - value(best) <= 0.05 * abs(value(best)):
                break
            if np.array_equal(crossed, active):
                break
            # While full steps overshoot, keep every hinge that they cross.
            active = crossed if value(step) <= value(best) else active | crossed
        return scale * best


def levenberg_marquardt(
    start: np.ndarray,
    linearise: Callable[[np.ndarray], NormalEquations],
    cost: Callable[[np.ndarray], float],
    iterations: int,
    tolerance: float = 8e-3,
    observe: Callable[[float], None] = lambda cost: None,
) -> np.ndarray:
    """Steps apply to the vector's last entries, as many as the linearisation has."""
    point, damping = start, 1e-6
    for iteration in range(iterations):
        normal = linearise(point)
        if not iteration:
            observe(normal.cost)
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
