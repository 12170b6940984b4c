"""The one problem: the unknowns that make the logs likeliest, to a Kalman filter and to forecasts from its state.

    cost = w₁ (−2 log-likelihood of the filter's innovations) + w₂ (the same of the forecasts' errors) − 2 log prior
           + the same of any trial figures

The filter keeps even a wrong model near the logs, and tells the weather from the ship. The forecasts add what a real
ship needs, whose logs are smoothed and whose forces are not the core's: that the model holds for many steps.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from types import ModuleType
from typing import NamedTuple

import numpy as np

from shipgen.fit.core.card import FigureErrors
from shipgen.fit.core.passages import Passage
from shipgen.fit.data.split import FOLDS
from shipgen.generator.priors.unknowns import Guess, Unknowns
from shipgen.generator.terms.layouts import FILTERED
from shipgen.generator.terms.surroundings import LEVELS, MEASURED
from shipgen.numerics.least_squares import Believed, Block, Quadratic, total
from shipgen.numerics.native import Struct, call_allocating, in_parallel

# The weights of the filter and the forecasts are far below 1, because errors last, and so tell less than their number.
# Logs count for at most so many response times: longer ones repeat the core's own flaws, and must not wear the prior
# down. With no weather to tell from the ship, the filter and the length count for less. Cross-validation chose these.
IN_WEATHER, IN_CALM = ((0.14, 0.03), 800), ((0.04, 0.03), 400)
NUDGE = 1e-6  # of a coordinate, for its slope
SHARE = 16  # candidates in one call of the kernel; whole vectors at any width


class Record(NamedTuple):
    """One candidate's run along one passage."""

    replay: np.ndarray  # its linearisation and gains, which other candidates share
    residuals: np.ndarray  # [errors or their variances][filter or forecast][block][psi, u, v, r]
    states: np.ndarray  # [block][value or variance][FILTERED]
    costs: np.ndarray  # [fold][filter or forecast]


class Linearised(NamedTuple):
    records: list[Record]
    matrices: np.ndarray  # JᵀJ and Jᵀr, by [fold][filter or forecast]
    gradients: np.ndarray

    def first(self, count: int) -> "Linearised":
        """By only so many of its coordinates."""
        return Linearised(self.records, self.matrices[..., :count, :count], self.gradients[..., :count])


@dataclass(frozen=True, eq=False)
class Problem:
    kernel: ModuleType
    passages: Sequence[Passage]
    unknowns: Unknowns
    weights: np.ndarray  # [fold][filter or forecast]
    exact: bool  # whether to take the model's own steps
    threads: int | None
    figures: FigureErrors | None = None  # of her trials

    @staticmethod
    def over(kernel: ModuleType, passages: Sequence[Passage], unknowns: Unknowns, threads: int | None) -> "Problem":
        weights, telling = IN_CALM if unknowns.calm else IN_WEATHER
        share = min(1 / passages[0].repeats, telling / sum(passage.responses for passage in passages))
        return Problem(kernel, passages, unknowns, share * np.tile(weights, (FOLDS, 1)), False, threads)

    def without(self, fold: int) -> "Problem":
        return replace(self, weights=self.weights * (np.arange(FOLDS) != fold)[:, None])

    def filter_alone(self) -> "Problem":
        return replace(self, weights=self.weights.sum(axis=1, keepdims=True) * [1, 0])

    def forecasts_alone(self) -> "Problem":
        return replace(self, weights=self.weights.sum(axis=1, keepdims=True) * [0, 1])

    def records(self, candidate: np.ndarray, gains: Sequence[Record] = (), coarse: bool = False) -> list[Record]:
        """Each passage's, with the candidate's own gains or with those of other records."""

        def one(number: int) -> Record:
            run, blocks = self._run(number, coarse), len(self.passages[number].folds)
            shapes = (blocks, self.kernel.lib.record_width()), (2, 2, blocks, 4), (blocks, 2, len(FILTERED))
            record = Record._make([*map(np.empty, shapes), np.zeros((FOLDS, 2))])
            self._call("filter_record", run, candidate, gains[number].replay if gains else None, *record)
            return record

        return list(in_parallel(one, range(len(self.passages)), self.threads))

    def misfits(self, candidates: np.ndarray, records: list[Record], own_gains: bool = False) -> np.ndarray:
        """The cost without the prior, for each candidate."""

        def one(task: tuple[int, int]) -> np.ndarray:
            number, first = task
            own, costs = candidates[first : first + SHARE], np.zeros((len(candidates), FOLDS, 2))
            arguments = own, len(own), records[number].replay, own_gains, FOLDS, costs[first:]
            self._call("filter_costs", self._run(number), *arguments)
            return costs

        tasks = product(range(len(records)), range(0, len(candidates), SHARE))
        return self._weighed(in_parallel(one, tasks, self.threads))

    def misfit(self, records: list[Record]) -> float:
        """Of the candidate that left these records."""
        return float(self._weighed(record.costs for record in records))

    def costs(
        self, points: np.ndarray, turns: np.ndarray, records: list[Record], own_gains: bool = False
    ) -> np.ndarray:
        misfits = self.misfits(self.unknowns.values(points, turns), records, own_gains)
        return misfits + sum(block.costs(points) for block in self.besides(turns))

    def besides(self, turns: np.ndarray) -> list[Block]:
        """All that is known besides the logs."""
        figures = [replace(self.figures, unknowns=self.unknowns, turns=turns)] if self.figures else []
        return [Believed(self.unknowns.prior), *figures]

    @property
    def sensitivity(self) -> float:
        """The cost's slope by the logarithm of the typical error."""
        return 2 * len(MEASURED) * float(sum(self.weights[passage.folds].sum() for passage in self.passages))

    def relative(self, costs: Sequence[float]) -> list[float]:
        """As the typical size of an error, over that at the first cost."""
        return np.exp(np.minimum(np.subtract(costs, costs[0]) / self.sensitivity, 100)).tolist()

    def linearise(self, guess: Guess, among: np.ndarray, records: list[Record]) -> Linearised:
        """By some coordinates, at a guess with these records. The slopes come from coarse steps where those serve."""
        nudged = self.unknowns.values(guess.point + NUDGE * np.eye(len(guess.point))[among], guess.turns)
        coarse = self.records(self.unknowns.values(*guess), records, coarse=True) if self.exact else records
        # Long steps ring in a strongly damped ship. Her slopes would be noise, and would pass for certainty.
        serves = all(
            np.std((own.residuals - other.residuals)[0, 0]) < 1 for own, other in zip(records, coarse, strict=True)
        )
        bases = coarse if serves else records
        count, first_level = len(among), sum(self.unknowns.free[index] not in LEVELS for index in among)
        slopes = [[np.empty((2, len(own.folds), 4, n)) for n in (count, count - first_level)] for own in self.passages]

        def differences(task: tuple[int, tuple[int, int]]) -> None:
            number, (first, stop) = task
            (by_error, by_variance), own = slopes[number], nudged[first:stop]
            tables = NUDGE, count, by_error.ravel()[first:], by_variance if first == first_level else None
            self._call("filter_slopes", self._run(number, serves), own, len(own), bases[number].replay, *tables)

        def products(number: int) -> tuple[np.ndarray, np.ndarray]:
            return _products(self.passages[number].folds, slopes[number], records[number].residuals, self._parts)

        numbers, shares = range(len(records)), pairwise(sorted({*range(0, first_level, SHARE), first_level, count}))
        list(in_parallel(differences, product(numbers, shares), self.threads))
        matrices, gradients = zip(*in_parallel(products, numbers, self.threads), strict=True)
        return Linearised(records, np.sum(matrices, axis=0), np.sum(gradients, axis=0))

    def quadratic(self, linear: Linearised) -> Quadratic:
        return Quadratic(self.misfit(linear.records), *(np.tensordot(self.weights, part) for part in linear[1:]))

    def normal(self, linear: Linearised, guess: Guess, among: np.ndarray) -> Quadratic:
        """With the prior and the figures."""
        return self.quadratic(linear) + total(self.besides(guess.turns), guess.point, among)

    def _weighed(self, costs: Iterable[np.ndarray]) -> np.ndarray:
        summed = np.asarray(sum(costs))
        return np.asarray(np.sum(np.where(np.isfinite(summed), summed, 1e30) * self.weights, axis=(-2, -1)))

    def _run(self, number: int, coarse: bool = False) -> Struct:
        return self.passages[number].coarse if coarse or not self.exact else self.passages[number].exact

    @property
    def _parts(self) -> int:
        return 1 + bool(self.weights[:, 1].any())

    def _call(self, function: str, run: Struct, *arguments: object) -> None:
        call_allocating(self.kernel, function, run.pointer, self._parts, *arguments)


def _products(
    folds: np.ndarray, slopes: list[np.ndarray], residuals: np.ndarray, parts: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of one passage. The variances have slopes only by the last coordinates, which are the levels of noise."""
    count = slopes[0].shape[-1]
    matrices, gradients = np.zeros((FOLDS, 2, count, count)), np.zeros((FOLDS, 2, count))
    pieces = pairwise(np.flatnonzero(np.diff(folds, prepend=-1, append=-1)))
    with np.errstate(all="ignore"):
        for (first, stop), part, (table, errors) in product(pieces, range(parts), zip(slopes, residuals, strict=True)):
            rows, at = table[part, first:stop].reshape(4 * (stop - first), -1), count - table.shape[-1]
            matrices[folds[first], part, at:, at:] += rows.T @ rows
            gradients[folds[first], part, at:] += errors[part, first:stop].ravel() @ rows
    usable = np.isfinite(matrices).all() and np.isfinite(gradients).all()  # not where the filter has lost her
    return (matrices, gradients) if usable else (np.zeros_like(matrices), np.zeros_like(gradients))
