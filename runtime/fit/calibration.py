"""Actuator lag, compass misalignment and each run's current, fitted together with the coefficients.

Each is kept only where it removes a clear share of the error, so that clean logs give a model without them.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Literal

import numpy as np

from shipgen.fit.dataset import Dataset
from shipgen.fit.least_squares import Fitter, Weights
from shipgen.fit.normal import FREE, Normal, levenberg_marquardt
from shipgen.fit.residuals import Batch, Residuals, normal_of
from shipgen.fit.samples import Calibration
from shipgen.native import in_parallel

NEEDED_GAIN = {"misalignment": 0.05, "lag": 0.04, "rate": 0.03, "current": 0.25}
DECLARED_GAIN = 0.003  # where the ship file says that the logs hold orders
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


class JointFit:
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

    def linearise(self, point: np.ndarray) -> Normal:
        parameters, values = np.split(point, [self.count])
        batches = [batch for batch in self.base.batches if batch.fold in self.folds]
        directions = self.unknowns.directions()

        def nudged(entries: np.ndarray) -> list[np.ndarray]:
            residuals = self._residuals(values + NUDGE * np.isin(np.arange(len(values)), entries))
            return [residuals.of(parameters, batch) for batch in batches]

        here, moved = self._residuals(values), list(in_parallel(nudged, directions, self.fitter.threads))

        def one(numbered: tuple[int, Batch]) -> Normal:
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
        pulled = Normal(PULL_TO_ZERO * self._pull(values), np.diag(pull), pull * point[FREE])
        return data + pulled + self.fitter.prior.linearise(parameters, self.ridge).padded(len(values))

    def minimise(self, point: np.ndarray, iterations: int) -> np.ndarray:
        return levenberg_marquardt(point, self.linearise, self.cost, iterations, tolerance=2e-3)


def _open_effects(data: Dataset) -> dict[Effect, float]:
    """What the ship file leaves open, with the share of the error that each must remove."""
    ship = data.ship
    effects = [Effect("current")] + [Effect("misalignment")] * (ship.sensor.misalignment is None)
    gains = {effect: NEEDED_GAIN[effect.kind] for effect in effects}
    logged = {actuator.name: actuator.logged for actuator in ship.actuator}
    for index, channel in enumerate(ship.channels):
        low, high = data.envelope.ranges[channel.name]
        if logged[channel.actuator] == "positions" or high - low <= 0.02 * max(abs(low), abs(high)):
            continue
        ordered = logged[channel.actuator] == "orders"
        for effect, declared in ((Effect("lag", index), channel.lag), (Effect("rate", index), channel.rate)):
            if not ordered or declared is None:
                gains[effect] = DECLARED_GAIN if ordered else NEEDED_GAIN[effect.kind]
    return gains


def _any_promise(fitter: Fitter, weights: Weights, parameters: np.ndarray, gains: dict[Effect, float]) -> bool:
    """One linearisation near no effect at all tells whether any is worth a fit."""
    if DECLARED_GAIN in gains.values():
        return True
    unknowns = Unknowns(fitter.data, [effect for effect in gains if effect.kind != "rate"])
    values = np.zeros(unknowns.size)
    values[[at for effect, at in unknowns.offsets.items() if effect.kind == "lag"]] = -1.0
    normal = JointFit(fitter, weights, unknowns).linearise(np.concatenate([parameters, values]))
    free = len(parameters[FREE])
    rest = Normal(0, normal.matrix[:free, :free], normal.gradient[:free])
    for effect, at in unknowns.offsets.items():
        own = free + at + np.arange(unknowns.size - unknowns.without(values, effect)[0].size)
        rows = np.concatenate([np.arange(free), own])
        part = Normal(0, normal.matrix[np.ix_(rows, rows)], normal.gradient[rows])
        step = part.step()
        gain = (rest.gradient @ rest.step() - part.gradient @ step) / normal.cost
        if gain > 0.6 * gains[effect] and (effect.kind != "lag" or step[-1] > 0):
            return True
    return False


def _negligible(unknowns: Unknowns, values: np.ndarray, effect: Effect) -> bool:
    """On very clean logs, a tiny effect can stand in for a flaw of the structure."""
    found, scales = unknowns.calibration(values), unknowns.data.scales
    match effect.kind:
        case "misalignment":
            return abs(found.misalignment) < math.radians(0.5)
        case "lag":
            return found.lags[effect.channel][0] < 0.03 * scales.time
        case "current":
            return max(math.hypot(*flow) for flow in found.currents.values()) < 0.01 * scales.speed
    return False


def calibrate(fitter: Fitter, weights: Weights, parameters: np.ndarray) -> tuple[Calibration, np.ndarray]:
    """The calibration that the data supports, and the coefficients that go with it."""
    data, gains = fitter.data, _open_effects(fitter.data)
    if not _any_promise(fitter, weights, parameters, gains):
        return data.calibration, parameters
    # A large effect hides the smaller ones, so once one shows, all are tried.
    unknowns, count = Unknowns(data, list(gains)), len(parameters)
    point = JointFit(fitter, weights, unknowns).minimise(np.concatenate([parameters, np.zeros(unknowns.size)]), 14)
    cost = JointFit(fitter, weights, unknowns).cost(point)
    for effect in sorted(gains, key=lambda effect: effect.kind != "rate"):
        rest, values = unknowns.without(point[count:], effect)
        residuals = replace(fitter.residuals(weights), data=data.perturbed(rest.calibration(values)))
        refit = fitter.minimise(residuals, point[:count], weights.ridge, data.split.training, 2)
        simpler = np.concatenate([refit, values])
        if (
            _negligible(unknowns, point[count:], effect)
            or JointFit(fitter, weights, rest).cost(simpler) * (1 - gains[effect]) < cost
        ):
            unknowns, point = rest, simpler
            cost = JointFit(fitter, weights, unknowns).cost(point)
    if unknowns.size:
        # The ridge shrinks forces, which a shorter lag would make up for.
        point = JointFit(fitter, replace(weights, ridge=weights.ridge / 30), unknowns).minimise(point, 10)
    return unknowns.calibration(point[count:]), point[:count]
