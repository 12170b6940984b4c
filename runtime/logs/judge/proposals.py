"""The ways to read columns as a channel. Names, stated units and sizes only propose: each way has a cost."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.logs.judge.series import Guess, Series
from shipgen.logs.judge.vocabulary import CLOCKWISE, COMPASS_POINTS
from shipgen.logs.mapping import coordinates

# What a name costs where it says the channel, a related one, nothing, or something else.
NAMED, RELATED, NAMELESS, MISNAMED = -0.5, -0.3, 1.0, 1.3
UNUSUAL, AGAINST_NAME, AGAINST_UNIT, NEXT_MESSAGE = 0.1, 0.7, 1.5, 2.0
WRAPPED = -0.5  # values that span a full circle are as good as half a name
FAMILIES = ({"x", "y"}, {"u", "v", "x_dot", "y_dot"})
MOST_CANDIDATES, MOST_PLACES = 24, 8
# Each unit's cost, and the largest value that a ship has in it. Headings that are not wrapped can be larger.
UNITS = {
    "angle": {None: (0.0, 7.0), "deg": (0.5, 3600.0), "cdeg": (1.0, 36000.0)},
    "rate": {None: (0.0, 1.5), "deg/s": (0.3, 90.0), "deg/min": (0.6, math.inf)},
    "speed": {None: (0.0, 40.0)} | dict.fromkeys(("kn", "km/h", "ft/s", "cm/s", "mm/s"), (0.2, math.inf)),
    "length": {None: (0.0, math.inf)} | dict.fromkeys(("ft", "cm", "mm", "km"), (0.25, math.inf)),
}
# A heading's sign, the quarter turns to add first, and the cost: anticlockwise from north or east is usual enough.
FRAMES = ((1, 0, 0.0), (-1, 0, UNUSUAL), (1, 1, 0.5), (-1, -1, UNUSUAL), (1, -1, 0.5), (1, 2, 0.7), (-1, 1, 0.7))
Mapping = dict[str, Guess]


def name_cost(series: Series, channel: str) -> float:
    if not series.measured or series.of_an_actuator:
        return MISNAMED
    if series.channel == channel:
        return NAMED - 0.05 * (series.naming == (channel,))
    if not series.all_words & COMPASS_POINTS and any({channel, series.channel} <= own for own in FAMILIES):
        return RELATED
    return MISNAMED if series.channel else NAMELESS


def readings(columns: Sequence[Series], channel: str) -> list[Guess]:
    """The likeliest first. A standard message says what it holds, so that no other column competes with it."""
    if standard := sorted(
        (one for one in columns if one.standard == channel), key=lambda one: (not one.moves, one.rank)
    ):
        return [Guess(one, cost=NAMED + NEXT_MESSAGE * place) for place, one in enumerate(standard[:3])]
    # A steady column would agree with any steady run.
    usable = [one for one in columns if one.moves and not (one.standard or one.converted)]
    costs = {one: cost for one in usable if (cost := name_cost(one, channel)) < 0 or one.varies}
    likeliest = sorted(costs, key=costs.__getitem__)[:MOST_CANDIDATES]
    found = [guess for one in likeliest for guess in in_units(one, LOG_CHANNELS[channel], costs[one])]
    return sorted(found, key=lambda guess: guess.cost)


def in_units(series: Series, quantity: str, cost: float = 0.0) -> Iterator[Guess]:
    """None for a column that states the unit of something else."""
    stated, options = series.stated_factor(quantity), UNITS[quantity]
    if (series.parts and quantity != "angle") or (not stated and series.states_a_unit):
        return
    if stated:
        yield Guess(series, cost=cost - UNUSUAL * 3 * (cost == NAMELESS))
    smallest = next((unit for unit, (_, most) in options.items() if series.size <= most), None)
    for unit, (extra, most) in options.items():
        guess = Guess(series, unit or SI[quantity] if stated else unit)
        extra = AGAINST_UNIT if stated else 0.0 if unit == smallest else extra + 0.5 * (series.size > most)
        circles = np.ptp(series.values) * guess.factor(quantity) / math.tau if quantity == "angle" and cost > 0 else 0
        if abs(circles - 1) < 0.01:
            extra += WRAPPED
        if not (series.parts or series.standard) and guess.factor(quantity) != stated:
            yield replace(guess, cost=cost + extra)


SI = {"angle": "rad", "rate": "rad/s", "speed": "m/s", "length": "m"}


def signed(guesses: Sequence[Guess], channel: str) -> list[Guess]:
    """With the other sign too. Many loggers count y, v and r to port, and few count x or u astern."""
    flipped = []
    for one in (one for one in guesses if not one.series.standard and channel != "sog"):
        usual = channel in ("y", "y_dot", "v", "r") and not one.series.all_words & COMPASS_POINTS
        flipped.append(replace(one, scale=-1, cost=one.cost + (UNUSUAL if usual else AGAINST_NAME)))
    return [*guesses, *flipped]


def frames(psi: Guess) -> Iterator[Guess]:
    quarter, told = math.pi / 2 / psi.factor("angle"), bool(psi.series.all_words & CLOCKWISE)
    for sign, quarters, cost in FRAMES[: 1 if psi.series.standard else None]:
        cost += psi.cost + AGAINST_NAME * (told and sign < 0)
        yield replace(psi, scale=sign, offset=round(quarters * quarter, 6), cost=cost)


def places(columns: Sequence[Series]) -> Iterator[tuple[Series, Series]]:
    """The pairs that could be her position: those named so, and the smoothest of the rest."""
    named = [one for one in columns if one.channel in ("x", "y", "lat", "lon") and one.measured and not one.converted]
    named = sorted((one for one in named if one.moves or one.standard), key=lambda one: one.rank)[: 2 * MOST_PLACES]
    rest = [one for one in columns if one.moves and not (one in named or one.standard or one.converted or one.parts)]
    rest = sorted(rest, key=lambda one: one.roughness)[: MOST_PLACES * (not any(one.standard for one in named))]
    for one, other in combinations(named + rest, 2):
        apart = {one.channel, other.channel} in ({"x", "y"}, {"lat", "lon"})
        apart = apart and sum(own.table == one.table for own in named) < 2
        if one.table == other.table or apart:
            yield one, other


def tracks(pair: tuple[Series, Series]) -> Iterator[Mapping]:
    """In either order, and in each unit and sign."""
    for north, east in (pair, pair[::-1]):
        if north.standard or east.standard:
            if (names := (north.standard, east.standard)) in (("x", "y"), ("lat", "lon")):
                cost = NAMED + NEXT_MESSAGE * sum(one.rank / (1 + one.rank) for one in pair)
                yield {name: Guess(one, cost=cost) for name, one in zip(names, (north, east), strict=True)}
            continue
        named = {north.channel, east.channel} == {"lat", "lon"}
        if named or max(np.ptp(one.values) / one.size for one in pair) < 0.02:
            both = {"lat": north, "lon": east}
            sample = {name: np.sort(one.values)[[len(one.values) // 2]] for name, one in both.items()}
            forms = coordinates.possible_forms(sample, north.stated_factor("angle") not in (None, 1))
            for form in forms[:-3:-1]:  # degrees before radians, and the usual integers first
                yield {name: Guess(one, form=form, cost=name_cost(one, name)) for name, one in both.items()}
        xs, ys = (list(in_units(one, "length", name_cost(one, name))) for name, one in (("x", north), ("y", east)))
        for x, y in zip(xs * (not named), ys, strict=False):
            yield from ({"x": x, "y": own} for own in signed([y], "y"))
