"""The logs with what the fit found taken out: the sensors' errors, the clock's, and each run's weather."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipgen.fit.core.evidence import DOUBT, clarity
from shipgen.fit.core.passages import make_passages
from shipgen.fit.core.problem import Problem
from shipgen.fit.data.dataset import Dataset
from shipgen.generator.common.geometry import wrap
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.unknowns import Guess
from shipgen.generator.ship.description import SensorPlace, Ship
from shipgen.generator.terms.layouts import FILTERED
from shipgen.generator.terms.surroundings import ANTENNA, DEVIATION, timing_names_of
from shipgen.logs.stretch import Stretch


class Flow(NamedTuple):
    mean: np.ndarray  # north and east
    error: float
    changes: np.ndarray  # from the mean, at even times along the run


class Weather(NamedTuple):
    """For each stretch in which it is clear."""

    currents: dict[int, Flow]
    winds: dict[int, Flow]  # the force of an unlogged one


def find_weather(problem: Problem, guess: Guess, data: Dataset) -> Weather:
    weather, usual = Weather({}, {}), (0.1 * data.scales.speed, 0.2 * data.survey.forces[1])
    if problem.unknowns.calm:
        return weather
    # The fit saw only a sample of long logs, and short ones several times. Every run has a weather, once.
    problem = replace(problem, passages=make_passages(problem.kernel, data))
    states: dict[int, list[np.ndarray]] = {}
    for passage, record in zip(problem.passages, problem.records(problem.unknowns.values(*guess)), strict=True):
        states.setdefault(passage.stretch, []).append(record.states)
    for index, parts in states.items():
        for flows, group, size in zip(weather, ("current", "breeze"), usual, strict=True):
            values, variances = np.concatenate(parts)[..., FILTERED[group]].swapaxes(0, 1)
            mean, variance = np.average(values, 0, 1 / variances), np.median(variances)
            changes = (values - mean) * np.minimum(variance / variances, 1)  # at first the filter knows nothing
            error = math.sqrt(variance + (DOUBT * size) ** 2)
            if clarity(np.sqrt(np.mean((mean + changes) ** 2, axis=0)), error**2 * np.eye(2)) > 1:
                flows[index] = Flow(mean, error, changes)
    return weather


def corrected(data: Dataset, found: Mapping[str, float], weather: Weather) -> Dataset:
    ship, deviation = data.ship, tuple(found[name] for name in DEVIATION)
    timings = [[found[name] for name in timing_names_of(channel)] for channel in ship.channel_names]
    calibration = replace(
        Calibration.of(found["misalignment"], timings),
        currents={index: tuple(flow.mean.tolist()) for index, flow in weather.currents.items()},
        deviation=deviation if any(deviation) else (),
        compass_gives_yaw_rate=any(deviation) and bool(found["rate_from_compass"]),
    )
    if (place := [found[name] for name in ANTENNA]) != [ship.sensor.x, ship.sensor.y]:
        sensor = SensorPlace(x=place[0], y=place[1], misalignment=ship.sensor.misalignment)
        ship = ship.model_copy(update={"sensor": sensor})
    breezes = {index: (flow.mean, found) for index, flow in weather.winds.items()}
    tides = {index: flow.changes for index, flow in weather.currents.items()}
    data.free_tables()
    stretches = [_restamped(ship, stretch, found["clock"]) for stretch in data.split.stretches]
    split = replace(data.split, stretches=stretches)
    return replace(data, ship=ship, split=split, calibration=calibration, breezes=breezes, tides=tides)


def _restamped(ship: Ship, stretch: Stretch, late: float) -> Stretch:
    if not late:
        return stretch
    at = np.clip(np.arange(len(stretch)) + late / stretch.dt, 0, len(stretch) - 1)
    before, share = stretch.controls[at.astype(int)], (at % 1)[:, None]
    change = stretch.controls[np.ceil(at).astype(int)] - before
    return replace(
        stretch, controls=before + share * np.where([c.circular for c in ship.channels], wrap(change), change)
    )
