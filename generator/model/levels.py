"""The levels of noise and weather that a model's estimator works with."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from shipgen.generator.common import ShipgenError, suggest
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.ship.channels import AXES
from shipgen.generator.terms.regressors import masses
from shipgen.generator.terms.surroundings import LEVELS, MEASURED, MISSES, WINDAGE, weather_beliefs

EstimatorSetup = dict[str, Any]  # the members of the C struct, in its order: numbers, and lists of them
SENSED = ("position", *MEASURED)
# The fit's, but for its forecasts'; those of the fixes, which it does not read; what forecasts trust; and two times.
LEVEL_NAMES = ("noise_position", "jolt_position", *(name for name in LEVELS if name not in MISSES), *WINDAGE)
LEVEL_NAMES += ("current_doubt", "breeze_doubt", "push_share", "response", "interval")
POSITIVE = (*(f"noise_{name}" for name in SENSED), "push_time", "response", "interval")


def checked_levels(levels: Mapping[str, float], source: str) -> dict[str, float]:
    for name, value in levels.items():
        if name not in LEVEL_NAMES:
            raise ShipgenError(f"{source}: {name!r} is unknown. {suggest(name, LEVEL_NAMES)}")
        least = -1e15 if name in WINDAGE else 1e-15 if name in POSITIVE else 0.0
        if not (isinstance(value, Real) and least <= float(value) <= 1e15):
            need = "a number" if least < 0 else "a positive number" if least else "a number of 0 or more"
            raise ShipgenError(f"{source}: {name} is {value!r}. Give {need}, in SI units.")
    return {name: float(value) for name, value in levels.items()}


def _sizes(model: ModelRecord) -> tuple[float, float, float]:
    if model.envelope:
        return model.envelope.sizes
    speed = 0.15 * model.ship.hull.wave_speed
    return speed, 0.3 * speed, 0.5 * speed / model.ship.hull.length


def usual_levels(model: ModelRecord) -> dict[str, float]:
    """For a model that has none of its own: good sensors, and moderate weather."""
    length, sizes = model.ship.hull.length, np.array(_sizes(model))
    time = model.envelope.time if model.envelope else length / sizes[0]
    forces, root = 0.4 * masses(model.ship) * sizes / time, math.sqrt(time)
    noises = dict(zip(SENSED, (0.01 * length, 0.01, *0.03 * sizes), strict=True))
    levels = {f"noise_{name}": noise for name, noise in noises.items()}
    levels |= {f"jolt_{name}": 0.3 * noise / root for name, noise in noises.items()}
    levels |= {name: belief.centre for name, belief in weather_beliefs(length, sizes[0], time, forces.tolist()).items()}
    levels["current_size"] *= 2  # no logs will say that there is more
    levels |= {"current_doubt": 0.0, "breeze_doubt": 0.0, "push_share": 0.3}
    return {name: float(value) for name, value in levels.items()} | {"response": time, "interval": model.max_step}


def levels_of(model: ModelRecord) -> dict[str, float]:
    return usual_levels(model) | model.levels


def estimator_setup(model: ModelRecord, given: Mapping[str, float] | None = None) -> EstimatorSetup:
    levels = levels_of(model) | dict(given or {})
    compass, sensor = model.calibration.compass, model.ship.sensor
    reaches = np.abs(model.control_ranges).max(axis=1).clip(1e-6) * [channel.reach for channel in model.ship.channels]
    angles = [channel.role == "angle" for channel in model.ship.channels]
    return {
        **{kind: [levels[f"{kind}_{name}"] for name in (SENSED[0], *SENSED)] for kind in ("noise", "jolt")},
        **{kind: [levels[f"{kind}_size"], levels[f"{kind}_drift"]] for kind in ("current", "breeze")},
        "push": [levels[f"push_{axis}_size"] for axis in AXES],
        "push_time": levels["push_time"],
        "doubt": [levels["current_doubt"], levels["breeze_doubt"]],
        "push_share": levels["push_share"],
        "windage": [levels[name] for name in WINDAGE],
        "antenna": [sensor.x, sensor.y],
        "compass": [compass.misalignment, *(compass.deviation or [0.0] * 4), float(compass.gives_yaw_rate)],
        "timing": list(map(list, model.calibration.timings)),
        "reach": np.where(angles, 1e4, reaches).tolist(),
        "size": list(_sizes(model)),
        "response": levels["response"],
        "interval": max(levels["interval"], model.max_step),
        **({"usual": model.idle[model.ship.order_count :].tolist()} if model.ship.inputs else {}),
    }
