"""A run between two gaps, as fitting and scoring need it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shipgen.logs.cleaning.unmeasured import FROM_GYRO

SERIES = ("t", "state", "velocity", "controls", "wind")  # the fields of a stretch that have a row for each sample


@dataclass(frozen=True, eq=False, repr=False)
class Stretch:
    """Uniform samples without a gap, as the sensor saw them."""

    t: np.ndarray
    state: np.ndarray  # x, y, psi, u, v, r as measured, which scores compare with
    velocity: np.ndarray  # u, v, r without spikes, which fits aim at
    controls: np.ndarray
    wind: np.ndarray  # true speed, and where it comes from
    part: int = 0
    derived_yaw_rate: bool = False  # from the heading
    stand_in: str = ""  # a warning of unmeasured.py, where her sway or her heading was not measured

    def __repr__(self) -> str:
        return f"<Stretch of {len(self)} rows from {self.t[0]:g} s>"

    def __len__(self) -> int:
        return len(self.t)

    @cached_property
    def wind_vectors(self) -> np.ndarray:
        """North and east, towards where it comes from."""
        return self.wind[:, :1] * np.column_stack([np.cos(self.wind[:, 1]), np.sin(self.wind[:, 1])])

    @property
    def without_spikes(self) -> np.ndarray:
        """`state`, with `velocity` for its last three."""
        return np.column_stack([self.state[:, :3], self.velocity])

    @property
    def has_sway(self) -> bool:
        return self.stand_in in ("", FROM_GYRO)

    @cached_property
    def dt(self) -> float:
        # Epoch stamps are only good to a microsecond, and equal rates must compare equal.
        return float(f"{(self.t[-1] - self.t[0]) / (len(self.t) - 1):.7g}")

    @property
    def duration(self) -> float:
        return len(self) * self.dt

    def cut(self, first: int, stop: int) -> "Stretch":
        return replace(self, **{name: getattr(self, name)[first:stop] for name in SERIES})
