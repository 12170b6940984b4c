"""The choices that are few enough to enumerate, each with a fit of its own: starts, conventions, rates, weather."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from shipgen.fit.core.descent import Descent, descend
from shipgen.fit.core.problem import Problem
from shipgen.generator.priors.surroundings import NO_WEATHER
from shipgen.generator.priors.unknowns import Guess, Unknowns
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.surroundings import MISSES, timing_names_of
from shipgen.numerics.native import in_turn_or_together

ODDS = 3.0  # the cost of an unusual sign; a pod's unusual zero costs twice that
PROMISING = 10.0  # a change that costs no more than this, with only its own actuator fitted, gets a whole fit
WORTH_WEATHER = 0.8  # the share that it leaves of the forecasts' errors in u and v, times that of the typical error
SLOW = (-1.0, -1.33, -1.67, -2.0)  # top rates, in spreads of their prior


def likeliest(problem: Problem, ship: Ship, starts: list[Guess]) -> Descent:
    """The first start must not depend on the signs that the logs happen to have. Then neither does the result."""
    best, actuators = _best_start(problem, starts), ship.modelled
    twins = [[one, twin] for one in actuators for twin in actuators if twin.name == one.mirror]
    for _ in actuators:
        turns = best.guess.turns
        for group in [*([one] for one in actuators), *twins]:
            best = _best_for(problem, group, best)
        slower = _slower(problem, ship.channel_names, best)
        if not slower and np.array_equal(best.guess.turns, turns):
            break
        best = settle(problem, slower or best.guess)
    if np.array_equal(best.guess.turns, starts[0].turns):
        return best
    # The way here depended on which conventions are the usual ones. A fresh fit forgets it.
    afresh = _best_start(problem, [Guess(own.point, best.guess.turns) for own in (starts[0], problem.unknowns.usual)])
    return afresh if afresh.cost < best.cost + PROMISING else best


def weather_or_calm(problem: Problem, weathered: Descent) -> tuple[Problem, Descent]:
    """Weather can stand in for flaws of the core, or for a wandering sensor. So it must clearly lower the errors."""
    calm = replace(problem, unknowns=problem.unknowns.holding(NO_WEATHER))
    other = settle(calm, weathered.guess)
    misses = [[problem.unknowns.named(own.guess)[name] for name in ("miss_u", "miss_v")] for own in (other, weathered)]
    forecasts = np.exp(np.diff(np.log(misses).mean(axis=1))[0])
    clear = forecasts * problem.relative([other.cost, weathered.cost])[1] < WORTH_WEATHER
    return (problem, weathered) if clear else (calm, other)


def _best_start(problem: Problem, starts: list[Guess]) -> Descent:
    settled = in_turn_or_together(partial(settle, problem), starts, problem.threads)
    return min(settled, key=partial(_with_odds, problem))


def settle(problem: Problem, guess: Guess) -> Descent:
    """The filter alone sets its levels of noise. Forecasts would tune it to hide the model's flaws in the weather."""
    unknowns = problem.unknowns
    guess = descend(problem.filter_alone(), guess, unknowns.among(set(unknowns.free) - set(MISSES)), 10).guess
    for among in (unknowns.among(MISSES), unknowns.physical):
        descent = descend(problem, guess, among, 5)
        guess = descent.guess
    return descent


def _best_for(problem: Problem, group: list[Actuator], best: Descent) -> Descent:
    """For one actuator, or for twins that change alike."""
    unknowns, (point, turns), owners = problem.unknowns, best.guess, [actuator.name for actuator in group]
    names = [name for name in unknowns.names if name.partition("_of_")[2] in owners]
    is_own, among = np.isin(unknowns.conventions, names), unknowns.among(names)

    def tried(choice: tuple[int, ...]) -> Descent:
        guess = Guess(point.copy(), turns.copy())
        guess.turns[is_own], guess.point[among] = choice, 0.0
        return descend(problem, guess, among, 3)

    keys = [name.partition("_of_")[0] for name in np.compress(is_own, unknowns.conventions)]
    changes = [[change.get(key, 0) for key in keys] for change in group[0].force.alternatives]
    choices = sorted({*map(tuple, (turns[is_own] + changes) % 4), (0,) * len(keys)} - {tuple(turns[is_own])})
    if not choices:
        return best
    cost, fits = partial(_with_odds, problem), in_turn_or_together(tried, choices, problem.threads)
    cheapest = min(fits, key=cost)
    mirrored = tuple((turns[is_own] + changes[0]) % 4) if _at_the_other_end(unknowns, group[0], best.guess) else None
    rivals = [
        fit
        for choice, fit in zip(choices, fits, strict=True)
        if choice == mirrored or (fit is cheapest and cost(fit) <= cost(best) + PROMISING)
    ]
    if not rivals:
        return best
    further, *others = (descend(problem, one.guess, unknowns.physical, 4) for one in (best, *rivals))
    rival = min(others, key=cost)
    return rival if cost(rival) < cost(further) else best


def _at_the_other_end(unknowns: Unknowns, actuator: Actuator, guess: Guess) -> bool:
    """A side force turns her as the opposite one does at the other end, and the hull then adapts to its sway.

    So the two differ in more than the actuator's own parameters, and only a whole fit can compare them.
    """
    found, usual = (unknowns.named(each)[actuator.force.name_of("x")] for each in (guess, unknowns.usual))
    return found * usual < 0


def _slower(problem: Problem, channels: Sequence[str], best: Descent) -> Guess | None:
    """With one actuator much slower, if that is clearly better.

    A top rate that is never reached has no slope, so no descent finds it. Every other unknown has one.
    """
    unknowns, points = problem.unknowns, []
    for (lag, rate, dead_time), slow in product(map(timing_names_of, channels), SLOW):
        if rate in unknowns.free:
            points.append(point := best.guess.point.copy())
            point[unknowns.among((lag, dead_time))] = 0.0  # they may have stood in for it
            point[unknowns.free.index(rate)] = slow
    if not points:
        return None
    costs = problem.costs(np.array(points), best.guess.turns, best.linear.records)
    return best.guess._replace(point=points[costs.argmin()]) if costs.min() < best.cost - PROMISING else None


def _with_odds(problem: Problem, descent: Descent) -> float:
    unusual = [name for name, turn in zip(problem.unknowns.conventions, descent.guess.turns, strict=True) if turn]
    return descent.cost + ODDS * sum(1 + name.startswith("direction_") for name in unusual)
