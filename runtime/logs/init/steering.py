"""The rudder among columns whose names do not tell, by how the ship answers them."""

import numpy as np

from shipgen.logs.init.drives import is_anonymous
from shipgen.logs.init.legs import FEWEST_LEGS, Legs, correlation
from shipgen.logs.init.series import Series

STEERS = 0.8  # the correlation with the yaw rate's answer that marks a rudder
TWIN_SHARE = 0.4  # of the stronger screw's turning effect, that its twin has at least


def find_rudder(columns: list[Series], revs: list[Series], legs: Legs, yaw_rate: np.ndarray) -> list[Series]:
    outputs = [one for one in revs if one.moves and is_anonymous(one)]
    if len(outputs) > 1:
        return _among_outputs(outputs, legs, yaw_rate)
    return _among_unnamed([one for one in columns if not one.header and one.moves], legs, yaw_rate)


def _among_outputs(outputs: list[Series], legs: Legs, yaw_rate: np.ndarray) -> list[Series]:
    """The one that turns the ship, unless a twin turns her back."""
    inputs = np.column_stack([legs.sample(one) for one in outputs] + [np.ones(len(yaw_rate))])
    rows = np.isfinite(inputs.sum(axis=1) + yaw_rate)
    if rows.sum() <= len(outputs):
        return []
    effects = np.linalg.lstsq(inputs[rows], yaw_rate[rows], rcond=None)[0][:-1]
    strongest = int(np.argmax(np.abs(effects)))
    twinned = not effects[strongest] or (effects / effects[strongest] < -TWIN_SHARE).any()
    return [] if twinned else [outputs[strongest]]


def _among_unnamed(columns: list[Series], legs: Legs, yaw_rate: np.ndarray) -> list[Series]:
    """The one that fits Nomoto's equation: drift and heel follow the yaw rate too, but do not drive it."""
    turn, change = legs.integral(yaw_rate), legs.total(np.diff(yaw_rate))
    fits = {}
    for series in columns:
        helm = legs.integral(legs.sample(series))
        rows = np.isfinite(helm + turn + change)
        if rows.sum() >= FEWEST_LEGS:
            inputs = np.column_stack([helm[rows], turn[rows], np.ones(rows.sum())])
            fits[series] = correlation(inputs @ np.linalg.lstsq(inputs, change[rows], rcond=None)[0], change[rows])
    best = sorted(fits, key=fits.__getitem__)[-1:]
    return [one for one in best if fits[one] > STEERS]
