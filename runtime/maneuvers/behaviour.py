"""What every ship does, whatever her logs show: she lies still, coasts to rest, drifts downwind, and stays bounded."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shipgen.model.model import Model
from shipgen.numerics.native import in_parallel

COASTING_LENGTHS, DRIFTING_LENGTHS, STRESS_LENGTHS = 400, 15, 45  # each in the time for one length at her usual speed
STILL, REVERSED, STOPPED = 1e-3, 0.02, 0.1  # shares of her top logged speed
SEQUENCES = 100
WIND_MARGIN = 1.5
DIVERGED, HELD = 3.0, 1.6  # times the guard's top speed or yaw rate
CAUSES = {
    "drifts downwind": (
        "The stopped ship drifts upwind. wind_from is probably where the wind goes, not where it comes from. "
        "In [log.columns], give the wind's direction offset = 180 (3.14159 for radians), and fit again."
    ),
    "stays at rest": (
        "The model moves off from rest with its actuators at zero. An order of zero may not mean stop: give that "
        "column an offset in [log.columns]. A polynomial of order 1 does this too."
    ),
    "coasts to rest": (
        "The model does not coast to rest without reversing. The logs probably never show the ship slowing down "
        "with her actuators stopped, or a current was taken for thrust. Add such a run."
    ),
    "stays bounded": "The model diverges under random commands. Search for longer, or use the method auto.",
}


class StressResult(NamedTuple):
    sequences: int
    diverged: int  # in spite of the guard
    held: int  # ran well into the guard, and might have diverged without it
    peak: float  # over the top logged speed or yaw rate


def _sail_stopped(model: Model, speed: float, lengths: float, wind: tuple[float, float] = (0.0, 0.0)) -> np.ndarray:
    """Without declared forces, as a sail or a tow line may well move her."""
    weights = [table.force.weight for table in model.ship.force or ()]
    bare = model.with_parameters(model.parameters * ~np.isin(model.structure.parameter_names, weights))
    rows = round(lengths * model.data_range.time / model.max_step)
    return bare.run([0, 0, 0, speed, 0, 0], np.tile(model.idle, (rows, 1)), (*wind, 0, 0))


def calm_water_failures(model: Model) -> list[str]:
    """The names of the checks that the model fails with her actuators stopped."""
    top, failures = model.data_range.speed, []
    if not np.hypot(*_sail_stopped(model, 0.0, STRESS_LENGTHS)[:, 3:5].T).max() <= STILL * top:
        failures.append("stays at rest")
    runs = [_sail_stopped(model, share * model.data_range.sizes[0], COASTING_LENGTHS) for share in (1.0, 0.4)]
    if not all(run[:, 3].min() >= -REVERSED * top and np.hypot(*run[-1, 3:5]) <= STOPPED * top for run in runs):
        failures.append("coasts to rest")
    return failures


def drifts_downwind(model: Model) -> bool:
    """Or hardly at all, as a hull that hardly feels the wind."""
    speed = max(model.data_range.ranges["wind_speed"][1], model.data_range.speed)
    hardly = STILL * speed * DRIFTING_LENGTHS * model.data_range.time
    for origin in np.radians([0, 90, 180, 270]) if model.ship.wind else ():
        north, east = _sail_stopped(model, 0.0, DRIFTING_LENGTHS, (speed, origin))[-1, :2]
        if not north * np.cos(origin) + east * np.sin(origin) < hardly:
            return False
    return True


def stress(
    model: Model, seed: int, count: int = SEQUENCES, guarded: bool = True, threads: int | None = 1
) -> StressResult:
    """Long random command sequences over the actuators' ranges, in wind, from fast and slow starts."""
    envelope, random = model.data_range, np.random.default_rng([seed, 1])
    steps, (low, high) = round(STRESS_LENGTHS * envelope.time / model.max_step), model.control_ranges.T
    runs, sailing = [], model if guarded else replace(model, envelope=None)
    for number in range(count):
        hold = max(1, round(envelope.time * np.exp(random.uniform(-1, 3.5)) / model.max_step))
        # A third of all commands lie on a stop, where a polynomial is least to be trusted.
        shares = np.clip(random.uniform(-0.25, 1.25, (steps // hold + 1, len(low))), 0, 1)
        wind = WIND_MARGIN * envelope.ranges["wind_speed"][1] * random.random(), random.uniform(0, 2 * np.pi)
        start = [random.uniform(*envelope.ranges[name]) * (1 if number % 2 else 0.05) for name in "uvr"]
        runs.append((start, low + shares * (high - low), hold, wind))

    def peaks(run: tuple[Any, ...]) -> np.ndarray:
        start, orders, hold, wind = run
        states = sailing.run([0, 0, 0, *start], orders[np.arange(steps) // hold], (*wind, 0, 0))
        return np.asarray(np.abs(states[:, 3:]).max(axis=0))

    reached = np.array(list(in_parallel(peaks, runs, threads)))
    excess = (reached / envelope.tops).max(axis=1)
    peak = max(reached[:, :2].max() / envelope.speed, reached[:, 2].max() / envelope.sizes[2])
    return StressResult(count, int(np.sum(~(excess <= DIVERGED))), int(np.sum(excess > HELD)), float(peak))


def behaviour_checks(model: Model, diverged: int) -> dict[str, bool]:
    failures = calm_water_failures(model)
    checks = {name: name not in failures for name in ("stays at rest", "coasts to rest")}
    if model.ship.wind:
        checks["drifts downwind"] = drifts_downwind(model)
    return checks | {"stays bounded": not diverged}


def likely_causes(checks: Mapping[str, bool]) -> list[str]:
    return [CAUSES[name] for name, passed in checks.items() if not passed]
