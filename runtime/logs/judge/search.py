"""The mappings of the motion that score best, and what the runners-up leave in doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.logs.cleaning.motion import POSITION_PAIRS, first_pair, motion_channels
from shipgen.logs.judge import proposals
from shipgen.logs.judge.kinematics import MOVING, NOTHING, TURNING, Candidate, Kinematics
from shipgen.logs.judge.legs import Legs
from shipgen.logs.judge.proposals import Mapping
from shipgen.logs.judge.series import Guess, Series

RATES = ("r", "u", "v", "x_dot", "y_dot", "sog")
MOST_HEADINGS, MOST_REFINED = 6, 3
ABOUT_AS_GOOD = 0.6
LEADS = 0.8  # what a heading earns if the hull really follows it
AGREES = 0.3  # a misfit that noise and current can cause, and a wrong unit cannot


def judged(legs: Legs, guesses: Mapping) -> Candidate:
    """The score of one mapping."""
    kinematics = Kinematics(legs, {name: [guesses[name]] if name in guesses else [] for name in (*RATES, "cog")})
    psi, track = (
        {name: guesses[name] for name in names if name in guesses}
        for names in (["psi"], first_pair(guesses, POSITION_PAIRS))
    )
    parts = [*kinematics.rates(psi), *kinematics.velocities(psi, track)[:1], kinematics.hull(guesses)]
    return Candidate(
        sum(part.cost for part in parts), guesses, {key: value for one in parts for key, value in one.misfits.items()}
    )


def search(columns: Sequence[Series], legs: Legs) -> list[Candidate]:
    """The best first. Each heading is tried with each pair of places, and the best few in every frame and unit."""
    if motion_channels([one.standard for one in columns]):
        columns = [one for one in columns if one.standard]
    options = {name: proposals.signed(proposals.readings(columns, name), name) for name in RATES}
    kinematics = Kinematics(legs, options)

    def promise(psi: Guess) -> float:
        rates = [one.cost for one in kinematics.rates({"psi": psi}) if psi.series not in one.series]
        return psi.cost + min([0.0, *rates]) + 2 * kinematics.restless(psi)

    options["cog"] = sorted(proposals.readings(columns, "cog"), key=lambda one: one.cost + 2 * kinematics.restless(one))
    del options["cog"][2 * MOST_HEADINGS :]
    headings = [None, *sorted(proposals.readings(columns, "psi"), key=promise)[:MOST_HEADINGS]]

    def tried(psi: Guess | None, pair: tuple[Series, Series] | None, every_way: bool) -> Iterator[Candidate]:
        turned = [{"psi": one} for one in proposals.frames(psi)][: None if every_way else 4] if psi else [{}]
        tracks = list(proposals.tracks(pair, every_way)) if pair else [{}]
        if not every_way:  # the other order is a mirror image, which the frames cover
            tracks = sorted(tracks, key=_cost)[: 1 + 2 * any("lat" in track for track in tracks)]
        for heading, track in product(turned, tracks):
            yield from _completed(kinematics, heading, track, every_way)

    starts = [
        (psi, pair)
        for psi in headings
        for pair in (None, *proposals.places(columns))
        if not (psi and pair and psi.series in pair)
    ]
    costs = {start: min((one.cost for one in tried(*start, False)), default=1e9) for start in starts}
    found = [one for start in sorted(costs, key=costs.__getitem__)[:MOST_REFINED] for one in tried(*start, True)]
    return sorted(found, key=lambda one: one.cost)


def _cost(guesses: Mapping) -> float:
    return sum(guess.cost for guess in guesses.values())


def _completed(kinematics: Kinematics, heading: Mapping, track: Mapping, rivals: bool) -> Iterator[Candidate]:
    """With the yaw rate and the velocities that suit them best, and with `rivals` also the next best."""
    base = Candidate(_cost(heading | track), heading | track, {})
    base = base.beside(kinematics.hull(base.guesses)) if track else base

    def best(options: list[Candidate], taken: Candidate) -> list[Candidate]:
        free = (one for one in options if len({*one.series, *taken.series}) == len(one.series + taken.series))
        return sorted([NOTHING, *free], key=lambda one: one.cost)[: 5 if rivals else 1]

    rates = best(kinematics.rates(heading), base)
    # A heading is so like a course that a nameless one may be taken for it only if something better is the heading.
    headed = rates[0].misfits.get(TURNING, 1.0) < AGREES or base.cost - _cost(base.guesses) < -LEADS
    options = [
        one
        for one in kinematics.velocities(heading, track)
        if headed or _cost(one.guesses) < 0 or "cog" not in one.guesses
    ]
    speeds = best(options, base.beside(rates[0]))
    for rate, speed in [*product(rates[:1], speeds), *product(rates[1:], speeds[:1])]:
        whole = base.beside(rate).beside(speed)
        yield whole if track else whole.beside(kinematics.hull(whole.guesses))


def with_doubts(ranked: Sequence[Candidate]) -> Mapping:
    """The best mapping, where each line says what speaks against it."""
    best, marked = ranked[0], {}
    rivals = [one.guesses for one in ranked[1:] if one.cost < best.cost + ABOUT_AS_GOOD]
    for name, guess in best.guesses.items():
        aspect, partner = (TURNING, "heading") if name == "r" else (MOVING, "position and the heading")
        # A rival may read the same column as another channel, or the same channel otherwise.
        others = [
            (key, own) for rival in rivals for key, own in rival.items() if key == name or own.series is guess.series
        ]
        if guess.series.standard:
            doubt = ""
        elif name in RATES and best.misfits.get(aspect, 0.0) > AGREES:
            doubt = f"it does not agree with the {partner}"
        elif other := next((pair for pair in others if pair != (name, guess)), None):
            doubt = f"the logs fit about as well {_difference(name, guess, *other)}"
        elif not _is_confirmed(best, name) and (
            guess.cost > 0 or (name in RATES and not guess.series.stated_factor(LOG_CHANNELS[name]))
        ):
            doubt = "nothing else confirms this column and its unit"
        else:
            against = guess.cost >= proposals.MISNAMED and proposals.name_cost(guess.series, name) != proposals.NAMELESS
            doubt = "its values say so, against its name or its stated unit" * against
        marked[name] = replace(guess, doubt=doubt)
    return {name: marked[name] for name in LOG_CHANNELS if name in marked}


def _is_confirmed(best: Candidate, name: str) -> bool:
    """Whether a comparison that it takes part in closes."""
    aspects = [TURNING] * (name in ("psi", "r")) + [MOVING] * (name != "r" and (name != "psi" or "u" in best.guesses))
    return any(best.misfits.get(aspect, 1.0) < AGREES for aspect in aspects)


def _difference(name: str, guess: Guess, other_name: str, other: Guess) -> str:
    if other_name != name:
        return f"if this column is {other_name}"
    if other.series is not guess.series:
        return f"with {other.series.label}"
    if (other.unit, other.form) != (guess.unit, guess.form):
        return f"if it is in {other.unit or other.form or proposals.SI[LOG_CHANNELS[name]]}"
    return "with the other sign, as in her mirror image" if other.scale != guess.scale else "with another offset"
