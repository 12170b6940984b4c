"""What is believed of the Taylor terms: that the model's forces are the core's, wherever the ship may go."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shipgen.generator.model.record import ModelRecord
from shipgen.generator.priors.prior import Prior
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms import regressors
from shipgen.generator.terms.continuity import jump_matrix
from shipgen.generator.terms.envelope import Envelope
from shipgen.generator.terms.regressors import Values, random_states
from shipgen.generator.terms.structure import Structure

# The weight of the forces at the chosen states, beside that of the coefficients themselves.
EVERYWHERE, EVERYWHERE_WITHOUT_CORE = 4.0, 100.0
SUBMODEL_PULL = 3.0  # how much more a submodel is held to the mean of all than that mean to its centre
JUMP_WEIGHT = 10.0
STATES, COASTING_STATES = 3000, 600
LOGGED_SHARE = 0.3  # of the states everywhere, and of the sailing ones
SLOWEST = 0.03  # of the logged velocities, among the coasting states
SLOW = 0.2  # of her top speed. The slower she is, the longer a wrong force acts before her drag balances it


class States(NamedTuple):
    values: dict[str, np.ndarray]
    roots: np.ndarray  # of the weights

    def joined(self, other: "States") -> "States":
        values = {name: np.concatenate([own, other.values[name]]) for name, own in self.values.items()}
        return States(values, np.concatenate([self.roots, other.roots]))


def everywhere(ship: Ship, envelope: Envelope, logged: Values) -> States:
    """All over the data's range, and of a coasting ship."""
    random = np.random.default_rng(0)
    states = random_states(ship, envelope, STATES + COASTING_STATES)
    for name in ("v", "r"):
        states[name] *= random.random(len(states[name]))  # ships spend most of their time at little drift
    rows = random.integers(len(logged["u"]), size=round(LOGGED_SHARE * STATES))
    for name in states:
        states[name][: len(rows)] = logged[name][rows]
    slowness = SLOWEST ** random.random(COASTING_STATES)
    for name in VELOCITIES:
        states[name][STATES:] *= slowness
    for name in (channel.name for channel in ship.channels if channel.throttle):
        states[name][STATES:] = 0.0
    return States(states, np.concatenate([np.ones(STATES), 1 / slowness]) / np.sqrt(STATES))


def weighed(core: ModelRecord, table: np.ndarray, weight: float) -> States:
    """From rows of velocities and controls."""
    roots = 1 / (np.hypot(table[:, 0], table[:, 1]) / core.data_range.speed + SLOW)
    values = dict(zip((*VELOCITIES, *core.ship.channel_names), table.T, strict=True))
    return States(values, roots * np.sqrt(weight / np.sum(roots**2)))


@dataclass(frozen=True, eq=False)
class TermBeliefs:
    structure: Structure
    envelope: Envelope
    logged: Values

    @cached_property
    def free(self) -> np.ndarray:
        """Which coefficients are fitted. Terms that push a ship at rest stay at zero, unless nothing else can steer."""
        moving = ~regressors.pushing_at_rest(self.structure) | (self.structure.ship.model.order == 1)
        return np.flatnonzero(np.tile(moving, self.structure.submodels))

    @cached_property
    def sizes(self) -> np.ndarray:
        return regressors.expected_sizes(self.structure, self.envelope, self.logged)

    @cached_property
    def natural(self) -> np.ndarray:
        return regressors.natural_forces(self.structure, self.envelope, self.logged)

    @cached_property
    def axes(self) -> np.ndarray:
        return np.tile(regressors.term_axes(self.structure), self.structure.submodels)[self.free]

    def forces_at(self, where: States) -> np.ndarray:
        """What one unit of each coordinate adds to its force at each state, in natural forces and weighted."""
        (states, weights), structure = where, self.structure
        natural = self.natural[regressors.term_axes(structure)]
        values = regressors.term_values(structure, states) / natural * weights[:, None]
        active = regressors.active_submodels(structure, states)
        blocks = np.hstack([values * (active == number)[:, None] for number in range(structure.submodels)])
        return (blocks * self.sizes)[:, self.free]

    def products(self, forces: np.ndarray) -> np.ndarray:
        return forces.T @ forces * (self.axes[:, None] == self.axes)

    def in_natural_forces(self, forces: np.ndarray, where: States) -> np.ndarray:
        """X, Y and N at these states, as `forces_at` has them."""
        return (forces / self.natural * where.roots[:, None])[:, self.axes]

    def prior(self, everywhere: np.ndarray) -> Prior:
        """Centred on zero. `everywhere` are the products of the forces at the chosen states."""
        structure, free, count = self.structure, self.free, self.structure.submodels
        between = np.eye(count) / count + SUBMODEL_PULL * (np.eye(count) - 1 / count)
        jumps = jump_matrix(structure, self.envelope, self.logged, self.sizes)
        precision = (np.kron(between, np.eye(len(structure.terms))) + JUMP_WEIGHT * jumps)[np.ix_(free, free)]
        precision += (EVERYWHERE if structure.core else EVERYWHERE_WITHOUT_CORE) * everywhere
        centre, relative = np.zeros(len(structure.parameter_names)), np.zeros(len(free), bool)
        return Prior(centre, structure.coefficients.start + free, self.sizes[free], relative, precision)
