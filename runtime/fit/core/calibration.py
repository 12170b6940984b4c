"""Which of lag, rate, dead time, compass errors and current the logs support.

Each is kept only where it removes a clear share of the error, so that clean logs give a model without them.
"""

import numpy as np

from shipgen.fit.core.effects import CalibrationFit, Effect, Unknowns
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.levenberg_marquardt import NormalEquations
from shipgen.fit.least_squares.posterior import Posterior
from shipgen.logs.checks.coverage import never_changes

NEEDED_GAIN = {"misalignment": 0.05, "deviation": 0.2, "lag": 0.03, "rate": 0.03, "dead time": 0.03, "current": 0.45}
DECLARED_GAIN = 0.005  # where the ship file says that the logs hold orders
# On very clean logs, a tiny effect can stand in for a flaw of the core. These are in the unknowns' own units.
NEGLIGIBLE = {"misalignment": 0.09, "deviation": 0.17, "lag": 0.06, "rate": 0.06, "dead time": 0.06, "current": 0.05}
PROMISE = 0.4  # of the needed gain: what one linearisation must foresee for an effect to be worth a fit
ITERATIONS = 8


def open_effects(data: Dataset) -> dict[Effect, float]:
    """What the ship file leaves open, with the share of the error that each must remove."""
    ship = data.ship
    effects = [Effect("current")] + [Effect("misalignment"), Effect("deviation")] * (ship.sensor.misalignment is None)
    gains = {effect: NEEDED_GAIN[effect.kind] for effect in effects}
    logged = {actuator.name: actuator.logged for actuator in ship.actuator}
    alike: dict[tuple[object, ...], list[int]] = {}
    for index, channel in enumerate(ship.channels):
        if logged[channel.actuator] != "positions" and not never_changes(*data.envelope.ranges[channel.name]):
            stated = logged[channel.actuator], channel.lag, channel.rate, channel.dead_time
            alike.setdefault((min(channel.name, channel.mirror), *stated), []).append(index)
    for (_, what, *declared), indices in alike.items():
        own = tuple(indices)
        for effect, value in zip(
            (Effect("lag", own), Effect("rate", own), Effect("dead time", own)), declared, strict=True
        ):
            if what != "orders" or value is None:
                gains[effect] = DECLARED_GAIN if what == "orders" else NEEDED_GAIN[effect.kind]
    return gains


def calibrate(
    posterior: Posterior, point: np.ndarray, unknowns: Unknowns, values: np.ndarray
) -> tuple[CalibrationFit, np.ndarray]:
    """The fit of the effects that the data supports, and its best point. It starts from some effects' values."""
    data = unknowns.data
    gains = open_effects(data)
    fit = CalibrationFit(posterior, Unknowns(data, list(gains)))
    joint = np.concatenate([point, fit.unknowns.taken_from(unknowns, values)])
    if not values.any() and not _promising(fit, joint, gains):
        return CalibrationFit(posterior, Unknowns(data, [])), point
    # A large effect hides the smaller ones, so once one shows, all are tried.
    while fit.unknowns.size:
        joint = fit.minimise(joint, ITERATIONS)
        kept, start = _supported(fit, joint, gains)
        if len(start) == len(joint):
            break
        fit, joint = CalibrationFit(posterior, Unknowns(data, kept)), start
    return fit, joint if fit.unknowns.size else posterior.minimise(point, ITERATIONS)[0]


def _promising(fit: CalibrationFit, joint: np.ndarray, gains: dict[Effect, float]) -> bool:
    normal, count = fit.linearise(joint), len(fit.posterior.prior.free)
    lowest = np.concatenate([np.full(count, -np.inf), fit.unknowns.lowest])

    def gain(entries: np.ndarray) -> float:
        part = normal.among(entries)
        return -float(part.gradient @ part.step(least=lowest[entries])) / normal.cost

    core = np.arange(count)
    without = gain(core)
    return any(
        gain(np.concatenate([core, count + entries])) - without > PROMISE * gains[effect]
        for effect, entries in fit.unknowns.entries.items()
    )


def _supported(fit: CalibrationFit, joint: np.ndarray, gains: dict[Effect, float]) -> tuple[list[Effect], np.ndarray]:
    """Drops the least useful effect while one is not worth keeping. The curvature tells how the rest make up for it."""
    normal, count = fit.linearise(joint), len(fit.posterior.prior.free)
    entries = {effect: count + own for effect, own in fit.unknowns.entries.items()}
    lowest = np.concatenate([np.full(count, -np.inf), fit.unknowns.lowest])
    alive, moved = np.ones(len(joint), bool), joint
    while entries:
        trials = {
            effect: _without(normal, joint, alive & ~np.isin(np.arange(len(joint)), own), lowest)
            for effect, own in entries.items()
        }
        before = (moved - joint) @ normal.matrix @ (moved - joint)
        worth = {
            effect: ((trial - joint) @ normal.matrix @ (trial - joint) - before) / normal.cost / gains[effect]
            if np.abs(moved[entries[effect]]).max() > NEGLIGIBLE[effect.kind]
            else 0.0
            for effect, trial in trials.items()
        }
        least = min(worth, key=lambda effect: worth[effect])
        if worth[least] >= 1:
            break
        moved, alive[entries.pop(least)] = trials[least], False
    return list(entries), moved[alive]


def _without(normal: NormalEquations, joint: np.ndarray, alive: np.ndarray, lowest: np.ndarray) -> np.ndarray:
    """The best point with all other entries at zero."""
    pushed = NormalEquations(normal.cost, normal.matrix, -normal.matrix[:, ~alive] @ joint[~alive])
    moved = np.zeros(len(joint))
    moved[alive] = joint[alive] + pushed.among(np.flatnonzero(alive)).step(least=(lowest - joint)[alive])
    return moved
