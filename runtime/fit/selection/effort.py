"""How much a default fit may try. Budgets count work and never the clock, so that results repeat."""

from dataclasses import dataclass
from typing import NamedTuple

from shipgen.fit.data.dataset import POINTS_PER_LENGTH
from shipgen.fit.data.split import Split
from shipgen.generator.terms.structure import Structure
from shipgen.logs.scales import Scales

PASSES_PER_FOLD = 8
MOST_RIVALS = 2
# Core-seconds of each part of one iteration, from a profile. Only their ratios to the budgets matter.
PER_STEP, PER_STEP_AND_TERM = 2e-7, 2.5e-9  # simulating with sensitivities
PER_ENTRY, PER_ENTRY_AND_TERM = 5e-9, 2e-11  # weighting the Jacobian, and its product with itself
PER_CUBED_PARAMETER = 5e-11  # solving the normal equations
FEWEST_REFITS, MOST_REFITS = 5, 20


class Budget(NamedTuple):
    """In rough core-seconds."""

    structures: float  # beyond the first
    weights: float
    refits: float


BUDGETS = {"auto": Budget(5.5, 6.0, 1.0), "gauss-newton": Budget(5.5, 1.2, 0.5), "cma": Budget(0.0, 0.0, 0.0)}


@dataclass(frozen=True)
class Effort:
    budget: Budget
    split: Split
    scales: Scales

    def affordable(self, structures: list[Structure]) -> list[Structure]:
        kept, left = structures[:1], self.budget.structures
        for structure in structures[1:]:
            if (cost := self._validation(structure)) <= left:
                kept.append(structure)
                left -= cost
        return kept

    def needs_every_fold(self, structures: list[Structure]) -> bool:
        """With one structure and no other weights to try, validation only reports, and one fold will do."""
        return len(structures) > 1 or self.weight_trials(structures[0]) > 0 or self.budget is BUDGETS["auto"]

    def weight_trials(self, structure: Structure) -> int:
        return int(self.budget.weights / self._validation(structure))

    def rivals(self, structure: Structure) -> int:
        """How many of the structures that lost narrowly are also fitted to whole windows."""
        return min(self.weight_trials(structure), MOST_RIVALS)

    def refits(self, structure: Structure) -> int:
        return min(max(int(self.budget.refits / self._iteration(structure)), FEWEST_REFITS), MOST_REFITS)

    def _validation(self, structure: Structure) -> float:
        return self._iteration(structure) * PASSES_PER_FOLD * max(len(self.split.held_out) - 1, 1)

    def _iteration(self, structure: Structure) -> float:
        """One iteration of Levenberg-Marquardt over all the data."""
        seconds = sum(stretch.duration for stretch in self.split.stretches)
        steps = seconds / self.scales.step
        points = min(steps, seconds / self.scales.time * POINTS_PER_LENGTH)
        terms, parameters = len(structure.terms), len(structure.parameter_names)
        products = 3 * points * parameters * (PER_ENTRY + PER_ENTRY_AND_TERM * terms)
        return steps * (PER_STEP + PER_STEP_AND_TERM * terms) + products + PER_CUBED_PARAMETER * parameters**3
