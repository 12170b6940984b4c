"""Time to a given validation loss on Esso Osaka, for one structure and one split. Compiling is not counted."""

import contextlib
import itertools
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from common import print_table, real_logs

import shipgen
from shipgen.fit.cma.global_search import EPOCH, GlobalSearch
from shipgen.fit.data import split
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.fitter import NO_FOLD, Fitter, Weights
from shipgen.fit.least_squares.levenberg_marquardt import FREE
from shipgen.fit.least_squares.prior import Prior
from shipgen.fit.options import Options
from shipgen.generator.terms.derive import derive
from shipgen.generator.toolchain.extension import load_extension
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.model.calibration import Calibration
from shipgen.model.regressors import masses

PATIENCE, MARGIN = 150.0, 1.1
Report = Callable[[np.ndarray], None]


class Finished(Exception):
    pass


def gauss_newton(fitter: Fitter) -> np.ndarray:
    start = fitter.linear_starts(Weights(), [NO_FOLD])[NO_FOLD]
    return fitter.train(Weights(), fitter.data.split.training, start, from_linear=True)


def cold_cma(fitter: Fitter) -> Callable[[Report], object]:
    import cma  # noqa: F401 (so that importing it is not timed)

    load_extension("population", fitter.structure)

    def solve(report: Report) -> None:
        search = GlobalSearch(fitter.prior, Options(method="cma"))
        for generations in itertools.count(EPOCH, EPOCH):
            search.options = Options(method="cma", generations=generations)
            report(search.run(lambda parameters: None)[0])

    return solve


def scipy_with_jax(fitter: Fitter) -> Callable[[Report], object]:
    """It gets shipgen's linear start, windows, scaling and ridge for nothing."""
    import jax
    import jax.numpy as jnp
    from scipy.optimize import least_squares

    jax.config.update("jax_enable_x64", True)
    data, structure, prior, ship = fitter.data, fitter.structure, fitter.prior, fitter.structure.ship
    assert ship.wind
    batches = [batch for batch in fitter.residuals(Weights()).batches if batch.fold in data.split.training]
    first, blocks = (np.concatenate([getattr(batch, name) for batch in batches]) for name in ("first", "blocks"))
    weights = np.concatenate([batch.weights for batch in batches])[np.cumsum(blocks) - 1]
    count = int(np.median(blocks))
    first, weights = first[blocks >= count], weights[blocks >= count]
    rows = data.samples.rows[first + np.arange(count * data.stride)[:, None]].reshape(
        count, data.stride, len(first), -1
    )
    targets = data.targets[first + data.stride * np.arange(1, count + 1)[:, None], :3]
    (m_x, m_y, m_z), moment = masses(ship), ship.hull.x_g * ship.hull.mass
    inverse = np.linalg.inv([[m_x, 0, 0], [0, m_y, moment], [0, moment, m_z]])
    areas = 0.6125 * np.array(
        [ship.wind.frontal_area, ship.wind.lateral_area, ship.wind.lateral_area * ship.hull.length]
    )
    waves = ((jnp.cos, (0, 1, 3, 5)), (jnp.sin, (1, 3, 5)), (jnp.sin, (1, 2, 3)))

    def residuals(z: Any) -> Any:
        p = prior.centre[FREE] + prior.sizes * z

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
        return jnp.concatenate([errors.ravel(), np.sqrt(Weights().ridge * errors.size / 3) * z])

    start = (fitter.linear_starts(Weights(), [NO_FOLD])[NO_FOLD] - prior.centre)[FREE] / prior.sizes
    function, slopes = (jax.jit(f).lower(start).compile() for f in (residuals, jax.jacfwd(residuals)))

    def solve(report: Report) -> None:
        def jacobian(z: np.ndarray) -> np.ndarray:
            report(prior.centre + np.pad(prior.sizes * z, (FREE.start, 0)))
            return np.array(slopes(z))

        least_squares(lambda z: np.array(function(z)), start, jacobian, loss="cauchy", f_scale=1.5)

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
    ship = shipgen.load_ship("esso_osaka").with_model(terms="physical", order=3, submodels="none", linear=True)
    logs = split.without_copies(real_logs("esso_osaka", "fit"))[0]
    training, validation = [log for log in logs if log not in logs[3::4]], logs[3::4]
    structure, scales = derive(ship), find_scales(ship, stretches_of(logs))
    kernel = load_extension("sensitivity", structure)
    data = Dataset(ship, split.explicit(training, validation, scales), scales, Calibration.declared(ship), kernel)
    judge = shipgen.Objective(ship, validation)

    def loss(parameters: np.ndarray) -> float:
        """Not L′, which one nearly straight window rules: even the linear start would pass."""
        return shipgen.evaluate(judge.model(parameters), validation).relative_error

    started = time.perf_counter()
    fitted = gauss_newton(Fitter(Prior(structure, data), None))
    ours, target = time.perf_counter() - started, MARGIN * loss(fitted)
    rows: list[list[object]] = [["shipgen: least squares, then Levenberg-Marquardt", ours, 1.0, loss(fitted)]]
    for name, prepare in (
        ("scipy least_squares, JAX Jacobians", scipy_with_jax),
        ("cold pycma, same kernel", cold_cma),
    ):
        taken, best = race(prepare(Fitter(Prior(structure, data), None)), loss, target)
        rows.append([name, taken, taken / ours if best <= target else "not reached", best])
    headers = ["Method", "Seconds", "Over shipgen's", "Best error"]
    print_table(f"To a relative error of {target:.3g} on validation logs", headers, rows)
