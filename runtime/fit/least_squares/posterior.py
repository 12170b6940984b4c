"""The simulation error plus a prior: what every least-squares stage minimises."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shipgen.fit.least_squares.levenberg_marquardt import NormalEquations, levenberg_marquardt
from shipgen.fit.least_squares.residuals import Residuals

TOLERANCE = 2e-3  # an iteration that gains less ends a fit
PLAUSIBLE = 0.05  # a refit's core, and its terms, may each raise the error on the logs by about this share
TRIED = 6  # about the most batches of windows that a refit is tried on
WIDEST_FACTOR = 12.0  # as a logarithm
FAR = 1e100


def shortened(moves: np.ndarray, rises: np.ndarray) -> np.ndarray:
    """Moves from a fit, each of which raised the error's logarithm by so much, cut to a plausible length."""
    return moves * np.sqrt(PLAUSIBLE / np.clip(rises, PLAUSIBLE, 100 * PLAUSIBLE))[:, None]


@dataclass(frozen=True, eq=False)
class Prior:
    """A point has one coordinate for each free parameter, of the order of 1. The origin is the centre."""

    centre: np.ndarray  # of all parameters
    free: np.ndarray  # which of them are fitted
    sizes: np.ndarray  # how far one unit of each coordinate moves its parameter
    relative: np.ndarray  # where it moves the logarithm instead, which keeps the sign
    precision: np.ndarray
    tails: np.ndarray | None = None  # Student's degrees of freedom: with few, what the data pulls far is let go
    reach: np.ndarray | float = FAR  # no coordinate moves its parameter further

    @property
    def origin(self) -> np.ndarray:
        return np.zeros(len(self.free))

    def parameters(self, points: np.ndarray) -> np.ndarray:
        """Of one point, or of each row of a population."""
        own, moves = self.centre[self.free], self.reach * np.tanh(self.sizes * points / self.reach)
        parameters = np.broadcast_to(self.centre, (*points.shape[:-1], len(self.centre))).copy()
        grown = own * np.exp(np.clip(moves * self.relative, -WIDEST_FACTOR, WIDEST_FACTOR))
        parameters[..., self.free] = np.where(self.relative, grown, own + moves)
        return parameters

    def slopes(self, parameters: np.ndarray) -> np.ndarray:
        """Of every parameter by its own coordinate."""
        slopes = np.zeros(len(parameters))
        own, moves = parameters[self.free], (parameters - self.centre)[self.free]
        slopes[self.free] = self.sizes * np.where(self.relative, own, 1 - (moves / self.reach) ** 2)
        return slopes

    def cost(self, points: np.ndarray) -> np.ndarray:
        if self.tails is None:
            return np.sum(points @ self.precision * points, axis=-1)
        return np.log1p((points @ self._root) ** 2 / self.tails) @ self.tails

    def curvature(self, point: np.ndarray) -> np.ndarray:
        """Of the parabola through the origin that has the cost's slope at this point."""
        if self.tails is None:
            return self.precision
        return self._root / (1 + (point @ self._root) ** 2 / self.tails) @ self._root.T

    @cached_property
    def _root(self) -> np.ndarray:
        """Its columns are single parameters, or the sum and the difference of a tied pair."""
        root = np.diag(np.sqrt(np.diag(self.precision)))
        for i, j in np.argwhere(np.abs(np.triu(self.precision, 1)) > 1e-9):
            values, vectors = np.linalg.eigh(self.precision[np.ix_([i, j], [i, j])])
            root[np.ix_([i, j], [i, j])] = vectors * np.sqrt(values)
        return root


@dataclass(frozen=True, eq=False)
class Posterior:
    residuals: Residuals
    prior: Prior
    ridge: float  # the prior's weight
    l1: float = 0.0  # on the free parameters, for each residual point

    def cost(self, point: np.ndarray) -> float:
        return self.residuals.cost(self.prior.parameters(point)) + self._penalty(point)

    def linearise(self, point: np.ndarray) -> NormalEquations:
        parameters = self.prior.parameters(point)
        errors = self.residuals.linearise(parameters, self.prior.slopes(parameters))
        return errors.among(self.prior.free) + self.penalties(point)

    def penalties(self, point: np.ndarray) -> NormalEquations:
        """The prior, and the L1 term as the parabola that touches it here."""
        prior, matrix = self.prior, self.ridge * self.prior.curvature(point)
        gradient = matrix @ point
        if self.l1:
            values = prior.parameters(point)[prior.free]
            curvature = self.l1 / 2 / np.maximum(np.abs(values), 1e-2 * prior.sizes)
            matrix, gradient = matrix + np.diag(curvature * prior.sizes**2), gradient + curvature * values * prior.sizes
        return NormalEquations(self._penalty(point), matrix, gradient)

    def minimise(self, start: np.ndarray, iterations: int) -> tuple[np.ndarray, list[float]]:
        return levenberg_marquardt(start, self.linearise, self.cost, iterations, TOLERANCE)

    def draws(self, point: np.ndarray, random: np.random.Generator, count: int) -> np.ndarray:
        """Other points that the data and the prior allow, from the curvature at this one."""
        normal = self.linearise(point)
        moves = random.standard_normal((count, len(point))) @ normal.inverse_root().T
        moves *= np.sqrt(normal.cost / self.residuals.points)
        some = replace(self.residuals, batches=self.residuals.batches[:: 1 + len(self.residuals.batches) // TRIED])
        least, *costs = (some.cost(self.prior.parameters(own)) for own in (point, *point + moves))
        return point + shortened(moves, np.log(np.divide(costs, least)) / 2)

    def _penalty(self, point: np.ndarray) -> float:
        sparsity = self.l1 * np.abs(self.prior.parameters(point)[self.prior.free]).sum() if self.l1 else 0.0
        return self.ridge * float(self.prior.cost(point)) + sparsity
