"""Synthetic trial logs from a ship's MMG model, sized as in the paper and Froude-scaled to the ship."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, checked_seed, write_together
from shipgen.generator.common.geometry import wrap
from shipgen.generator.maneuvers.helm import FULL_HELM
from shipgen.generator.model.sensors import Compass, to_sensor
from shipgen.generator.ship.channels import STATE
from shipgen.generator.ship.description import Ship, as_ship
from shipgen.logs.tables import SYNTHETIC_COLUMN
from shipgen.maneuvers.helm import helm_of
from shipgen.model.model import mmg_model
from shipgen.scores.replay import csv_text

# All at the paper's scale: a 3 m ship logged at 10 Hz.
PAPER_LENGTH, PAPER_INTERVAL = 3.0, 0.1
RANDOM_ROWS = {"train": (8009, 8009, 8009, 8009, 8009, 8009, 7010, 7010), "validation": (12012,), "test": (12012,)}
STANDARD_ROWS, CRASH_ROWS = 3000, (4119, 4119, 4119, 4120)
NOISE = np.array([0.005, 0.005, 0.001, 0.002, 0.002, 0.0005])  # of x, y, psi, u, v, r
MEAN_WIND, GUST_TIME = (0.3, 1.5), 8.0
# In seconds, where the ship file gives no rate.
FULL_SWING = {"rev": 4.0, "pitch": 6.0, "angle": 5.0, "bucket": 3.0, "value": 4.0}
NOTICE = (
    "These logs are SYNTHETIC. shipgen simulated them with the MMG model of {name}; nothing in them was measured.\n"
)


@dataclass(frozen=True)
class Sea:
    """What to hide in the logs, in SI units and radians."""

    seed: int = 0
    noise: float = 1.0  # times the usual
    current: tuple[float, float] = (0.0, 0.0)
    misalignment: float = 0.0
    lag: float = 0.0  # of every actuator; the logs then hold orders

    def __post_init__(self) -> None:
        checked_seed(self.seed)
        for name in ("noise", "lag"):
            if not 0 <= getattr(self, name) < math.inf:
                raise ShipgenError(f"{name} is {getattr(self, name)}. Give a number of 0 or more.")


class _Basin:
    def __init__(self, ship: Ship, sea: Sea) -> None:
        self.ship, self.sea, self.random = ship, sea, np.random.default_rng(sea.seed)
        self.froude = math.sqrt(ship.hull.length / PAPER_LENGTH)
        self.dt = float(f"{PAPER_INTERVAL * self.froude:.2g}")
        self.model = replace(mmg_model(ship), max_step=self.dt / 2)
        self.helm = helm_of(self.model)
        self.low, self.high = self.model.order_ranges.T
        self.logs_orders = np.array([channel.logged == "orders" or bool(sea.lag) for channel in ship.channels])
        self.lags = []
        for channel, span, hidden in zip(ship.channels, self.high - self.low, self.logs_orders, strict=True):
            usual = 0.0 if hidden or not channel.ordered else span / FULL_SWING[channel.role] / self.froude
            lag = sea.lag * channel.ordered or channel.lag or 0.0
            self.lags.append((lag, channel.rate or usual, channel.dead_time or 0.0))

    def random_orders(self, rows: int) -> np.ndarray:
        """As an operator gives them: mostly anything, at times plain ahead or astern to build up speed."""
        blocks: list[np.ndarray] = []
        lengths = self.ship.hull.length / self.helm.speed / self.dt
        while sum(len(block) for block in blocks) < rows:
            order = self.low + np.clip(self.random.uniform(-0.1, 1.1, len(self.low)), 0, 1) * (self.high - self.low)
            choice, hold = self.random.random(), math.exp(self.random.uniform(-0.7, 1.5))
            if choice < 0.3:
                aim = self.helm.turned(self.random.normal(0, FULL_HELM / 2)) if choice < 0.18 else self.helm.astern
                order, hold = np.clip(aim + 0.15 * (order - aim), self.low, self.high), 2.5 * hold
            blocks.append(np.tile(order, (max(1, round(hold * lengths)), 1)))
        return np.concatenate(blocks)[:rows]

    def two_orders(self, first: np.ndarray, second: np.ndarray, switch: int, rows: int) -> np.ndarray:
        return np.where(np.arange(rows)[:, None] < switch, first, second)

    def weather(self, rows: int, strength: float = 1.0) -> np.ndarray:
        if not self.ship.wind:
            return np.tile([0.0, 0.0, *self.sea.current], (rows, 1))
        white = self.random.standard_normal((rows, 2)) * math.sqrt(2 * GUST_TIME / PAPER_INTERVAL)
        white[0] = 0
        gusts = self.model.positions(white, PAPER_INTERVAL, [(GUST_TIME, 0.0)] * 2)
        speed = strength * self.random.uniform(*MEAN_WIND) * self.froude * np.exp(0.25 * gusts[:, 0])
        direction = (self.random.uniform(0, math.tau) + 0.25 * gusts[:, 1]) % math.tau
        return np.column_stack([speed, direction, np.tile(self.sea.current, (rows, 1))])

    def sail(self, orders: np.ndarray, env: np.ndarray, heading: float) -> tuple[np.ndarray, np.ndarray]:
        positions = self.model.positions(orders, self.dt, self.lags)
        drift = env[0, 2] * np.array([math.cos(env[0, 3] - heading), math.sin(env[0, 3] - heading)])
        return self.model.run([0, 0, heading, *drift, 0], positions, env, self.dt), positions

    def zigzag_orders(self, angle: float, env: np.ndarray, heading: float) -> np.ndarray:
        at, orders = len(env) // 6, np.tile(self.helm.ahead, (len(env), 1))
        base = self.sail(orders, env, heading)[0][at, 2]
        while at < len(env):
            orders[at:] = self.helm.turned(angle)
            past = np.flatnonzero((self.sail(orders, env, heading)[0][at:, 2] - base) / angle >= 1)
            at, angle = at + max(past[0], 1) if len(past) else len(env), -angle
        return orders

    def record(self, orders: np.ndarray, env: np.ndarray, heading: float) -> dict[str, np.ndarray]:
        orders = orders.copy()
        for at in range(self.ship.order_count, orders.shape[1]):  # each input runs down over a part of its range
            low, high = self.model.control_ranges[at]
            last, first = np.sort(self.random.uniform(low, high, 2))
            orders[:, at] = np.linspace(first, last, len(orders))
        states, positions = self.sail(orders, env, heading)
        if not np.isfinite(states).all():
            raise ShipgenError(
                f"{self.ship.name}: the MMG model diverges. Check the [hull] and [mmg] values and the ranges."
            )
        sizes = self.sea.noise * NOISE * self.froude ** np.array([2, 2, 0, 1, 1, -1])
        states = to_sensor(states, self.ship.sensor, Compass(self.sea.misalignment))
        states += sizes * self.random.standard_normal(states.shape)
        states[:, 2] = wrap(states[:, 2])
        columns = {"t": self.dt * np.arange(len(env))} | dict(zip(STATE, states.T, strict=True))
        columns |= dict(zip(self.ship.channel_names, np.where(self.logs_orders, orders, positions).T, strict=True))
        if self.ship.wind:
            errors = 0.03 * self.sea.noise * self.random.standard_normal((2, len(env)))
            columns |= {"wind_speed": env[:, 0] * (1 + errors[0]), "wind_from": (env[:, 1] + errors[1]) % math.tau}
        rounded = {name: np.round(values, 8) for name, values in columns.items()}
        return rounded | {SYNTHETIC_COLUMN: np.ones(len(env), int)}

    def trials(self) -> Iterator[tuple[str, str, dict[str, np.ndarray]]]:
        helm = self.helm
        for group, sizes in RANDOM_ROWS.items():
            for number, rows in enumerate(sizes, 1):
                orders = self.random_orders(rows)
                yield group, f"random_{number}", self.record(orders, self.weather(rows), self._heading())
        for side, sign in (("starboard", 1), ("port", -1)):
            orders = self.two_orders(helm.ahead, helm.turned(sign * FULL_HELM), STANDARD_ROWS // 4, STANDARD_ROWS)
            yield "train", f"turning_{side}", self.record(orders, self.weather(STANDARD_ROWS), self._heading())
        for degrees in (10, -20):
            env, heading = self.weather(STANDARD_ROWS), self._heading()
            orders = self.zigzag_orders(math.radians(degrees), env, heading)
            yield "train", f"zigzag_{abs(degrees)}", self.record(orders, env, heading)
        revs = np.array([channel.throttle for channel in self.ship.channels])
        for number, rows in enumerate(CRASH_ROWS, 1):
            power, switch = (0.584, 1200) if number <= 2 else (0.784, 1000)  # the paper's 7.3 and 9.8 of 12.5 rps
            orders = self.two_orders(helm.ahead, helm.astern, switch, rows) * np.where(revs, power, 1)
            orders = np.clip(orders, self.low, self.high)
            yield "crash_astern", str(number), self.record(orders, self.weather(rows, 0.5), self._heading())

    def _heading(self) -> float:
        return float(self.random.uniform(-math.pi, math.pi))


def write_trials(ship: Ship, folder: str | Path, sea: Sea | None = None) -> dict[str, list[Path]]:
    """The files of each set: train, validation, test and crash_astern."""
    sets: dict[str, list[Path]] = {}
    files = {Path(folder) / "README-synthetic.txt": NOTICE.format(name=(ship := as_ship(ship)).name)}
    for group, name, columns in _Basin(ship, sea or Sea()).trials():
        sets.setdefault(group, []).append(path := Path(folder) / f"synthetic_{group}_{name}.csv")
        files[path] = csv_text(columns)
    write_together(files)
    return sets
