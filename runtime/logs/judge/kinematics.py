"""The score of a mapping's motion: do its kinematics close, and does the hull mostly move along her length?

Costs are on one scale with those of the proposals. A comparison that closes earns far more than any name.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from shipgen.generator.common.geometry import EARTH_RADIUS, wrap
from shipgen.generator.forces.force import GRAVITY
from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.logs.cleaning.motion import POSITION_PAIRS, VELOCITY_PAIRS, first_pair
from shipgen.logs.judge.proposals import Mapping
from shipgen.logs.judge.segments import STEPS, Segments, middles, misfits, weights
from shipgen.logs.judge.series import Guess
from shipgen.numerics.remembering import remembered

TURNING, MOVING, SIDEWAYS = "turning", "moving", "sideways"
WEIGHT, FLOOR, CHANCE = 3.0, 0.05, 0.5  # of the log of a misfit; the least that counts; what unrelated columns reach
FAILED = 0.4  # the cost of a comparison that does not close; noise can cause that too
USUAL_DRIFT, ANY_DRIFT = 0.15, 0.6  # sideways shares of her way
AHEAD, ABEAM = 0.4, 1.0  # what going ahead earns, and the most that going sideways costs
NO_HEADING, NO_WAY = 0.8, 2.1
FROUDE_NUMBERS, USUAL_LENGTH = (0.002, 2.5), 15.0
UNEARNED = 0.7  # of the misfit without any sway: what a nameless column must stay below
MOST_EARNED = -WEIGHT * math.log(FLOOR / CHANCE * USUAL_DRIFT / ANY_DRIFT)  # by the velocities and the hull
LIVELY_TURN = 0.2  # rad, on a segment
MOST_TRIED = 4  # of the readings that fit best, and of those that are likeliest


class Candidate(NamedTuple):
    cost: float
    guesses: Mapping
    misfits: dict[str, float]  # of what was compared

    def beside(self, other: "Candidate") -> "Candidate":
        return Candidate(self.cost + other.cost, self.guesses | other.guesses, self.misfits | other.misfits)

    @property
    def series(self) -> list[object]:
        return [guess.series for guess in self.guesses.values()]


NOTHING = Candidate(0.0, {}, {})


def closed(aspect: str, misfit: float, guesses: Mapping) -> Candidate:
    cost = sum(guess.cost for guess in guesses.values())
    if math.isnan(misfit):
        return Candidate(cost, guesses, {})
    return Candidate(cost + min(WEIGHT * math.log((misfit + FLOOR) / CHANCE), FAILED), guesses, {aspect: misfit})


class Kinematics:
    """`options` are the readings of each rate and velocity, and of the course."""

    def __init__(self, segments: Segments, options: dict[str, list[Guess]]) -> None:
        self.segments, self.options, self.unknown = segments, options, segments.steps * np.nan

    @remembered
    def read(self, guess: Guess, channel: str) -> np.ndarray:
        return self.segments.read(guess, LOG_CHANNELS[channel])

    @remembered
    def _totals(self, name: str) -> np.ndarray:
        return np.array([self._total(one, LOG_CHANNELS[name]) for one in self.options[name]])

    @remembered
    def _total(self, guess: Guess, quantity: str) -> np.ndarray:
        return np.asarray(self.segments.changes(self.segments.read(guess, quantity)).sum(axis=1))

    @remembered
    def ahead(self, angle: Guess | None) -> np.ndarray:
        return middles(np.exp(1j * self.read(angle, "psi"))) if angle else self.unknown

    @remembered
    def track(self, *pair: Guess) -> np.ndarray:
        """Each step's way, as north plus i times east."""
        if not pair:
            return self.unknown
        if not (pair[0].form or pair[0].series.standard == "lat"):
            return np.diff(self.read(pair[0], "x") + 1j * self.read(pair[1], "y"))
        lat, lon = (self.read(guess, "lat") for guess in pair)
        return np.asarray(EARTH_RADIUS * (np.diff(lat) + 1j * wrap(np.diff(lon)) * np.cos(middles(lat))))

    def turn(self, guesses: Mapping) -> np.ndarray:
        """Each step's, from the yaw rate or else the heading."""
        if "r" in guesses:
            return self.segments.changes(self.read(guesses["r"], "r"))
        return wrap(np.diff(self.read(guesses["psi"], "psi"))) if "psi" in guesses else self.unknown

    def way(self, guesses: Mapping, in_body_axes: bool = True) -> np.ndarray:
        """Each step's, from the velocities or else the track. In body axes it is forward plus i times starboard."""
        ahead, pair = self.ahead(guesses.get("psi")), first_pair(guesses, VELOCITY_PAIRS)
        if pair:
            first, second = (self.read(guesses[name], name) for name in pair)
            way = self.segments.changes(first * np.exp(1j * second) if "sog" in pair else first + 1j * second)
        else:
            way = self.track(*(guesses[name] for name in first_pair(guesses, POSITION_PAIRS)))
        if ("u" in pair) == in_body_axes:
            return way
        return np.asarray(way * (ahead.conj() if in_body_axes else ahead))

    def restless(self, angle: Guess) -> float:
        """Near 0 for a heading, which turns smoothly and far."""
        turns = np.nan_to_num(self.turn({"psi": angle})).reshape(-1, STEPS // 4, 4).sum(axis=2)
        far = min(1.0, weights(turns.sum(axis=1))[1] / LIVELY_TURN)
        return 1 - far * float(np.sum(turns[:, 1:] * turns[:, :-1]) / (np.sum(turns**2) or 1))

    @remembered
    def rates(self, psi: Guess | None) -> list[Candidate]:
        """The yaw rates that could go with a heading."""
        turned = self.turn({"psi": psi} if psi else {}).sum(axis=1)
        return [closed(TURNING, misfit, {"r": guess}) for guess, misfit in self._fitting("r", turned, turned)]

    def velocities(self, psi: Guess | None, track: Sequence[Guess]) -> list[Candidate]:
        way = (self.track(*track) * self.ahead(psi).conj()).sum(axis=1)
        return [*self._pairs(("u", "v"), way), *self._over_ground(*track)]

    @remembered
    def _over_ground(self, *track: Guess) -> list[Candidate]:
        found = list(self._pairs(("x_dot", "y_dot"), self.track(*track).sum(axis=1)))
        for cog in self.options["cog"]:
            way = (self.track(*track) * self.ahead(cog).conj()).sum(axis=1)
            off = float(misfits(way.imag, 0 * way.imag, way))
            if cog.cost < 0 or off < CHANCE:
                speeds = self._fitting("sog", way.real, way)
                found += [closed(MOVING, misfit + off, {"sog": sog, "cog": cog}) for sog, misfit in speeds]
        return found

    def _pairs(self, names: tuple[str, str], way: np.ndarray) -> Iterator[Candidate]:
        axes = self._fitting(names[0], way.real, way), self._fitting(names[1], way.imag, way)
        without = misfits(way.imag, 0 * way.imag, way)
        for (first, one), (second, other) in product(*axes):
            if second.cost > 0 and other > UNEARNED * without:  # sway is small, so any small column comes near
                continue
            if first.unit == second.unit and first.series is not second.series:
                yield closed(MOVING, one + other, dict(zip(names, (first, second), strict=True)))

    def _fitting(self, name: str, target: np.ndarray, whole: np.ndarray) -> Sequence[tuple[Guess, float]]:
        if not (options := self.options[name]):
            return []
        found, costs = misfits(target, self._totals(name), whole), np.array([one.cost for one in options])
        chosen = {*np.argsort(found + 0.01 * costs)[:MOST_TRIED], *np.argsort(costs, kind="stable")[:MOST_TRIED]}
        return [(options[index], float(found[index])) for index in sorted(chosen)]

    def hull(self, guesses: Mapping) -> Candidate:
        """How like a ship's her way is. Keeping to her length earns only what a fixed heading would not."""
        ways = [self.way(guesses, in_body_axes).sum(axis=1) for in_body_axes in (True, False)]
        cost = NO_HEADING * ("psi" not in guesses) + NO_WAY * (not first_pair(guesses, POSITION_PAIRS + VELOCITY_PAIRS))
        weight, lively = weights(ways[0])
        if not lively:
            return Candidate(cost, {}, {})
        body, earth = (np.where(np.isfinite(way), way * weight, 0) for way in ways)
        sideways, unaided = np.abs(body.imag).sum() / np.abs(body).sum(), 0.0
        if "u" not in guesses or first_pair(guesses, POSITION_PAIRS):  # any large and small column would seem to
            unaided = np.abs((earth * np.exp(-0.5j * np.angle(np.sum(earth**2)))).imag).sum() / np.abs(earth).sum()
        cost += min(WEIGHT * math.log(max(sideways, USUAL_DRIFT) / max(USUAL_DRIFT, unaided)), ABEAM)
        cost -= AHEAD * body.real.sum() / np.abs(body).sum()
        speed = lively / self.segments.steps[len(weight) // 2].sum()
        froude = speed / math.sqrt(GRAVITY * (self.segments.length or USUAL_LENGTH))
        cost += WEIGHT * max(0.0, math.log(froude / FROUDE_NUMBERS[1]), math.log(FROUDE_NUMBERS[0] / froude))
        return Candidate(cost, {}, {SIDEWAYS: float(sideways)})
