"""How much a trial would teach a model, and the other ships that she may turn out to be."""

import numpy as np

from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.model.model import Model
from shipgen.numerics.native import call
from shipgen.schedules.voyages import Voyages

GUESSES, GUESSED = 16, 0.25  # ships like a model that has no refits, and the spread of their logarithms
FASTEST = 2.5  # times the speed of the plausible ship that stands in for one with no [mmg] table
JITTERS, JITTER = 24, 0.3  # of the refits' spread
BLUR = 0.3  # what noise and weather leave unknown of an acceleration in one of her times, over its usual size
BARELY = 0.1  # of its range: the logs do not show which way an actuator works that moved less
USES = 32  # random schedules, which stand for all that will be asked of the model


def is_guessed(model: Model) -> bool:
    """Neither logs nor an [mmg] table have told her speed."""
    return not (model.envelope or model.ship.mmg)


def likely_ships(voyages: Voyages, random: np.random.Generator) -> np.ndarray:
    """Parameters: the model's, and then its refits, or guesses of which the last is the fastest."""
    model = voyages.model
    if model.refits:
        return np.array([model.parameters, *model.refits])
    logarithms = GUESSED * random.standard_normal((GUESSES, len(model.parameters)))
    if isinstance(model.structure, MmgStructure):
        names = model.structure.parameter_names
        sizes = [name.startswith("diameter") for name in names]
        logarithms[:, [name.startswith(("rho", "x_of", "y_of", "wake", "usual_")) for name in names]] /= 4
        logarithms[:, sizes] = np.linspace(0, np.log(FASTEST if is_guessed(model) else 1.0) / 2, GUESSES)[:, None]
    else:  # a polynomial's terms nearly cancel
        logarithms /= 10
    return model.parameters * np.exp(np.vstack([0 * logarithms[0], logarithms]))


def other_timings(voyages: Voyages) -> list[np.ndarray]:
    """Actuators that follow at once, and slow ones. The refits share the model's, of which small orders show little."""
    (lags, rates, dead_times), usual = voyages.timings.T, (voyages.high - voyages.low) / voyages.time
    slow = np.column_stack([2 * lags, np.where(rates > 0, np.minimum(rates, usual), usual) / 2, 2 * dead_times])
    return [0 * slow, slow]


def reversals(voyages: Voyages) -> list[np.ndarray]:
    """Signs on the orders, for each actuator that may work the other way, and for all of those."""
    model, signs = voyages.model, 1 - 2 * np.eye(len(voyages.low))
    unknown = []
    for index, channel in enumerate(model.ship.orders):
        low, high = model.envelope.ranges[channel.name] if model.envelope else (0.0, 0.0)
        known = high - low > BARELY * (voyages.high - voyages.low)[index] or (model.ship.mmg and not model.envelope)
        if channel.mirror_sign < 0 and not known:
            unknown.append(index)
    return [*signs[unknown], *[signs[unknown].prod(axis=0)] * (len(unknown) > 1)]


class Lesson:
    """The share of the doubt in her accelerations, over all her uses, that is left after a trial: an I-optimal design.

    The doubt is a sum of directions with standard normal weights. The refits give the main ones. They are too few to
    span all the parameters, so smaller, independent ones fill the rest.
    """

    def __init__(self, voyages: Voyages, ships: np.ndarray, uses: np.ndarray, interval: float, seed: int) -> None:
        random, moves = np.random.default_rng([seed, 1]), ships[1:] - ships[0]
        jitters = random.standard_normal((JITTERS, len(ships[0]))) * JITTER * moves.std(axis=0)
        jitters = np.clip(jitters, -np.abs(ships[0]) / 2, np.abs(ships[0]) / 2)
        self.voyages, self._members = voyages, voyages.members([*ships, *ships[0] + jitters])
        self._weights = np.ones(3)
        usual = np.sqrt(np.mean(self._slopes(uses)[0].reshape(-1, 3, uses.shape[-1]) ** 2, axis=(0, 2)))
        self._weights = np.sqrt(interval / voyages.time / len(self._members)) / (BLUR * np.maximum(usual, 1e-12))
        self._uses = self._information(uses).mean(axis=0)
        self._uses /= np.trace(self._uses) or 1.0

    def doubt_left(self, tracks: np.ndarray) -> np.ndarray:
        """For each schedule of the model's own tracks."""
        known = np.eye(len(self._uses)) + self._information(tracks)
        return np.einsum("sij,ij->s", np.linalg.inv(known), self._uses)

    def _slopes(self, tracks: np.ndarray) -> np.ndarray:
        samples, _, count = tracks.shape
        slopes = np.empty((len(self._members), 3 * samples, count), np.float32)
        arguments = self._members, len(self._members), self._weights, tracks, samples, count, slopes
        call(self.voyages.kernel, "sensitivities", *arguments)
        return slopes

    def _information(self, tracks: np.ndarray) -> np.ndarray:
        slopes = self._slopes(tracks)[1:].transpose(2, 0, 1).astype(float, order="C")
        return slopes @ slopes.transpose(0, 2, 1)
