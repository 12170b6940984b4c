"""From paths, folders and DataFrames to logs, joining the files that make up one run."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.stamps import in_order
from shipgen.logs.formats.sources import list_sources
from shipgen.logs.formats.tables import open_sheet
from shipgen.logs.log import Excerpt, Log
from shipgen.logs.mapping import pace
from shipgen.logs.mapping.columns import (
    Channels,
    is_dated,
    match_columns,
    missing_column,
    quantities,
    read_channels,
    unit_of,
)

SYNTHETIC_COLUMN = "synthetic"
EPOCH = 1e8  # s; later times are dates
EXCERPT_ROWS, EXCERPT_THINNING = 3_000, 4  # enough to tell which column is which, and small beside the channels


@dataclass
class _File:
    source: Any
    label: str
    channels: Channels
    columns: dict[str, str]
    notes: list[str]
    synthetic: bool
    excerpt: Excerpt
    bare_clock: bool  # numbers without a unit


def read_logs(ship: Ship, paths: Any) -> list[Log]:
    """Read files, folders or DataFrames by the ship's column mapping."""
    files = [_read_file(ship, source, number) for number, source in enumerate(list_sources(paths), 1)]
    return [_make_log(ship, run) for run in _group_into_runs(ship, files)]


def _read_file(ship: Ship, source: Any, number: int) -> _File:
    sheet = open_sheet(source, ship.log, f"DataFrame {number}")
    matches = match_columns(ship, sheet)
    channels, notes, times = read_channels(ship, sheet, matches)
    kinds = quantities(ship)
    columns = {
        name: sheet.describe(match.column) + (f" in {unit}" if (unit := unit_of(sheet, match, kinds[name])) else "")
        for name, match in matches.items()
    }
    step = min(EXCERPT_THINNING, 1 + len(times) // EXCERPT_ROWS)
    first = max(0, (len(times) - step * EXCERPT_ROWS) // 2)
    rows = slice(first, first + step * EXCERPT_ROWS, step)
    excerpt = Excerpt(times[rows].copy(), sheet.excerpt(rows))
    bare = not (is_dated(ship, sheet, matches) or unit_of(sheet, matches["t"], "time"))
    return _File(source, sheet.source, channels, columns, notes, SYNTHETIC_COLUMN in sheet.headers, excerpt, bare)


def _group_into_runs(ship: Ship, files: list[_File]) -> list[list[_File]]:
    """A file with the first actuator starts a run. Others join one by folder, time and likeness of name."""
    runs = [[file] for file in files if ship.channel_names[0] in file.channels]
    for file in files:
        if ship.channel_names[0] in file.channels:
            continue
        near = [run for run in runs if _belong_together(run[0], file)]
        if not near or {*ship.channel_names[1:2], *motion.motion_channels(file.channels)} & near[0][0].channels.keys():
            runs.append([file])
            continue
        max(near, key=lambda run: _likeness(run[0].label, file.label)).append(file)
    return runs


def _belong_together(one: _File, other: _File) -> bool:
    first, second = one.channels["t"], other.channels["t"]
    same_folder = Path(one.label).parent == Path(other.label).parent
    return same_folder and first.min() <= second.max() and second.min() <= first.max()


def _likeness(one: str, other: str) -> int:
    return len(os.path.commonprefix([one, other])) + len(os.path.commonprefix([one[::-1], other[::-1]]))


def _joined(run: list[_File]) -> Channels:
    """One row for each row of each file, with the other files' channels empty."""
    owners: dict[str, _File] = {}
    for file in run:
        for name in file.channels.keys() - {"t"}:
            if owners.setdefault(name, file) is not file:
                raise ShipgenError(
                    f"{owners[name].label} and {file.label} cover the same time and both hold {name}. Give each run "
                    f'its own folder, or say which file counts: {name} = {{ column = ..., file = "part of its name" }}.'
                )
    times = np.unique(np.concatenate([file.channels["t"] for file in run]))
    joined = {"t": times}
    for name, file in sorted(owners.items()):
        joined[name] = np.full(len(times), np.nan)
        joined[name][np.searchsorted(times, file.channels["t"])] = file.channels[name]
    return joined


def _retimed(ship: Ship, file: _File, notes: list[str]) -> _File:
    """Each file has its own faults of the clock, which joining would hide."""
    own: list[str] = []
    parts = in_order(ship, file.channels, own)
    notes += [f"{Path(file.label).name}: {note}" for note in own]
    return replace(file, channels={name: np.concatenate([part[name] for part in parts]) for name in file.channels})


def _make_log(ship: Ship, run: list[_File]) -> Log:
    notes = [note for file in run for note in file.notes]
    channels = run[0].channels if len(run) == 1 else _joined([_retimed(ship, file, notes) for file in run])
    warnings = _check_complete(ship, run, channels)
    tick = 1.0
    if all(file.bare_clock for file in run) and (unit := pace.tick_of(ship, channels)):
        tick = pace.TICKS[unit]
        channels = channels | {"t": channels["t"] * tick}
        notes.append(f"t was read as {unit}, as the ship's motion shows")
    origin = float(np.floor(channels["t"].min())) if channels["t"].min() > EPOCH else 0.0
    if origin:
        channels = channels | {"t": np.round(channels["t"] - origin, 6)}
    stems = [Path(file.label).stem for file in run]
    name = os.path.commonprefix(stems).rstrip("_-. ") if len(run) > 1 else stems[0]
    return Log(
        ship=ship,
        name=name if len(name) > 2 or len(run) == 1 else Path(run[0].label).absolute().parent.name,
        sources=tuple(file.source for file in run),
        parts=tuple(in_order(ship, channels, notes)),
        origin=origin,
        columns={name: place for file in run for name, place in file.columns.items()},
        reading_notes=tuple(notes),
        warnings=tuple(warnings),
        synthetic=any(file.synthetic for file in run),
        excerpt=run[0].excerpt._replace(t=run[0].excerpt.t * tick - origin) if len(run) == 1 else None,
    )


def _check_complete(ship: Ship, run: list[_File], channels: Channels) -> list[str]:
    """Raises for what no run can do without, and returns warnings for the rest."""

    def missing(name: str, need: str = "") -> ShipgenError:
        return missing_column(ship, [file.excerpt.sheet for file in run], name, need)

    for name in ship.channel_names:
        if name not in channels:
            raise missing(name)
    unfound = [name for name in ship.log.columns if name not in channels]
    if not motion.motion_channels(channels):
        name = next(name for name in [*unfound, "u", "v", "psi"] if name not in channels)
        raise missing(name, "Motion needs u, v and r, or psi with one of u/v, x_dot/y_dot, sog/cog, x/y, lat/lon. ")
    warnings = [f"no column for {', '.join(unfound)}, although the ship file maps it"] if unfound else []
    wind = motion.first_pair(channels, motion.WIND_PAIRS)
    if ship.wind and not wind:
        for pair in motion.WIND_PAIRS:
            if absent := [name for name in pair if name not in channels][: any(name in channels for name in pair)]:
                raise missing(absent[0], "Wind needs both a speed and a direction. ")
        warnings.append("no wind columns, so calm air is assumed")
    if ship.wind and wind == motion.WIND_PAIRS[0] and "psi" not in channels:
        raise missing("psi", "True wind needs the heading. ")
    return warnings
