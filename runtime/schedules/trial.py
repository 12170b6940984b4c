"""The schedule of orders that teaches a model most, in the time and the water that there is."""

import math
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

import numpy as np

from shipgen.generator.common import (
    Part,
    Progress,
    ShipgenError,
    Shown,
    checked_seed,
    number,
    silent,
    with_progress,
    write_atomically,
)
from shipgen.generator.model.rivals import FASTEST, likely_ships, other_timings, reversals
from shipgen.maneuvers.schedule import schedule_text
from shipgen.model.model import Model, as_model
from shipgen.numerics.native import call
from shipgen.numerics.strategy import Strategy
from shipgen.schedules.lessons import USES, Lesson
from shipgen.schedules.voyages import Voyages

HOLD = 2.5  # of her times, for each step
SAMPLES = 4  # in a step
MOST_STEPS = 200
POPULATION, WORK = 48, 4000  # generations times steps
ROOM, GUESSED_ROOM = 0.7, 0.4  # of the radius; the rest is for what none of the likely ships foresees
STRAYING = 10.0  # the cost of going over a limit by all of it, where halving the doubt gains 0.7


@dataclass(frozen=True, eq=False, repr=False)
class Trial(Shown):
    """Each row of `orders` holds from its `t`. The last marks the end, and is as near to 0 as the ranges allow."""

    model: Model
    t: np.ndarray
    orders: np.ndarray
    tracks: np.ndarray  # [ship][time][state] in calm water: the model's, and then each other ship's that she may be
    radius: float
    doubt_left: float  # of the present doubt in her accelerations

    @property
    def reach(self) -> float:
        """How far from the start any of those ships gets, with her ends."""
        return float(np.hypot(self.tracks[..., 0], self.tracks[..., 1]).max()) + self.model.ship.hull.length / 2

    @property
    def top_speed(self) -> float:
        return float(np.hypot(self.tracks[..., 3], self.tracks[..., 4]).max())

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {"t": self.t} | dict(zip(self.model.ship.channel_names, self.orders.T, strict=False))

    @property
    def steps(self) -> tuple[list[str], list[list[str]]]:
        """Headers and rows, in the units that people read."""
        channels = self.model.ship.channels[: self.orders.shape[1]]
        rows = []
        for t, orders in zip(self.t.round(1), self.orders, strict=True):
            shown = [f"{channel.factor * own:.4g}" for channel, own in zip(channels, orders, strict=True)]
            rows.append([f"{int(t // 60)}:{t % 60:04.1f}".removesuffix(".0"), *shown])
        rows[-1][0] += " (end)"
        return ["Time", *(channel.heading for channel in channels)], rows

    @property
    def sentence(self) -> str:
        refits = bool(self.model.refits)
        gain = f"It should leave about {self.doubt_left:.0%} of the present doubt in her accelerations. " * refits
        return (
            f"{gain}In calm water, {'all the refits stay' if refits else 'ships like this model stay'} within "
            f"{number(self.reach)} m of the start, and below {number(self.top_speed, 2)} m/s. Weather and a poor model "
            "can still carry her further. Keep watch, and break off in time: a part of the trial is useful too."
        )

    def save(self, path: str | Path) -> Path:
        return write_atomically(Path(path), schedule_text(self.model.ship, self.columns))

    def _title(self) -> str:
        return f"Trial of {self.model.ship.name}: {len(self.t) - 1} steps in {self.t[-1]:g} s, within {self.radius:g} m"

    def _details(self) -> list[Part]:
        headers, rows = self.steps
        return [self.sentence, [headers, *rows]]


@with_progress("Planning")
def plan_trial(
    model: Model,
    seconds: float,
    radius: float,
    top_speed: float | None = None,
    seed: int = 0,
    effort: float = 1.0,
    *,
    progress: Progress = silent,
) -> Trial:
    """From rest. All the refits stay within `radius` metres of the start, and under `top_speed`, in calm water.

    The search takes a time in proportion to `effort`.
    """
    model, seed = as_model(model), checked_seed(seed)
    for name, value in {"seconds": seconds, "radius": radius, "top speed": top_speed, "effort": effort}.items():
        if not ((value is None and name == "top speed") or (isinstance(value, Real) and 0 < value < math.inf)):
            raise ShipgenError(f"The trial's {name} is {value!r}. Give a positive number.")
    if radius < (length := model.ship.hull.length):
        raise ShipgenError(f"A radius of {radius:g} m leaves a ship of {length:g} m no room. Give at least her length.")
    voyages, room = Voyages(model), ROOM
    if model.is_guessed:
        voyages.time, voyages.longest_step = voyages.time / math.sqrt(FASTEST), voyages.longest_step / FASTEST
        room, effort = GUESSED_ROOM, effort / 2
    search = _Search(voyages, seconds, room * (radius - length / 2), top_speed or math.inf, seed)
    orders = search.orders(search.best(effort, progress)[None])
    tracks = search.sailed(orders)
    states = np.pad(tracks[:, :, :6, 0], ((0, 0), (1, 0), (0, 0))).astype(float)
    rows = np.vstack([orders[0], search.voyages.resting])[:, : model.ship.order_count]
    doubt = math.sqrt(search.lesson.doubt_left(tracks[0])[0])
    return Trial(model, np.append(0.0, search.ends), rows, states, radius, doubt)


class _Search:
    """A point holds a lever from -1 to 1 for each step and channel."""

    def __init__(self, voyages: Voyages, seconds: float, room: float, top_speed: float, seed: int) -> None:
        self.voyages, self.limits, self.seed = voyages, np.array([room, top_speed]), seed
        model, hold = voyages.model, _round_step(HOLD * voyages.time / 5)
        hold *= round(HOLD * voyages.time / hold)
        if not hold <= seconds <= MOST_STEPS * hold:
            raise ShipgenError(
                f"A trial of {model.ship.name} takes from {hold:g} to {MOST_STEPS * hold:g} s, not {seconds:g}. "
                "For more, plan several, and fit the model again between them."
            )
        self.ends = np.append(hold * np.arange(1, round(seconds / hold)), seconds).round(9)
        sampling = SAMPLES * len(self.ends), seconds / (SAMPLES * len(self.ends))
        self.voyage = voyages.voyage(self.ends, *sampling)
        self.mistimed = [
            voyages.voyage(self.ends, *sampling, timings=own) for own in other_timings(model, voyages.time)
        ]
        spans = np.maximum(voyages.high - voyages.resting, voyages.resting - voyages.low)
        shown = [channel.factor for channel in model.ship.channels]
        self.notches = np.array([_round_step(span * unit / 10) / unit for span, unit in zip(spans, shown, strict=True)])
        self.shape = len(self.ends), len(voyages.thrusts)
        random = np.random.default_rng(seed)
        ships = likely_ships(model, random)
        self.members, self.reversals = model.vectors(ships), reversals(model)
        levers = random.uniform(-1, 1, (USES, *self.shape))
        levers[:, 1::2] = levers[:, :-1:2]
        uses = voyages.sail(self.voyage, self.orders(levers), voyages.fitted)[0]
        self.lesson = Lesson(voyages, ships, uses, seconds / len(uses), seed)

    def orders(self, points: np.ndarray) -> np.ndarray:
        """In round figures."""
        orders = self.voyages.orders(self.voyages.bounded(points.reshape(len(points), *self.shape)))
        rounded = np.round(self.notches * np.round(orders / self.notches), 12) + 0.0  # never -0
        return np.clip(rounded, self.voyages.low, self.voyages.high)

    def sailed(self, orders: np.ndarray) -> np.ndarray:
        voyages = self.voyages
        liveliest = voyages.fitted if voyages.model.refits else self.members[-1:]
        mistimed = [voyages.sail(own, orders, liveliest) for own in self.mistimed]
        reversed_ = [voyages.sail(self.voyage, orders * signs, liveliest) for signs in self.reversals]
        return np.concatenate([voyages.sail(self.voyage, orders, self.members), *mistimed, *reversed_])

    def judged(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cost, and by what share of itself a limit is passed."""
        tracks = self.sailed(self.orders(points))
        most = np.empty((2, tracks.shape[-1]), np.float32)
        call(self.voyages.kernel, "extremes", tracks, math.prod(tracks.shape[:2]), tracks.shape[-1], most)
        excess = np.max(most.T / self.limits, axis=1) - 1
        costs = np.log(np.maximum(self.lesson.doubt_left(tracks[0]), 1e-12)) + STRAYING * np.maximum(excess, 0)
        return costs[: len(points)], excess[: len(points)]

    def best(self, effort: float, progress: Progress) -> np.ndarray:
        size = math.prod(self.shape)
        strategy = Strategy(np.zeros(size), 0.5 * np.eye(size), POPULATION, [self.seed, 2], diagonal=True)
        found: list[tuple[float, np.ndarray]] = []
        for done in range(generations := math.ceil(effort * min(WORK / len(self.ends), WORK / 20))):
            progress(f"Searching for the best orders: {10 * (10 * done // generations)}%")
            points = strategy.ask()
            costs, _ = self.judged(points)
            levers = points.reshape(len(points), *self.shape)
            strategy.tell(costs + self.voyages.overshoot(levers) / size)
            found.append((costs.min(), self.voyages.bounded(levers[costs.argmin()])))
        # Whatever the search found, less thrust brings it inside the limits.
        thrusts, best = self.voyages.thrusts, min(found, key=lambda own: own[0])[1]
        eased = best * np.where(thrusts, 0.9 ** np.arange(POPULATION)[:, None, None], 1)
        costs, excess = self.judged(eased)
        allowed = (excess <= 0) & np.any(self.orders(eased)[..., : len(thrusts)] * thrusts, axis=(1, 2))
        if not allowed.any():
            raise ShipgenError("No trial was found within this radius and speed. Give more of either, or less time.")
        return eased[allowed][costs[allowed].argmin()]


def _round_step(size: float) -> float:
    """1, 2 or 5 times a power of ten."""
    steps = 10.0 ** math.floor(math.log10(size or 1.0)) * np.array([1, 2, 5, 10])
    return float(steps[np.abs(np.log(steps / (size or 1.0))).argmin()])
