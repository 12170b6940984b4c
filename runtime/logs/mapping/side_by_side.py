"""Files that have no time of their own, beside one that holds only the times."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from shipgen.logs.formats.column_sheet import ColumnSheet
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.mapping.columns import TIME_NAMES, find_column


def nearness(one: str, other: str) -> tuple[int, int]:
    """How many folders two paths share, and how many letters at their two ends."""
    folders = len(os.path.commonprefix([Path(one).absolute().parent.parts, Path(other).absolute().parent.parts]))
    return folders, len(os.path.commonprefix([one, other])) + len(os.path.commonprefix([one[::-1], other[::-1]]))


def with_times(sheets: Sequence[Sheet], mapped: object = None) -> dict[Sheet, Sheet | None]:
    """What takes the place of those that are joined row for row. `mapped` is the ship file's column for t."""
    names = [mapped] * isinstance(mapped, str) + ["t", *TIME_NAMES]

    def is_timed(sheet: Sheet) -> bool:
        return bool(sheet.topic) or any(find_column(sheet, str(name), "time") is not None for name in names)

    clocks = [sheet for sheet in sheets if sheet.width == 1 and is_timed(sheet)]
    changed: dict[Sheet, Sheet | None] = {}
    for sheet in sheets:
        if (alike := [clock for clock in clocks if len(clock) == len(sheet)]) and not is_timed(sheet):
            clock = max(alike, key=lambda clock: nearness(clock.source, sheet.source))
            columns = [np.array(own.texts(at), object) for own in (sheet, clock) for at in range(own.width)]
            timed = ColumnSheet(sheet.source, (sheet.headers or [""] * sheet.width) + clock.headers, columns)
            timed.line_numbers = sheet.line_numbers
            timed.notes = (*sheet.notes, f"{Path(sheet.source).name} takes its times from {Path(clock.source).name}")
            changed |= {sheet: timed, clock: None}
    return changed
