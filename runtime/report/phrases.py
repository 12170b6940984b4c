"""Facts about a model in plain words, shared by the terminal and the report."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from shipgen.generator.ship.description import Ship
from shipgen.model.model import Model

SYNTHETIC = "SYNTHETIC: this rests on simulated trials or invented values. It describes no measured ship."


def number(value: Any, digits: int = 3) -> str:
    if not isinstance(value, float):
        return "n/a" if value is None else str(value)
    if not math.isfinite(value):
        return "n/a"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"


REGIME_HEADERS = ["Regime", "Status", "Relative error", "Seconds"]


def regime_rows(verdict: Mapping[str, Any]) -> list[list[str]]:
    return [
        [name.capitalize(), own["status"], number(own["relative_error"], 2), f"{own['seconds']:,.0f}"]
        for name, own in verdict["regimes"].items()
    ]


def verdict_notes(model: Model) -> tuple[str, ...]:
    if not (verdict := model.scores.get("verdict")):
        return ()
    rows = (
        f"{name}: {status}" + f", relative error {error} over {seconds} s" * (error != "n/a") + "."
        for name, status, error, seconds in regime_rows(verdict)
    )
    return verdict["headline"], " ".join(rows)


def display_unit(ship: Ship, name: str) -> tuple[str, float]:
    """The unit that people read a quantity in, and the factor to it from SI."""
    units = {"u": "m/s", "v": "m/s", "r": "°/s", "wind_speed": "m/s"}
    units |= {channel.name: {"rev": "rps", "angle": "°", "pitch": ""}[channel.role] for channel in ship.channels}
    return units[name], math.degrees(1) if "°" in units[name] else 1.0


def range_rows(ship: Ship, ranges: Mapping[str, tuple[float, float]]) -> list[list[str]]:
    rows = []
    for name, (low, high) in ranges.items():
        unit, factor = display_unit(ship, name)
        if name != "wind_speed" or ship.wind:
            rows.append([name, number(float(low * factor)), number(float(high * factor)), unit])
    return rows


SCORE_HEADERS = ["", "Loss L′", "Relative error", "Position error [m]"]


def score_row(label: str, scores: Mapping[str, Any]) -> list[str]:
    return [label, *(number(scores[key]) for key in ("loss", "relative_error", "position_error"))]


def score_rows(scores: Mapping[str, Any]) -> list[list[str]]:
    labels = {"validation": "This model", "mmg": "MMG model", "holding": "Holding the first velocities"}
    rows = [score_row(label, scores[key]) for key, label in labels.items() if key in scores]
    for name, own in scores.get("tests", {}).items():
        rows += [
            score_row(f"{labels['validation' if key == 'model' else key]}, {name.replace('_', ' ')} logs", one)
            for key, one in own.items()
        ]
    return rows


def calibration_findings(model: Model) -> list[str]:
    findings = []
    for channel, (lag, rate, dead_time) in zip(model.ship.channels, model.calibration.timings, strict=True):
        unit, factor = display_unit(model.ship, channel.name)
        parts = [f"a dead time of {dead_time:.2g} s"] * bool(dead_time)
        parts += [f"a lag of {lag:.2g} s"] * bool(lag) + [f"a top rate of {rate * factor:.3g} {unit}/s"] * bool(rate)
        findings += [f"{channel.name} follows its orders with {' and '.join(parts)}."] * bool(parts)
    if angle := math.degrees(model.calibration.misalignment):
        findings.append(f"The compass reads {abs(angle):.2g}° too {'high' if angle > 0 else 'low'}.")
    if model.calibration.deviation:
        errors = np.degrees(
            model.calibration.compass.error(np.radians(np.arange(360)))[0] - model.calibration.misalignment
        )
        findings.append(
            f"The compass's error depends on the heading, by up to {np.abs(errors).max():.2g}°. It was taken out."
        )
    if currents := model.provenance.get("currents"):
        strongest = max(currents, key=lambda current: current["speed"])
        findings.append(
            f"A steady current was taken out of each run; the strongest is {strongest['speed']:.2g} m/s towards "
            f"{math.degrees(strongest['to']):.0f}°. For new logs none is assumed unless you ask."
        )
    return findings


CRITERION_HEADERS = ["Criterion", "Value", "Limit", "Verdict"]


def criterion_row(criterion: Any) -> list[str]:
    verdict = {True: "met", False: "not met", None: "withheld"}[criterion.met]
    verdict += ", outside the data" * bool(criterion.outside)
    value = "not reached" if math.isnan(criterion.value) else f"{number(criterion.value)} {criterion.unit}"
    return [
        criterion.name,
        value.replace(" °", "°"),
        f"{criterion.limit:.3g} {criterion.unit}".replace(" °", "°"),
        verdict,
    ]
