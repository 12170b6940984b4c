"""What is believed of the sensors, the actuators' timing, the weather and the noise, and what the ship file states."""

import math

from shipgen.generator.forces.force import Belief, about
from shipgen.generator.model.calibration import stated_timing
from shipgen.generator.priors.survey import Survey
from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.envelope import never_changes
from shipgen.generator.terms.surroundings import (
    DEVIATION,
    MEASURED,
    WINDAGE,
    sensor_beliefs,
    timing_names_of,
    weather_beliefs,
)

NO_WEATHER = dict.fromkeys(("current_size", "current_drift", "breeze_size", "breeze_drift", *WINDAGE), 0.0)


def surrounding_beliefs(survey: Survey) -> dict[str, Belief]:
    """What the ship file states is only a centre here, so that the logs can contradict it before it is held."""
    length, scales = survey.ship.hull.length, survey.scales
    beliefs = sensor_beliefs(length) | _noise(survey)
    beliefs |= weather_beliefs(length, scales.speed, scales.response, survey.forces.tolist())
    beliefs["rate_from_compass"] = Belief(float(survey.derived_yaw_rate))
    beliefs["clock"] = Belief(0.0, 0.3 * scales.response, rare=True)
    for channel in survey.ship.channels:
        beliefs |= _timing(survey, channel)
    for name, value in stated_values(survey.ship).items():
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


def shared_timings(survey: Survey) -> dict[str, str]:
    """Twins share their timing, unless the ship file or the logs treat them differently."""
    first: dict[object, str] = {}
    shared: dict[str, str] = {}
    for channel in survey.ship.channels:
        still = never_changes(*survey.envelope.ranges[channel.name])
        twin = first.setdefault((min(channel.name, channel.mirror), stated_timing(channel), still), channel.name)
        shared |= dict(zip(timing_names_of(channel.name), timing_names_of(twin), strict=True))
    return {name: twin for name, twin in shared.items() if name != twin}


def _timing(survey: Survey, channel: Channel) -> dict[str, Belief]:
    """Each is centred where it has a gradient."""
    response, (low, high) = survey.scales.response, survey.envelope.ranges[channel.name]
    usual = 0.08 * response, (high - low) / response, 0.08 * response
    beliefs = [Belief(0.0) if never_changes(low, high) or not channel.ordered else about(value, 1.2) for value in usual]
    return dict(zip(timing_names_of(channel.name), beliefs, strict=True))


def _noise(survey: Survey) -> dict[str, Belief]:
    shares = {"noise": 0.05, "jolt": 0.05 / math.sqrt(survey.scales.response)}
    sizes = dict(zip(MEASURED, survey.sizes, strict=True))
    beliefs = {f"{kind}_{name}": about(shares[kind] * size, 1.5) for kind in shares for name, size in sizes.items()}
    return beliefs | {f"miss_{name}": about(0.3, 1.5) for name in MEASURED}
