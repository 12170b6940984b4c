"""Of the actuators that names propose, and those that any other column could be, the set that drives her best."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from shipgen.generator.forces import KINDS
from shipgen.logs.init.drives import is_anonymous, part_of, place_of
from shipgen.logs.init.levers import read_lever
from shipgen.logs.judge.drive import Drive, Unit
from shipgen.logs.judge.series import Guess, Series
from shipgen.logs.judge.vocabulary import UNRELATED

# The cost of a column that is used as its name says, or of a numbered output. Then of any other: where names give a
# ship already, and where they do not.
NAMED, NUMBERED, BESIDE_NAMES, WITHOUT_NAMES = -0.5, -0.3, 0.7, 0.05
MISLEADING = 0.4  # the share of its worth that a name keeps where others have proved wrong
POD, LONE_TUNNEL = 0.24, 1.5  # either can mimic a rudder, which is more usual
MOST_COLUMNS, FLAG_LEVELS, FEWEST_STEPS = 12, 4, 2
LEAST_THROW, HELD = 0.2, 0.03  # of a column's size; of its travel, in the quieter half of its rows
HELMS = (0.12, 1.4)  # rad: the least and the most that a rudder is put over
ANSWERED = 0.15  # the least that an actuator explains, if she really answers it


def unit_of(kind: str, own: tuple[Series, ...], columns: list[Series]) -> Unit:
    parts, place = (
        ("rudder",) if kind == "rudder" else [control.role for control in KINDS[kind].controls],
        place_of(own[0]),
    )
    levers = (Guess(one) if one.parts else read_lever(one, part, columns) for one, part in zip(own, parts, strict=True))
    return Unit(kind, tuple(levers), ("starboard" in place) - ("port" in place))


def driving(drive: Drive, named: list[Unit], columns: list[Series], trusted: bool) -> dict[Unit, bool]:
    """With whether her motion bears each out. One at a time is added, removed or exchanged, from several starts."""
    own = [one for unit in named for one in unit.series]
    # Forces in two parts, shared helms and waterjets are known only by their names.
    if len(set(own)) < len(own) or any(unit.kind == "waterjet" for unit in named) or not drive.usable:
        return dict.fromkeys(named, True)
    steers = trusted and len(own) > 1 and any(unit.force.drives for unit in named)
    free = [one for one in own if one.moves and not one.standard] + _other_levers(columns, own, trusted, steers)
    revs = [one for one in free if not one.stated_factor("angle")]
    angles = [one for one in free if one.stated_factor("angle") or not one.states_a_unit]
    singles = [unit_of("propeller", (one,), columns) for one in revs]
    singles += filter(_is_helm, (unit_of("rudder", (one,), columns) for one in angles))
    pods = [
        unit_of("azimuth", pair, columns) for pair in permutations(free, 2) if pair[0] in revs and pair[1] in angles
    ]
    cost = _with_priors(drive, named, trusted, steers)

    def descended(units: list[Unit], options: list[Unit]) -> list[Unit]:
        best = min(_moves(units, named + options), key=cost, default=units)
        return descended(best, options) if cost(best) < cost(units) - 1e-9 else units

    kept = [unit for unit in named if not set(unit.series) <= set(free)]
    starts = named, kept, descended(kept + singles[: len(revs)], singles), descended(kept, singles)
    found = min((descended(start, singles + pods) for start in starts), key=cost)
    # Names are not dropped for want of evidence.
    used = _columns(found)
    found += [unit for unit in named if (trusted or unit in kept) and not used & set(unit.series)]
    if not set(found) <= set(named):  # unless they have proved wrong
        found = [
            one for one in found if one in kept or drive.cost([own for own in found if own != one]) > drive.cost(found)
        ]
    return _borne_out(drive, found, [one for one in singles + pods if used >= {*one.series}])


def _other_levers(columns: list[Series], named: list[Series], trusted: bool, steers: bool) -> list[Series]:
    """`steers`: the names are trusted, and give a ship already."""
    others = [one for one in columns if one.varies and not (one in named or one.standard or one.converted or one.parts)]
    others = [one for one in others if is_thrown(one)]
    others = [one for one in others if not one.states_a_unit or any(map(one.stated_factor, ("rev", "angle")))]
    if trusted:  # a column that is named for anything else is no candidate
        others = [one for one in others if not (one.channel or (one.all_words & UNRELATED and not _is_held(one)))]
        others = [one for one in others if not (steers and (part_of(one) or one.table))]
    return [one for one in others if not one.header.startswith(f"{one.table}:")][:MOST_COLUMNS]  # a bag has hundreds


def is_thrown(series: Series) -> bool:
    return series.moves and bool(np.ptp(series.values) > LEAST_THROW * series.size)


def _with_priors(drive: Drive, named: list[Unit], trusted: bool, steers: bool) -> Callable[[list[Unit]], float]:
    own = _columns(named)

    @cache
    def prior(unit: Unit, series: Series) -> float:
        rare = POD * (unit.force.vectored)
        if series in own and is_anonymous(series):
            return NUMBERED + POD * (unit not in named) + rare
        if unit in named:
            return NAMED * (1 if trusted else MISLEADING)
        if series in own:
            return (BESIDE_NAMES / 2 if steers else WITHOUT_NAMES) + rare / 2
        return (BESIDE_NAMES if steers or not _is_held(series) else WITHOUT_NAMES) + rare / 2

    def cost(units: list[Unit]) -> float:
        priors = sum(prior(unit, one) for unit in units for one in unit.series)
        rudders = [unit for unit in units if unit.force.in_race]
        priors += BESIDE_NAMES * (len(rudders) > 1 and not set(rudders) <= set(named))  # few ships steer two apart
        if len(units) < 3 and all(unit.kind == "propeller" for unit in units):
            priors += LONE_TUNNEL * sum(
                unit not in named or is_anonymous(unit.series[0])
                for unit, signs in drive.senses(units).items()
                if not signs[0]
            )
        return drive.cost(units) + priors

    return cost


def _borne_out(drive: Drive, found: list[Unit], options: list[Unit]) -> dict[Unit, bool]:
    """Without the names, would she be explained as well without it, or far better by another use of its columns?"""
    rivals, now = {tuple(move): drive.cost(move) for move in _moves(found, options)}, drive.cost(found)
    return {
        unit: not any(
            unit not in move and own < now + (ANSWERED if _columns(move) < _columns(found) else -BESIDE_NAMES / 2)
            for move, own in rivals.items()
        )
        for unit in found
    }


def _columns(units: Sequence[Unit]) -> set[Series]:
    return {one for unit in units for one in unit.series}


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
