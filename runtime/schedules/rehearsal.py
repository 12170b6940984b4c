"""The controller berths simulated ships: the model's refits, seen through her own sensors and their noise."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.geometry import wrap
from shipgen.generator.terms.status import Status
from shipgen.model.model import CALM, Model
from shipgen.model.simulator import Simulator
from shipgen.schedules.controller import Controller, NoSafePlan
from shipgen.schedules.faults import Fault

NEAR, STRAIGHT = 0.12, math.radians(6)  # of a success: ship lengths, and radians
STRAYED = 0.5  # ship lengths: an excursion that spoils it
PLANS, PLANS_IN_A_LENGTH = 100, 12  # a run's usual duration: to settle, and for the way there
FAULT_FROM, FAULT_FOR = 12, 45  # plans: a usual fault strikes on the approach, and outlasts her reckoning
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
    excursion: float  # metres: the furthest from the berth, once she has arrived or been nearest
    touch_speed: float | None  # over ground, at the first touch
    touched_while_safe: bool
    reasons: list[str]  # all for which she was ever unsafe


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
    *,
    free_heading: bool = False,
    approach_speed: float | None = None,
    fault: Fault | None = None,
    during: Sequence[float] | None = None,
) -> Rehearsal:
    """From x, y and psi, at rest over the ground. Without refits, the model itself plays the ship."""
    length, target = model.ship.hull.length, model.as_sensed(np.zeros(6))[:3]
    target = np.array([0, 0, math.nan]) if free_heading else target
    if env[0] and not model.ship.wind:
        raise ShipgenError(f"{model.ship.name} has no [wind], so wind would not move her. Leave the wind out.")
    if not (lengths := math.hypot(*start[:2]) / length) <= FURTHEST:
        raise ShipgenError(f"The start is {lengths:.3g} ship lengths from the berth. Give at most {FURTHEST}.")
    first = Controller(model, target, keep_clear, approach_speed=approach_speed)
    if first.clearances(start)[0] <= 0:
        raise ShipgenError("At the start, her hull would lie inside the quay. Start on the side of the water.")
    begins, ends = during or first.period * np.cumsum([FAULT_FROM, FAULT_FOR])
    way = max(PLANS_IN_A_LENGTH, length / (approach_speed or math.inf) / first.period) * lengths
    plans = min(PLANS + way + FAULT_FOR * bool(fault), MOST_PLANS) if seconds is None else seconds / first.period
    if not 1 <= plans <= MOST_PLANS:
        raise ShipgenError(
            f"A run takes from {first.period:.2g} to {MOST_PLANS * first.period:.0f} s, not {seconds:g}."
        )
    t, results = np.arange(round(plans * READINGS) + 1) * first.period / READINGS, []
    if fault and not 0 <= begins < min(ends, t[-1]):
        raise ShipgenError(f"The fault must begin within the run's {t[-1]:.0f} s, and end after it begins.")
    faults = [fault if begins < now <= ends else None for now in t]
    for number in range(runs):
        progress(f"Run {number + 1} of {runs}")
        played = model.with_parameters(model.refits[number % len(model.refits)]) if model.refits else model
        ship = Simulator(
            played, np.pad(np.array(start, float), (0, 3)), controls=model.resting, seed=seed * runs + number
        )
        controller = Controller(model, target, keep_clear, seed * runs + number, approach_speed=approach_speed)
        results.append(_sailed(controller, ship, t, faults, env))
    return Rehearsal(model, t, first.polygons, results)


def _sailed(
    controller: Controller, ship: Simulator, t: np.ndarray, faults: list[Fault | None], env: Sequence[float]
) -> Run:
    wind, resting = env[:2] if ship.model.ship.wind else None, ship.orders
    states, statuses, told = np.empty((len(t), 6)), np.zeros(len(t), int), (0.0, np.zeros(6))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NoSafePlan)
        for row, (now, fault) in enumerate(zip(t, faults, strict=True)):
            states[row], seen = ship.state, ship.readings()
            told = fault.told(now, seen, told) if fault else (now, seen)
            orders, statuses[row] = controller(*told, wind), controller.status
            ship.step(fault.obeyed(orders, resting) if fault else orders, t[1], wind, env[2:])
    return _judged(controller, states, statuses)


def _judged(controller: Controller, states: np.ndarray, statuses: np.ndarray) -> Run:
    model, free, ever = controller.model, math.isnan(controller.target[2]), Status(int(np.bitwise_or.reduce(statuses)))
    held = model.as_sensed(states) if free else states
    misses, heading = np.hypot(*held[:, :2].T), 0.0 if free else abs(float(wrap(states[-1, 2])))
    near, clearances = NEAR * model.ship.hull.length, controller.clearances(states)
    touching, turning_away = clearances <= 0, np.diff(misses, append=math.inf) >= 0
    arrival = np.argmax(turning_away & (misses <= max(near, misses.min())))
    excursion = float(misses[arrival:].max())
    held_on = excursion <= STRAYED * model.ship.hull.length and not touching.any()
    return Run(
        states,
        float(misses[-1]),
        heading,
        float(clearances.min()),
        Status.NOT_CLEAR in ever,
        bool(misses[-1] <= near and heading <= STRAIGHT and held_on),
        excursion,
        math.hypot(*states[touching.argmax(), 3:5]) if touching.any() else None,
        bool(np.any(touching & (statuses == 0))),
        [str(reason.name) for reason in ever],
    )
