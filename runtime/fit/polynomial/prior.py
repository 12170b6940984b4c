"""The Taylor terms' prior, around a fitted core."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shipgen.fit.polynomial.states import sailing, stopping
from shipgen.generator.forces.wind import WIND
from shipgen.generator.priors.polynomial import States, TermBeliefs, everywhere
from shipgen.generator.priors.prior import Prior
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.structure import Structure
from shipgen.model.model import Model

MATCHING_RIDGE = 1e-5
FIRM_RIDGE = 2e-4


@dataclass(frozen=True, eq=False)
class TermPrior:
    """Corrections are centred on zero. A polynomial that stands alone is centred on its best match to the core."""

    structure: Structure
    core: Model  # fitted to all the data
    terms: TermBeliefs

    def around(self, core_parameters: np.ndarray) -> Prior:
        values = dict(zip(self.core.structure.parameter_names, core_parameters, strict=True))
        prior = replace(
            self._prior, centre=np.array([values.get(name, 0.0) for name in self.structure.parameter_names])
        )
        if self.structure.core:
            return prior
        return replace(prior, centre=prior.parameters(self._match(core_parameters)))

    @cached_property
    def firm(self) -> np.ndarray | float:
        """A precision that no ridge weakens. Validation holds no stops, so it would choose to let go of them."""
        return FIRM_RIDGE * self.terms.products(self.terms.forces_at(self._stops)) if self._stops else 0.0

    @cached_property
    def _stops(self) -> States | None:
        return None if self.structure.core else stopping(self.core)

    @cached_property
    def _states(self) -> States:
        states = everywhere(self.structure.ship, self.terms.envelope, self.terms.logged)
        states = states if self.structure.core else states.joined(sailing(self.core, self.terms.logged))
        return states.joined(self._stops) if self._stops else states

    @cached_property
    def _forces(self) -> np.ndarray:
        return self.terms.forces_at(self._states)

    @cached_property
    def _everywhere(self) -> np.ndarray:
        return self.terms.products(self._forces)

    @cached_property
    def _prior(self) -> Prior:
        return self.terms.prior(self._everywhere)

    def _match(self, core_parameters: np.ndarray) -> np.ndarray:
        states, ship = self._states.values, self.structure.ship
        windless = np.where(np.isin(self.core.structure.parameter_names, list(WIND)), 0.0, core_parameters)
        core = replace(self.core, parameters=windless, envelope=None)
        motion = np.pad(np.column_stack([states[name] for name in VELOCITIES]), ((0, 0), (3, 0)))
        forces = core.forces(motion, np.column_stack([states[name] for name in ship.channel_names]))
        matrix = self._everywhere + MATCHING_RIDGE * self._prior.precision
        return np.linalg.solve(
            matrix, np.einsum("sk,sk->k", self._forces, self.terms.in_natural_forces(forces, self._states))
        )
