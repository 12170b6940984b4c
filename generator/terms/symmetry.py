"""Port and starboard symmetry, from each channel's mirror image."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.term import Factor, Monomial, Term, make_term
from shipgen.generator.terms.structure import Structure

EVEN, ODD = 1, -1
PARITY = {"X": EVEN, "Y": ODD, "N": ODD}


def images(ship: Ship) -> dict[str, tuple[str, int]]:
    """What each variable becomes in the mirror image, and with which sign."""
    hull = {"u": ("u", 1), "v": ("v", -1), "r": ("r", -1)}
    return hull | {channel.name: (channel.mirror, channel.mirror_sign) for channel in ship.channels}


def symmetric_terms(ship: Ship, monomials: Iterable[Monomial], parity: int) -> list[Term]:
    """Modification A: t + mirror(t) for an even force, t - mirror(t) for an odd one, without those that cancel.

    A term of an actuator that has no mirror image stays as it is.
    """
    image, variables = images(ship), ship.variables
    terms: dict[Term | None, None] = {}
    for monomial in monomials:
        sign, mirrored = parity, []
        for variable, function in monomial:
            mirrored.append(Factor(image[variable][0], function))
            sign *= image[variable][1] if function in ("", "sin") else abs(image[variable][1])
        terms[make_term([(1, monomial), (sign, mirrored)], variables)] = None
    return [term for term in terms if term]


def with_reversed(structure: Structure, channels: Collection[str]) -> Structure:
    """For logs in which these channels count the other way. Only the terms that join twins change."""

    def sign(monomial: Monomial) -> int:
        return math.prod(-1 for variable, function in monomial if variable in channels and function in ("", "sin"))

    terms = [
        (axis, make_term([(own * sign(part), part) for own, part in term.parts], structure.ship.variables) or term)
        for axis, term in structure.terms
    ]
    return replace(structure, terms=tuple(terms))
