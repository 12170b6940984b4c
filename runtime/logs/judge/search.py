"""The mappings of the motion that score best, and what the runners-up leave in doubt."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import islice, product

import numpy as np

from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.logs.cleaning.motion import POSITION_PAIRS, first_pair, motion_channels
from shipgen.logs.judge import proposals
from shipgen.logs.judge.kinematics import MOST_EARNED, MOVING, NOTHING, SIDEWAYS, TURNING, Candidate, Kinematics
from shipgen.logs.judge.proposals import Mapping
from shipgen.logs.judge.segments import Segments
from shipgen.logs.judge.series import Guess, Series

RATES = ("r", "u", "v", "x_dot", "y_dot", "sog")
MOST_HEADINGS, MOST_REFINED, MOST_POSES, MOST_RIVALS = 6, 3, 48, 5
ABOUT_AS_GOOD = 0.6
CLOSER = 0.02  # in the sum of the misfits
NO_SLIDE = 0.02  # a sideways share of her way that noise alone causes
LEADS = 0.8  # what a heading earns if the hull really follows it
AGREES = 0.3  # a misfit that noise and current can cause, and a wrong unit cannot


def judged(segments: Segments, guesses: Mapping) -> Candidate:
    """The misfits of one mapping."""
    kinematics = Kinematics(segments, {name: [guesses[name]] if name in guesses else [] for name in (*RATES, "cog")})
    psi, track = guesses.get("psi"), [guesses[name] for name in first_pair(guesses, POSITION_PAIRS)]
    parts = [*kinematics.rates(psi), *kinematics.velocities(psi, track)[:1], kinematics.hull(guesses)]
    return reduce(Candidate.beside, parts)


def search(columns: Sequence[Series], segments: Segments) -> list[Candidate]:
    """The best first. Each heading is tried with each pair of places, and the best few in every frame and unit."""
    if motion_channels([one.standard for one in columns]):
        columns = [one for one in columns if one.standard]
    options = {name: proposals.signed(proposals.readings(columns, name), name) for name in RATES}
    kinematics = Kinematics(segments, options)

    def promise(psi: Guess | None) -> float:
        rates = [one.cost for one in kinematics.rates(psi) if not psi or psi.series not in one.series]
        return min([0.0, *rates]) + (psi.cost if psi else 0.0)

    options["cog"] = sorted(proposals.readings(columns, "cog"), key=lambda one: one.cost + 2 * kinematics.restless(one))
    del options["cog"][2 * MOST_HEADINGS :]
    angles = sorted(proposals.readings(columns, "psi"), key=lambda one: promise(one) + 2 * kinematics.restless(one))
    tracks: dict[tuple[Series, ...], list[Mapping]] = {(): [{}]}
    tracks |= {pair: sorted(proposals.tracks(pair), key=_cost) for pair in proposals.places(columns)}
    starts = [
        (promise(psi) + _cost(own[0]), [{"psi": one} for one in proposals.frames(psi)] if psi else [{}], own)
        for psi in (None, *angles[:MOST_HEADINGS])
        for pair, own in tracks.items()
        if own and not (psi and psi.series in pair)
    ]
    tried: list[tuple[float, list[Mapping], list[Mapping]]] = []
    for cost, headings, own in sorted(starts, key=lambda start: start[0]):
        if cost - MOST_EARNED < min([np.inf, *(best for best, *_ in tried)]):
            # The first four frames cover the other order of the places too, which is a mirror image.
            first = product(headings[:4], own[: 1 + 2 * any("lat" in track for track in own)])
            tried.append(
                (min(_completed(kinematics, _posed(kinematics, *pair), 1)[0].cost for pair in first), headings, own)
            )
    found = []
    for _, headings, own in sorted(tried, key=lambda start: start[0])[:MOST_REFINED]:
        poses = sorted((_posed(kinematics, *pair) for pair in product(headings, own)), key=lambda one: one.cost)
        found += [one for pose in poses[:MOST_POSES] for one in _completed(kinematics, pose, MOST_RIVALS)]
    return sorted(found, key=lambda one: one.cost)


def _cost(guesses: Mapping) -> float:
    return sum(guess.cost for guess in guesses.values())


def _posed(kinematics: Kinematics, heading: Mapping, track: Mapping) -> Candidate:
    pose = Candidate(_cost(heading | track), heading | track, {})
    return pose.beside(kinematics.hull(pose.guesses)) if track else pose


def _completed(kinematics: Kinematics, pose: Candidate, count: int) -> list[Candidate]:
    """With so many of the yaw rates and the velocities that suit it best."""

    def best(options: list[Candidate], taken: Candidate) -> list[Candidate]:
        used, ordered = set(taken.series), sorted([NOTHING, *options], key=lambda one: one.cost)
        return list(islice((one for one in ordered if len({*one.series} - used) == len(one.guesses)), count))

    psi, track = pose.guesses.get("psi"), [pose.guesses[name] for name in first_pair(pose.guesses, POSITION_PAIRS)]
    rates, options = best(kinematics.rates(psi), pose), kinematics.velocities(psi, track)
    # A heading is so like a course that a nameless one may be taken for it only if something better is the heading.
    if rates[0].misfits.get(TURNING, 1.0) > AGREES and pose.cost - _cost(pose.guesses) > -LEADS:
        options = [one for one in options if "cog" not in one.guesses or _cost(one.guesses) < 0]
    speeds = best(options, pose.beside(rates[0]))
    found = [
        pose.beside(rate).beside(speed)
        for rate, speed in [*product(rates[:1], speeds), *product(rates[1:], speeds[:1])]
    ]
    return found if track else [one.beside(kinematics.hull(one.guesses)) for one in found]


def with_doubts(ranked: Sequence[Candidate]) -> Mapping:
    """The best mapping, where each line says what speaks against it."""
    best, marked = ranked[0], {}
    rivals = [one.guesses for one in ranked[1:] if one.cost < best.cost + ABOUT_AS_GOOD or _fits_better(one, best)]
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
        elif name == "psi" and best.misfits.get(SIDEWAYS, 1.0) < NO_SLIDE:
            doubt = "she never slides across it, as any hull does in a turn; is it her course?"
        elif name == "psi" and best.misfits.get(MOVING, 1.0) > AGREES and best.misfits.get(SIDEWAYS, 0.0) > AGREES:
            doubt = "she often moves across it, and no velocity confirms the track"
        else:
            named = proposals.name_cost(guess.series, name)
            against = max(guess.cost, named) >= proposals.MISNAMED and named != proposals.NAMELESS
            doubt = "its values say so, against its name or its stated unit" * against
        marked[name] = replace(guess, doubt=doubt)
    if "psi" in marked and any(marked[name].doubt for name in first_pair(marked, POSITION_PAIRS)):
        marked["psi"] = replace(marked["psi"], doubt=marked["psi"].doubt or "its zero and sign rest on the position")
    return {name: marked[name] for name in LOG_CHANNELS if name in marked}


def _fits_better(rival: Candidate, best: Candidate) -> bool:
    """With the same columns, whatever their names say."""
    aspects = best.misfits.keys() - ({SIDEWAYS} if MOVING in best.misfits else set())  # a course never slides
    gains = [best.misfits[aspect] - rival.misfits.get(aspect, 1.0) for aspect in aspects]
    return set(rival.series) == set(best.series) and sum(gains) > CLOSER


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
