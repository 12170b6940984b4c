"""What a pilot would say that the ship is doing, and how well a model predicts each such regime."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shipgen.generator.ship.description import Ship
from shipgen.logs.stretch import Stretch
from shipgen.model.model import Model
from shipgen.model.trace import NO_SPREAD, Trace
from shipgen.numerics.signals import smooth
from shipgen.scores.windows import mean_squares

REGIMES = ("cruising", "turning", "stopping", "going astern", "moving sideways or turning on the spot")
CRUISING, TURNING, STOPPING, ASTERN, SIDEWAYS = REGIMES
STILL = 0.08  # of her top logged speed
TURN = 0.15  # r L / u: a radius of about seven lengths
IDLING = 0.05  # of her drag: thrust that is not meant to keep her going
PART_OF_A_WINDOW = 0.1  # a window with less of a regime does not count as one of it
# On a steady course, assuming that nothing changes is almost right, and would make any model look poor.
LEAST_CHANGE = 0.5  # of that over all regimes
# On a straight run, v and r hold little but noise, which no model can predict.
FAINT = 0.05  # of the liveliest velocity's change: one that changes less counts in proportion


class RegimeScore(NamedTuple):
    relative_error: float  # NaN without data
    seconds: float
    windows: int


def regimes_of(ship: Ship) -> tuple[str, ...]:
    """One screw and one rudder cannot move a ship sideways."""
    off_the_stern = any(not actuator.force.at_stern for actuator in ship.modelled)
    return REGIMES if off_the_stern or len(ship.modelled) > 2 or len(ship.main_drives) > 1 else REGIMES[:-1]


def classify(model: Model, stretch: Stretch, speed: float) -> np.ndarray:
    """Each sample's place in REGIMES, or -1 where she lies still. `speed` is her top speed."""
    ship, length = model.ship, model.ship.hull.length
    half = round(length / speed / 4 / stretch.dt)
    calmed = np.column_stack([stretch.state[:, :3], *(smooth(column, half) for column in stretch.velocity.T)])
    u, v, r = model.at_midship(calmed)[:, 3:].T
    lateral = np.maximum(np.abs(v), np.abs(r) * length / 4)
    # The model says whether the actuators drive her, so that turned pods and closed rudders count as braking.
    straight, driving = np.pad(u[:, None], ((0, 0), (3, 2))), [channel.sets_thrust for channel in ship.channels]
    powered, coasting = (
        model.forces(straight, controls)[:, 0]
        for controls in (stretch.controls, np.where(driving, 0, stretch.controls))
    )
    cases = {
        -1: np.maximum(np.abs(u), lateral) < STILL * speed,
        REGIMES.index(SIDEWAYS): (lateral > np.abs(u)) & (SIDEWAYS in regimes_of(ship)),
        REGIMES.index(ASTERN): u < 0,
        REGIMES.index(STOPPING): powered - coasting <= IDLING * np.abs(coasting),
        REGIMES.index(TURNING): np.abs(r) * length > TURN * u,
    }
    return np.select(list(cases.values()), list(cases), REGIMES.index(CRUISING))


def judged_error(ship: Ship, traces: Sequence[Trace]) -> float:
    """The relative error, in which a velocity that hardly changes hardly counts."""
    return _weighed(ship, mean_squares(one.errors for one in traces), mean_squares(one.changes for one in traces))


def _weighed(ship: Ship, errors: np.ndarray, changes: np.ndarray) -> float:
    """From the mean squares of u, v and r."""
    if not (varied := changes > NO_SPREAD**2).any():
        return np.nan
    sizes = (np.sqrt(changes) * [1, 1, ship.hull.length / 2])[varied]
    return float(np.average(np.sqrt(errors[varied] / changes[varied]), weights=np.minimum(sizes, FAINT * sizes.max())))


def regime_labels(model: Model, traces: Sequence[Trace]) -> list[np.ndarray]:
    logged = np.concatenate([trace.measured.velocity[:, :2] for trace in traces])
    speed = model.envelope.speed if model.envelope else max(float(np.abs(logged).max()), 1e-3)
    return [classify(model, trace.measured, speed) for trace in traces]


def score_regimes(model: Model, traces: Sequence[Trace], labels: Sequence[np.ndarray]) -> dict[str, RegimeScore]:
    """The relative error over the samples of each regime."""
    changes = np.concatenate([trace.changes**2 for trace in traces])
    errors = np.concatenate([np.nan_to_num(np.clip(trace.errors, -1e9, 1e9), nan=1e9) ** 2 for trace in traces])
    seconds = np.repeat([trace.measured.dt for trace in traces], list(map(len, labels)))
    overall = np.average(changes, axis=0, weights=seconds)
    scores = {}
    for number, regime in enumerate(regimes_of(model.ship)):
        own, error = seconds * (np.concatenate(labels) == number), np.nan
        if own.any():
            held = np.maximum(np.average(changes, axis=0, weights=own), LEAST_CHANGE**2 * overall)
            error = _weighed(model.ship, np.average(errors, axis=0, weights=own), held)
        windows = sum(np.mean(window == number) >= PART_OF_A_WINDOW for window in labels)
        scores[regime] = RegimeScore(error, float(own.sum()), int(windows))
    return scores
