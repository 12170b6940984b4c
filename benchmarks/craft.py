"""Three synthetic small craft, made from the fleet's: one that planes, one with a waterjet and one on a battery."""

import math
from collections.abc import Sequence

import fleet
import numpy as np
import pandas
from common import print_table, scratch
from fleet.helms import by_hand
from fleet.sailing import sail
from fleet.vessel import Channel

import shipgen

FULL, EMPTY = 16.8, 13.2  # volts


class Craft(fleet.Vessel):
    def run(self, seed: int, noise: bool) -> pandas.DataFrame:
        return sail(self, by_hand(self, seed), 600 * self.time, noise=noise, seed=seed)


class Planing(Craft):
    """Her drag has a bell-shaped hump at 0.45 of her top speed, which is a Froude number of 1.3."""

    def __init__(self, seed: int) -> None:
        super().__init__("outboard", seed)
        self.speed = 1.3 * math.sqrt(9.81 * self.length)
        self.time = self.length / self.speed
        self.dt = float(f"{self.time / 12:.1g}")

    def forces(self, u: float, v: float, r: float, positions: Sequence[float]) -> tuple[float, float, float]:
        X, Y, N = super().forces(u, v, r, positions)
        return X - 2 * self.drag * max(u, 0) ** 2 * math.exp(-(((u - 0.4) / 0.17) ** 2)), Y, N

    def run(self, seed: int, noise: bool) -> pandas.DataFrame:
        """With long legs and little helm, or she would never get over the hump."""
        random = np.random.default_rng([self.seed, seed])
        legs = np.column_stack([random.uniform(-0.3, 1.2, 30).clip(max=1), random.normal(0, 0.08, 30)])
        return sail(self, lambda t, _: legs[int(t / self.time / 25)], 600 * self.time, noise=noise, seed=seed)


class Jet(Craft):
    """Her bucket runs from 1, where it is up, to -1, where it throws 55% of the jet's force forward."""

    def __init__(self, seed: int) -> None:
        super().__init__("outboard", seed)
        self.channels.append(Channel("motor_bucket", self.units[0], 1.0, False))
        self.names, self.tops = [*self.names, "motor_bucket"], np.append(self.tops, 1.0)

    @property
    def toml(self) -> str:
        return super().toml.replace("azimuth", "waterjet").replace("[-1, 1]", "[0, 1]")

    def forces(self, u: float, v: float, r: float, positions: Sequence[float]) -> tuple[float, float, float]:
        (mount, make, thrust), (pump, nozzle, bucket) = self.units[0], positions
        free, jet = (1 + math.sin(math.pi / 2 * bucket)) / 2, thrust * pump**make.exponent
        X, Y, N = self._hull_forces(u, v, r)
        ahead = jet * math.cos(nozzle) * (free - 0.55 * (1 - free)) - thrust * make.slip * pump * u
        abeam = jet * math.sin(make.sense * nozzle) * (free + 0.7 * (1 - free))
        return X + ahead, Y + abeam, N + mount.x * abeam

    def run(self, seed: int, noise: bool) -> pandas.DataFrame:
        helm = by_hand(self, seed)

        def pumping(t: float, seen: np.ndarray) -> np.ndarray:
            pump, nozzle, bucket = helm(t, seen)
            return np.array([abs(pump), nozzle, 1.5 * bucket])

        return sail(self, pumping, 600 * self.time, noise=noise, seed=seed)


class Battery(Craft):
    """Her screws turn in proportion to the throttle times a voltage that runs down."""

    def __init__(self, seed: int) -> None:
        super().__init__("catamaran", seed)

    @property
    def toml(self) -> str:
        return super().toml + '[supply]\nname = "volts"\n'

    def run(self, seed: int, noise: bool) -> pandas.DataFrame:
        helm, seconds = by_hand(self, seed), 600 * self.time

        def charge(t: float | pandas.Series) -> float | pandas.Series:
            return 1 - (1 - EMPTY / FULL) * t / seconds

        log = sail(self, lambda t, seen: helm(t, seen) * charge(t), seconds, noise=noise, seed=seed)
        return log.assign(**{name: log[name] / charge(log.t) for name in self.names}, volts=FULL * charge(log.t))


def fitted(craft: Craft, log: pandas.DataFrame, toml: str = "") -> shipgen.Model:
    (path := scratch("craft") / "ship.toml").write_text(toml or craft.toml)
    return shipgen.identify(ship := shipgen.load_ship(path), shipgen.read_logs(ship, log))


def error(craft: Craft, model: shipgen.Model, unseen: pandas.DataFrame) -> float:
    return shipgen.evaluate(model, shipgen.read_logs(model.ship, unseen), fleet.window(craft)).relative_error


def run() -> None:
    rows = [
        [name, *(f"{error(own, fitted(own, own.run(1, True)), own.run(2, False)):.3f}" for own in map(kind, (1, 2, 3)))]
        for name, kind in (("Planing hull", Planing), ("Waterjet", Jet), ("Battery", Battery))
    ]
    print_table("Relative error, synthetic", ["Craft", "Seed 1", "Seed 2", "Seed 3"], rows)
