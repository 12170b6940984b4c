"""How much a trial would teach a model."""

import numpy as np

from shipgen.numerics.native import call
from shipgen.schedules.voyages import Voyages

JITTERS, JITTER = 24, 0.3  # of the refits' spread
BLUR = 0.3  # what noise and weather leave unknown of an acceleration in one of her times, over its usual size
USES = 32  # random schedules, which stand for all that will be asked of the model


class Lesson:
    """The share of the doubt in her accelerations, over all her uses, that is left after a trial: an I-optimal design.

    The doubt is a sum of directions with standard normal weights. The refits give the main ones. They are too few to
    span all the parameters, so smaller, independent ones fill the rest.
    """

    def __init__(self, voyages: Voyages, ships: np.ndarray, uses: np.ndarray, interval: float, seed: int) -> None:
        random, moves = np.random.default_rng([seed, 1]), ships[1:] - ships[0]
        jitters = random.standard_normal((JITTERS, len(ships[0]))) * JITTER * moves.std(axis=0)
        jitters = np.clip(jitters, -np.abs(ships[0]) / 2, np.abs(ships[0]) / 2)
        self.voyages, self._members = voyages, voyages.model.vectors([*ships, *ships[0] + jitters])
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
