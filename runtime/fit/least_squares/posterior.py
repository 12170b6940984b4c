"""The Taylor terms' cost: the simulation error of windows, their prior, and the paper's L1 term."""

from dataclasses import dataclass, replace

import numpy as np

from shipgen.fit.least_squares.residuals import Residuals
from shipgen.generator.priors.prior import Prior
from shipgen.numerics.least_squares import Believed, Block, Quadratic, total

PLAUSIBLE = 0.05  # a refit's core, and its terms, may each raise the error on the logs by about this share
TRIED = 6  # about the most batches of windows that a refit is tried on
ROUNDING = 2e-7  # of the diagonal: just above the error of a matrix formed in single precision


def shortened(moves: np.ndarray, rises: np.ndarray) -> np.ndarray:
    """Moves from a fit, each of which raised the error's logarithm by so much, cut to a plausible length."""
    return moves * np.sqrt(PLAUSIBLE / np.clip(rises, PLAUSIBLE, 100 * PLAUSIBLE))[:, None]


@dataclass(frozen=True, eq=False)
class Posterior(Block):
    """As a block, it is the windows' error and the L1 term, in the prior's coordinates."""

    residuals: Residuals
    prior: Prior
    l1: float = 0.0  # on the free parameters, for each residual point

    @property
    def blocks(self) -> list[Block]:
        return [self, Believed(self.prior)]

    def costs(self, points: np.ndarray) -> np.ndarray:
        population = self.prior.parameters(points)
        return list(map(self.residuals.cost, population)) + self.l1 * np.abs(population[:, self.prior.free]).sum(axis=1)

    def quadratic(self, point: np.ndarray, among: np.ndarray) -> Quadratic:
        """The L1 term counts as the parabola that touches it here."""
        parameters, sizes = self.prior.parameters(point), self.prior.sizes
        errors = self.residuals.linearise(parameters, self.prior.slopes(parameters)).among(self.prior.free)
        values = parameters[self.prior.free]
        curvature = self.l1 / 2 / np.maximum(np.abs(values), 1e-2 * sizes)
        diagonal = np.diag(curvature * sizes**2 + ROUNDING * np.diag(errors.matrix))
        return (errors + Quadratic(self.l1 * np.abs(values).sum(), diagonal, curvature * values * sizes)).among(among)

    def spread(self, point: np.ndarray) -> np.ndarray:
        """A unit step along any of its columns about doubles the cost."""
        model = total(self.blocks, point)
        return model.inverse_root(100 * ROUNDING) * np.sqrt(model.cost)

    def draws(self, point: np.ndarray, random: np.random.Generator, count: int) -> np.ndarray:
        """Other points that the data and the prior allow, from the curvature at this one."""
        moves = random.standard_normal((count, len(point))) @ self.spread(point).T / np.sqrt(self.residuals.points)
        some = replace(self.residuals, batches=self.residuals.batches[:: 1 + len(self.residuals.batches) // TRIED])
        least, *costs = map(some.cost, self.prior.parameters(np.vstack([point, point + moves])))
        return point + shortened(moves, np.log(np.divide(costs, least)) / 2)
