"""Fitting Fossen's coefficients to the full model: to its accelerations, then to its runs."""

import math

import numpy as np

from shipgen.generator.ship.actuator import Actuator
from shipgen.model.model import Model
from shipgen.reduced.fossen_equations import HULL, Equations, Values, actuator_forces
from shipgen.reduced.layout import mass_matrix, place, pod_axis
from shipgen.reduced.result import rounded
from shipgen.reduced.runs import Runs, logged_ranges
from shipgen.reduced.solver import Unknown, solve

RIDGE = 1e-3
REFINEMENTS = 4
COMPARED_EVERY = 5  # steps
EXTRAS = ("linear", "loss")  # of a thrust curve
EXTRAS_GAIN = 0.02  # what they must take off the relative error, or the curve stays a plain square
Key = tuple[str, str]
Table = dict[Key, Unknown | float]


def fit_fossen(model: Model, runs: Runs) -> dict[Key, float]:
    full = _Problem(model, runs, _table(model, runs))
    plain = _Problem(model, runs, {key: 0.0 if key[1] in EXTRAS else entry for key, entry in full.table.items()})
    starts = {problem: problem.match_accelerations() for problem in (plain, full)}
    best = full if full.error(starts[full]) < plain.error(starts[plain]) - EXTRAS_GAIN else plain
    values = best.values(best.match_runs(starts[best])[None])
    return {key: rounded(np.ravel(value)[0]) for key, value in values.items()}


class _Problem:
    def __init__(self, model: Model, runs: Runs, table: Table) -> None:
        self.model, self.runs, self.table = model, runs, table
        self.unknowns = {key: entry for key, entry in table.items() if isinstance(entry, Unknown)}

    def values(self, vectors: np.ndarray) -> Values:
        return {**self.table, **dict(zip(self.unknowns, vectors.T[..., None], strict=True))}

    def equations(self, vectors: np.ndarray) -> Equations:
        return Equations(self.model.ship, mass_matrix(self.model), self.values(vectors))

    def error(self, vector: np.ndarray) -> float:
        return float(self.runs.errors(self.equations(vector[None]).simulate(self.runs)[0]).mean())

    def match_accelerations(self) -> np.ndarray:
        velocities, controls, wanted, sizes = self.runs.sample(self.model)

        def residuals(vectors: np.ndarray) -> np.ndarray:
            equations = self.equations(vectors)
            forces = actuator_forces(self.model.ship, equations.values, controls)
            return np.asarray((np.moveaxis(equations.accelerations(velocities.T, forces), 0, -1) - wanted) / sizes)

        return solve(residuals, list(self.unknowns.values()), RIDGE, 30)

    def match_runs(self, first: np.ndarray) -> np.ndarray:
        def residuals(vectors: np.ndarray) -> np.ndarray:
            simulated = self.equations(vectors).simulate(self.runs)[:, ::COMPARED_EVERY]
            return np.asarray((simulated - self.runs.velocities[::COMPARED_EVERY]) / self.runs.changes)

        return solve(residuals, list(self.unknowns.values()), RIDGE, REFINEMENTS, first)


def _table(model: Model, runs: Runs) -> Table:
    velocities, _, _, accelerations = runs.sample(model)
    X, Y, N = np.diag(mass_matrix(model)) * accelerations
    u, v, r = np.maximum(np.sqrt(np.mean(velocities**2, axis=0)), runs.changes)
    damping = {"Xu": X / u, "Yv": Y / v, "Nr": N / r, "Xuu": X / u**2, "Yvv": Y / v**2, "Nrr": N / r**2}
    hull = {key: Unknown(size / 2, size, 0) for key, size in damping.items()}
    hull |= {"Yr": Unknown(0, Y / r), "Nv": Unknown(0, N / v), "munk": Unknown(0, N / (u * v))}
    table: Table = {(HULL, key): entry for key, entry in hull.items()}
    for actuator in model.ship.actuator:
        drive = _waterjet if actuator.kind == "waterjet" else _thruster
        own = _rudder(model, actuator, Y / u**2) if actuator.kind == "rudder" else drive(model, actuator, X, u)
        table |= {(actuator.name, key): entry for key, entry in own.items()}
    return table


def _along(start: float, model: Model) -> Unknown:
    length = model.ship.hull.length
    return Unknown(float(np.clip(start, -length, length)), length / 20, -length, length)


def _rudder(model: Model, rudder: Actuator, lift: float) -> dict[str, Unknown | float]:
    x, y = place(model, rudder)
    return {
        "x": _along(x, model),
        "y": y,
        "sense": math.copysign(1, model.coefficients.get(f"sense_of_{rudder.name}", 1)),
        "lift": Unknown(lift / 2, lift),
        "race": Unknown(0.5, 1) if model.ship.screws_ahead_of(rudder) else 0.0,
        "drag": Unknown(1, 1),
    }


def _ranges(model: Model, actuator: Actuator) -> list[np.ndarray]:
    return [logged_ranges(model)[model.ship.channel_names.index(name)] for name in actuator.inputs.values()]


def _waterjet(model: Model, jet: Actuator, force: float, speed: float) -> dict[str, Unknown | float]:
    top, _, bucket = (float(np.abs(ends).max()) or 1.0 for ends in _ranges(model, jet))
    size, (x, y) = force / top**2, place(model, jet)
    gain = Unknown(size / math.copysign(bucket, model.coefficients.get(f"full_of_{jet.name}", 1)), size / bucket)
    curve = {"ahead": gain, "astern": gain, "neutral": Unknown(0, bucket / 5), "side": Unknown(0, size)}
    return {"x": _along(x, model), "y": _along(y, model), **curve, "loss": Unknown(0, force / top / speed)}


def _thruster(model: Model, actuator: Actuator, force: float, speed: float) -> dict[str, Unknown | float]:
    ranges = _ranges(model, actuator)
    top, *second = (float(np.abs(ends).max()) or 1.0 for ends in ranges)
    size, (x, y) = force / top / (second[0] if actuator.kind == "cpp" else 1), place(model, actuator)
    signs = np.outer(*ranges) if actuator.kind == "cpp" else ranges[0]
    pod = actuator.kind == "azimuth"
    direction, sense = pod_axis(model, actuator) if pod else (actuator.direction, 1)
    # A fixed thruster can slide along its own line unnoticed, so only the coordinate across that is fitted.
    lateral = abs(math.sin(direction)) > abs(math.cos(direction))
    return {
        "x": _along(x, model) if pod or lateral else x,
        "y": _along(y, model) if pod or not lateral else y,
        "direction": Unknown(direction, 0.1) if actuator.kind in ("azimuth", "thruster") else direction,
        "sense": float(sense),
        "ahead": Unknown(size / top, size / top) if signs.max() > 0 else 0.0,
        "astern": Unknown(size / top, size / top) if signs.min() < 0 else 0.0,
        "linear": Unknown(0, size),
        "loss": Unknown(0, force / top / speed),
    }
