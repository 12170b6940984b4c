"""A manoeuvre from a table of commands."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from shipgen.generator.common import MAX_LOG_ROWS, ShipgenError
from shipgen.generator.common.syntax import operands
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.log_table import Column, LogFormat
from shipgen.logs.cleaning.resampling import Resampler
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.tables import open_sheets
from shipgen.logs.mapping.columns import match_columns, missing_column, read_channels
from shipgen.maneuvers.pilot import Conditions, Maneuver, Pilot
from shipgen.model.model import Model
from shipgen.scores.replay import csv_text

UNMAPPED = "si_units"  # a column that says that the ship file's mapping is not meant for this table


def schedule_text(ship: Ship, columns: Mapping[str, np.ndarray]) -> str:
    """It is marked only where the mapping would take it for a log in other units."""
    entries = [own for name, own in ship.log.columns.items() if name in columns and own != Column(column=name)]
    mistaken = any(isinstance(own.name, int) or own.name in columns for one in entries for own in operands(one.tree()))
    return csv_text({**columns, **({UNMAPPED: np.ones(len(columns["t"]), int)} if mistaken else {})})


def _require_whole_rows(sheet: Sheet, times: np.ndarray, columns: list[int]) -> None:
    """A log may lose a row, but each of a schedule's counts. An empty cell keeps the last order."""
    unread = np.isnan(times)
    for column in columns:
        kept = np.isin(sheet.texts(column), ["", "nan", "NaN"]) & (np.arange(len(times)) > 0)
        unread |= ~np.isfinite(sheet.numbers([column])[:, 0]) & ~kept
    if lines := [*sheet.passed_over, *np.compress(unread, sheet.line_numbers)]:
        raise ShipgenError(
            f"{sheet.source}, line {min(lines)}: this row cannot be read. Give its time and a number for each order, "
            "separated as in the header."
        )


def read_schedule(model: Model, path: str | Path) -> tuple[np.ndarray, np.ndarray, dict[int, float]]:
    """Its times from zero, its orders, and any velocities of its first row by their place in the state."""
    ship = model.ship
    sheet = open_sheets(Path(path), ship.log)[0]
    if UNMAPPED in sheet.headers:
        ship = ship.model_copy(update={"log": LogFormat()})
    matches = match_columns(ship, sheet)
    channels, _, times = read_channels(ship, sheet, matches)
    ordered = matches.keys() & channels.keys() & {*ship.channel_names[: ship.order_count]}
    _require_whole_rows(sheet, times, [matches[name].column for name in ordered if not matches[name].parts])
    for name in ship.channel_names[: ship.order_count]:
        if name not in channels:
            raise missing_column(ship, [sheet], name)
    t = channels["t"]
    if len(t) < 2 or np.any(np.diff(t) <= 0):
        raise ShipgenError(f"{path}: a schedule needs two or more rows with rising times. Its last row marks the end.")
    if (t[-1] - t[0]) / model.max_step > MAX_LOG_ROWS:
        raise ShipgenError(
            f"{path}: {t[-1] - t[0]:g} s is over the limit of {MAX_LOG_ROWS:,} steps. Check the unit of t."
        )
    usual = {name: np.full(len(t), value) for name, value in zip(ship.channel_names, model.idle, strict=True)}
    orders = np.column_stack([Resampler(ship, usual | channels).values_at(name, t) for name in ship.channel_names])
    start = {at: float(np.nan_to_num(channels[name][0])) for at, name in enumerate("uvr", 3) if name in channels}
    return t - t[0], orders, start


def follow_schedule(model: Model, path: str | Path, conditions: Conditions | None = None) -> Maneuver:
    """From rest, or from the first row's u, v and r. Orders stand until the next row; the last row ends it."""
    (t, orders, start), pilot = read_schedule(model, path), Pilot(model, conditions or Conditions(), at_rest=True)
    remarks = model.ship.vetted(dict(zip(model.ship.channel_names, orders.T, strict=True)))
    pilot.position, pilot.state[list(start)] = orders[0], list(start.values())
    for order, steps in zip(orders, np.diff(np.round(t / pilot.dt)), strict=False):
        if steps:
            pilot.hold(order, steps * pilot.dt)
    if t[-1] < pilot.dt:
        pilot.hold(orders[0], pilot.dt)
    x, y, psi, u, v, _ = pilot.state
    figures = {"north": (x, "m"), "east": (y, "m"), "heading": (math.degrees(psi), "°")}
    figures["speed"] = math.hypot(u, v), "m/s"
    sailed = pilot.finish(f"Schedule {Path(path).name}", figures)
    return replace(sailed, outside=(*sailed.outside, *remarks))
