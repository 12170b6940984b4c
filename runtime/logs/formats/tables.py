"""Open any log as a Sheet: text, a workbook, a Parquet file or a DataFrame."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common.errors import ShipgenError, import_extra
from shipgen.generator.common.files import check_size
from shipgen.generator.common.limits import MAX_LOG_BYTES
from shipgen.generator.ship.description import LogFormat
from shipgen.logs.formats.column_sheet import ColumnSheet
from shipgen.logs.formats.delimited import TextSheet
from shipgen.logs.formats.sheet import HEAD_ROWS, Sheet, check_row_count, find_layout, text_of

WORKBOOKS, PARQUET = (".xlsx", ".xlsm"), (".parquet", ".pq")
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", ".asc", ".tab", ".prn", *WORKBOOKS, *PARQUET)


def open_sheets(source: Any, form: LogFormat, label: str = "DataFrame") -> list[Sheet]:
    """One for a table, one for each topic of a recording, and those of each file in an archive."""
    return [open_sheet(source, form, label)]


def open_sheet(source: Any, form: LogFormat, label: str = "DataFrame") -> Sheet:
    if not isinstance(source, Path):
        return _from_frame(source, label)
    check_size(source, MAX_LOG_BYTES)
    suffix = source.suffix.lower()
    if suffix in (".xls", ".ods", ".mat", ".bag", ".mcap", ".zip", ".gz"):
        raise ShipgenError(f"{source}: {suffix} files are not read. Save the log as CSV, xlsx or Parquet.")
    if suffix not in (*WORKBOOKS, *PARQUET):
        return TextSheet(source, form)
    try:
        return _from_workbook(source) if suffix in WORKBOOKS else _from_parquet(source)
    except ShipgenError:
        raise
    except (OSError, ValueError, KeyError, SyntaxError, zipfile.BadZipFile) as error:
        raise ShipgenError(f"{source}: not a readable {suffix} file ({error}). Save it again, or as CSV.") from None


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
    workbook = import_extra("openpyxl", "tables").load_workbook(path, read_only=True, data_only=True)
    try:
        rows = max((list(sheet.iter_rows(values_only=True)) for sheet in workbook.worksheets), key=len)
    finally:
        workbook.close()
    layout = find_layout(str(path), [[text_of(cell) for cell in row] for row in rows[:HEAD_ROWS]])
    body = rows[layout.first_row :]
    columns = [np.array([row[i] if i < len(row) else None for row in body], object) for i in range(layout.width)]
    return ColumnSheet(str(path), layout.headers, columns, layout.first_row + 1)
