"""A sheet whose columns are arrays already."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from shipgen.logs.formats.cells import decimal_mark
from shipgen.logs.formats.sheet import Sheet, check_row_count, text_of


class ColumnSheet(Sheet):
    def __init__(self, source: str, headers: list[str], columns: list[np.ndarray], first_line: int = 1) -> None:
        self.source, self.headers, self.width = source, headers, len(columns)
        self.line_numbers = range(first_line, first_line + (len(columns[0]) if columns else 0))
        check_row_count(source, len(self))
        self.columns = [c / np.timedelta64(1, "s") if c.dtype.kind == "m" else c for c in columns]
        self.decimal = decimal_mark(cell for c in columns for cell in c[:200] if isinstance(cell, str)) or "."

    def rows(self) -> Iterator[tuple[int, Sequence[Any]]]:
        return zip(self.line_numbers, zip(*self.columns, strict=True), strict=True)

    def texts(self, column: int) -> list[str]:
        return [text_of(cell) for cell in self.columns[column]]

    def excerpt(self, rows: slice) -> Sheet:
        part = copy.copy(self)
        part.line_numbers = self.line_numbers[rows]
        part.columns = [column[rows].copy() for column in self.columns]
        return part

    def numbers(self, columns: Sequence[int], lenient: bool = False) -> np.ndarray:
        if all(self.columns[column].dtype.kind in "fiub" for column in columns):
            return np.column_stack([self.columns[column] for column in columns]).astype(float)
        return super().numbers(columns, lenient)
