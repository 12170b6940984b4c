"""The paper's workload on synthetic trials: VecTwin, 413 parameters, 74 windows of 1,000 steps, 64 candidates."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from common import scratch

import shipgen
from shipgen.fit.cma.population import ErrorNorm
from shipgen.generator.terms.structure import Structure

CANDIDATES = 64


@dataclass(frozen=True)
class Workload:
    structure: Structure
    norm: ErrorNorm
    population: np.ndarray

    @property
    def windows(self) -> np.ndarray:
        """[window, step]: u, v, r, psi, wind_x, wind_y, n, delta_s, delta_p, then their sines and cosines."""
        return np.array([self.norm.samples.rows[first : first + 1000] for first in self.norm.first])

    @property
    def steps(self) -> int:
        return int(self.norm.steps.sum()) * len(self.population)


@functools.cache
def fitted() -> tuple[shipgen.Ship, list[shipgen.Log], shipgen.Model]:
    ship = shipgen.load_ship("vectwin")
    logs = shipgen.read_logs(ship, shipgen.write_trials(ship, scratch("trials"))["train"])
    return ship, logs, shipgen.identify(ship, logs, method="gauss-newton")


def workloads() -> dict[str, Workload]:
    """The kernel reuses work while commands stand still, so one workload has them change at every sample."""
    ship, logs, model = fitted()
    random = np.random.default_rng(0)
    objective = shipgen.Objective(ship, logs)
    assert (len(objective.norm.first), len(objective.start)) == (74, 413)
    near = model.parameters * (1 + 1e-3 * random.standard_normal((CANDIDATES, 413)))
    cold = objective.start + 0.3 * np.abs(model.parameters) * random.uniform(-1, 1, near.shape)
    rows = objective.norm.samples.rows.copy()
    rows[:, 6] += 0.01 * random.standard_normal(len(rows))
    noisy = replace(objective.norm, samples=replace(objective.norm.samples, rows=rows))
    return {
        "near the optimum": Workload(objective.structure, objective.norm, near),
        "near, noisy actuators": Workload(objective.structure, noisy, near),
        "cold": Workload(objective.structure, objective.norm, cold),
    }
