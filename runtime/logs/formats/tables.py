"""Open any log as sheets: text, a workbook, a Parquet file, a recording, an archive or a DataFrame."""

import importlib
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common import MAX_LOG_BYTES, ShipgenError, check_size, import_extra
from shipgen.generator.ship.log_table import LogFormat
from shipgen.logs.formats.archives import ARCHIVES, CHUNK_BYTES, Allowance, check_zip_size, read_archive
from shipgen.logs.formats.column_sheet import ColumnSheet
from shipgen.logs.formats.delimited import TextSheet
from shipgen.logs.formats.detection import format_of
from shipgen.logs.formats.sheet import HEAD_ROWS, NoRows, Sheet, check_row_count, find_layout, text_of
from shipgen.logs.formats.sources import is_bag_folder

# Each has a module and a function of its name. They are imported late, so that a text log waits for none of them.
RECORDINGS = ("bag", "dataflash", "matlab", "mavlink", "moos", "nmea", "nmea2000", "ulog")
IN_LINES = ("text", "moos", "nmea", "nmea2000")


def open_sheets(source: Any, form: LogFormat, label: str = "DataFrame") -> list[Sheet]:
    """One for a table, one for each topic of a recording, and those of each file in an archive."""
    if not isinstance(source, Path):
        return [_from_frame(source, label)]
    allowance = Allowance(source)

    def read(path: Path) -> list[Sheet]:
        kind = "bag" if is_bag_folder(path) else format_of(path)
        if kind != "bag":  # its images are never read
            check_size(path, MAX_LOG_BYTES)
        if kind in IN_LINES:
            _check_line_count(path)
        sheets = read_archive(path, kind, read, allowance) if kind in ARCHIVES else _read_file(path, kind, form)
        if not any(map(len, sheets)):
            raise NoRows(f"{path}: no rows of numbers. Check that it is the right file.")
        return sheets

    try:
        return read(source)
    except MemoryError:
        raise ShipgenError(f"{source}: there is not enough memory to read it. Split or thin the file.") from None


def _check_line_count(path: Path) -> None:
    """Before any of it is held in memory."""
    counts = np.zeros(2, int)
    with path.open("rb") as file:
        while chunk := file.read(CHUNK_BYTES):
            counts += chunk.count(b"\n"), chunk.count(b"\r")
    check_row_count(str(path), counts.max())


def _read_file(path: Path, kind: str, form: LogFormat) -> list[Sheet]:
    if kind == "text":
        return [TextSheet(path, form)]
    if kind in RECORDINGS:
        return list(getattr(importlib.import_module(f"{__package__}.{kind}"), f"read_{kind}")(path))
    try:
        return [_from_workbook(path) if kind == "workbook" else _from_parquet(path)]
    except (ShipgenError, MemoryError):
        raise
    except Exception as error:  # on damaged files the libraries raise nearly any kind
        raise ShipgenError(f"{path}: not a readable {kind} file ({error}). Save it again, or as CSV.") from None


def _from_frame(frame: Any, label: str) -> Sheet:
    if not hasattr(frame, "columns"):
        raise ShipgenError(f"A log is a path or a DataFrame, not {type(frame).__name__}.")
    if hasattr(frame, "reset_index"):
        index = frame.index
        if (index.name or index.dtype.kind in "Mm") and (index.name or "t") not in frame.columns:
            frame = frame.rename_axis(index.name or "t").reset_index()
        columns = [column.to_numpy() for _, column in frame.items()]
    else:
        columns = [np.asarray(frame[name]) for name in frame.columns]
    return ColumnSheet(label, [str(name) for name in frame.columns], columns)


def _from_parquet(path: Path) -> Sheet:
    with import_extra("pyarrow.parquet", "tables").ParquetFile(path) as file:
        check_row_count(str(path), file.metadata.num_rows)
        table = file.read()
    headers = [
        "t" if name == "__index_level_0__" and "t" not in table.column_names else name for name in table.column_names
    ]
    return ColumnSheet(str(path), headers, [column.to_numpy() for column in table.columns])


def _from_workbook(path: Path) -> Sheet:
    """The longest worksheet is the log."""
    check_zip_size(path)
    with path.open("rb") as file:  # given a path, openpyxl would go by its suffix
        workbook = import_extra("openpyxl", "tables").load_workbook(file, read_only=True, data_only=True)
        rows = max((list(sheet.iter_rows(values_only=True)) for sheet in workbook.worksheets), key=len)
    layout = find_layout(str(path), [[text_of(cell) for cell in row] for row in rows[:HEAD_ROWS]])
    body = rows[layout.first_row :]
    columns = [np.array([row[i] if i < len(row) else None for row in body], object) for i in range(layout.width)]
    return ColumnSheet(str(path), layout.headers, columns, layout.first_row + 1)
