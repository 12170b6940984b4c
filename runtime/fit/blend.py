"""Averages of fits. Forces are linear in the coefficients, so an average is again one model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shipgen.fit.least_squares import Fit, Fitter
from shipgen.fit.normal import FREE
from shipgen.generator.channels import AXES
from shipgen.generator.limits import MAX_PARAMETERS
from shipgen.generator.structure import Structure

MOST_AVERAGED = 3
PARTNER_SHARES = (0.3, 0.5)
NEEDED_GAIN = 0.005  # for the larger model that a partner of another structure makes


def union(one: Structure, other: Structure) -> Structure | None:
    """The structure with the terms of both; None where their submodels switch differently or it is too large."""
    if one.conditions and other.conditions and one.conditions != other.conditions:
        return None
    terms = sorted(dict.fromkeys(one.terms + other.terms), key=lambda term: AXES.index(term[0]))
    joined = Structure(one.ship, tuple(terms), one.conditions or other.conditions, f"{one.label} + {other.label}")
    return joined if len(joined.parameter_names) <= MAX_PARAMETERS else None


def embed(parameters: np.ndarray, source: Structure, target: Structure) -> np.ndarray:
    values = dict(zip(source.parameter_names, parameters, strict=True))
    return np.array([values.get(name, values.get(name.partition("@")[0], 0.0)) for name in target.parameter_names])


@dataclass(frozen=True, eq=False)
class Blend:
    fitter: Fitter  # of a structure that holds every member's terms
    members: Sequence[tuple[float, Fit]]  # each with its share

    @cached_property
    def fit(self) -> Fit:
        first = self.members[0][1]
        without = {fold: self._mix([fit.without[fold] for _, fit in self.members]) for fold in first.without}
        return Fit(self.fitter, first.weights, self._mix([fit.parameters for _, fit in self.members]), without)

    def on_everything(self) -> Fit:
        parameters = self._mix([fit.fitter.on_everything(fit) for _, fit in self.members])
        return Fit(self.fitter, self.fit.weights, parameters, self.fit.without)

    def _mix(self, vectors: Sequence[np.ndarray]) -> np.ndarray:
        parts = zip(self.members, vectors, strict=True)
        mixed = sum(
            share * embed(vector, fit.fitter.structure, self.fitter.structure) for (share, fit), vector in parts
        )
        return np.concatenate([vectors[0][: FREE.start], np.asarray(mixed)[FREE]])


def best_average(fits: Sequence[Fit]) -> Blend:
    """Of the first few of some fits of one structure."""
    counts = range(1, min(len(fits), MOST_AVERAGED) + 1)
    blends = [Blend(fits[0].fitter, [(1 / count, fit) for fit in fits[:count]]) for count in counts]
    return min(blends, key=lambda blend: blend.fit.error)


def with_partner(blend: Blend, partner: Fit, joint: Fitter) -> Blend:
    """Two term sets err in different ways, so a poorer one can still improve the average."""
    blends = [
        Blend(joint, [*(((1 - share) * own, fit) for own, fit in blend.members), (share, partner)])
        for share in PARTNER_SHARES
    ]
    best = min(blends, key=lambda blend: blend.fit.error)
    return best if best.fit.error < (1 - NEEDED_GAIN) * blend.fit.error else blend
