"""Of the actuators that names propose, and those that any other column could be, the set that drives her best."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from shipgen.generator.forces import KINDS
from shipgen.logs.init.drives import FOREIGN, TELLING, is_output, is_upstream, part_of, place_of, standing
from shipgen.logs.init.levers import read_lever
from shipgen.logs.init.named import named_actuators
from shipgen.logs.judge.drive import Drive, Unit
from shipgen.logs.judge.series import Guess, Series

NAMES = (0.5, 0.5, 0.15, 0.0)  # what a column earns that is used as its name says, by the name's standing
LIKELY, UNLIKELY = 0.15, 0.7  # the cost of a column that is named or shaped as an order, and of any other
MISLEADING = 0.4  # the share of its worth that a name keeps where those of the motion have proved wrong
POD, LONE_TUNNEL = 0.25, 1.5  # either can mimic a rudder, which is more usual
MOST_COLUMNS, FLAG_LEVELS, FEWEST_STEPS = 16, 4, 2
LEAST_THROW, HELD = 0.2, 0.03  # of a column's size; of its travel, in the quieter half of its rows
HELMS = (0.12, 1.4)  # rad: the least and the most that a rudder is put over
ANSWERED = 0.4  # the least that each column of an actuator explains, if she clearly answers it


def _unit(kind: str, own: tuple[Series, ...], columns: list[Series]) -> Unit:
    parts = ["rudder"] if kind == "rudder" else [control.role for control in KINDS[kind].controls]
    levers = (Guess(one) if one.parts else read_lever(one, part, columns) for one, part in zip(own, parts, strict=True))
    return Unit(kind, tuple(levers), ("starboard" in place_of(own[0])) - ("port" in place_of(own[0])))


def best_named(drive: Drive, columns: list[Series]) -> list[Unit]:
    """With the doubtful names or without them, whichever drives her better."""

    def proposed(left_out: set[Series]) -> list[Unit]:
        usable = [one for one in columns if one not in left_out]
        return [_unit(kind, own, columns) for kind, own in named_actuators(usable)]

    def cost(left_out: set[Series]) -> float:
        priors = {one: LIKELY * len(one.levers) + POD * one.force.vectored - _earned(one) for one in proposed(left_out)}
        return drive.cost(list(priors)) + sum(priors.values())

    doubtful = [one for one in columns if part_of(one) and standing(one) > TELLING and not is_output(one)]
    doubtful.sort(key=standing)
    foreign = {one for one in doubtful if standing(one) == FOREIGN}
    weak = proposed(foreign)
    if not drive.usable or not any(one.moves for one in _columns(weak)):
        return weak
    left_out = min(foreign, set(), {one for one in doubtful if one.moves}, key=cost)
    for one in [one for one in doubtful if one.moves][:MOST_COLUMNS]:
        left_out = min(left_out, left_out ^ {one}, key=cost)
    best = proposed(left_out)
    # A weak name is better than none, where she has no other drive, or no other rudder.
    roles = {one.force.drives for one in best}
    return best + [one for one in weak if one.force.drives not in roles and not _columns(best) & set(one.series)]


def driving(drive: Drive, named: list[Unit], columns: list[Series], trusted: bool) -> dict[Unit, bool]:
    """With whether she clearly answers each. One at a time is added, removed or exchanged, from several starts."""
    if not drive.usable:
        return dict.fromkeys(named, False)
    own = list(dict.fromkeys(one for unit in named for one in unit.series))
    steers = trusted and len(own) > 1 and any(unit.force.drives for unit in named)
    steers = steers and all(_answers(drive, named, one) > ANSWERED and not is_output(one) for one in own if one.moves)
    free = [one for one in own if one.moves and not (one.standard or one.parts)]
    free += _other_levers(columns, own, trusted, steers)
    free = [one for one in free if is_output(one) or _is_held(one) or not drive.follows(one)]
    revs = [one for one in free if not one.stated_factor("angle")]
    angles = [one for one in free if one.stated_factor("angle") or not one.states_a_unit]
    singles = [_unit("propeller", (one,), columns) for one in revs]
    singles += filter(_is_helm, (_unit("rudder", (one,), columns) for one in angles))
    pods = [_unit("azimuth", pair, columns) for pair in permutations(free, 2) if pair[0] in revs and pair[1] in angles]
    untested = [unit for unit in named if not set(unit.series) <= set(free)]
    cost = _with_priors(drive, own, steers)

    def descended(units: list[Unit], options: list[Unit]) -> list[Unit]:
        best = min(_moves(units, options), key=cost, default=units)
        return descended(best, options) if cost(best) < cost(units) - 1e-9 else units

    def answer(unit: Unit, units: list[Unit]) -> float:
        return min(_answers(drive, units, one) for one in unit.series)

    starts = named, untested, descended(untested + singles[: len(revs)], singles), descended(untested, singles)
    best = min((descended(start, named + singles + pods) for start in starts), key=cost)
    best = [unit for unit in best if set(unit.series) <= set(own) or answer(unit, best) > ANSWERED / 2]
    # A name is not dropped for want of evidence, but only for a use of the columns that drives her better.
    proven = descended(named, [])
    lost = cost(proven) - cost(best)
    displaced = [use for use in _uses(named) - _uses(best) if use[0] in _columns(proven + best)]
    at_stake = sum(not is_output(one) for one, *_ in displaced) * NAMES[TELLING] * (1 if trusted else MISLEADING)
    kept = [unit for unit in untested if not _columns(best) & {*unit.series}]
    found = best + kept if lost > at_stake + 1e-9 else named
    return {unit: (unit in best or lost < ANSWERED) and answer(unit, found) > ANSWERED for unit in found}


def _earned(unit: Unit) -> float:
    return sum(NAMES[standing(one)] for one in unit.series)


def _answers(drive: Drive, units: list[Unit], column: Series) -> float:
    """By how much she would be explained worse if this column stood still."""
    still = replace(column, values=np.full_like(column.values, np.median(column.values)))
    without = [
        unit._replace(levers=tuple(replace(one, series=still) if one.series is column else one for one in unit.levers))
        for unit in units
    ]
    return drive.cost(without) - drive.cost(units)


def _other_levers(columns: list[Series], named: list[Series], trusted: bool, steers: bool) -> list[Series]:
    """`steers`: the names give a ship already, and she answers each."""
    taken = {part for one in named for part in (one, *one.parts)}
    others = [one for one in columns if one.varies and not (one in taken or one.standard or one.converted or one.parts)]
    others = [one for one in others if np.ptp(one.values) > LEAST_THROW * one.size and not is_upstream(one)]
    others = [one for one in others if not one.states_a_unit or any(map(one.stated_factor, ("rev", "angle")))]
    others = [one for one in others if _is_held(one) or not (trusted and one.channel)]
    if steers:  # then another file is about something else, and another telling name is a named actuator's order
        others = [one for one in others if not (one.table or (part_of(one) and standing(one) <= TELLING))]
    return [one for one in others if not one.recorded][:MOST_COLUMNS]  # a bag has hundreds


def _with_priors(drive: Drive, own: list[Series], steers: bool) -> Callable[[list[Unit]], float]:
    """These take no notice of what a name says, but for whether it is some actuator's."""

    @cache
    def prior(series: Series) -> float:
        if series in own:
            return -2 * LIKELY if is_output(series) else LIKELY  # an output that moves does drive something
        return LIKELY if _is_held(series) and not steers else UNLIKELY

    @cache
    def cost(units: frozenset[Unit]) -> float:
        pods = [unit for unit in units if unit.force.vectored]
        priors = sum(map(prior, _columns(units))) + POD * bool(pods)
        priors += POD * any(is_output(pod.series[0]) for pod in pods)  # its throw is unknown
        # Few ships steer two rudders apart, or have one beside a pod.
        priors += UNLIKELY * (sum(unit.force.in_race for unit in units) + bool(pods) > 1 and not steers)
        if len(units) < 3 and all(unit.kind == "propeller" for unit in units) and not steers:
            ahead = [signs[0] for signs in drive.senses(list(units)).values()]
            pushes = np.abs(drive.effects(list(units))[0][:, 0] * ahead)
            priors += LONE_TUNNEL * np.sum(pushes <= pushes.max(initial=0) / 4)
        return drive.cost(list(units)) + priors

    return lambda units: cost(frozenset(units))


def _columns(units: Iterable[Unit]) -> set[Series]:
    return {one for unit in units for one in unit.series}


def _uses(units: list[Unit]) -> set[tuple[Series, str, int]]:
    return {(one, unit.kind, place) for unit in units for place, one in enumerate(unit.series)}


def _is_helm(rudder: Unit) -> bool:
    """It passes midships, and does not go round."""
    lever = replace(own := rudder.levers[0], unit="deg" if own.unit == "cdeg" else own.unit)
    low, high = np.quantile(lever.convert(lever.series.values, "angle"), [0, 1])
    return bool(low * high < 0.1 * max(low**2, high**2) and HELMS[0] < max(-low, high) < HELMS[1])


def _is_held(series: Series) -> bool:
    """Orders change in steps, between many levels. Heel, a force or a voltage has no steps, and a flag few levels."""
    steps = np.sort(np.abs(changes := np.diff(series.values)))
    if min(np.sum(changes > 0), np.sum(changes < 0)) < FEWEST_STEPS:
        return False
    return bool(steps[: len(steps) // 2].sum() < HELD * steps.sum() and len(np.unique(series.values)) > FLAG_LEVELS)


def _moves(units: list[Unit], options: list[Unit]) -> Iterator[list[Unit]]:
    for new in (unit for unit in options if unit not in units):
        yield [*(unit for unit in units if not set(unit.series) & set(new.series)), new]
    yield from ([unit for unit in units if unit != old] for old in units)
