"""The compiled loss, for any optimiser."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from shipgen.fit.cma.population import DeviationPenalty, ErrorNorm, penalties
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.runs import find_runs
from shipgen.fit.data.samples import make_samples
from shipgen.fit.data.split import cross_validation
from shipgen.generator.common import ShipgenError
from shipgen.generator.forces.core import core_beliefs
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.core import logged_usage
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.derive import derive
from shipgen.generator.terms.envelope import Envelope, find_envelope, kernel_settings
from shipgen.generator.terms.layouts import named_columns
from shipgen.generator.terms.regressors import damped_parameters
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.logs.log import Log, as_logs
from shipgen.logs.scales import find_scales, stretches_of, usual_interval
from shipgen.model.model import Model


def _start(structure: Structure, logs: Sequence[Log], envelope: Envelope) -> np.ndarray:
    if not structure.core:
        return damped_parameters(structure, envelope)
    ship, runs = structure.ship, find_runs(logs)
    scales = find_scales(ship, [run.stretch for run in runs])
    split = cross_validation(runs, scales, any(log.synthetic for log in logs))
    data = Dataset(ship, split, scales, Calibration.declared(ship), load_extension("simulator", structure))
    beliefs = core_beliefs(logged_usage(data.survey))
    return np.array([beliefs[name].centre if name in beliefs else 0.0 for name in structure.parameter_names])


class Objective:
    """The paper's error norm L over the whole windows of some logs, for the structure that the ship file names.

    As in the paper, it takes one Euler step for each row and has no stability guard.
    `sigma_floor` is a share of each velocity's σ over all logs, put under each window's own σ.
    `single` is about twice as fast, and good to about three digits.
    """

    def __init__(
        self,
        ship: Ship,
        logs: Sequence[Log],
        threads: int | None = 1,
        *,
        sigma_floor: float = 0.0,
        flags: Sequence[str] = (),
        single: bool = False,
    ) -> None:
        stretches = stretches_of(logs := as_logs(logs))
        self.structure = derive(ship)
        self.scales = replace(find_scales(ship, stretches, as_the_paper=True), step=usual_interval(stretches))
        self._calibration = Calibration.declared(ship)
        lagging = any(map(any, self._calibration.timings))
        kernel = load_extension("ranking" if single else "population", self.structure, flags)
        module = load_extension("simulator", self.structure) if lagging else kernel
        samples = make_samples(ship, stretches, self.scales.step, self._calibration, module, raw=True)
        size = max(2, round(self.scales.window / samples.dt))
        windows = [(i, size) for first, stop in samples.spans() for i in range(first, stop - size + 1, size)]
        if not windows:
            raise ShipgenError(f"No log holds a whole window of {self.scales.window:g} s. Shorten [log] window.")
        floor = sigma_floor * samples.rows[:, :3].std(axis=0)
        self.norm = ErrorNorm.over(kernel, samples, windows, floor, kernel_settings(ship, None, samples.dt), threads)
        self._envelope = find_envelope(named_columns(ship, samples.rows), ship.hull.length, self.scales.time)
        self.parameter_names = list(self.structure.parameter_names)
        self.start = _start(self.structure, logs, self._envelope)
        self.duration = self.norm.duration  # L over this is the score L′

    def __call__(self, population: ArrayLike) -> np.ndarray:
        return self.norm(self._checked(population))

    def deviation(self, population: ArrayLike) -> np.ndarray:
        """The deviation penalty P_div."""
        return self.penalty(self._checked(population))

    def total(self, population: ArrayLike, alpha: float = 0.0, l1: float = 0.0) -> np.ndarray:
        """F = L + alpha P_div + l1 |theta|_1."""
        checked = self._checked(population)
        return self.norm(checked) + penalties(self.penalty, checked, alpha, l1)

    def model(self, parameters: ArrayLike) -> Model:
        """Another optimiser's result as a model, with the stability guard."""
        values = self._checked(parameters)[0].copy()
        return Model(self.structure, values, self.scales.step, self._calibration, self._envelope, self.scales.window)

    @cached_property
    def penalty(self) -> DeviationPenalty:
        return DeviationPenalty.derived(self.structure.ship, self.norm, self.scales.window)

    def _checked(self, population: ArrayLike) -> np.ndarray:
        table = np.ascontiguousarray(np.atleast_2d(population), float)
        if table.ndim != 2 or table.shape[1] != len(self.start):
            raise ShipgenError(f"A population has the shape (n, {len(self.start)}), not {table.shape}.")
        return table
