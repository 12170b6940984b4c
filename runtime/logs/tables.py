"""The channels that one table offers: a file, a member of an archive, or a topic of a recording."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shipgen.generator.common.syntax import Operand
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.conversion import quantities
from shipgen.generator.ship.description import Ship
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.log import Excerpt
from shipgen.logs.mapping.columns import Match, is_dated, label_of, read_channels, unit_of
from shipgen.logs.mapping.formulas import read_operand

SYNTHETIC_COLUMN = "synthetic"
EXCERPT_ROWS, EXCERPT_THINNING = 3_000, 4  # enough to tell which column is which, and small beside the channels


@dataclass(frozen=True, eq=False)
class Table:
    source: Any  # the path or DataFrame that was opened
    label: str
    topic: str
    channels: Channels
    doubts: dict[str, int]  # of each channel but t
    columns: dict[str, str]
    labels: dict[str, str]  # of the actuators' channels that have a unit
    notes: list[str]
    synthetic: bool
    excerpt: Excerpt
    bare_clock: bool  # numbers without a unit


def read_table(
    ship: Ship, source: Any, sheet: Sheet, matches: dict[str, Match], loose: dict[str, tuple[int, Operand]]
) -> Table:
    channels, notes, times = read_channels(ship, sheet, matches)
    kinds, columns = quantities(ship), {}
    for name, match in matches.items():
        unit = None if isinstance(match.entry.column, tuple) else unit_of(sheet, match, kinds[name])
        place = match.entry.formula or ", ".join(map(sheet.label, match.parts or [match.column]))
        columns[name] = place + f" in {unit}" * bool(unit)
    inputs = [channel for channel in ship.channels if channel.name in channels and channel.role != "angle"]
    labels = {own.name: label for own in inputs if (label := label_of(sheet, matches[own.name], own.role))}
    doubts = {name: matches[name].doubt for name in channels if name != "t"}
    for key, (column, operand) in loose.items():
        channels[key], columns[key] = read_operand(sheet, column, operand)[np.isfinite(times)], sheet.label(column)
        doubts[key] = int(np.isnan(channels[key]).all())
    step = min(EXCERPT_THINNING, 1 + len(times) // EXCERPT_ROWS)
    first = max(0, (len(times) - step * EXCERPT_ROWS) // 2)
    rows = slice(first, first + step * EXCERPT_ROWS, step)
    return Table(
        source=source,
        label=sheet.source,
        topic=sheet.topic,
        channels=channels,
        doubts=doubts,
        columns=columns,
        labels=labels,
        notes=notes,
        synthetic=SYNTHETIC_COLUMN in sheet.headers,
        excerpt=Excerpt(times[rows].copy(), sheet.excerpt(rows)),
        bare_clock=not (is_dated(ship, sheet, matches) or unit_of(sheet, matches["t"], "time")),
    )
