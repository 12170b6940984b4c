"""The `physical` term set: two speeds, times a function of one actuator's angle.

A ship at rest then feels no force, and forces scale by the Froude law. An angle meets only the hull's speeds and the
revolutions that drive its flow, so the count grows linearly with the actuators.
"""

from itertools import combinations_with_replacement, product

from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.term import Factor, Monomial, Term
from shipgen.generator.terms.symmetry import EVEN, ODD, symmetric_terms

U, V, R = (Factor("u"),), (Factor("v"),), (Factor("r"),)


def physical_terms(ship: Ship) -> dict[str, list[Term]]:
    choice = ship.model
    surge: list[Monomial] = [U] if choice.submodels in ("sm2", "sm3", "sm4", "quadrants") else [U, _modulus(U)]
    hull = [*surge, V, R]
    shared = _pairs([*hull, _modulus(V), _modulus(R)])
    lateral: list[Monomial] = []
    for actuator in ship.modelled:
        apart = actuator.force.abeam_only and not actuator.coupled
        (lateral if apart else shared).extend(_actuator_monomials(ship, actuator, hull))
    if choice.linear:
        shared += [U, V, R]
    odd = symmetric_terms(ship, shared + lateral, ODD)
    return {
        "X": symmetric_terms(ship, shared, EVEN) + symmetric_terms(ship, _lopsided(ship, surge, EVEN), ODD),
        **dict.fromkeys("YN", odd + symmetric_terms(ship, _lopsided(ship, surge, ODD), EVEN)),
    }


def _modulus(speed: Monomial) -> Monomial:
    return tuple(Factor(factor.variable, "abs") for factor in speed)


def _pairs(speeds: list[Monomial]) -> list[Monomial]:
    return [one + other for one, other in combinations_with_replacement(speeds, 2)]


def _revolutions(ship: Ship, actuator: Actuator) -> list[Monomial]:
    return [tuple(Factor(*factor) for factor in speed) for speed in actuator.force.speeds(ship)]


def _flow(revolutions: list[Monomial], hull: list[Monomial]) -> list[Monomial]:
    return _pairs(revolutions) + [one + other for one, other in product(hull, revolutions)]


def _angle_factors(ship: Ship, actuator: Actuator) -> list[Monomial]:
    channel = ship.channel_of(actuator, "angle")
    sin, cos = Factor(channel.name, "sin"), Factor(channel.name, "cos")
    order, turns_round = ship.model.order or 3, actuator.force.turns_round
    if order <= 2:
        return [(sin,), (cos,)] if turns_round else [(sin,)]
    wide = channel.swings_wide if channel.range else turns_round
    return [(sin,), (cos,), (sin, cos)] + [(sin, sin)] * (wide or order > 3)


def _actuator_monomials(ship: Ship, actuator: Actuator, hull: list[Monomial]) -> list[Monomial]:
    own = _revolutions(ship, actuator)
    monomials = _flow(own, hull) + own[:2] * bool(ship.model.linear)
    if actuator.coupled:
        monomials += [one + other for screw in ship.screws for one, other in product(own, _revolutions(ship, screw))]
    if "angle" in actuator.inputs:
        flows = _pairs(hull) if actuator.force.lifts else []
        flows += [flow for driver in actuator.force.drivers(ship) for flow in _flow(_revolutions(ship, driver), hull)]
        flows += own[:1] * bool(ship.model.linear)
        monomials += [flow + factor for factor in _angle_factors(ship, actuator) for flow in flows]
    return monomials


def _lopsided(ship: Ship, surge: list[Monomial], parity: int) -> list[Monomial]:
    """What breaks the symmetry of a force: the walk of a single screw and, on request, any unevenness of the ship."""
    screws = ship.screws
    if not ship.model.asymmetric:
        return _flow(_revolutions(ship, screws[0]), surge) if parity == ODD and len(screws) == 1 else []
    monomials = _pairs(surge) if parity == ODD else []
    for actuator in ship.modelled:
        own = _revolutions(ship, actuator)
        if not actuator.force.abeam_only or actuator.coupled or parity == ODD:
            monomials += _flow(own, [*surge, _modulus(V), _modulus(R)] if parity == ODD else [*surge, V, R])
        if actuator.force.in_race:
            races = [flow for screw in actuator.force.drivers(ship) for flow in _pairs(_revolutions(ship, screw))]
            monomials += [
                (*race, Factor(actuator.inputs["angle"], "cos" if parity == ODD else "sin")) for race in races
            ]
    return monomials
