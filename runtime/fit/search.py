"""Choose the structure, then the weights, then an average of fits, all by held-out error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from shipgen.fit.dataset import Dataset
from shipgen.fit.least_squares import Fit, Fitter, Weights
from shipgen.fit.stress import Stress, StressResult
from shipgen.generator.errors import ShipgenError
from shipgen.generator.structure import Structure

HELD_COST = 0.05  # a candidate that always leans on the guard must be this much more accurate to win
REPAIRS = 4
HORIZONS = (1.0, 0.12)
MOST_AVERAGED = 4


def fit_cost(structure: Structure, steps: float, stride: float, folds: int) -> float:
    """Rough core-seconds of one validated fit. Budgets count these and never the clock, so that results repeat."""
    terms, parameters = len(structure.terms), len(structure.parameter_names)
    iteration = (
        steps * (2e-7 + 1.5e-9 * terms + 3 / stride * parameters * (4e-9 + terms * 5e-11)) + parameters**3 * 5e-11
    )
    return iteration * (12 + 2.5 * folds * (folds > 1))


@dataclass
class Search:
    data: Dataset
    stress: Stress
    progress: Callable[[str], None]
    candidates: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def best_structure(self, fitters: Sequence[Fitter], first_start: np.ndarray) -> Fit:
        ranked = []
        for fitter in fitters:
            self.progress(f"Fitting {fitter.structure.label}")
            fit, stress = self.stable(fitter.fit(Weights(), first_start if fitter is fitters[0] else None))
            row = {"structure": fitter.structure.label, "parameters": len(fit.parameters), "error": fit.error}
            self.candidates.append(row | {"stress": stress._asdict()})
            if not stress.diverged and np.isfinite(fit.error):
                ranked.append((fit.error * (1 + HELD_COST * stress.held / stress.sequences), len(ranked), fit))
            else:
                self.notes.append(f"{fitter.structure.label} diverged under random commands and was rejected.")
        if not ranked:
            raise ShipgenError(
                f"{self.data.ship.name}: every candidate diverges under random commands. Check the units with "
                "'shipgen inspect', and that the actuators' ranges in the ship file are not far wider than the logs'."
            )
        return min(ranked)[2]

    def stable(self, fit: Fit) -> tuple[Fit, StressResult]:
        """Repairs a fit that diverges by shrinking its coefficients."""
        stress = self.stress.run(fit.fitter.kernel, fit.parameters)
        for _ in range(REPAIRS):
            if not stress.diverged:
                break
            fit = fit.fitter.fit(replace(fit.weights, ridge=30 * fit.weights.ridge))
            stress = self.stress.run(fit.fitter.kernel, fit.parameters)
            if not stress.diverged:
                self.notes.append(
                    f"{fit.fitter.structure.label} diverged under random commands; a stronger ridge repaired it."
                )
        return fit, stress

    def best_weights(self, fit: Fit, trials: int) -> list[Fit]:
        """Every fit tried, the best first: other window lengths, then the ridge in whichever direction gains."""
        fits = [fit]

        def improves(**change: float) -> bool:
            if len(fits) > trials:
                return False
            best = fits[0]
            weights = replace(best.weights, **change)
            self.progress(f"Trying {weights}")
            fits.append(best.fitter.fit(weights, best.parameters))
            fits.sort(key=lambda fit: fit.error)
            return fits[0].error < 0.99 * best.error

        any(improves(horizon=horizon) for horizon in HORIZONS)
        for factor in (0.1, 10.0):
            steps = next((step for step in range(3) if not improves(ridge=factor * fits[0].weights.ridge)), 3)
            if steps:
                break
        return fits


def best_average(fits: Sequence[Fit]) -> Fit:
    """Forces are linear in the coefficients, so the mean of several fits is one model of the same structure."""
    averages = [
        replace(
            fits[0],
            parameters=np.mean([fit.parameters for fit in fits[:count]], axis=0),
            without={fold: np.mean([fit.without[fold] for fit in fits[:count]], axis=0) for fold in fits[0].without},
            averaged=count,
        )
        for count in range(2, min(len(fits), MOST_AVERAGED) + 1)
    ]
    return min([fits[0], *averages], key=lambda fit: fit.error)
