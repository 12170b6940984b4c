"""How good a track is as a way to the berth."""

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.numerics.native import Struct, call
from shipgen.schedules.voyages import LANES, Voyages

TURNING = 1.0  # ship lengths that a radian of heading is worth
# Many ships must leave the berth again to mend a miss abeam. So past this, in lengths, it counts so many times more.
SLACK, SIDEWAYS = 0.05, 5.0
SOFTNESS = 0.1  # ship lengths; a smaller miss costs its square
LATE = 2.0  # the weight of a miss at the horizon, over that of one now
WAY, LAST_WAY = 0.3, 4.0  # on her speed: all along, and at the horizon
WARINESS = 20.0
MARGIN = 0.12  # ship lengths, where the berth leaves so much
RESIDUALS = 7  # of a sample


class BerthingCost:
    """Places count from the berth's, which keeps their digits in single precision."""

    def __init__(
        self, voyages: Voyages, heading: float, polygons: list[np.ndarray], samples: int, interval: float
    ) -> None:
        self.voyages, model = voyages, voyages.model
        self._arguments = voyages, heading, polygons, samples, interval
        shares, span = np.linspace(0, 1, samples + 1)[1:], interval / voyages.time
        self._weights = np.sqrt(
            span * np.column_stack([1 + (LATE - 1) * shares, WAY + LAST_WAY * (shares == 1) / span, 0 * shares])
        )
        self._berth = Struct(
            voyages.kernel,
            "berth",
            weights=self._weights,
            corners=np.concatenate([np.zeros((0, 2)), *polygons]),
            firsts=np.cumsum([0, *map(len, polygons)]),
            polygons=len(polygons),
            length=voyages.length,
            beam=model.ship.hull.section[0],
            centre=model.coefficients.get("centre", 0.0),
            time=voyages.time,
            heading=heading,
            sideways=SIDEWAYS,
            slack=SLACK,
            turning=TURNING,
            softness=SOFTNESS,
            wariness=WARINESS,
        )
        room = self.clearances(np.array([[0, 0, heading]]))[0]
        if room <= 0:
            raise ShipgenError(
                f"At the target, her hull would lie {-room:.3g} m inside what she must keep clear of. Move either."
            )
        self._weights[:, 2] = min(MARGIN * voyages.length, 0.8 * room)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return BerthingCost, self._arguments

    def __call__(self, tracks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals of each schedule, and its clearance at each sample, from one member's tracks."""
        samples, _, count = tracks.shape
        residuals, clearances = (np.empty((rows * samples, count), np.float32) for rows in (RESIDUALS, 1))
        call(
            self.voyages.kernel,
            "berthing_residuals",
            self._berth.pointer,
            tracks,
            samples,
            count,
            residuals,
            clearances,
        )
        return residuals.T, clearances.T

    def clearances(self, poses: np.ndarray) -> np.ndarray:
        """Of her hull, for each row of x, y and psi."""
        table = np.zeros((1, 6 + len(self.voyages.low), len(poses) + -len(poses) % LANES), np.float32)
        table[0, :3, : len(poses)] = poses.T
        return self(table)[1][: len(poses), 0].astype(float)
