"""What is believed of the sensors, the actuators' timing, the weather and the noise, and what the ship file states."""

import math

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.generator.forces.force import Belief, about
from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.regressors import masses
from shipgen.generator.terms.surroundings import (
    DEVIATION,
    MEASURED,
    WINDAGE,
    sensor_beliefs,
    timing_names_of,
    weather_beliefs,
)
from shipgen.logs.checks.coverage import never_changes
from shipgen.model.calibration import stated_timing

CALM = dict.fromkeys(("current_size", "current_drift", "breeze_size", "breeze_drift", *WINDAGE), 0.0)


def surrounding_beliefs(data: Dataset) -> dict[str, Belief]:
    """What the ship file states is only a centre here, so that the logs can contradict it before it is held."""
    length, scales = data.ship.hull.length, data.scales
    beliefs = sensor_beliefs(length) | _noise(data)
    beliefs |= weather_beliefs(length, scales.speed, scales.response, usual_forces(data).tolist())
    beliefs["rate_from_compass"] = Belief(float(all(stretch.derived_yaw_rate for stretch in data.split.stretches)))
    beliefs["clock"] = Belief(0.0, 0.3 * scales.response, rare=True)
    for channel in data.ship.channels:
        beliefs |= _timing(data, channel)
    for name, value in stated_values(data.ship).items():
        if value or not beliefs[name].relative:
            beliefs[name] = beliefs[name]._replace(centre=value)
    return beliefs


def stated_values(ship: Ship) -> dict[str, float]:
    sensor = ship.sensor
    stated = {f"antenna_{axis}": getattr(sensor, axis) for axis in "xy" if axis in sensor.model_fields_set}
    if sensor.misalignment is not None:
        stated |= {"misalignment": math.radians(sensor.misalignment), **dict.fromkeys(DEVIATION, 0.0)}
    for channel in ship.channels:
        timings = zip(timing_names_of(channel.name), stated_timing(channel), strict=True)
        stated |= {name: value for name, value in timings if value is not None}
    return stated


def shared_timings(data: Dataset) -> dict[str, str]:
    """Twins share their timing, unless the ship file or the logs treat them differently."""
    first: dict[object, str] = {}
    shared: dict[str, str] = {}
    for channel in data.ship.channels:
        still = never_changes(*data.envelope.ranges[channel.name])
        twin = first.setdefault((min(channel.name, channel.mirror), stated_timing(channel), still), channel.name)
        shared |= dict(zip(timing_names_of(channel.name), timing_names_of(twin), strict=True))
    return {name: twin for name, twin in shared.items() if name != twin}


def usual_forces(data: Dataset) -> np.ndarray:
    """The X, Y and N that change her velocities as the logs do."""
    return masses(data.ship) * data.spread / data.scales.response


def _timing(data: Dataset, channel: Channel) -> dict[str, Belief]:
    """Each is centred where it has a gradient."""
    response, (low, high) = data.scales.response, data.envelope.ranges[channel.name]
    usual = 0.08 * response, (high - low) / response, 0.08 * response
    beliefs = [Belief(0.0) if never_changes(low, high) or not channel.ordered else about(value, 1.2) for value in usual]
    return dict(zip(timing_names_of(channel.name), beliefs, strict=True))


def _noise(data: Dataset) -> dict[str, Belief]:
    shares = {"noise": 0.05, "jolt": 0.05 / math.sqrt(data.scales.response)}
    sizes = dict(zip(MEASURED, data.sizes, strict=True))
    beliefs = {f"{kind}_{name}": about(shares[kind] * size, 1.5) for kind in shares for name, size in sizes.items()}
    return beliefs | {f"miss_{name}": about(0.3, 1.5) for name in MEASURED}
