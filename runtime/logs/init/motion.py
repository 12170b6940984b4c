"""The heading, yaw rate, position and velocity that agree best with each other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from shipgen.logs.init.candidates import MOST_RADIANS
from shipgen.logs.init.legs import AGREES, UNKNOWN, Legs, misfit
from shipgen.logs.init.series import Findings, Guess, Series
from shipgen.logs.init.tracks import Track, tracks
from shipgen.logs.init.turning import Turning, turnings
from shipgen.logs.init.velocities import Velocity, velocities

DEPARTURE = 0.02  # the misfit that each departure from the headers must remove, so that noise decides nothing
DRIFT = 0.5  # the misfit between heading and track that drifting in turns can cause
NO_VELOCITY = 0.3  # added where the heading is compared with the track alone
POOR = 0.6  # beyond this, one misfit is no better than another
MOST_TURNINGS = 6


@dataclass(frozen=True)
class _Choice:
    cost: float
    turning: Turning
    track: Track | None = None
    velocity: Velocity | None = None
    agrees: bool = False  # with the track


def guess_motion(columns: list[Series], legs: Legs) -> Findings:
    ways, speeds = tracks(columns, legs), velocities(columns, legs)
    likeliest = sorted(turnings(columns, legs), key=lambda turning: round(turning.misfit / DEPARTURE))[:MOST_TURNINGS]
    choices = [choice for turning in likeliest for choice in _choices(turning, ways, speeds, legs)]
    best = min(choices, key=lambda choice: choice.cost)
    rivals = {turning.psi.series for turning in likeliest if turning.psi}
    return Findings(_with_doubts(best, len(rivals) > 1), best.agrees + (best.turning.misfit < AGREES))


def _choices(turning: Turning, ways: list[Track], speeds: list[Velocity], legs: Legs) -> Iterator[_Choice]:
    named_way = next((way for way in ways if _named(way.guesses)), None)
    named_speed = next((speed for speed in speeds if _named(speed.guesses)), None)
    yield _Choice(turning.misfit + POOR + NO_VELOCITY, turning, named_way, named_speed)
    for turned, departures in _frames(turning):
        ahead = np.exp(1j * legs.read(turned.psi, "angle")) if turned.psi else np.full(len(legs.t), np.nan)
        made = [legs.integral(speed.values * (ahead if speed.in_body_axes else 1)) for speed in speeds]
        pointing = np.exp(1j * np.angle(legs.integral(ahead)))
        for track in ways:
            if _series(track.guesses) & {guess.series for guess in (turned.psi, turned.r) if guess}:
                continue
            cost = turning.misfit + DEPARTURE * (departures + _mirrors(turned))
            drift = misfit(track.way, np.abs(track.way) * pointing)
            if drift < DRIFT:
                yield _Choice(cost + drift + NO_VELOCITY, turned, track, None, agrees=True)
            for speed, way in zip(speeds, made, strict=True):
                if not _series(speed.guesses) & _series(track.guesses) and (error := misfit(track.way, way)) < POOR:
                    # A velocity along the earth's axes says nothing of the heading, so its drift must.
                    blind = 0 if speed.in_body_axes else NO_VELOCITY * min(drift, UNKNOWN)
                    total = cost + error + blind + DEPARTURE * speed.departures
                    if error < AGREES or _named(speed.guesses | track.guesses):
                        yield _Choice(total, turned, track, speed, error < AGREES)


def _frames(turning: Turning) -> Iterator[tuple[Turning, int]]:
    """As logged, then anticlockwise from north, and anticlockwise from east."""
    yield turning, 0
    psi, r = turning.psi, turning.r
    if psi and not psi.series.standard:
        quarter = math.pi / 2 / float(psi.convert(np.ones(1), "angle")[0])
        if r and turning.misfit < AGREES and not r.series.standard:
            r = replace(r, scale=-r.scale)
        for offset in (0.0, -round(quarter, 6)):
            yield Turning(replace(psi, scale=-1, offset=offset), r, turning.misfit), 3


def _mirrors(turning: Turning) -> bool:
    return bool(turning.r and turning.r.scale < 0)


def _series(guesses: dict[str, Guess]) -> set[Series]:
    return {guess.series for guess in guesses.values()}


def _named(guesses: dict[str, Guess]) -> bool:
    return all(series.header for series in _series(guesses))


def _with_doubts(choice: _Choice, rivals: bool) -> dict[str, Guess]:
    turning, track = choice.turning, choice.track
    guesses = dict(track.guesses) if track else {}
    for name, guess in choice.velocity.guesses.items() if choice.velocity else ():
        quantity = "angle" if name == "cog" else "speed"
        doubt = ""
        if not choice.agrees and not guess.series.standard:
            if track:
                doubt = "it does not agree with the position and the heading"
            elif not guess.series.stated_factor(quantity) and not guess.unit:
                doubt = "taken as radians" if name == "cog" else 'taken as m/s; for knots add unit = "kn"'
        guesses[name] = replace(guess, doubt=doubt)
    if psi := turning.psi:
        guesses["psi"] = replace(psi, doubt=_heading_doubt(psi, choice, rivals))
    if r := turning.r:
        alone = psi and turning.misfit >= AGREES and not r.series.standard
        guesses["r"] = replace(r, doubt=r.doubt or "it does not agree with the heading") if alone else r
    return guesses


def _heading_doubt(psi: Guess, choice: _Choice, rivals: bool) -> str:
    series, anchored = psi.series, choice.agrees and choice.track is not None and choice.track.geographic
    if series.standard:
        return ""
    if series.parts and not anchored:
        return "taken as north-east-down; for east-north-up add scale = -1, offset = -1.5708, and turn x, y, v and r"
    if choice.agrees or choice.turning.misfit < AGREES:
        return ""
    if rivals:
        return "one of several headings, and nothing confirms it"
    if series.stated_factor("angle") or (psi.unit and series.size > MOST_RADIANS):
        return ""
    return f"taken as {psi.unit or 'rad'}, which nothing confirms"
