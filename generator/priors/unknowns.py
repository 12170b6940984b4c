"""Everything that the fit looks for, as one vector under one prior: the core, sensors, timing, weather and noise."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shipgen.generator.forces.force import Belief, Usage
from shipgen.generator.priors.core import joint_prior, logged_beliefs
from shipgen.generator.priors.prior import Prior
from shipgen.generator.priors.surroundings import NO_WEATHER, shared_timings
from shipgen.generator.priors.survey import Survey
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.figured import figured_beliefs, timing_beliefs, twin_timings
from shipgen.generator.terms.layouts import candidate_layout
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.surroundings import LEVELS, timing_kind


class Guess(NamedTuple):
    point: np.ndarray  # in the prior's coordinates
    turns: np.ndarray  # for each convention, in quarter turns from the usual one; two reverse a sign


@dataclass(frozen=True, eq=False)
class Unknowns:
    names: tuple[str, ...]  # of the values in a candidate of the filter
    prior: Prior
    conventions: tuple[str, ...]
    copies: Mapping[str, str]  # what is another's: a twin's timing, or the sense of a shared helm
    held: Mapping[str, float] = field(default_factory=dict)

    @staticmethod
    def of(core: Structure, survey: Survey) -> "Unknowns":
        """The core's centre and the antenna's place ahead are one thing to the logs, so the first starts held."""
        names = candidate_layout(survey.ship, core.parameter_names).names
        return Unknowns.believed(survey.ship, names, logged_beliefs(survey), shared_timings(survey))

    @staticmethod
    def believed(ship: Ship, names: tuple[str, ...], beliefs: dict[str, Belief], copies: dict[str, str]) -> "Unknowns":
        copies = copies | _shared_senses(ship)
        beliefs = beliefs | dict.fromkeys(copies, Belief(0.0))
        conventions = [name for name in names if name in _convention_names(ship) and name not in copies]
        return Unknowns(names, joint_prior(ship, names, beliefs), tuple(conventions), copies, {"centre": 0.0})

    @cached_property
    def free(self) -> list[str]:
        """The name of each coordinate of a point."""
        return [self.names[index] for index in self.prior.free]

    @property
    def usual(self) -> Guess:
        return Guess(self.prior.origin, np.zeros(len(self.conventions), int))

    def among(self, names: Collection[str]) -> np.ndarray:
        """The coordinates of those that are neither fixed nor held."""
        return np.flatnonzero([name in names and name not in self.held for name in self.free])

    @property
    def physical(self) -> np.ndarray:
        return self.among(set(self.free) - set(LEVELS))

    @property
    def calm(self) -> bool:
        return NO_WEATHER.keys() <= self.held.keys()

    def holding(self, values: Mapping[str, float]) -> "Unknowns":
        return replace(self, held={**self.held, **values})

    def values(self, points: np.ndarray, turns: np.ndarray) -> np.ndarray:
        """The candidate for a point, or for each row of points."""
        values, at = self.prior.parameters(points), self.names.index
        for name, value in self.held.items():
            values[..., at(name)] = value
        for name, turn in zip(self.conventions, turns.tolist(), strict=True):
            if name.startswith("direction_"):
                values[..., at(name)] += ((turn + 1) % 4 - 1) * math.pi / 2
            else:
                values[..., at(name)] *= 1 - turn
        return self.with_copies(values)

    def with_copies(self, values: np.ndarray) -> np.ndarray:
        for name, twin in self.copies.items():
            values[..., self.names.index(name)] = values[..., self.names.index(twin)]
        return values

    def named(self, guess: Guess) -> dict[str, float]:
        return dict(zip(self.names, self.values(*guess).tolist(), strict=True))


def straightened(unknowns: Unknowns, moves: np.ndarray) -> np.ndarray:
    """Forces add up, so the valleys are straight in the parameters and bent in their logarithms. Steps follow them."""
    prior = unknowns.prior
    adding = prior.relative & [name not in LEVELS and timing_kind(name) != "rate" for name in unknowns.free]
    shares = moves * prior.sizes
    straight = np.maximum(shares, -0.6)  # further down, a step would soon cross zero
    return np.where(adding, (np.log1p(straight) + shares - straight) / prior.sizes, moves)


def _convention_names(ship: Ship) -> set[str]:
    """What no gradient leads to: each channel's sign, and the zero of a pod's angle."""
    return {one.force.name_of(key) for one in ship.actuator for other in one.force.alternatives for key in other}


def _shared_senses(ship: Ship) -> dict[str, str]:
    """Units of one kind on one helm turn the same way."""
    first: dict[tuple[str, str], str] = {}
    senses = {
        one.force.name_of("sense"): first.setdefault((one.kind, one.inputs["angle"]), one.force.name_of("sense"))
        for one in ship.actuator
        if "angle" in one.inputs
    }
    return {name: other for name, other in senses.items() if name != other}


def figured_unknowns(usage: Usage, names: tuple[str, ...]) -> Unknowns:
    """Where trial figures are all that is known."""
    ship, beliefs = usage.ship, figured_beliefs(usage) | timing_beliefs(usage) | {"centre": Belief(0.0)}
    unknowns = Unknowns.believed(ship, names, beliefs, twin_timings(ship, beliefs))
    return replace(unknowns, prior=replace(unknowns.prior, tails=None))
