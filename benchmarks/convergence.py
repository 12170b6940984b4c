"""Time to a given validation loss on Esso Osaka, for one structure and one split. Compiling is not counted."""

import contextlib
import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from cases import ESSO
from common import print_table

import shipgen
from shipgen.fit.cma.global_search import EPOCH, GlobalSearch
from shipgen.fit.core.fitting import fit_core, fit_pilot
from shipgen.fit.data import split
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.runs import find_runs, without_copies
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.fit.least_squares.residuals import CAUCHY_SCALE, Simulator
from shipgen.fit.options import Options
from shipgen.fit.polynomial.fitting import RidgePath
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.terms.derive import derive
from shipgen.generator.terms.regressors import damped_parameters
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.logs.scales import find_scales, stretches_of

PATIENCE, MARGIN = 60.0, 1.1
Report = Callable[[np.ndarray], None]


class Finished(Exception):
    pass


@dataclass(frozen=True)
class Problem:
    structure: Structure
    data: Dataset
    posterior: Posterior  # with the prior and the ridge that shipgen's fit arrived at


def least_squares_fit(structure: Structure, data: Dataset) -> tuple[Problem, np.ndarray]:
    """The core, then the polynomial along its path of ridges."""
    options = Options(method="gauss-newton")
    core = fit_core(structure, data, options, fit_pilot(structure, data, options))
    data = core.data
    path = RidgePath(structure, Simulator(load_extension("sensitivity", structure), data, data.envelope, None), core, 0)
    path.extend(options.progress)
    posterior, point = path.on_everything(path.choice(len(path.steps) - 1))
    return Problem(structure, data, posterior), posterior.prior.parameters(point)


def cold_cma(problem: Problem) -> Callable[[Report], object]:
    import cma  # noqa: F401 (so that importing it is not timed)

    load_extension("population", problem.structure)
    load_extension("ranking", problem.structure)
    data = replace(problem.data, module=load_extension("sensitivity", problem.structure))

    def solve(report: Report) -> None:
        search = GlobalSearch(problem.structure, data, data.split.stretches, Options(method="cma"))
        for generations in itertools.count(2 * EPOCH, 2 * EPOCH):
            search.options = Options(method="cma", generations=generations)
            report(search.run(lambda parameters: None)[0])

    return solve


def scipy_with_jax(problem: Problem) -> Callable[[Report], object]:
    """It starts from drag alone, as pycma does, but gets shipgen's prior, windows and ridge for nothing."""
    import jax
    import jax.numpy as jnp
    from scipy.optimize import least_squares

    jax.config.update("jax_enable_x64", True)
    data, structure, prior, ship = problem.data, problem.structure, problem.posterior.prior, problem.structure.ship
    assert ship.wind
    batches = problem.posterior.residuals.batches
    first, blocks = (np.concatenate([getattr(batch, name) for batch in batches]) for name in ("first", "blocks"))
    weights = np.concatenate([batch.weights[:, :3] for batch in batches])
    count = int(np.median(blocks))
    first, weights = first[blocks >= count], weights[blocks >= count]
    rows = data.samples.rows[first + np.arange(count * data.stride)[:, None]].reshape(
        count, data.stride, len(first), -1
    )
    targets = data.targets[first + data.stride * np.arange(1, count + 1)[:, None], :3]
    moment = ship.hull.x_g * ship.hull.mass
    m_x, m_y, m_z = prior.centre[:3] + np.array([ship.hull.mass, ship.hull.mass, ship.hull.x_g * moment])
    root = np.linalg.cholesky(prior.precision)
    inverse = np.linalg.inv([[m_x, 0, 0], [0, m_y, moment], [0, moment, m_z]])
    areas = 0.6125 * np.array(
        [ship.wind.frontal_area, ship.wind.lateral_area, ship.wind.lateral_area * ship.hull.length]
    )
    waves = ((jnp.cos, (0, 1, 3, 5)), (jnp.sin, (1, 3, 5)), (jnp.sin, (1, 2, 3)))

    def residuals(z: Any) -> Any:
        p = jnp.array(prior.centre).at[prior.free].add(prior.sizes * z)[structure.coefficients.start :]

        def step(state: Any, row: Any) -> tuple[Any, None]:
            u, v, r, psi = state
            ahead = row[:, 4] * jnp.cos(psi) + row[:, 5] * jnp.sin(psi) + u
            abeam = row[:, 5] * jnp.cos(psi) - row[:, 4] * jnp.sin(psi) + v
            names = {"u": u, "v": v, "r": r, "n": row[:, 6], "delta": row[:, 7], "sin": jnp.sin, "cos": jnp.cos}
            forces, at, wind_at = [r * (m_y * v + moment * r), -m_x * u * r, -moment * u * r], 0, len(structure.terms)
            for j, (terms, (wave, harmonics)) in enumerate(zip(structure.spelled_terms.values(), waves, strict=True)):
                forces[j] += p[at : at + len(terms)] @ jnp.array([eval(term, names) for term in terms])
                shapes = jnp.array([wave(-k * jnp.arctan2(abeam, ahead)) for k in harmonics])
                forces[j] += areas[j] * (ahead**2 + abeam**2) * (p[wind_at : wind_at + len(harmonics)] @ shapes)
                at, wind_at = at + len(terms), wind_at + len(harmonics)
            moved = state + data.scales.step * jnp.vstack([inverse @ jnp.array(forces), r])
            return moved.at[:3].set(jnp.clip(moved[:3], -3, 3)), None

        def block(state: Any, own: Any) -> tuple[Any, Any]:
            state = jax.lax.scan(step, state, own)[0]
            return state, state[:3].T

        errors = (jax.lax.scan(block, data.targets[first].T, rows)[1] - targets) * weights
        return jnp.concatenate([errors.ravel(), np.sqrt(errors.size / 3) * z @ root])

    start = (damped_parameters(structure, data.envelope) - prior.centre)[prior.free] / prior.sizes
    function, slopes = (jax.jit(f).lower(start).compile() for f in (residuals, jax.jacfwd(residuals)))

    def solve(report: Report) -> None:
        def jacobian(z: np.ndarray) -> np.ndarray:
            report(prior.parameters(z))
            return np.array(slopes(z))

        least_squares(lambda z: np.array(function(z)), start, jacobian, loss="cauchy", f_scale=CAUCHY_SCALE)

    return solve


def race(solve: Callable[[Report], object], loss: Callable[[np.ndarray], float], target: float) -> tuple[float, float]:
    """The seconds until the target is reached or patience ends, and the best loss by then."""
    started, losses = time.perf_counter(), [np.inf]

    def report(parameters: np.ndarray) -> None:
        losses.append(loss(parameters))
        if losses[-1] <= target or time.perf_counter() - started > PATIENCE:
            raise Finished

    with contextlib.suppress(Finished):
        solve(report)
    return time.perf_counter() - started, min(losses)


def run() -> None:
    ship = ESSO.ship.with_model(terms="physical", order=3, submodels="none", linear=True)
    logs = without_copies(ESSO.fit_logs)[0]
    training, validation = [log for log in logs if log not in logs[3::4]], logs[3::4]
    structure, scales = derive(ship), find_scales(ship, stretches_of(logs))
    kernel = load_extension("filter", structure.core_alone)
    load_extension("sensitivity", structure)
    load_extension("simulator", structure.core_alone)
    parts = split.explicit(find_runs(training), find_runs(validation), scales, synthetic=False)
    data = Dataset(ship, parts, scales, Calibration.declared(ship), kernel)
    judge = shipgen.Objective(ship, validation)

    def loss(parameters: np.ndarray) -> float:
        """Not L′, which one nearly straight window rules."""
        return shipgen.evaluate(judge.model(parameters), validation).relative_error

    started = time.perf_counter()
    problem, fitted = least_squares_fit(structure, data)
    ours, target = time.perf_counter() - started, MARGIN * loss(fitted)
    rows: list[list[object]] = [["shipgen: the core, then the polynomial", ours, 1.0, loss(fitted)]]
    for name, prepare in (
        ("scipy least_squares, JAX Jacobians", scipy_with_jax),
        ("cold pycma, same kernel", cold_cma),
    ):
        taken, best = race(prepare(problem), loss, target)
        rows.append([name, taken, taken / ours if best <= target else "not reached", best])
    headers = ["Method", "Seconds", "Over shipgen's", "Best error"]
    print_table(f"To a relative error of {target:.3g} on validation logs", headers, rows)
