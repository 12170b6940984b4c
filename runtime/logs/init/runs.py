"""Which of the given files make up a run, and a few such runs where there are many."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.ship.log_table import LogFormat
from shipgen.logs.cleaning.motion import motion_channels
from shipgen.logs.formats.sheet import NoRows
from shipgen.logs.formats.sources import list_sources
from shipgen.logs.formats.tables import open_sheets
from shipgen.logs.init.tables import Table
from shipgen.logs.judge.vocabulary import names_an_actuator
from shipgen.logs.mapping.clock import EPOCH
from shipgen.logs.mapping.side_by_side import nearness, with_times

MOST_RUNS = 4
MOST_FILES = 300
MOST_IN_A_TOPIC = 4
Run = list[Table]


def read_runs(paths: Sequence[Path], notes: list[str]) -> tuple[list[Run], list[Path]]:
    """With the files that they were read from."""
    sources = list_sources(paths)
    # Spread over the folder, as the first few files are often all of one manoeuvre.
    spread = sorted({int(i) for i in np.linspace(0, len(sources) - 1, MOST_RUNS)})
    opened = {i: _open(sources[i], notes, alone=len(sources) == 1) for i in spread}
    if not all(map(_is_whole, opened.values())):
        opened |= {i: _open(source, notes) for i, source in enumerate(sources[:MOST_FILES]) if i not in opened}
    timed = with_times([table.sheet for file in opened.values() for table in file])
    sheets = {i: [timed.get(table.sheet, table.sheet) for table in opened[i]] for i in sorted(opened)}
    files = [file for i, own in sheets.items() if (file := [Table(sheet, sources[i]) for sheet in own if sheet])]
    if not files:
        raise ShipgenError(" ".join(notes[:MOST_RUNS]) or f"{paths[0]}: no data. Name a log with rows of numbers.")
    whole = [file for file in files if _is_whole(file)]
    tables = [table for file in files for table in file]
    apart = any(table.sheet.topic for table in tables) or len(whole) == len(files)
    runs = (whole if apart else _split(tables))[:MOST_RUNS]
    read = {table.source for run in runs for table in run}
    read |= {table.source for file in opened.values() for table in file if table.sheet in timed}
    if len(read) + len(notes) < len(sources):
        notes.append(f"The guesses rest on {len(read)} of the {len(sources)} files.")
    return runs, sorted(read)


def _open(source: Path, notes: list[str], alone: bool = False) -> list[Table]:
    try:
        sheets = open_sheets(source, LogFormat())
    except ShipgenError as error:
        if alone or not source.exists():
            raise
        notes.append(f"Passed over {source}, which holds no data." if isinstance(error, NoRows) else str(error))
        return []
    notes += dict.fromkeys(note for sheet in sheets for note in sheet.notes if note not in notes)
    return [Table(sheet, source) for sheet in sheets if len(sheet)]


def _is_whole(file: list[Table]) -> bool:
    """Whether this one file is a run."""
    if any(table.sheet.topic or not table.sheet.headers for table in file):
        return True
    driven = any(names_an_actuator(words) for table in file for words in table.words)
    moving = motion_channels([name for table in file for name in table.channels])
    return len({table.path for table in file}) == 1 and driven and bool(moving)


def _split(tables: list[Table]) -> list[Run]:
    """Each run has one file like that with the most motion. Any other goes with the nearest in time and name."""
    lead = max(tables, key=lambda table: len(set(table.channels) - {"", "t"}))
    leads: list[Table] = []
    # Topics such as left.csv and right.csv have the same headers too, but only a few.
    telling = set(lead.channels) - {"", "t"} or (lead.sheet.headers and lead.sheet.width > MOST_IN_A_TOPIC)
    for table in tables:
        alike = table.sheet.headers == lead.sheet.headers and telling
        if alike and not any(table.span[0] > EPOCH and _overlap(table, other) for other in leads):
            leads.append(table)
    if len(leads) < 2 and lead.sheet.headers:
        return [tables]
    if not leads:
        return [[table] for table in tables if table.sheet.width == lead.sheet.width]
    runs = [[table] for table in leads]
    for table in tables:
        near = [run for run in runs if _overlap(run[0], table)]
        if near and table not in leads and not _is_whole([table]):
            max(near, key=lambda run: nearness(run[0].path, table.path)).append(table)
    return [sorted(run, key=lambda table: table.path) for run in runs]


def _overlap(one: Table, other: Table) -> bool:
    return one.span[0] < other.span[1] and other.span[0] < one.span[1]
