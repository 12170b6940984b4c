"""A prior: the coordinates in which parameters are fitted, and the cost of leaving its centre."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

WIDEST_FACTOR = 12.0  # as a logarithm
FAR = 1e100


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

    def costs(self, points: np.ndarray) -> np.ndarray:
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
        """Its columns are single parameters, or the sum and the differences of a group that is tied."""
        root = np.diag(np.sqrt(np.diag(self.precision)))
        for group in {tuple(np.flatnonzero(row)) for row in np.abs(self.precision) > 1e-9 if row.sum() > 1}:
            values, vectors = np.linalg.eigh(self.precision[np.ix_(group, group)])
            root[np.ix_(group, group)] = vectors * np.sqrt(values)
        return root
