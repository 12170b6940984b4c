"""Facts about a model in plain words, shared by its exports, the terminal, notebooks and the report."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from shipgen.generator.common import Part, number, with_unit
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.ship.channels import SHOWN
from shipgen.generator.ship.description import Ship

SYNTHETIC = "SYNTHETIC: this rests on simulated trials or invented values. It describes no measured ship."
SCORES = (
    "These scores assume calm water, and include noise. A relative error of 0 is exact, and 1 is no better than "
    "assuming that her velocities never change. The position error is that at a window's end. L′ is the squared "
    "error of her velocities over each window's own variance, so steady runs inflate it: compare it on one log only."
)
NO_SCORE = (
    "It has no score, as the figures that it was fitted to are no test. Sail a logged run and use 'shipgen evaluate', "
    "or identify again with the log."
)
UNITS = {
    **dict.fromkeys(("x", "y"), "m"),
    **dict.fromkeys(("u", "v", "x_dot", "y_dot", "sog", "wind_speed", "apparent_wind_speed"), "m/s"),
    **dict.fromkeys(("psi", "cog", "lat", "lon", "wind_from", "apparent_wind_from"), "°"),
    "r": "°/s",
}

# The words for a miss that is under these shares of the miss with no model.
GRADES, POORLY = {"very well": 0.15, "well": 0.3, "roughly": 0.6}, "poorly"
REGIME_HEADERS = ["", "Status", "Off by", "Log [s]"]


def percent(share: float) -> str:
    """Rounded down, so that it never shows a limit which it has not reached."""
    if not math.isfinite(share):
        return "n/a"
    return f"{math.floor(100 * share + 1e-9):,}%" if share >= 0.01 else "<1%"


def grade(share: float) -> str:
    return next((words for words, limit in GRADES.items() if share < limit), POORLY)


def _known(value: float | None) -> bool:
    """A saved model holds None for NaN."""
    return value is not None and not math.isnan(value)


def regime_rows(verdict: Mapping[str, Any]) -> list[list[str]]:
    def off(own: Mapping[str, Any]) -> str:
        if _known(own.get("share")):
            return f"{number(own['metres'], 2)} m, {percent(own['share'])}"
        # Models before format 4 have no miss.
        return f"a relative error of {number(own['relative_error'], 2)}" * _known(own["relative_error"])

    return [
        [name.capitalize(), own["status"], off(own), f"{own['seconds']:,.0f}"]
        for name, own in verdict["regimes"].items()
    ]


FIGURE_HEADERS = ["Figure", "Given", "Model", "Off by"]


def reached(value: float, unit: str) -> str:
    return with_unit(value, unit) if math.isfinite(value) else "not reached"


def figure_rows(figures: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    rows = []
    for row in figures:
        given, own, unit = row["given"], math.nan if row["model"] is None else row["model"], row["unit"]
        is_angle = row["kind"] == "zigzag" and unit == "°"
        off = f"{own - given:+z.1f}°" if is_angle else f"{own / (given or math.nan) - 1:+z.0%}"
        shown = [reached(value, unit) for value in (given, own)]
        rows.append([row["name"], *shown, "left out" if row["left_out"] else off * ("nan" not in off)])
    return rows


def weather_sentence(verdict: Mapping[str, Any]) -> str:
    """Empty where nothing like weather showed, and for models before format 4."""
    if "miss" not in verdict:
        return ""
    least, miss, most = (number(verdict["miss"][key], 2) for key in ("least", "metres", "ignoring_weather"))
    steady = f"The miss allows for a steady current and breeze, without which it is {most} m. " * (most != miss)
    gusts = f"Without gusts it would be {least} to {miss} m. " * (least != miss)
    return steady + gusts + "No log shows that weather: a flaw of the model can look alike." * bool(steady or gusts)


def verdict_notes(model: ModelRecord) -> tuple[str, ...]:
    if not (verdict := model.scores.get("verdict")):
        return ()
    rows = (
        f"{name}: {status}" + f", off by {off}, in {seconds} s of logs" * bool(off) + "."
        for name, status, off, seconds in regime_rows(verdict)
    )
    return verdict["headline"], " ".join(rows)


def display_unit(ship: Ship, name: str) -> tuple[str, float]:
    """The unit that people read a quantity in, and the factor to it from SI."""
    unit = (UNITS | {channel.name: channel.label for channel in ship.channels}).get(name, "")
    return unit, SHOWN.get(unit.replace("°/s", "°"), 1.0)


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


def model_details(model: ModelRecord) -> list[Part]:
    parts: list[Part] = [SYNTHETIC * model.synthetic]
    if verdict := model.scores.get("verdict"):
        parts += [verdict["headline"], NO_SCORE if model.has_no_logs else [REGIME_HEADERS, *regime_rows(verdict)]]
    if figures := model.scores.get("figures"):
        parts += [[FIGURE_HEADERS, *figure_rows(figures)]]
    if rows := score_rows(model.scores):
        parts += [[SCORE_HEADERS, *rows], SCORES]
    if model.envelope:
        headers = [f"The {'trials' if model.has_no_logs else 'logs'} covered", "From", "To", "Unit"]
        parts += [[headers, *range_rows(model.ship, model.envelope.ranges)]]
    return [*parts, *model.warnings, f"Equations: {model.structure.label}."]
