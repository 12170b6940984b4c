"""The unknowns of a ship that may have changed: a few physical factors, and her new weather."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shipgen.generator.forces.force import Belief, Wear, about
from shipgen.generator.model.levels import estimator_setup
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.priors.core import joint_prior
from shipgen.generator.priors.surroundings import surrounding_beliefs
from shipgen.generator.priors.survey import Survey
from shipgen.generator.priors.unknowns import Unknowns
from shipgen.generator.terms.layouts import candidate_layout
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.surroundings import ANTENNA, COMPASS, WINDAGE, timing_names_of

WEAR_SPREAD = 0.4  # of the logarithm of a factor that has changed


@dataclass(frozen=True, eq=False)
class _Factors(Unknowns):
    """Its names begin with the factors, which are no part of a candidate, and multiply the model's parameters."""

    powers: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))  # [factor][value of a candidate]

    def values(self, points: np.ndarray, turns: np.ndarray) -> np.ndarray:
        factors, values = np.split(super().values(points, turns), [len(self.powers)], axis=-1)
        return values * np.exp(np.log(factors) @ self.powers)


def worn_unknowns(model: ModelRecord, core: Structure, survey: Survey, wear: Mapping[str, Wear]) -> Unknowns:
    """The ship, her sensors and her timings are held as the model has them. The weather and the noise are new."""
    ship, setup = model.ship, estimator_setup(model)
    held = dict(model.coefficients)
    for group, member in ((ANTENNA, "antenna"), (COMPASS, "compass"), (WINDAGE, "windage")):
        held |= dict(zip(group, setup[member], strict=True))
    for channel, timing in zip(ship.channel_names, model.calibration.timings, strict=True):
        held |= dict(zip(timing_names_of(channel), timing, strict=True))
    beliefs = surrounding_beliefs(survey) | {name: Belief(value) for name, value in held.items()}
    beliefs |= dict.fromkeys(wear, about(1.0, WEAR_SPREAD))
    candidate = candidate_layout(ship, core.parameter_names).names
    names, powers = (*wear, *candidate), np.array([np.isin(candidate, one.parameters) for one in wear.values()], float)
    return _Factors(names, joint_prior(ship, names, beliefs), (), {}, powers=powers)
