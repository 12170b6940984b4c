"""Actuator timing, compass error and each run's current as unknowns beside the core's parameters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Literal

import numpy as np

from shipgen.fit.data.dataset import Batch, Dataset
from shipgen.fit.least_squares.levenberg_marquardt import NormalEquations, levenberg_marquardt
from shipgen.fit.least_squares.posterior import TOLERANCE, Posterior
from shipgen.fit.least_squares.residuals import normal_of, robust_weights
from shipgen.logs.scales import usual_interval
from shipgen.model.calibration import Calibration
from shipgen.numerics.native import in_parallel
from shipgen.numerics.signals import wrap

TIMINGS = ("lag", "rate", "dead time")  # in the order of a calibration's timings
NUDGE = 1e-3
# What a value of 1 stands for.
DELAY, ANGLE, CURRENT = 0.3, 0.1, 0.2  # response times, radians, and a share of the ship's speed
LONGEST_DELAY, LARGEST_DEVIATION = 20.0, 0.35
PULL_TO_ZERO = 0.1  # in the prior's units; it settles what straight runs leave open


@dataclass(frozen=True)
class Effect:
    kind: Literal["misalignment", "deviation", "lag", "rate", "dead time", "current"]
    channels: tuple[int, ...] = ()  # twins share their timing


class Unknowns:
    """The effects' values as one vector. Zero is no effect, and the cost has a slope there."""

    def __init__(self, data: Dataset, effects: Sequence[Effect]) -> None:
        self.data, self.declared = data, Calibration.declared(data.ship)
        self.runs, self.run_of = np.unique(data.split.runs, return_inverse=True)
        sizes = [{"current": 2 * len(self.runs), "deviation": 4}.get(effect.kind, 1) for effect in effects]
        self.size = sum(sizes)
        self.entries = dict(zip(effects, np.split(np.arange(self.size), np.cumsum(sizes)), strict=False))
        self.lowest = np.repeat([0.0 if effect.kind in TIMINGS else -np.inf for effect in effects], sizes)
        self._interval = usual_interval(data.split.stretches)
        changes = np.concatenate([np.diff(stretch.controls, axis=0) for stretch in data.split.stretches])
        self._swings = np.abs(np.where([c.circular for c in data.ship.channels], wrap(changes), changes)).max(axis=0)

    def calibration(self, values: np.ndarray) -> Calibration:
        scales, interval = self.data.scales, self._interval
        misalignment, timings, currents = self.declared.misalignment, np.array(self.declared.timings), {}
        deviation: tuple[float, ...] = ()
        for effect, entries in self.entries.items():
            value, channels = float(values[entries[0]]), list(effect.channels)
            delay = DELAY * scales.response * min(value, LONGEST_DELAY)
            if effect.kind == "misalignment":
                misalignment = ANGLE * value
            elif effect.kind == "deviation":
                deviation = tuple((LARGEST_DEVIATION * np.tanh(ANGLE * values[entries] / LARGEST_DEVIATION)).tolist())
            elif effect.kind == "current":
                flows = CURRENT * scales.speed * values[entries].reshape(-1, 2)
                currents = {index: (north, east) for index, (north, east) in enumerate(flows[self.run_of].tolist())}
            elif delay > 1e-9 * interval:
                # Each is measured by how late it makes the largest logged change of order.
                lag, rate = interval / math.log1p(interval / delay), self._swings[channels].max() / (interval + delay)
                timings[channels, TIMINGS.index(effect.kind)] = (lag, rate, delay)[TIMINGS.index(effect.kind)]
        derived = bool(deviation) and all(stretch.derived_yaw_rate for stretch in self.data.split.stretches)
        calibration = Calibration.of(misalignment, timings.tolist())
        return replace(calibration, currents=currents, deviation=deviation, compass_gives_yaw_rate=derived)

    def is_timing(self, entry: int) -> bool:
        return any(effect.kind in TIMINGS and entry in own for effect, own in self.entries.items())

    def directions(self) -> list[np.ndarray]:
        """Sets of entries to nudge together. Runs are independent, so two nudges serve all their currents."""
        counts = [(own, 2 if effect.kind == "current" else len(own)) for effect, own in self.entries.items()]
        return [own[first::count] for own, count in counts for first in range(count)]

    def taken_from(self, other: "Unknowns", values: np.ndarray) -> np.ndarray:
        """The values of the effects that both have, and zero for the rest."""
        taken = np.zeros(self.size)
        for effect, entries in self.entries.items():
            if effect in other.entries:
                shared = np.repeat(np.isin(self.runs, other.runs), 2) if effect.kind == "current" else slice(None)
                taken[entries[shared]] = values[other.entries[effect]]
        return taken


@dataclass(frozen=True, eq=False)
class CalibrationFit:
    """Over the prior's coordinates followed by the unknowns, whose Jacobian columns come from finite differences."""

    posterior: Posterior
    unknowns: Unknowns

    def parts(self, joint: np.ndarray) -> list[np.ndarray]:
        return np.split(joint, [len(self.posterior.prior.free)])

    def cost(self, joint: np.ndarray) -> float:
        point, values = self.parts(joint)
        data, calibration = self.unknowns.data, self.unknowns.calibration(values)
        return self._posterior(data, calibration).cost(point) + self._pull(values).cost

    def linearise(self, joint: np.ndarray) -> NormalEquations:
        point, values = self.parts(joint)
        prior, unknowns, threads = self.posterior.prior, self.unknowns, self.posterior.residuals.simulator.threads
        parameters, directions = prior.parameters(point), unknowns.directions()
        data = unknowns.data.recalibrated(unknowns.calibration(values))
        here = self._posterior(data, data.calibration).residuals

        def nudged(entries: np.ndarray) -> list[np.ndarray]:
            nudge = NUDGE * np.isin(np.arange(len(values)), entries)
            if unknowns.is_timing(entries[0]):
                rows, targets = data.rows_and_targets(unknowns.calibration(values + nudge))
            else:
                # Compass errors and currents are small, so their slopes at zero serve throughout.
                by_rows, by_targets = unknowns.data.shifts(unknowns.calibration(nudge))
                rows, targets = here.rows + by_rows, here.targets + by_targets
            return [replace(here, rows=rows, targets=targets).of(parameters, batch) for batch in here.batches]

        moved = list(in_parallel(nudged, directions, threads))

        def one(numbered: tuple[int, Batch]) -> NormalEquations:
            number, batch = numbered
            errors, jacobian = here.with_jacobian(parameters, prior.slopes(parameters), batch)
            extra = np.zeros((*errors.shape, len(values)), np.float32)
            for entries, changed in zip(directions, moved, strict=True):
                columns = (
                    np.repeat(entries[unknowns.run_of[batch.stretches]], batch.blocks)
                    if len(entries) > 1
                    else entries[0]
                )
                extra[np.arange(len(errors)), :, columns] = (changed[number] - errors) * robust_weights(errors) / NUDGE
            return normal_of(errors, np.hstack([jacobian[:, prior.free], extra.reshape(errors.size, -1)]))

        errors = reduce(add, in_parallel(one, enumerate(here.batches), threads)) * (1 / here.points)
        pull, before = self._pull(values), (len(point), 0)
        pull = NormalEquations(pull.cost, np.pad(pull.matrix, before), np.pad(pull.gradient, before))
        return errors + pull + self.posterior.penalties(point).padded(len(values))

    def minimise(self, joint: np.ndarray, iterations: int) -> np.ndarray:
        lowest = np.concatenate([np.full(len(self.posterior.prior.free), -np.inf), self.unknowns.lowest])
        return levenberg_marquardt(joint, self.linearise, self.cost, iterations, TOLERANCE, lowest)[0]

    def _posterior(self, data: Dataset, calibration: Calibration) -> Posterior:
        """The windows and their weights stay, so that costs under different calibrations compare."""
        rows, targets = data.rows_and_targets(calibration)
        return replace(self.posterior, residuals=replace(self.posterior.residuals, rows=rows, targets=targets))

    def _pull(self, values: np.ndarray) -> NormalEquations:
        weight = PULL_TO_ZERO * self.posterior.ridge
        return NormalEquations(weight * float(values @ values), weight * np.eye(len(values)), weight * values)
