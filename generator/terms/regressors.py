"""What each coefficient multiplies, over arrays of states, and the size that this gives the coefficient."""

from collections.abc import Callable, Mapping

import numpy as np

from shipgen.generator.forces.wind import WIND
from shipgen.generator.ship.channels import AXES, VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.term import Term
from shipgen.generator.terms.envelope import Envelope
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.submodels import holds

INTERACTION_SHRINK = 3.0  # how much smaller each level of interaction is expected to be
Values = Mapping[str, np.ndarray]
_FUNCTIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "": np.asarray,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
}


def term_values(structure: Structure, values: Values) -> np.ndarray:
    """One row for each state, one column for each term."""
    used = {factor for _, term in structure.terms for _, factors in term.parts for factor in factors}
    known = {factor: _FUNCTIONS[factor.function](values[factor.variable]) for factor in used}
    return np.column_stack(
        [
            sum(sign * np.prod([known[f] for f in factors], axis=0) for sign, factors in term.parts)
            for _, term in structure.terms
        ]
    )


def active_submodels(structure: Structure, values: Values) -> np.ndarray:
    tests = [holds(structure.ship, condition, values) for condition in structure.conditions]
    return np.argmax([*tests, np.ones(len(values["u"]), bool)], axis=0)


def term_axes(structure: Structure) -> np.ndarray:
    return np.array([AXES.index(axis) for axis, _ in structure.terms])


def masses(ship: Ship) -> np.ndarray:
    return np.array(ship.hull.inertias) + np.array([1, 1, ship.hull.x_g**2]) * ship.hull.mass


def random_states(ship: Ship, envelope: Envelope, count: int) -> dict[str, np.ndarray]:
    """Spread evenly over all that the model may meet, and the same on every call."""
    random = np.random.default_rng(0)
    values = {name: random.uniform(-top, top, count) for name, top in zip(VELOCITIES, envelope.sizes, strict=True)}
    for channel in ship.channels:
        low, high = envelope.range_of(channel)
        values[channel.name] = random.uniform(min(low, 0.0) if channel.ordered else low, max(high, 0.0), count)
    return values


def natural_forces(structure: Structure, envelope: Envelope, logged: Values) -> np.ndarray:
    """The X, Y and N that would change each velocity by its size in one ship length."""
    speeds = np.maximum([np.sqrt(np.mean(logged[name] ** 2)) for name in VELOCITIES], 0.05 * np.array(envelope.sizes))
    return masses(structure.ship) * speeds / envelope.time


def natural_sizes(structure: Structure, envelope: Envelope, logged: Values) -> np.ndarray:
    """For each term, the coefficient with which it alone would change a velocity by its size in one ship length.

    Measuring terms over the whole envelope keeps those that the logs hardly excite from growing large.
    """
    everywhere = random_states(structure.ship, envelope, 2000)
    squares = 0.2 * np.mean(term_values(structure, logged) ** 2, axis=0) + 0.8 * np.mean(
        term_values(structure, everywhere) ** 2, axis=0
    )
    return natural_forces(structure, envelope, logged)[term_axes(structure)] / np.sqrt(
        np.where(squares > 0, squares, 1.0)
    )


def expected_sizes(structure: Structure, envelope: Envelope, logged: Values) -> np.ndarray:
    """Of every submodel's coefficients."""
    lesser = INTERACTION_SHRINK ** np.array([_interactions(term) for _, term in structure.terms])
    return np.tile(natural_sizes(structure, envelope, logged) / lesser, structure.submodels)


def pushing_at_rest(structure: Structure) -> np.ndarray:
    """Which terms hold nothing but sines and cosines."""
    return np.array([all(f.function in ("sin", "cos") for f in term.factors) for _, term in structure.terms], bool)


def _interactions(term: Term) -> int:
    """How many lesser effects a term stands for: a product of sines and cosines, or drift at an actuator."""
    trigonometric = sum(factor.function in ("sin", "cos") for factor in term.factors)
    lateral = sum(factor.variable in ("v", "r") for factor in term.factors)
    actuated = any(factor.variable not in VELOCITIES for factor in term.factors)
    return (trigonometric > 1) + actuated * min(lateral, 2)


def neutral_parameters(structure: Structure) -> np.ndarray:
    """The estimated inertias, no hydrodynamic force, and ordinary wind coefficients."""
    wind = [WIND[name] for name in structure.wind_names]
    return np.concatenate([structure.ship.hull.inertias, np.zeros(structure.submodels * len(structure.terms)), wind])


def damped_parameters(structure: Structure, envelope: Envelope) -> np.ndarray:
    """The same, with enough drag in each velocity that a simulation stays bounded."""
    parameters = neutral_parameters(structure)
    coefficients = parameters[structure.coefficients].reshape(structure.submodels, -1)
    for index, (axis, term) in enumerate(structure.terms):
        j = AXES.index(axis)
        name, drag = VELOCITIES[j], masses(structure.ship)[j] / envelope.time
        coefficients[:, index] = {name: -drag / 2, f"{name}*abs({name})": -drag / 2 / envelope.sizes[j]}.get(
            str(term), 0.0
        )
    return parameters
