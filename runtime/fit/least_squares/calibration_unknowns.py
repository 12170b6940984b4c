"""Actuator lag, compass misalignment and each run's current as unknowns, fitted together with the coefficients."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Literal

import numpy as np

from shipgen.fit.data.dataset import Batch, Dataset
from shipgen.fit.least_squares.fitter import Fitter, Weights
from shipgen.fit.least_squares.levenberg_marquardt import FREE, NormalEquations, levenberg_marquardt
from shipgen.fit.least_squares.residuals import Residuals, normal_of
from shipgen.model.calibration import Calibration
from shipgen.numerics.native import in_parallel

NUDGE = 1e-4
PULL_TO_ZERO = 1e-4  # settles what straight runs leave open between current and misalignment


@dataclass(frozen=True)
class Effect:
    kind: Literal["misalignment", "lag", "rate", "current"]
    channel: int = 0


class Unknowns:
    """The effects' values as one vector of numbers of order 1."""

    def __init__(self, data: Dataset, effects: Collection[Effect]) -> None:
        self.data, self.effects = data, list(effects)
        sizes = [2 * len(data.split.stretches) if effect.kind == "current" else 1 for effect in effects]
        self.offsets = dict(zip(effects, np.cumsum([0, *sizes]).tolist(), strict=False))
        self.size = sum(sizes)

    def calibration(self, values: np.ndarray) -> Calibration:
        data, scales = self.data, self.data.scales
        misalignment, lags, currents = data.calibration.misalignment, [list(pair) for pair in data.calibration.lags], {}
        for effect, at in self.offsets.items():
            growth = math.exp(min(max(values[at], -6.0), 4.0))
            if effect.kind == "misalignment":
                misalignment = 0.1 * float(values[at])
            elif effect.kind == "lag":
                lags[effect.channel][0] = 0.15 * scales.time * growth
            elif effect.kind == "rate":
                low, high = data.envelope.ranges[data.ship.channel_names[effect.channel]]
                lags[effect.channel][1] = (high - low) / (0.5 * scales.time) / growth
            else:
                flows = 0.2 * scales.speed * values[at : at + 2 * len(data.split.stretches)].reshape(-1, 2)
                currents = {index: (north, east) for index, (north, east) in enumerate(flows.tolist())}
        return Calibration(misalignment, tuple((lag, rate) for lag, rate in lags), currents)

    def directions(self) -> list[np.ndarray]:
        """Sets of entries to nudge together. Runs are independent, so two nudges serve all their currents."""
        return [
            at + axis + 2 * np.arange(len(self.data.split.stretches)) if effect.kind == "current" else np.array([at])
            for effect, at in self.offsets.items()
            for axis in range(2 if effect.kind == "current" else 1)
        ]

    def without(self, values: np.ndarray, effect: Effect) -> tuple["Unknowns", np.ndarray]:
        rest = Unknowns(self.data, [other for other in self.effects if other != effect])
        return rest, np.delete(values, self.offsets[effect] + np.arange(self.size - rest.size))


class CalibrationFit:
    """Over the coefficients followed by the unknowns, whose Jacobian columns come from finite differences."""

    def __init__(self, fitter: Fitter, weights: Weights, unknowns: Unknowns) -> None:
        self.fitter, self.ridge, self.unknowns = fitter, weights.ridge, unknowns
        self.base = fitter.residuals(weights)
        self.folds = fitter.data.split.training
        self.count = len(fitter.prior.centre)

    def _residuals(self, values: np.ndarray) -> Residuals:
        return replace(self.base, data=self.fitter.data.perturbed(self.unknowns.calibration(values)))

    def cost(self, point: np.ndarray) -> float:
        parameters, values = np.split(point, [self.count])
        return self.fitter.cost(
            self._residuals(values), parameters, self.ridge, self.folds
        ) + PULL_TO_ZERO * self._pull(values)

    def _pull(self, values: np.ndarray) -> float:
        return float(values @ values) / max(len(values), 1)

    def linearise(self, point: np.ndarray) -> NormalEquations:
        parameters, values = np.split(point, [self.count])
        batches = [batch for batch in self.base.batches if batch.fold in self.folds]
        directions = self.unknowns.directions()

        def nudged(entries: np.ndarray) -> list[np.ndarray]:
            residuals = self._residuals(values + NUDGE * np.isin(np.arange(len(values)), entries))
            return [residuals.of(parameters, batch) for batch in batches]

        here, moved = self._residuals(values), list(in_parallel(nudged, directions, self.fitter.threads))

        def one(numbered: tuple[int, Batch]) -> NormalEquations:
            number, batch = numbered
            residuals, jacobian = here.with_jacobian(parameters, batch)
            extra = np.zeros((*residuals.shape, len(values)))
            for entries, changed in zip(directions, moved, strict=True):
                columns = entries[batch.stretches] if len(entries) > 1 else entries[0]
                extra[np.arange(len(residuals)), :, columns] = (changed[number] - residuals) / NUDGE
            return normal_of(residuals, np.concatenate([jacobian * batch.weights[:, :, None], extra], axis=2), batch)

        data = reduce(add, in_parallel(one, enumerate(batches), self.fitter.threads)) * (
            1 / self.base.points(self.folds)
        )
        pull = np.pad(np.full(len(values), PULL_TO_ZERO / max(len(values), 1)), (self.count - FREE.start, 0))
        pulled = NormalEquations(PULL_TO_ZERO * self._pull(values), np.diag(pull), pull * point[FREE])
        return data + pulled + self.fitter.prior.linearise(parameters, self.ridge).padded(len(values))

    def minimise(self, point: np.ndarray, iterations: int) -> np.ndarray:
        return levenberg_marquardt(point, self.linearise, self.cost, iterations, tolerance=2e-3)
