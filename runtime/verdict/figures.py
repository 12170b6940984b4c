"""What rests on trial figures, and which of them cannot be right. The rows are those that a model saves."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from shipgen.generator.common import ShipgenError, first_few, listed, with_unit
from shipgen.model.model import Model
from shipgen.scores.regimes import ASTERN, CRUISING, SIDEWAYS, STOPPING, TURNING, regimes_of

FIGURES, USUAL = "from figures", "from a usual ship"
SHOWN_BY = {"speed": CRUISING, "turn": TURNING, "zigzag": TURNING, "stop": STOPPING, "astern": ASTERN, "spin": SIDEWAYS}
MISSED = 4.0  # tolerances
MOST_WRONG = 1 / 3  # of the figures; with more, the rest are as likely to be the wrong ones
ABSURD = 20  # times: no slip of the pen, but a unit that is wrong throughout
Rows = Sequence[Mapping[str, Any]]


def is_met(row: Mapping[str, Any]) -> bool:
    return not row["left_out"] and row["tolerances"] < MISSED


def figured_regimes(rows: Rows) -> set[str]:
    return {SHOWN_BY[row["kind"]] for row in rows if is_met(row)}


def require_one_ship(name: str, rows: Rows) -> None:
    wrong = [row["name"] for row in rows if not is_met(row)]
    absurd = any(
        not 1 / ABSURD < abs(row["model"] / row["given"]) < ABSURD
        for row in rows
        if row["name"] in wrong and row["given"] and not math.isnan(row["model"])
    )
    if absurd or len(wrong) > MOST_WRONG * len(rows):
        raise ShipgenError(
            f"{name}: trials: no ship of her size could do all of this. These cannot be met with the rest: "
            f"{first_few(wrong, 8)}. Check trials.units and hull.length, and each turn's side and orders."
        )


def judge_figures(model: Model, rows: Rows, checks: Mapping[str, bool]) -> dict[str, Any]:
    """Of a model that has no logs. It has no score: figures that it was fitted to are no test."""
    statuses = {name: FIGURES if name in figured_regimes(rows) else USUAL for name in regimes_of(model.ship)}
    count, broken = sum(map(is_met, rows)), [check for check, passed in checks.items() if not passed]
    sentences = [f"Do not rely on this model: it fails the check that a ship {check}." for check in broken]
    sentences.append(f"This model was fitted to {count} trial figure{'s' * (count != 1)}, and no log has tested it.")
    for status, source in ((FIGURES, "those figures"), (USUAL, "a usual ship of her size")):
        if own := [name for name in statuses if statuses[name] == status]:
            sentences.append(f"For {listed(own)} it rests on {source}.")
    regimes = {
        name: {"status": own, "relative_error": math.nan, "seconds": 0.0, "windows": 0}
        for name, own in statuses.items()
    }
    return {"headline": " ".join(sentences), "regimes": regimes, "checks": dict(checks), "doubts": []}


def figure_warnings(rows: Rows) -> list[str]:
    warnings = []
    for row in (row for row in rows if not is_met(row)):
        given, own = (with_unit(row[key], row["unit"]) for key in ("given", "model"))
        own = "never gets there" if math.isnan(row["model"]) else f"has {own}"
        said = "contradicts the other figures, and was left out" if row["left_out"] else "could not be met"
        halved = row["name"].endswith("diameter") and 1.6 < row["model"] / row["given"] < 2.4
        hint = " Is it a radius?" if halved else f" Or else {listed(row['rivals'])} is wrong." if row["rivals"] else ""
        warnings.append(f"trials.{row['name']} = {given} {said}: the model {own}.{hint}")
    return warnings


def untried(model: Model) -> list[str]:
    """What no trial shows of her actuators, where no log does either."""
    ranges, orders = model.data_range.ranges, model.ship.orders
    idle = [channel.name for channel in orders if ranges[channel.name] == (0, 0)]
    unranged = [f"{one.name} from {' to '.join(map(one.shown, ranges[one.name]))}" for one in orders if not one.range]
    said = [f"No trial uses {listed(idle)}: the strength is a usual ship's, and the sign is assumed."] if idle else []
    if unranged:
        said.append(f"With no range in the ship file, she is ordered as in the trials: {listed(unranged)}.")
    return said
