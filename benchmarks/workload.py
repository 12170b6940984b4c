"""The paper's workload on synthetic trials: VecTwin, 413 parameters, 74 windows of 1,000 steps, 64 candidates."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from common import scratch

import shipgen
from shipgen.fit.cma.population import ErrorNorm
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension

CANDIDATES = 64
COLUMNS = 13  # of a row that the peers read; a load follows, which is zero here


@dataclass(frozen=True)
class Workload:
    structure: Structure
    norm: ErrorNorm
    population: np.ndarray

    @property
    def windows(self) -> np.ndarray:
        """[window, step]: u, v, r, psi, wind_x, wind_y, n, delta_s, delta_p, then their sines and cosines."""
        return np.array([self.norm.samples.rows[first : first + 1000, :COLUMNS] for first in self.norm.first])

    @property
    def steps(self) -> int:
        return int(self.norm.steps.sum()) * len(self.population)


@functools.cache
def fitted() -> tuple[shipgen.Ship, list[shipgen.Log], shipgen.Model]:
    ship = shipgen.load_ship("vectwin")
    logs = shipgen.read_logs(ship, shipgen.write_trials(ship, scratch("trials"))["train"])
    return ship, logs, shipgen.identify(ship, logs, method="gauss-newton")


def _moving(norm: ErrorNorm) -> ErrorNorm:
    """With slight noise on every actuator, as measured signals have."""
    rows = norm.samples.rows.copy()
    rows[:, 6:9] += [0.01, 0.001, 0.001] * np.random.default_rng(0).standard_normal((len(rows), 3))
    rows[:, 9:COLUMNS:2], rows[:, 10:COLUMNS:2] = np.sin(rows[:, 7:9]), np.cos(rows[:, 7:9])
    return replace(norm, samples=replace(norm.samples, rows=rows))


def _near(parameters: np.ndarray) -> np.ndarray:
    return parameters * (1 + 1e-3 * np.random.default_rng(0).standard_normal((CANDIDATES, len(parameters))))


def workloads(single: bool) -> dict[str, Workload]:
    """The kernel reuses work while commands stand still, so the first workload has them change at every sample."""
    ship, logs, model = fitted()
    objective = shipgen.Objective(ship, logs, single=single)
    assert (len(objective.norm.first), len(objective.start)) == (74, 413)
    near, moving = _near(model.parameters), _moving(objective.norm)
    cold = objective.start + 0.3 * np.abs(model.parameters) * np.random.default_rng(0).uniform(-1, 1, near.shape)
    return {
        "moving": Workload(objective.structure, moving, near),
        "mostly still": Workload(objective.structure, objective.norm, near),
        "moving; wild candidates": Workload(objective.structure, moving, cold),
    }


def core_workload(single: bool) -> Workload:
    """The same ship and logs under the physical core alone."""
    ship, logs, _ = fitted()
    objective = shipgen.Objective(ship.with_model(core=True), logs)
    core, start = objective.structure.core_alone, dict(zip(objective.parameter_names, objective.start, strict=True))
    norm = replace(_moving(objective.norm), kernel=load_extension("ranking" if single else "population", core))
    return Workload(core, norm, _near(np.array([start[name] for name in core.parameter_names])))
