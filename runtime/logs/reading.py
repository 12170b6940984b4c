"""From paths, folders and DataFrames to logs, joining the files that make up one run."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.conversion import quantities
from shipgen.generator.ship.description import Ship, as_ship
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.stamps import in_order
from shipgen.logs.formats.sheet import NoRows, Sheet
from shipgen.logs.formats.sources import list_sources
from shipgen.logs.formats.tables import open_sheets
from shipgen.logs.joining import Run, group_into_runs, joined, with_one_source_each
from shipgen.logs.log import Log, Logs
from shipgen.logs.mapping import implied_speed
from shipgen.logs.mapping.across import kept_parts, loose_operands, with_formulas
from shipgen.logs.mapping.clock import EPOCH
from shipgen.logs.mapping.columns import Match, causes, is_meant, match_columns, missing_column
from shipgen.logs.mapping.side_by_side import nearness, with_times
from shipgen.logs.tables import Table, read_table

HEADER_ROWS = slice(5)


def read_logs(ship: Ship, paths: Any) -> list[Log]:
    """Read files, folders or DataFrames by the ship's column mapping."""
    tables: list[Table] = []
    unused: list[Sheet] = []
    remarks: list[tuple[str, str]] = []
    empty: list[NoRows] = []
    ship, sources = as_ship(ship), list_sources(paths)
    files = [str(source) for source in sources if isinstance(source, Path)]
    by_folder = [name for name, own in ship.log.columns.items() if not any(is_meant(own, file) for file in files)]
    untimed: dict[Sheet, tuple[Any, bool]] = {}  # these wait, as their times may be in a later file

    def take(source: Any, sheet: Sheet, matches: dict[str, Match], alone: bool) -> None:
        remarks.extend((sheet.source, note) for note in sheet.notes)
        loose = loose_operands(ship, sheet, matches, by_folder)
        offers = matches.keys() - {"t"} or loose
        # Waypoints have an x and a y too, but no time.
        if len(sheet) and offers and matches.keys() & {"t", *ship.channel_names * alone}:
            tables.append(read_table(ship, source, sheet, matches, loose))
            return
        unused.append(sheet.excerpt(HEADER_ROWS))
        lack = f"{len(sheet):,} rows of {', '.join(matches)}, but no time of that length"
        passed = f"passed over {Path(sheet.source).name}{' in part' * (not alone)}, which holds "
        remarks.extend([(sheet.source, passed + (lack if offers else "no channel over time"))] * (not sheet.topic))

    for number, source in enumerate(sources, 1):
        try:
            sheets = open_sheets(source, ship.log, f"DataFrame {number}")
        except NoRows as error:
            empty.append(error)
            remarks.append((str(source), f"passed over {Path(str(source)).name}, which has no rows of numbers"))
            continue
        for sheet in sheets:
            if sheet.width > 1 and "t" in (matches := match_columns(ship, sheet, by_folder)):
                take(source, sheet, matches, len(sheets) == 1)
            else:
                untimed[sheet] = source, len(sheets) == 1
    timed = with_times(list(untimed), getattr(ship.log.columns.get("t"), "column", None))
    for sheet, (source, alone) in untimed.items():
        if (own := timed.get(sheet, sheet)) is not None:
            take(source, own, match_columns(ship, own, by_folder), alone)
    if not tables:
        told = [note for _, note in remarks]
        raise missing_column(ship, unused, ship.channel_names[0], "", told) if unused or not empty else empty[0]
    runs = group_into_runs(ship, tables)
    notes: list[list[str]] = [[] for _ in runs]
    for label, note in dict.fromkeys(remarks):
        notes[max(range(len(runs)), key=lambda at: max(nearness(label, own.label) for own in runs[at]))].append(note)
    return Logs(_make_log(ship, with_one_source_each(run), own, unused) for run, own in zip(runs, notes, strict=True))


def _name(run: Run) -> str:
    labels = list(dict.fromkeys(Path(table.label).absolute() for table in run))
    if len(labels) == 1:
        return labels[0].stem
    name = os.path.commonprefix([label.stem for label in labels]).rstrip("_-. ")
    folder = Path(os.path.commonpath(labels))
    return name if len(name) > 2 else folder.name


def _make_log(ship: Ship, run: Run, notes: list[str], unused: list[Sheet]) -> Log:
    notes = notes + [note for table in run for note in table.notes]
    channels = run[0].channels if len(run) == 1 else joined(ship, run, notes)
    sheets = [*(table.excerpt.sheet for table in run), *unused]
    channels, lacking = with_formulas(ship, channels, sheets)
    for channel in ship.inputs:
        if channel.name not in channels and channel.default is not None:
            channels[channel.name] = np.full(len(channels["t"]), channel.default)
            lacking.append(f"no column for {channel.name}, so it is taken as {channel.shown(channel.default)}")
    warnings = _check_complete(ship, sheets, channels, notes) + lacking
    columns = {name: entry.formula for name, entry in ship.log.columns.items() if entry.formula and name in channels}
    columns |= {name: place for table in run for name, place in table.columns.items() if name in quantities(ship)}
    tick = 1.0
    if all(table.bare_clock for table in run) and (unit := implied_speed.tick_of(ship, channels)):
        tick = implied_speed.TICKS[unit]
        channels = channels | {"t": channels["t"] * tick}
        notes.append(f"t was read as {unit}, as the ship's motion shows")
    origin = float(np.floor(channels["t"].min())) if channels["t"].min() > EPOCH else 0.0
    if origin:
        channels = channels | {"t": np.round(channels["t"] - origin, 6)}
    parts = kept_parts(ship, in_order(ship, channels, notes), notes)
    if not parts:  # it may be one run of many, so it stays as a log with nothing to use
        parts = [{name: values[:1] for name, values in channels.items() if name in quantities(ship)}]
        warnings.append("no row meets log.keep")
    log = Log(
        ship=ship.with_units({name: label for table in run for name, label in table.labels.items()}),
        name=_name(run),
        sources=tuple({id(table.source): table.source for table in run}.values()),
        parts=tuple(parts),
        origin=origin,
        columns=columns,
        reading_notes=tuple(notes),
        warnings=tuple(warnings),
        synthetic=any(table.synthetic for table in run),
        excerpt=run[0].excerpt._replace(t=run[0].excerpt.t * tick - origin) if len(run) == 1 else None,
    )
    return _vetted(log) if (ship.input or ship.force) and log.stretches else log


def _vetted(log: Log) -> Log:
    controls = np.concatenate([stretch.controls for stretch in log.stretches])
    try:
        warnings = log.ship.vetted(dict(zip(log.ship.channel_names, controls.T, strict=True)))
    except ShipgenError as error:
        raise ShipgenError(f"{log.name}: {error}") from None
    return replace(log, warnings=(*log.warnings, *warnings)) if warnings else log


def _check_complete(ship: Ship, sheets: list[Sheet], channels: Channels, notes: list[str]) -> list[str]:
    """Raises for what no run can do without, and returns warnings for the rest."""

    def missing(name: str, need: str = "") -> ShipgenError:
        return missing_column(ship, sheets, name, need, notes)

    for name in ship.channel_names:
        if name not in channels:
            raise missing(name)
    unfound = [name for name in ship.log.columns if name not in channels]
    # A stand-in is for a sensor that she lacks, not for a column that was misspelt.
    if not (motion.motion_channels(channels) or (motion.usable_channels(channels) and not {"v", "psi"} & {*unfound})):
        name = next(name for name in [*unfound, "u", "psi"] if name not in channels)
        need = "Motion needs one of x/y, lat/lon, sog/cog and x_dot/y_dot, or u with psi or r. "
        if sheets[0].topic and not unfound:
            lack = f"{sheets[0].source}: no valid standard message gives her way."
            raise ShipgenError(f"{lack} {need}Map them in [log.columns].{causes(notes)}")
        raise missing(name, need * (not unfound))
    warnings = [f"no column for {', '.join(unfound)}, although the ship file maps it"] if unfound else []
    headers = {own for one in sheets for header in one.headers for own in (header, header.replace(one.instrument, ""))}
    for name, entry in ship.log.columns.items() if sheets[0].topic else ():
        if name in channels and isinstance(entry.column, str) and ":" in entry.column and entry.column not in headers:
            warnings.append(f"no column {entry.column!r}, so {name} comes from a standard message")
    wind = motion.first_pair(channels, motion.WIND_PAIRS)
    if ship.wind and not wind:
        for pair in motion.WIND_PAIRS:
            if absent := [name for name in pair if name not in channels][: any(name in channels for name in pair)]:
                raise missing(absent[0], "Wind needs both a speed and a direction. ")
        warnings.append("no wind columns, so calm air is assumed")
    if ship.wind and wind == motion.WIND_PAIRS[0] and "psi" not in channels and "u" in motion.usable_channels(channels):
        raise missing("psi", "True wind needs the heading. ")
    return warnings
