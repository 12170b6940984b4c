"""Fit the core and her actuators' timing to the figures alone, leaving out those that contradict the rest."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shipgen.fit.core.card import FigureErrors
from shipgen.fit.core.descent import LONGEST_STEP, TOGETHER
from shipgen.fit.core.refits import REFITS
from shipgen.fit.figures.conventions import conventions
from shipgen.fit.figures.screening import USUAL_TOLERANCE, Screening, screen
from shipgen.fit.options import Options
from shipgen.generator.maneuvers.card import Card
from shipgen.generator.priors.unknowns import Guess, Unknowns, figured_unknowns, straightened
from shipgen.generator.terms.structure import Structure
from shipgen.numerics.least_squares import Believed, solve, total
from shipgen.numerics.native import in_parallel

LOOSE = 0.25  # the tolerance of a first descent, under which the cost has few valleys
TRIED, STARTS = 64, 3  # ships that are drawn from the prior, and the descents from the best of them
ODDS = 6.0  # in cost
MOST_SCREENINGS = 4
BESIDE_LOGS = 0.05  # the least tolerance, as the logs' own weights are cautious


@dataclass(frozen=True, eq=False)
class FigureFit:
    errors: FigureErrors
    point: np.ndarray
    screening: Screening

    @property
    def values(self) -> dict[str, float]:
        return self.errors.unknowns.named(Guess(self.point, self.errors.turns))

    def among_logs(self, unknowns: Unknowns) -> tuple[FigureErrors, Guess]:
        """As a block of the fit to logs, and a start for that fit which meets the figures."""
        turns = conventions(self.errors.card, unknowns)
        errors = replace(
            self.errors, unknowns=unknowns, turns=turns, tolerances=self.errors.tolerances.clip(BESIDE_LOGS)
        )
        return errors, Guess(_tightened(errors, unknowns.prior.origin)[1], turns)

    def refits(self, seed: int) -> np.ndarray:
        """Other ships that the figures allow, in opposite pairs. The valleys bend, so each is led back into them."""
        errors, among = self.errors, np.arange(len(self.point))
        misfits, slopes = errors.linearised(self.point, among)
        covariance = np.linalg.inv(total([errors, Believed(errors.unknowns.prior)], self.point).matrix)
        normal = np.random.default_rng([seed, 2]).standard_normal((REFITS // 2, len(among)))
        moves = np.vstack([normal, -normal]) @ np.linalg.cholesky(covariance).T
        wanted, gain = misfits + moves @ slopes.T, covariance @ slopes.T / errors.tolerances**2
        for _ in range(6):
            gaps = errors.misfits(self.point + moves) - wanted
            tried = np.vstack([moves - np.clip(gaps @ gain.T, -1, 1), 0.7 * moves])
            costs = errors.costs(self.point + np.vstack([moves, tried])).reshape(3, REFITS)
            plausible = np.maximum(costs, errors.cost(self.point) + len(misfits))
            moves = np.vstack([moves, tried]).reshape(3, REFITS, -1)[plausible.argmin(axis=0), np.arange(REFITS)]
        return errors.unknowns.values(self.point + moves, errors.turns)


def fit_figures(core: Structure, options: Options) -> FigureFit:
    card, stated = Card.of(core), core.ship.trials.tolerance if core.ship.trials else None
    unknowns, everywhere = figured_unknowns(card.usage, card.names), np.ones(len(card.figures))
    errors = FigureErrors(card, unknowns, conventions(card, unknowns), (stated or USUAL_TOLERANCE) * everywhere)
    point, covariance = _search(errors, options), np.linalg.inv(unknowns.prior.precision)
    found: list[Screening] = []
    while len(found) < MOST_SCREENINGS:
        misfits, slopes = errors.linearised(point, np.arange(len(point)))
        screening = screen(misfits - slopes @ point, slopes @ covariance @ slopes.T, card.given, stated)
        if found and (found[-1].wrong.keys(), *found[-1][2:]) == (screening.wrong.keys(), *screening[2:]):
            break
        found.append(screening)
        tolerances = np.where(np.isin(np.arange(len(everywhere)), list(screening.wrong)), np.inf, screening.tolerance)
        prior = replace(unknowns.prior, precision=unknowns.prior.precision / screening.width**2)
        errors = replace(errors, unknowns=replace(unknowns, prior=prior), tolerances=tolerances)
        point = _descended(errors, point)[1]
    return FigureFit(errors, point, found[-1])


def _descended(errors: FigureErrors, start: np.ndarray, steps: int = 15) -> tuple[float, np.ndarray]:
    def bent(moves: np.ndarray) -> np.ndarray:
        return np.clip(straightened(errors.unknowns, moves), -LONGEST_STEP, LONGEST_STEP)

    among = errors.unknowns.among(errors.card.names)
    point, curve, _ = solve(
        [errors, Believed(errors.unknowns.prior)], start, steps, among=among, bent=bent, together=TOGETHER, unit=1.0
    )
    return curve[-1], point


def _loose(errors: FigureErrors) -> FigureErrors:
    return replace(errors, tolerances=errors.tolerances.clip(LOOSE))


def _tightened(errors: FigureErrors, start: np.ndarray) -> tuple[float, np.ndarray]:
    return _descended(errors, _descended(_loose(errors), start, 6)[1])


def _search(errors: FigureErrors, options: Options) -> np.ndarray:
    """From a usual ship, and from the best of some that are drawn. Only a clear gain beats the first."""
    prior = errors.unknowns.prior
    normal = np.random.default_rng([options.seed, 3]).standard_normal((TRIED, len(prior.free)))
    drawn = normal @ np.linalg.cholesky(np.linalg.inv(prior.precision)).T
    starts = [prior.origin, *drawn[np.argsort(_loose(errors).costs(drawn))[: STARTS - 1]]]
    fits = in_parallel(partial(_tightened, errors), starts, options.threads)
    usual, *others = fits
    return min([(usual[0] - ODDS, usual[1]), *others], key=lambda fit: fit[0])[1]
