"""The other ships that a model may turn out to be, until a trial tells."""

import numpy as np

from shipgen.generator.model.record import ModelRecord
from shipgen.generator.physics.mmg_structure import MmgStructure

GUESSES, GUESSED = 16, 0.25  # ships like a model that has no refits, and the spread of their logarithms
FASTEST = 2.5  # times the speed of the plausible ship that stands in for one with no [mmg] table
BARELY = 0.1  # of its range: the logs do not show which way an actuator works that moved less


def likely_ships(model: ModelRecord, random: np.random.Generator) -> np.ndarray:
    """Parameters: the model's, and then its refits, or guesses of which the last is the fastest."""
    if model.refits:
        return np.array([model.parameters, *model.refits])
    logarithms = GUESSED * random.standard_normal((GUESSES, len(model.parameters)))
    if isinstance(model.structure, MmgStructure):
        names = model.structure.parameter_names
        sizes = [name.startswith("diameter") for name in names]
        logarithms[:, [name.startswith(("rho", "x_of", "y_of", "wake", "usual_")) for name in names]] /= 4
        logarithms[:, sizes] = np.linspace(0, np.log(FASTEST if model.is_guessed else 1.0) / 2, GUESSES)[:, None]
    else:  # a polynomial's terms nearly cancel
        logarithms /= 10
    return model.parameters * np.exp(np.vstack([0 * logarithms[0], logarithms]))


def other_timings(model: ModelRecord, time: float) -> list[np.ndarray]:
    """Actuators that follow at once, and slow ones. The refits share the model's, of which small orders show little."""
    (lags, rates, dead_times), usual = model.order_timings.T, np.ptp(model.order_ranges, axis=1) / time
    slow = np.column_stack([2 * lags, np.where(rates > 0, np.minimum(rates, usual), usual) / 2, 2 * dead_times])
    return [0 * slow, slow]


def reversals(model: ModelRecord) -> list[np.ndarray]:
    """Signs on the orders, for each actuator that may work the other way, and for all of those."""
    spans, signs = np.ptp(model.order_ranges, axis=1), 1 - 2 * np.eye(len(model.ship.channels))
    unknown = []
    for index, channel in enumerate(model.ship.orders):
        low, high = model.envelope.ranges[channel.name] if model.envelope else (0.0, 0.0)
        known = high - low > BARELY * spans[index] or (model.ship.mmg and not model.envelope)
        if channel.mirror_sign < 0 and not known:
            unknown.append(index)
    return [*signs[unknown], *[signs[unknown].prod(axis=0)] * (len(unknown) > 1)]
