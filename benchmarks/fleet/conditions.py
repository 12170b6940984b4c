"""Vessels whose motion depends on more than their orders: a draft, a depth, a tow or a wing."""

import cmath
import math
from collections.abc import Sequence

import numpy as np
import pandas

from fleet.helms import by_hand
from fleet.sailing import sail
from fleet.vessel import Vessel

LENGTHS = 150
Forces = tuple[float, float, float]


class Conditioned(Vessel):
    def now(self, t: float, seen: np.ndarray, seed: int) -> None:
        """Called before each row."""

    def columns(self, t: pandas.Series, seed: int) -> dict[str, object]:
        raise NotImplementedError

    def log(self, seed: int, noise: bool) -> pandas.DataFrame:
        orders = by_hand(self, seed)

        def helm(t: float, seen: np.ndarray) -> np.ndarray:
            self.now(t, seen, seed)
            return orders(t, seen)

        log = sail(self, helm, LENGTHS * self.time, noise=noise, seed=seed)
        return log.assign(**self.columns(log.t, seed))

    @property
    def design_draft(self) -> float:
        return round(0.05 * self.length, 3)

    def with_input(self, toml: str, kind: str) -> str:
        hull = f"[hull]\ndraft = {self.design_draft}\n"
        return toml.replace("[hull]\n", hull) + f'[[input]]\nname = "{kind}"\nkind = "{kind}"\n'


class Laden(Conditioned):
    """Her mass grows with her draft, her lift and sway inertia with its square, and her drag with its root."""

    def __init__(self, layout: str, seed: int, share: float) -> None:
        super().__init__(layout, seed)
        self.draft, (surge, sway, yaw) = share * self.design_draft, self.inertia
        self.inertia = surge * share, share + (sway - 1) * share**2, yaw * (0.6 * share + 0.4 * share**2)
        self.lift, self.cross = [lift * share**2 for lift in self.lift], self.cross * share
        self.drag, self.linear = self.drag * share**0.5, [damping * share**0.5 for damping in self.linear]

    @property
    def toml(self) -> str:
        return self.with_input(super().toml, "draft")

    def columns(self, t: pandas.Series, seed: int) -> dict[str, object]:
        return {"draft": self.draft}


class Shoaling(Conditioned):
    """The bottom rises from 8 drafts to 1.3 and falls again. She follows draft / (depth - draft), as no model does."""

    def __init__(self, layout: str, seed: int) -> None:
        super().__init__(layout, seed)
        self.in_deep_water = self.inertia, self.lift, self.cross, self.drag

    def drafts(self, t: float | pandas.Series, seed: int) -> float:
        return 1 / (0.447 + 0.322 * np.sin(t / self.time / 11 + 2 * seed))

    def now(self, t: float, seen: np.ndarray, seed: int) -> None:
        (surge, sway, yaw), lift, cross, drag = self.in_deep_water
        nearness = (1 / (self.drafts(t + self.dt / 2, seed) - 1)) ** 1.3 / 4
        self.inertia = surge, 1 + (sway - 1) * (1 + nearness), yaw * (1 + 0.4 * nearness)
        self.lift = [one * (1 + growth * nearness) for one, growth in zip(lift, (1.8, 0.5, 1.2, 1.2), strict=True)]
        self.cross, self.drag = cross * (1 + 2 * nearness), drag * (1 + 0.4 * nearness)

    @property
    def toml(self) -> str:
        return self.with_input(super().toml, "depth")

    def columns(self, t: pandas.Series, seed: int) -> dict[str, object]:
        return {"depth": self.design_draft * self.drafts(t, seed)}


class Towing(Conditioned):
    """A line leads aft from her stern. Its load cell reads a fifth too high."""

    def line(self, t: float, seed: int) -> tuple[float, float]:
        """Its tension, in her own units, and its angle to port of dead astern."""
        t = t / self.time + 17 * seed
        return 0.45 * self.drag * max(0, math.sin(t / 9) + 0.4 * math.sin(t / 2.3)), 0.5 * math.sin(t / 5.1)

    def now(self, t: float, seen: np.ndarray, seed: int) -> None:
        self.tension, self.angle = self.line(t, seed)

    def forces(self, u: float, v: float, r: float, positions: Sequence[float]) -> Forces:
        X, Y, N = super().forces(u, v, r, positions)
        aft, abeam = self.tension * math.cos(self.angle), self.tension * math.sin(self.angle)
        return X - aft, Y - abeam, N + 0.3 * self.tension * math.sin(self.angle)

    @property
    def toml(self) -> str:
        hook = f"{{ value = {0.4 * self.length:.3g}, spread = {0.2 * self.length:.3g} }}"
        return f"""{super().toml}[[input]]
name = "tension"
[[input]]
name = "line"
kind = "angle"
[[force]]
name = "tow"
X = "-gain * tension * cos(line)"
Y = "-gain * tension * sin(line)"
N = "gain * hook * tension * sin(line)"
parameters = {{ gain = {{ value = 1, spread = 0.3 }}, hook = {hook} }}
"""

    def columns(self, t: pandas.Series, seed: int) -> dict[str, object]:
        tension, angle = np.transpose([self.line(time, seed) for time in t])
        return {"tension": 1.2 * tension * self.mass * self.speed**2 / self.length, "line": angle}


class Winged(Conditioned):
    """A flat wing stands ahead of midship, in a steady logged wind. Nothing else feels the wind."""

    def wing(self, t: float | pandas.Series, seed: int) -> float:
        return np.sin(t / self.time / 7 + seed)

    def now(self, t: float, seen: np.ndarray, seed: int) -> None:
        self.wind = (3 + 0.3 * seed) * cmath.exp(2j * seed)  # towards where it comes from
        self.heading, self.angle = seen[2] + seen[5] * self.dt / 2, self.wing(t + self.dt / 2, seed)

    def forces(self, u: float, v: float, r: float, positions: Sequence[float]) -> Forces:
        X, Y, N = super().forces(u, v, r, positions)
        air, normal = complex(u, v) + self.wind * cmath.exp(-1j * self.heading), 1j * cmath.exp(1j * self.angle)
        push = -0.04 * self.drag * abs(air) * (air / normal).real * normal
        return X + push.real, Y + push.imag, N + 0.1 * push.imag

    @property
    def toml(self) -> str:
        size = 0.025 * self.drag * self.mass / self.length
        k, mast = f"{{ value = {size:.3g}, spread = {size:.3g} }}", f"{{ value = 0, spread = {0.3 * self.length:.3g} }}"
        return f"""{super().toml}[[actuator]]
name = "wing"
kind = "custom"
angular = true
logged = "positions"
range = [-60, 60]
[wind]
frontal_area = {0.005 * self.length**2:.3g}
lateral_area = {0.02 * self.length**2:.3g}
[[force]]
name = "sail"
let = {{ push = "k * hypot(air_u, air_v) * (air_v * cos(wing) - air_u * sin(wing))" }}
X = "push * sin(wing)"
Y = "-push * cos(wing)"
N = "-mast * push * cos(wing)"
parameters = {{ k = {k}, mast = {mast} }}
"""

    def columns(self, t: pandas.Series, seed: int) -> dict[str, object]:
        wind = {"wind_speed": abs(self.wind) * self.speed, "wind_from": cmath.phase(self.wind)}
        return {"wing": self.wing(t, seed), **wind}


CASES = {"draft": Laden, "tow": Towing, "wing": Winged, "shoal": Shoaling}


def logs(case: str, layout: str, seed: int) -> tuple[Vessel, list[pandas.DataFrame], list[pandas.DataFrame]]:
    """Two logs with noise, and two of other orders and other values without."""
    if case == "draft":
        vessels: list[Conditioned] = [Laden(layout, seed, share) for share in (1, 0.55, 0.75, 1.1)]
    else:
        vessels = [CASES[case](layout, seed)] * 4
    runs = [vessel.log(run, noise=run <= 2) for run, vessel in enumerate(vessels, 1)]
    return vessels[0], runs[:2], runs[2:]
