"""What a model allows for, and what was taken out of its logs, in plain words."""

import math

import numpy as np

from shipgen.generator.common import listed, with_error
from shipgen.generator.model.phrases import display_unit
from shipgen.generator.terms.surroundings import timing_names_of
from shipgen.model.model import Model
from shipgen.uncertainty import standard_errors


def calibration_findings(model: Model) -> list[str]:
    return [*_declared(model), *_weather(model), *_compass(model), *_timings(model)]


def _declared(model: Model) -> list[str]:
    values, errors, findings = model.coefficients, standard_errors(model), []
    doubts = dict(zip(values, np.zeros(len(values)) if errors is None else errors, strict=True))
    for table in model.ship.force or ():
        fitted = [
            (key, table.force.name_of(key), given.unit) for key, given in table.parameters.items() if given.spread
        ]
        found = [f"{key} = {with_error(values[name], doubts[name])} {unit}".rstrip() for key, name, unit in fitted]
        findings += [f"The force {table.name} has {listed(found)}."] if found else []
    if inputs := [channel for channel in model.ship.inputs if channel.default is not None]:
        usual = (f"{channel.name} is {channel.shown(values[channel.usual])}" for channel in inputs)
        findings.append(f"Where none is given, {listed(usual)}.")
    return findings


def _figure(model: Model, name: str, value: float, factor: float = 1.0) -> str:
    """What the ship file stated has no error, and models of earlier releases hold none."""
    return with_error(value * factor, model.provenance.get("findings", {}).get(name, {}).get("error", 0.0) * factor)


def _weather(model: Model) -> list[str]:
    findings = []
    for key, size, unit, what in (
        ("currents", "speed", "m/s", "A current"),
        ("winds", "force", "N", "An unlogged wind"),
    ):
        if runs := model.provenance.get(key):
            most = max(runs, key=lambda run: run[size])
            varies = most.get("variation", 0) > most.get("error", 0)
            findings.append(
                f"{what} was taken out of {len(runs)} run{'s, at most' if len(runs) > 1 else ':'} "
                f"{with_error(most[size], most.get('error'))} {unit} towards {math.degrees(most['to']):.0f}°"
                + (f", varying by {most['variation']:.2g} {unit}." if varies else ".")
                + " For new logs none is assumed unless you ask." * (key == "currents")
            )
    return findings


def _compass(model: Model) -> list[str]:
    findings, compass = [], model.calibration.compass
    if angle := compass.misalignment:
        size = _figure(model, "misalignment", abs(angle), math.degrees(1))
        findings.append(f"The compass reads {size}° too {'high' if angle > 0 else 'low'}.")
    if compass.deviation:
        most = np.degrees(np.abs(compass.error(np.radians(np.arange(360)))[0] - angle).max())
        findings.append(f"The compass's error depends on the heading, by up to {most:.2g}°. It was taken out.")
    return findings


def _timings(model: Model) -> list[str]:
    """Twins have theirs in common, and are named together."""
    alike: dict[tuple[object, ...], list[str]] = {}
    for channel, timing in zip(model.ship.channels, model.calibration.timings, strict=True):
        alike.setdefault((*timing, channel.role), []).append(channel.name)
    findings = []
    for names in alike.values():
        lag, rate, dead_time = model.calibration.timings[model.ship.channel_names.index(names[0])]
        (of_lag, of_rate, of_dead_time), (unit, factor) = timing_names_of(names[0]), display_unit(model.ship, names[0])
        parts = [f"a dead time of {_figure(model, of_dead_time, dead_time)} s"] * bool(dead_time)
        parts += [f"a lag of {_figure(model, of_lag, lag)} s"] * bool(lag)
        parts += [f"a top rate of {_figure(model, of_rate, rate, factor)} {unit or 'units'}/s"] * bool(rate)
        verbs = ("is taken to follow", "are taken to follow") if model.has_no_logs else ("follows", "follow")
        follow = f"{verbs[0]} its" if len(names) == 1 else f"{verbs[1]} their"
        findings += [f"{' and '.join(names)} {follow} orders with {' and '.join(parts)}."] * bool(parts)
    return findings
