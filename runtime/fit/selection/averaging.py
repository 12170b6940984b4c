"""Averages of fits. Forces are linear in the coefficients, so an average is again one model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shipgen.fit.least_squares.fitter import Fit, Fitter
from shipgen.fit.least_squares.levenberg_marquardt import FREE
from shipgen.generator.common.limits import MAX_PARAMETERS
from shipgen.generator.ship.channels import AXES
from shipgen.generator.terms.structure import Structure

WINDOW_NOISE = 0.5  # by about this share, one window's error differs between two equally good fits
LEAST_SHARE = 0.2  # of the best fit's
MOST_MEMBERS = 6


def union(one: Structure, other: Structure) -> Structure | None:
    """The structure with the terms of both; None where their submodels switch differently or it is too large."""
    if one.conditions and other.conditions and one.conditions != other.conditions:
        return None
    for whole, part in ((one, other), (other, one)):
        if set(part.terms) <= set(whole.terms) and whole.submodels >= part.submodels:
            return whole
    # A fixed order gives one kernel for one set of terms, whichever structure comes first.
    terms = sorted({*one.terms, *other.terms}, key=lambda term: (AXES.index(term[0]), len(str(term[1])), str(term[1])))
    joined = Structure(one.ship, tuple(terms), one.conditions or other.conditions, f"{one.label} + {other.label}")
    return joined if len(joined.parameter_names) <= MAX_PARAMETERS else None


def embed(parameters: np.ndarray, source: Structure, target: Structure) -> np.ndarray:
    values = dict(zip(source.parameter_names, parameters, strict=True))
    return np.array([values.get(name, values.get(name.partition("@")[0], 0.0)) for name in target.parameter_names])


@dataclass(frozen=True, eq=False)
class Average:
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


def _noise(fit: Fit) -> float:
    """The share by which held-out errors can differ by chance."""
    return WINDOW_NOISE / math.sqrt(len(fit.errors))


def contenders(fits: Sequence[Fit]) -> Average:
    """The fits that validation can hardly tell from the best, each with a share that falls with its error."""
    best, *others = sorted((fit for fit in fits if np.isfinite(fit.error)), key=lambda fit: fit.error)
    members, structure = [(1.0, best)], best.fitter.structure
    # Structures err in different ways, so a poorer one adds more to the average than a third fit of the same.
    each = max(2, math.ceil(MOST_MEMBERS / 2 / len({fit.fitter.structure.label for fit in fits})))
    for fit in others:
        if sum(member.fitter.structure is fit.fitter.structure for _, member in members) >= each:
            continue
        share = math.exp((1 - fit.error / max(best.error, 1e-300)) / _noise(best))
        if share < LEAST_SHARE or len(members) == MOST_MEMBERS:
            break
        if joined := union(structure, fit.fitter.structure):
            members.append((share, fit))
            structure = joined
    total = sum(share for share, _ in members)
    fitter = replace(best.fitter, prior=replace(best.fitter.prior, structure=structure))
    return Average(fitter, [(share / total, fit) for share, fit in members])


def best_average(fits: Sequence[Fit]) -> Average:
    """The average stands unless it is clearly worse than the best fit, which owes part of its lead to luck."""
    average = contenders(fits)
    _, best = average.members[0]
    return average if average.fit.error <= best.error * (1 + _noise(best)) else Average(best.fitter, [(1.0, best)])
