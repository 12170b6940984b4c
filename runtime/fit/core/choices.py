"""The choices that are few enough to enumerate, each with a fit of its own: starts, conventions, weather or calm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shipgen.fit.core.descent import Descent, descend
from shipgen.fit.core.evidence import DOUBT
from shipgen.fit.core.problem import Problem
from shipgen.fit.core.surroundings import CALM
from shipgen.fit.core.unknowns import Guess
from shipgen.generator.ship.description import Actuator
from shipgen.generator.terms.surroundings import MISSES
from shipgen.numerics.native import in_turn_or_together

ODDS = 3.0  # the cost of an unusual sign; a pod's unusual zero costs twice that
PROMISING = 10.0  # a change that costs no more than this, with only its own actuator fitted, gets a whole fit
# In quarter turns of each convention. A pod's are its order's sign, its zero and its angle's sign.
CHANGES = {"azimuth": [(0, 0, 2), (0, 2, 0), (2, 2, 0), (0, 1, 0), (0, 3, 0)], "cpp": [(2, 0), (0, 2), (2, 2)]}


def likeliest(problem: Problem, actuators: Sequence[Actuator], starts: list[Guess]) -> Descent:
    settled = in_turn_or_together(lambda start: _settle(problem, start), starts, problem.threads)
    best = min(settled, key=lambda descent: _with_odds(problem, descent))
    for _ in actuators:
        turns = best.guess.turns
        for actuator in actuators:
            best = _best_for(problem, actuator, best)
        if np.array_equal(best.guess.turns, turns):
            break
        best = _settle(problem, best.guess)
    return best


def weather_or_calm(problem: Problem, weathered: Descent) -> tuple[Problem, Descent]:
    """Weather can stand in for flaws of the core too, or for a wandering sensor. So it must clearly help forecasts."""
    calm = replace(problem, unknowns=problem.unknowns.holding(CALM))
    other = _settle(calm, weathered.guess)
    misses = [[problem.unknowns.named(own.guess)[name] for name in MISSES] for own in (other, weathered)]
    clear = np.diff(np.log(misses).mean(axis=1))[0] < np.log(1 - 2 * DOUBT)
    return (problem, weathered) if clear else (calm, other)


def _settle(problem: Problem, guess: Guess) -> Descent:
    """The filter alone sets its levels of noise. Forecasts would tune it to hide the model's flaws in the weather."""
    unknowns = problem.unknowns
    guess = descend(problem.filter_alone(), guess, unknowns.among(set(unknowns.free) - set(MISSES)), 10).guess
    for among in (unknowns.among(MISSES), unknowns.physical):
        descent = descend(problem, guess, among, 5)
        guess = descent.guess
    return descent


def _best_for(problem: Problem, actuator: Actuator, best: Descent) -> Descent:
    unknowns, (point, turns) = problem.unknowns, best.guess
    is_own = np.array([name.partition("_of_")[2] == actuator.name for name in unknowns.conventions])
    among = unknowns.among([name for name in unknowns.free if name.partition("_of_")[2] == actuator.name])

    def tried(choice: tuple[int, ...]) -> Descent:
        guess = Guess(point.copy(), turns.copy())
        guess.turns[is_own], guess.point[among] = choice, 0.0
        return descend(problem, guess, among, 3)

    changed = (turns[is_own] + np.array(CHANGES.get(actuator.kind, [(2,)]))) % 4
    choices = sorted({*map(tuple, changed), (0,) * is_own.sum()} - {tuple(turns[is_own])})
    rival = min(in_turn_or_together(tried, choices, problem.threads), key=lambda own: _with_odds(problem, own))
    if _with_odds(problem, rival) > _with_odds(problem, best) + PROMISING:
        return best
    both = [descend(problem, own.guess, unknowns.physical, 4) for own in (best, rival)]
    return min(both, key=lambda own: _with_odds(problem, own))


def _with_odds(problem: Problem, descent: Descent) -> float:
    unusual = [name for name, turn in zip(problem.unknowns.conventions, descent.guess.turns, strict=True) if turn]
    return descent.cost + ODDS * sum(1 + name.startswith("direction_") for name in unusual)
