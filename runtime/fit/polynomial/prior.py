"""What is believed of the Taylor terms: that the model's forces are the core's, wherever the ship may go."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.prior import Prior
from shipgen.fit.polynomial.states import States, everywhere, sailing, stopping
from shipgen.generator.forces.wind import WIND
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms import regressors
from shipgen.generator.terms.continuity import jump_matrix
from shipgen.generator.terms.structure import Structure
from shipgen.model.model import Model

# The weight of the forces at the chosen states, beside that of the coefficients themselves.
EVERYWHERE, EVERYWHERE_WITHOUT_CORE = 4.0, 100.0
SUBMODEL_PULL = 3.0  # how much more a submodel is held to the mean of all than that mean to its centre
JUMP_WEIGHT = 10.0
MATCHING_RIDGE = 1e-5
FIRM_RIDGE = 2e-4


@dataclass(frozen=True, eq=False)
class TermPrior:
    """Corrections are centred on zero. A polynomial that stands alone is centred on its best match to the core."""

    structure: Structure
    core: Model  # fitted to all the data
    data: Dataset

    def around(self, core_parameters: np.ndarray) -> Prior:
        values = dict(zip(self.core.structure.parameter_names, core_parameters, strict=True))
        prior = replace(
            self._prior, centre=np.array([values.get(name, 0.0) for name in self.structure.parameter_names])
        )
        if self.structure.core:
            return prior
        return replace(prior, centre=prior.parameters(self._match(core_parameters)))

    @cached_property
    def _logged(self) -> dict[str, np.ndarray]:
        return self.data.some_logged

    @cached_property
    def _free(self) -> np.ndarray:
        """Which coefficients are fitted. Terms that push a ship at rest stay at zero, unless nothing else can steer."""
        moving = ~regressors.pushing_at_rest(self.structure) | (self.structure.ship.model.order == 1)
        return np.flatnonzero(np.tile(moving, self.structure.submodels))

    @cached_property
    def _sizes(self) -> np.ndarray:
        return regressors.expected_sizes(self.structure, self.data.envelope, self._logged)

    @cached_property
    def firm(self) -> np.ndarray | float:
        """A precision that no ridge weakens. Validation holds no stops, so it would choose to let go of them."""
        return FIRM_RIDGE * self._products(self._forces_at(self._stops)) if self._stops else 0.0

    @cached_property
    def _stops(self) -> States | None:
        return None if self.structure.core else stopping(self.core)

    @cached_property
    def _states(self) -> States:
        states = everywhere(self.structure.ship, self.data.envelope, self._logged)
        states = states if self.structure.core else states.joined(sailing(self.core, self._logged))
        return states.joined(self._stops) if self._stops else states

    @cached_property
    def _forces(self) -> np.ndarray:
        return self._forces_at(self._states)

    def _forces_at(self, where: States) -> np.ndarray:
        """What one unit of each coordinate adds to its force at each state, in natural forces and weighted."""
        (states, weights), structure = where, self.structure
        natural = regressors.natural_forces(structure, self.data.envelope, self._logged)
        values = regressors.term_values(structure, states) / natural[regressors.term_axes(structure)] * weights[:, None]
        active = regressors.active_submodels(structure, states)
        blocks = np.hstack([values * (active == number)[:, None] for number in range(structure.submodels)])
        return (blocks * self._sizes)[:, self._free]

    @cached_property
    def _axes(self) -> np.ndarray:
        return np.tile(regressors.term_axes(self.structure), self.structure.submodels)[self._free]

    @cached_property
    def _everywhere(self) -> np.ndarray:
        return self._products(self._forces)

    def _products(self, forces: np.ndarray) -> np.ndarray:
        return forces.T @ forces * (self._axes[:, None] == self._axes)

    @cached_property
    def _prior(self) -> Prior:
        structure, free, count = self.structure, self._free, self.structure.submodels
        between = np.eye(count) / count + SUBMODEL_PULL * (np.eye(count) - 1 / count)
        jumps = jump_matrix(structure, self.data.envelope, self._logged, self._sizes)
        precision = (np.kron(between, np.eye(len(structure.terms))) + JUMP_WEIGHT * jumps)[np.ix_(free, free)]
        precision += (EVERYWHERE if structure.core else EVERYWHERE_WITHOUT_CORE) * self._everywhere
        centre, relative = np.zeros(len(structure.parameter_names)), np.zeros(len(free), bool)
        return Prior(centre, structure.coefficients.start + free, self._sizes[free], relative, precision)

    def _match(self, core_parameters: np.ndarray) -> np.ndarray:
        (states, weights), ship = self._states, self.structure.ship
        windless = np.where(np.isin(self.core.structure.parameter_names, list(WIND)), 0.0, core_parameters)
        core = replace(self.core, parameters=windless, envelope=None)
        motion = np.pad(np.column_stack([states[name] for name in VELOCITIES]), ((0, 0), (3, 0)))
        forces = core.forces(motion, np.column_stack([states[name] for name in ship.channel_names]))
        wanted = forces / regressors.natural_forces(self.structure, self.data.envelope, self._logged) * weights[:, None]
        matrix = self._everywhere + MATCHING_RIDGE * self._prior.precision
        return np.linalg.solve(matrix, np.einsum("sk,sk->k", self._forces, wanted[:, self._axes]))
