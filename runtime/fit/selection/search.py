"""Choose the structure, then the weights, by held-out error and stability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from shipgen.fit.least_squares.fitter import Fit, Fitter, Weights
from shipgen.fit.selection.stress import Stress, StressResult
from shipgen.generator.common.errors import ShipgenError

HELD_COST = 0.05  # a candidate that always leans on the guard must be this much more accurate to win
REPAIRS, REPAIR_FACTOR = 4, 30
RIDGE_FACTOR = 6.0
WORTH_FOLLOWING = 0.015  # the gain after which the ridge moves further the same way


def candidate_row(fit: Fit, stress: StressResult) -> dict[str, Any]:
    label = fit.fitter.structure.label
    return {"structure": label, "parameters": len(fit.parameters), "error": fit.error, "stress": stress._asdict()}


@dataclass
class Search:
    stress: Stress
    progress: Callable[[str], None]
    candidates: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def rank_structures(self, fitters: Sequence[Fitter], weights: Weights) -> list[Fit]:
        """The stable ones, the best first."""
        ranked: list[tuple[float, int, Fit]] = []
        for fitter in fitters:
            self.progress(f"Fitting {fitter.structure.label}")
            fit, stress = self._repaired(fitter.validate(weights))
            self.candidates.append(candidate_row(fit, stress))
            if stress.diverged or not np.isfinite(fit.error):
                self.notes.append(f"{fitter.structure.label} diverged under random commands and was rejected.")
            else:
                ranked.append((fit.error * (1 + HELD_COST * stress.held / stress.sequences), len(ranked), fit))
        if not ranked:
            raise ShipgenError(
                f"{fitters[0].data.ship.name}: every candidate diverges under random commands. Check the units with "
                "'shipgen inspect', and that the actuators' ranges in the ship file are not far wider than the logs'."
            )
        return [fit for _, _, fit in sorted(ranked)]

    def stressed(self, fit: Fit) -> StressResult:
        return self.stress.run(fit.fitter.kernel, fit.parameters)

    def _repaired(self, fit: Fit) -> tuple[Fit, StressResult]:
        """Shrinks the coefficients of a fit that diverges."""
        stress = self.stressed(fit)
        for _ in range(REPAIRS if stress.diverged else 0):
            fit = fit.fitter.validate(replace(fit.weights, ridge=REPAIR_FACTOR * fit.weights.ridge))
            stress = self.stressed(fit)
            if not stress.diverged:
                label = fit.fitter.structure.label
                self.notes.append(f"{label} diverged under random commands; a stronger ridge repaired it.")
                break
        return fit, stress

    def try_weights(self, fit: Fit, rivals: Sequence[Fit], trials: int) -> list[Fit]:
        """Further fits, each from the best so far: freer interactions, whole windows, other ridges, short windows."""
        fits = [fit]

        def refit(earlier: Fit, shrink: float, weights: Weights) -> Fit:
            fitter = earlier.fitter
            if shrink != fitter.prior.interaction_shrink:
                fitter = replace(fitter, prior=replace(fitter.prior, interaction_shrink=shrink))
            self.progress(f"Trying {fitter.structure.label} with {weights}")
            return fitter.validate(weights, earlier)

        def improves(shrink: float | None = None, **change: float) -> bool:
            best = fits[0]
            if len(fits) <= trials:
                fits.append(
                    refit(best, shrink or best.fitter.prior.interaction_shrink, replace(best.weights, **change))
                )
                fits.sort(key=lambda fit: fit.error)
            return fits[0].error < (1 - WORTH_FOLLOWING) * best.error

        improves(shrink=1.0)
        improves(horizon=1.0)
        for factor in (1 / RIDGE_FACTOR, RIDGE_FACTOR):
            if next((step for step in range(3) if not improves(ridge=factor * fits[0].weights.ridge)), 3):
                break
        improves(horizon=0.1)
        shrink, whole = fits[0].fitter.prior.interaction_shrink, replace(fits[0].weights, horizon=1.0)
        return [other for other in fits if other is not fit] + [refit(rival, shrink, whole) for rival in rivals]
