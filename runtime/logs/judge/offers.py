"""The usual formulas of columns: gears, mixed orders and clipped ones. One is offered if it drives her far better."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from shipgen.generator.common import units
from shipgen.generator.common.formulas import computed
from shipgen.generator.common.syntax import Operand, operand_text, parse
from shipgen.generator.ship.conversion import without_idle_pulses
from shipgen.logs.judge.drive import Drive, Unit, is_screw
from shipgen.logs.judge.series import Guess, Series

FAR_BETTER, BETTER = 0.7, 0.2  # the second is for a limit, which cannot mimic anything else
ROUND_NUMBERS = np.outer(10.0 ** np.arange(-1, 5), (1, 2, 2.5, 4, 5)).ravel()
FULL_ORDERS = np.array([1, 100, 400, 500, 1000, 4500])  # a share, a percentage, and the throws of autopilots
GEARED = "its sign is taken from the gear, as she answers it"
MIXED = "she answers as if throttle and steering were mixed for twin screws"
CLIPPED = "she answers as if larger orders were clipped"
Change = dict[Unit, Unit]


def spelled(series: Series) -> str:
    return series.formula or operand_text(series.column)


def derived(formula: str, *sources: Series) -> Series:
    """At the times of the first."""
    parts, t = {part.column: part for one in sources for part in one.parts or [one]}, sources[0].t

    def values_of(operand: Operand) -> np.ndarray:
        part = parts[operand.name]
        values = part.values[np.maximum(np.searchsorted(part.t, t, "right") - 1, 0)]
        return values if operand.text is None else np.char.lower(part.levels)[values.astype(int)] == operand.text

    values = np.nan_to_num(computed(parse(formula, ""), values_of))
    return replace(sources[0], values=values, parts=tuple(parts.values()), formula=formula, standard="")


def with_offers(
    drive: Drive, found: Sequence[Unit], columns: Sequence[Series], only_clipped: bool = False
) -> list[Unit]:
    """What each unit becomes."""
    best = list(found)
    for offers in [_clipped] if only_clipped else [_geared, _mixed, _clipped]:
        # One file counts for all the operands of a formula.
        usable = [one for one in best if len(one.levers) == 1 and not one.series[0].shared]
        tried = [[change.get(one, one) for one in best] for change in offers(usable, columns)]
        if not tried:
            continue
        to_beat = drive.cost(best) - (BETTER if offers is _clipped else FAR_BETTER)
        better = [own for own in tried if drive.cost(own) < to_beat]
        best = min(better, key=lambda own: drive.cost(own) + drive.awry(own, True), default=best)
    return best


def _screw(lever: Guess, formula: str, doubt: str, *others: Series, side: int = 0) -> Unit:
    stated = units.stated(lever.series.header, "rev")
    unit = lever.unit or (stated if stated and units.factor(stated, "rev") else None)
    return Unit("propeller", (Guess(derived(formula, lever.series, *others), unit, doubt=doubt),), side)


def _from_neutral(lever: Guess) -> str:
    name = spelled(lever.series)
    if lever.offset and 0 in lever.series.values:  # a PWM output that is off
        return f"where({name} == 0, 0, {name} - {-lever.offset:g})"
    return f"({name} - {-lever.offset:g})" if lever.offset else name


def _geared(found: list[Unit], columns: Sequence[Series]) -> Iterator[Change]:
    screws = [one for one in found if is_screw(one.kind) and one.series[0].values.min() >= 0]
    gears = [one for one in columns if 2 <= len(np.unique(one.values)) <= 3 and not one.shared][:12]

    def geared(screw: Unit, gear: Series, astern: float, neutral: float | None = None) -> Unit:
        def test(level: float) -> str:
            return f"{spelled(gear)} == {json.dumps(gear.levels[int(level)]) if gear.levels else f'{level:g}'}"

        sign = f"where({test(astern)}, -1, {1 if neutral is None else f'where({test(neutral)}, 0, 1)'})"
        return _screw(screw.levers[0], f"{_from_neutral(screw.levers[0])} * {sign}", GEARED, gear, side=screw.side)

    for own in product(gears, repeat=len(screws)) if 0 < len(screws) <= 2 else ():
        levels = np.unique(own[0].values)  # twins' gears are spelt alike
        if all(np.array_equal(np.unique(gear.values), levels) for gear in own):
            for _, *others in permutations(levels):
                yield {screw: geared(screw, gear, *others) for screw, gear in zip(screws, own, strict=True)}


def _mixed(found: list[Unit], _: Sequence[Series]) -> Iterator[Change]:
    def share(lever: Guess) -> str:
        size = np.quantile(np.abs(without_idle_pulses(lever.series.values, lever.offset) + lever.offset), 0.99)
        full = FULL_ORDERS[max(0.99 * size, 400 * bool(lever.offset)) <= FULL_ORDERS][:1]
        return _from_neutral(lever) + "".join(f" / {own:g}" for own in full if own > 1)

    for pair in permutations(found) if len(found) == 2 else ():
        throttle, steering = (one.levers[0] for one in pair)
        for side, gain in product((-1, 1), ("", "0.5 * ")) if is_screw(pair[0].kind) else ():
            formulas = (f"clip({share(throttle)} {sign} {gain}{share(steering)}, -1, 1)" for sign in "+-")
            twins = (Guess(derived(own, throttle.series, steering.series), doubt=MIXED) for own in formulas)
            yield {
                old: Unit("propeller", (one,), own) for old, one, own in zip(pair, twins, (side, -side), strict=True)
            }


def _clipped(found: list[Unit], _: Sequence[Series]) -> Iterator[Change]:
    levers = {one: one.levers[0] for one in found if is_screw(one.kind) and not one.levers[0].offset}
    size = max((lever.series.size for lever in levers.values()), default=0.0)
    for limit in ROUND_NUMBERS[(size / 6 < ROUND_NUMBERS) & (0.9 * size > ROUND_NUMBERS)]:
        yield {
            one: _screw(lever, f"clip({spelled(lever.series)}, {-limit:g}, {limit:g})", CLIPPED, side=one.side)
            for one, lever in levers.items()
            if lever.series.size > limit
        }
