"""Nomoto's first-order model of steering, at one speed."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.text import wrapped
from shipgen.maneuvers.helm import full_ahead, power_channels, steady_speed
from shipgen.model.model import Model
from shipgen.reduced.result import Reduction, heading, rounded
from shipgen.reduced.runs import KEPT, Runs, after_lead_in, helm_shares, random_steps, run_steps, usual_speed

HELM = math.radians(10)
THRUST_HELM = 0.2  # of the largest logged command, where she steers by thrust
OVERDRIVE = 1.25  # how far past the logged commands a speed may be sought
LONGEST = 20  # T, in runs: more cannot be told from no damping at all
EQUATION = "T r' + r = K (helm - neutral)"


def nomoto(model: Model, speed: float | None = None) -> Reduction:
    speed, trim = _trim(model, speed)
    names, ranges = model.ship.channel_names, model.logged_ranges
    weights, angular = helm_shares(model, speed, trim)
    if not weights.any():
        name = model.ship.name
        raise ShipgenError(f"{name}: nothing steered her in the logs, as Nomoto's form needs. Try --form fossen.")
    weights = weights * weights[weights != 0][0]
    reach = float(np.abs(ranges[weights != 0]).max())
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
    steering = {name: float(weight) for name, weight in zip(names, weights, strict=True) if weight}
    unit = "rad" if angular else "units of command"
    notes = [
        f"The error is that of r alone, under a helm of up to {size:.3g} {unit}. The helm is "
        + ", ".join(f"{'added to' if weight > 0 else 'taken from'} {name}" for name, weight in steering.items())
        + ". r is in rad/s, clockwise. Actuator lag is left out."
    ]
    if log_time > bounds[1] - 0.1:
        notes.append("She shows no yaw damping at this speed, so only the ratio K/T means anything.")
    if model.envelope:
        notes += [f"Outside the data: {text}." for text in model.envelope.excursions({"u": np.array([speed])})]
    document = heading(model, "nomoto", error, scoring, notes)
    crossing = model.ship.hull.length / speed
    document |= {"equation": EQUATION, "speed": speed, "K": K, "T": T, "neutral": neutral, "helm_size": size}
    document |= {"steering": steering, "trim": dict(zip(names, trim.tolist(), strict=True))}
    lines = [f"{model.ship.name} at {speed:.4g} m/s", EQUATION, ""]
    lines += [f"  K        {K:.4g} " + ("1/s" if angular else "rad/s for each unit"), f"  T        {T:.4g} s"]
    lines += [f"  neutral  {neutral:.3g} {unit}"]
    if angular:
        document |= {"K_prime": rounded(K * crossing), "T_prime": rounded(T / crossing)}
        lines += [f"  K L/U    {K * crossing:.4g}", f"  T U/L    {T / crossing:.4g}"]
    return Reduction(document, "\n".join([*lines, "", *wrapped(*document["notes"]), ""]), scoring)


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
