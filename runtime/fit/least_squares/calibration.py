"""Which of lag, misalignment and current the logs support.

Each is kept only where it removes a clear share of the error, so that clean logs give a model without them.
"""

import math
from dataclasses import replace

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.calibration_unknowns import CalibrationFit, Effect, Unknowns
from shipgen.fit.least_squares.fitter import Fitter, Weights
from shipgen.fit.least_squares.levenberg_marquardt import FREE, NormalEquations
from shipgen.logs.checks.coverage import never_changes
from shipgen.model.calibration import Calibration

NEEDED_GAIN = {"misalignment": 0.05, "lag": 0.04, "rate": 0.03, "current": 0.25}
DECLARED_GAIN = 0.003  # where the ship file says that the logs hold orders


def _open_effects(data: Dataset) -> dict[Effect, float]:
    """What the ship file leaves open, with the share of the error that each must remove."""
    ship = data.ship
    effects = [Effect("current")] + [Effect("misalignment")] * (ship.sensor.misalignment is None)
    gains = {effect: NEEDED_GAIN[effect.kind] for effect in effects}
    logged = {actuator.name: actuator.logged for actuator in ship.actuator}
    for index, channel in enumerate(ship.channels):
        if logged[channel.actuator] == "positions" or never_changes(*data.envelope.ranges[channel.name]):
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
    normal = CalibrationFit(fitter, weights, unknowns).linearise(np.concatenate([parameters, values]))
    free = len(parameters[FREE])
    rest = NormalEquations(0, normal.matrix[:free, :free], normal.gradient[:free])
    for effect, at in unknowns.offsets.items():
        own = free + at + np.arange(unknowns.size - unknowns.without(values, effect)[0].size)
        rows = np.concatenate([np.arange(free), own])
        part = NormalEquations(0, normal.matrix[np.ix_(rows, rows)], normal.gradient[rows])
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
    point = CalibrationFit(fitter, weights, unknowns).minimise(
        np.concatenate([parameters, np.zeros(unknowns.size)]), 14
    )
    cost = CalibrationFit(fitter, weights, unknowns).cost(point)
    for effect in sorted(gains, key=lambda effect: effect.kind != "rate"):
        rest, values = unknowns.without(point[count:], effect)
        residuals = replace(fitter.residuals(weights), data=data.perturbed(rest.calibration(values)))
        refit = fitter.minimise(residuals, point[:count], weights.ridge, data.split.training, 2)
        simpler = np.concatenate([refit, values])
        if (
            _negligible(unknowns, point[count:], effect)
            or CalibrationFit(fitter, weights, rest).cost(simpler) * (1 - gains[effect]) < cost
        ):
            unknowns, point = rest, simpler
            cost = CalibrationFit(fitter, weights, unknowns).cost(point)
    if unknowns.size:
        # The ridge shrinks forces, which a shorter lag would make up for.
        point = CalibrationFit(fitter, replace(weights, ridge=weights.ridge / 30), unknowns).minimise(point, 10)
    return unknowns.calibration(point[count:]), point[:count]
