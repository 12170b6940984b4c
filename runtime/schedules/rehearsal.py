"""The controller berths simulated ships: the model's refits, seen through her own sensors and their noise."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.terms.surroundings import MEASURED
from shipgen.model.frames import to_sensor
from shipgen.model.levels import levels_of
from shipgen.model.model import CALM, Model
from shipgen.model.plant import Plant
from shipgen.numerics.signals import wrap
from shipgen.schedules.controller import Controller, NoSafePlan

NEAR, STRAIGHT = 0.12, math.radians(6)  # of a success: ship lengths, and radians
PLANS, PLANS_IN_A_LENGTH = 100, 12  # a run's usual duration: to settle, and for the way there
MOST_PLANS = 5000
READINGS = 4  # for each plan
FURTHEST = 100  # ship lengths


@dataclass(frozen=True, eq=False)
class Run:
    states: np.ndarray
    miss: float  # metres, at the end
    heading: float  # radians, at the end
    clearance: float  # the least, in metres
    warned: bool  # at some time, the controller had no safe plan
    success: bool


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The berth is midship at the origin, heading north."""

    model: Model
    t: np.ndarray
    land: list[np.ndarray]
    runs: list[Run]

    @property
    def successes(self) -> int:
        return sum(run.success for run in self.runs)


def rehearse(
    model: Model,
    start: Sequence[float],
    env: Sequence[float] = CALM,
    keep_clear: np.ndarray | None = None,
    runs: int = 8,
    seconds: float | None = None,
    seed: int = 0,
    progress: Callable[[str], None] = lambda _: None,
) -> Rehearsal:
    """From x, y and psi, at rest over the ground. Without refits, the model itself plays the ship."""
    length, target = model.ship.hull.length, to_sensor(np.zeros(6), model.ship.sensor, model.calibration.compass)[:3]
    if env[0] and not model.ship.wind:
        raise ShipgenError(f"{model.ship.name} has no [wind], so wind would not move her. Leave the wind out.")
    if not (lengths := math.hypot(*start[:2]) / length) <= FURTHEST:
        raise ShipgenError(f"The start is {lengths:.3g} ship lengths from the berth. Give at most {FURTHEST}.")
    first = Controller(model, target, keep_clear)
    if first.clearances(start)[0] <= 0:
        raise ShipgenError("At the start, her hull would lie inside the quay. Start on the side of the water.")
    plans = PLANS + PLANS_IN_A_LENGTH * lengths if seconds is None else seconds / first.period
    if not 1 <= plans <= MOST_PLANS:
        raise ShipgenError(
            f"A run takes from {first.period:.2g} to {MOST_PLANS * first.period:.0f} s, not {seconds:g}."
        )
    t, results = np.arange(round(plans * READINGS) + 1) * first.period / READINGS, []
    for number, member in enumerate(np.resize(np.arange(len(model.refits)) + 1, runs)):
        progress(f"Run {number + 1} of {runs}")
        plant = Plant(model, 1)
        plant.place(np.arange(1), np.pad(np.array(start, float), (0, 3)), np.array(env), np.array(member))
        controller = Controller(model, target, keep_clear, seed=seed * runs + number)
        results.append(_sailed(controller, plant, t, np.random.default_rng([seed, number])))
    return Rehearsal(model, t, first.polygons, results)


def _sailed(controller: Controller, plant: Plant, t: np.ndarray, random: np.random.Generator) -> Run:
    model, levels = plant.model, levels_of(plant.model)
    noise = np.array([levels[f"noise_{name}"] for name in ("position", "position", *MEASURED)])
    wind, states, warned = plant.envs[0, :2] if model.ship.wind else None, np.empty((len(t), 6)), False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NoSafePlan)
        for row, now in enumerate(t):
            states[row] = plant.states[0]
            seen = to_sensor(states[row], model.ship.sensor, model.calibration.compass)
            plant.step(controller(now, seen + noise * random.standard_normal(6), wind), t[1])
            warned |= not controller.safe
    miss, heading = math.hypot(*states[-1, :2]), abs(float(wrap(states[-1, 2])))
    clearance = float(controller.clearances(states).min())
    success = miss <= NEAR * model.ship.hull.length and heading <= STRAIGHT and clearance > 0
    return Run(states, miss, heading, clearance, warned, success)
