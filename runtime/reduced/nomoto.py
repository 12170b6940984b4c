"""Fitting Nomoto's form, at one speed."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from shipgen.generator.common import ShipgenError
from shipgen.generator.forms.common import Score, rounded, usual_speed
from shipgen.generator.forms.nomoto import Nomoto, as_nomoto
from shipgen.generator.maneuvers.helm import power_channels
from shipgen.maneuvers.helm import full_ahead, steady_speed
from shipgen.model.model import Model
from shipgen.reduced.runs import KEPT, Reduction, Runs, after_lead_in, helm_shares, random_steps, run_steps

HELM = math.radians(10)
THRUST_HELM = 0.2  # of the largest logged command, where she steers by thrust
OVERDRIVE = 1.25  # how far past the logged commands a speed may be sought
LONGEST = 20  # T, in runs: more cannot be told from no damping at all


def nomoto(model: Model, speed: float | None = None) -> Reduction:
    speed, trim = _trim(model, speed)
    weights, angular = helm_shares(model, speed, trim)
    if not weights.any():
        name = model.ship.name
        raise ShipgenError(f"{name}: nothing steered her in the logs, as Nomoto's form needs. Try --form fossen.")
    weights = weights * weights[weights != 0][0]
    reach = float(np.abs(model.logged_ranges[weights != 0]).max())
    size = min(HELM, reach) if angular else THRUST_HELM * reach
    helm = size * (2 * random_steps(np.random.default_rng(0), run_steps(model), (2 * KEPT, 1)) - 1)
    runs = after_lead_in(model, np.full(2 * KEPT, speed), trim + helm * weights)
    fitting, scoring = runs.take(np.arange(KEPT)), runs.take(np.arange(KEPT, 2 * KEPT))

    def parts(own: Runs, time: float) -> np.ndarray:
        return _responses(model, own, (own.controls - trim) @ weights / (weights @ weights), time)

    def fit(log_time: float) -> tuple[float, np.ndarray]:
        free, *forced = parts(fitting, math.exp(log_time)).reshape(3, -1)
        wanted, columns = fitting.velocities[..., 2].ravel() - free, np.transpose(forced)
        gains = np.linalg.lstsq(columns, wanted)[0]
        return float(np.mean((columns @ gains - wanted) ** 2)), gains

    bounds = math.log(runs.step / 2), math.log(LONGEST * runs.step * len(runs.controls))
    log_time = minimize_scalar(lambda value: fit(value)[0], bounds=bounds, method="bounded").x
    gain, bias = fit(log_time)[1]
    K, T, neutral = rounded(gain), rounded(math.exp(log_time)), rounded(-bias / gain)
    simulated, rates = np.tensordot([1, K, -K * neutral], parts(scoring, T), 1), scoring.velocities[..., 2]
    error = float(np.linalg.norm(simulated - rates) / np.linalg.norm(rates - rates[0]))
    found = Nomoto(K, T, neutral, speed, trim, weights, size, angular, undamped=log_time > bounds[1] - 0.1)
    return Reduction(*as_nomoto(model, found, Score(np.array([error]), scoring.count, scoring.seconds)), scoring)


def _responses(model: Model, runs: Runs, helm: np.ndarray, time: float) -> np.ndarray:
    """The parts of r that come from its first value, from the helm and from a constant, for K = 1."""
    left = np.exp(-runs.step / time * np.arange(len(helm)))[:, None]
    lagged = model.positions(np.pad(helm[:-1], ((1, 0), (0, 0))), runs.step, [(time, 0.0)] * helm.shape[1])
    return np.array(np.broadcast_arrays(left * runs.velocities[0, :, 2], lagged, 1 - left))


def _trim(model: Model, speed: float | None) -> tuple[float, np.ndarray]:
    """The speed, and the controls that hold it on a straight course."""
    if speed is not None and not 0 < speed < math.inf:
        raise ShipgenError(f"--speed: {speed:g} is not a speed ahead. Give m/s above 0.")
    ahead, powers = full_ahead(model), power_channels(model.ship)
    idle, full = ahead * ~powers, ahead * powers

    def surge(speed: float, share: float) -> float:
        return float(model.derivative([0, 0, 0, speed, 0, 0], idle + share * full)[3])

    if not full.any() or surge(0.01 * usual_speed(model), 1) <= 0:
        raise ShipgenError(f"{model.ship.name}: nothing drives her ahead, as Nomoto's form needs. Try --form fossen.")
    top = steady_speed(model, ahead) or math.inf
    chosen = speed or float(f"{min(usual_speed(model), top):.3g}")
    if not surge(chosen, 0) < 0 < surge(chosen, OVERDRIVE):
        raise ShipgenError(f"--speed: no logged command holds {chosen:g} m/s. Give another speed, up to {top:.3g} m/s.")
    return chosen, idle + full * brentq(lambda share: surge(chosen, share), 0, OVERDRIVE)
