"""What is believed of the forces before any data: small, alike and continuous across submodels, and passive."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.samples import named_columns
from shipgen.fit.least_squares.continuity import jump_matrix
from shipgen.fit.least_squares.levenberg_marquardt import FREE, NormalEquations
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.term import Term
from shipgen.generator.terms.structure import Structure
from shipgen.model import regressors

SUBMODEL_PULL = 3.0  # how much more a submodel is held to the mean of all than that mean to zero
INTERACTION_SHRINK = 3.0
WIND_SIZE = 2.0
JUMP_WEIGHT = 0.1  # apart from the ridge, because a weak ridge is where jumps grow
PASSIVITY_STATES, PASSIVITY_WEIGHT, LEAST_DRAG = 600, 1000.0, 0.01


@dataclass(frozen=True, eq=False)
class Prior:
    structure: Structure
    data: Dataset
    interaction_shrink: float = INTERACTION_SHRINK  # how much smaller each level of interaction is expected to be

    @cached_property
    def centre(self) -> np.ndarray:
        return regressors.neutral_parameters(self.structure)

    @cached_property
    def _logged(self) -> regressors.Values:
        rows = self.data.training_rows
        return named_columns(self.structure.ship, self.data.samples.rows[rows[:: max(1, len(rows) // 3000)]])

    @cached_property
    def sizes(self) -> np.ndarray:
        """The expected size of each free parameter."""
        structure = self.structure
        sizes = regressors.natural_sizes(structure, self.data.envelope, self._logged)
        sizes /= self.interaction_shrink ** np.array([_interactions(term) for _, term in structure.terms])
        return np.concatenate([np.tile(sizes, structure.submodels), np.full(len(structure.wind_names), WIND_SIZE)])

    @cached_property
    def _precision(self) -> Callable[[float], np.ndarray]:
        """For a ridge. The last is kept, because every step of a fit asks for the same."""
        structure = self.structure
        count, terms = structure.submodels, len(structure.terms)
        between = np.eye(count) / count + SUBMODEL_PULL * (np.eye(count) - 1 / count)
        shrinking = np.eye(len(self.sizes))
        shrinking[: count * terms, : count * terms] = np.kron(between, np.eye(terms))
        shrinking /= np.outer(self.sizes, self.sizes)
        jumps = np.pad(jump_matrix(structure, self.data.envelope, self._logged), (0, len(structure.wind_names)))
        return lru_cache(1)(lambda ridge: ridge * shrinking + JUMP_WEIGHT * jumps)

    @cached_property
    def _power(self) -> tuple[np.ndarray, np.ndarray]:
        """A and b such that A θ + b is the relative rate at which a ship with stopped propellers gains energy."""
        structure, envelope = self.structure, self.data.envelope
        values = regressors.random_states(structure.ship, envelope, PASSIVITY_STATES)
        values |= {c.name: np.zeros(PASSIVITY_STATES) for c in structure.ship.channels if c.role == "rev"}
        # Cubing favours states near the axes and near rest, where a lack of drag shows first.
        velocity = np.column_stack(
            [values[name] ** 3 / top**2 for name, top in zip(VELOCITIES, envelope.tops, strict=True)]
        )
        values |= dict(zip(VELOCITIES, velocity.T, strict=True))
        masses = regressors.masses(structure.ship)
        energy = velocity**2 @ masses
        unit = (energy + 1e-3 * energy.mean()) / envelope.time
        power = regressors.term_values(structure, values) * velocity[:, regressors.term_axes(structure)] / unit[:, None]
        active = regressors.active_submodels(structure, values)
        blocks = [power * (active == submodel)[:, None] for submodel in range(structure.submodels)]
        munk = (masses[1] - masses[0]) * velocity.prod(axis=1) / unit
        drag = LEAST_DRAG * np.sqrt(energy / energy.max())
        return np.hstack([*blocks, np.zeros((PASSIVITY_STATES, len(structure.wind_names)))]), munk + drag

    def cost(self, parameters: np.ndarray, ridge: float, shift: np.ndarray | float = 0.0) -> np.ndarray:
        """For each residual point; of one vector, or of each row of a population."""
        offset = (parameters - (self.centre + shift))[..., FREE]
        gain = np.maximum(parameters[..., FREE] @ self._power[0].T + self._power[1], 0)
        return np.sum(offset @ self._precision(ridge) * offset, axis=-1) + PASSIVITY_WEIGHT * np.mean(gain**2, axis=-1)

    def linearise(self, parameters: np.ndarray, ridge: float, shift: np.ndarray | float = 0.0) -> NormalEquations:
        offset = (parameters - (self.centre + shift))[FREE]
        slopes, weight = self._power[0], np.sqrt(PASSIVITY_WEIGHT / PASSIVITY_STATES)
        hinge = weight * slopes, weight * (slopes @ parameters[FREE] + self._power[1])
        precision = self._precision(ridge)
        return NormalEquations(float(self.cost(parameters, ridge, shift)), precision, precision @ offset, hinge)


def _interactions(term: Term) -> int:
    """How many lesser effects a term stands for: a product of sines and cosines, or drift at an actuator."""
    trigonometric = sum(factor.function in ("sin", "cos") for factor in term.factors)
    lateral = sum(factor.variable in ("v", "r") for factor in term.factors)
    actuated = any(factor.variable not in VELOCITIES for factor in term.factors)
    return (trigonometric > 1) + actuated * min(lateral, 2)
