"""A table of cells with a header, whatever file it came from."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from shipgen.generator.common import MAX_LOG_ROWS, ShipgenError, units
from shipgen.logs.formats.cells import is_value, parse_number

_COMMENT = re.compile(r"\s*(#(?!N/A)|%|//|!)")
HEAD_ROWS = 400  # the header is looked for among these


class NoRows(ShipgenError):
    """A file that holds no data, which is no reason to give up on the files beside it."""


@dataclass(frozen=True)
class Layout:
    headers: list[str]  # with any unit from a row of units, as "name [unit]"; empty without a header
    first_row: int
    width: int


class Sheet(ABC):
    source: str
    headers: list[str]
    width: int
    line_numbers: range | np.ndarray  # of each data row in its file
    decimal = "."
    topic = ""  # in a recording of several, whose headers are "t" and then "TOPIC:field.path"
    instrument = ""  # with a dot, before the fields of the instrument that a topic's plain names mean
    helm_in_percent = False  # the degrees of its standard rudder are a percentage of her range, if she has one
    passed_over: Sequence[int] = ()  # the lines beside its rows that begin as they do, but were not read
    notes: tuple[str, ...] = ()
    # The columns that a standard message gives, already in shipgen's frames and units. Beside the log channels, the
    # keys "rudder 1", "rudder 2", "revolutions 1", "pitch 1" and so on count from port.
    standard: Mapping[str, int] = MappingProxyType({})
    rank = 0  # where topics give the same channel, the lowest counts

    @abstractmethod
    def rows(self) -> Iterator[tuple[int, Sequence[Any]]]:
        """Each data row's cells, with its line number."""

    def __len__(self) -> int:
        return len(self.line_numbers)

    @abstractmethod
    def texts(self, column: int) -> list[str]:
        """One for each of `rows`, empty for a missing cell."""

    def numbers(self, columns: Sequence[int], lenient: bool = False) -> np.ndarray:
        """One row for each of `rows`, with NaN for missing cells. `lenient` makes unreadable cells missing too."""
        values = [[self._number(line, cells, column, lenient) for column in columns] for line, cells in self.rows()]
        return np.array(values, float).reshape(-1, len(columns))

    @abstractmethod
    def excerpt(self, rows: slice) -> "Sheet":
        """Some rows, in a sheet that holds on to no others."""

    def describe(self, column: int) -> str:
        return f"column {column + 1}" + (f" ({self.headers[column]!r})" if self.headers else "")

    def label(self, column: int) -> str:
        return self.headers[column] if self.topic else self.describe(column)

    def _number(self, line: int, cells: Sequence[Any], column: int, lenient: bool) -> float:
        cell = cells[column] if column < len(cells) else None
        if isinstance(cell, int | float):
            return cell
        try:
            return parse_number(text_of(cell), self.decimal)
        except ValueError as error:
            if lenient:
                return np.nan
            raise ShipgenError(
                f"{self.source}, line {line}, {self.describe(column)}: cannot read {str(cell)[:40]!r}: {error}. "
                "Correct or empty the cell. Units belong in the header, and [log] decimal sets the decimal mark."
            ) from None


def text_of(cell: Any) -> str:
    return "" if cell is None else str(cell).strip()


def check_row_count(source: str, count: int) -> None:
    if count > MAX_LOG_ROWS:
        raise ShipgenError(f"{source}: {count:,} rows are over the limit of {MAX_LOG_ROWS:,}. Split or thin the file.")


def trimmed(cells: Sequence[str]) -> list[str]:
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def is_comment(text: str) -> bool:
    return text[:1] not in "0123456789-" and _COMMENT.match(text) is not None


def find_layout(source: str, head: Sequence[Sequence[str]]) -> Layout:
    """Finds the data below any titles, and the header and row of units above it."""
    rows = [trimmed(cells) for cells in head]
    counts = [0 if not row or is_comment(row[0]) else sum(map(is_value, row)) for row in rows]
    data = [index for index, count in enumerate(counts) if count >= 2]
    if not data and max(map(len, rows), default=0) == 1 and 1 in counts and counts.index(1) < 2 < sum(counts):
        first = counts.index(1)  # of a channel, or of the times
        return Layout(rows[0] if first else [Path(source).stem], first, 1)
    if not data and counts[:1] == [0] and all(len(row) == len(rows[0]) > 1 for row in rows):  # such as a gear over time
        data = [index for index, count in enumerate(counts) if count]
    if not data:
        raise NoRows(
            f"{source}: no rows of numbers in its first {len(head)} lines. A log needs a time and several channels "
            "in each row, separated by commas, semicolons, tabs or spaces."
        )
    words = {index: sum(map(bool, rows[index])) - counts[index] for index in data}
    usual_words = Counter(words.values()).most_common(1)[0][0]
    usual_length = Counter(len(head[index]) for index in data).most_common(1)[0][0]
    first = next(
        (i for i in data if words[i] <= usual_words + counts[i] / 2 and len(head[i]) >= usual_length - 1), data[0]
    )
    width = max(len(rows[index]) for index in data if index >= first)
    above = [row for row in rows[:first] if sum(map(bool, row)) >= 2 and sum(map(is_value, row)) < len(row) / 2]
    headers = _headers(above, Counter(len(rows[index]) for index in data).most_common(1)[0][0])
    return Layout(headers, first, len(headers) or width)


def _headers(above: list[list[str]], width: int) -> list[str]:
    candidates = [[row[0].lstrip("#%/! "), *row[1:]] for row in above if len(row) > width / 2]
    if not candidates:
        return []
    last = candidates[-1]
    marked = [cell for cell in last if cell]
    if len(candidates) > 1 and sum(units.is_unit(cell) or cell[0] in "[(-" for cell in marked) > len(marked) / 2:
        padded = [unit.strip("[]() ") for unit in last] + [""] * len(candidates[-2])
        return [
            f"{name} [{unit}]" if unit.strip("-") else name for name, unit in zip(candidates[-2], padded, strict=False)
        ]
    wide = [row for row in candidates if len(row) >= width - 1]
    return wide[-1] if wide else candidates[-1] if len(candidates) == len(above) == 1 else []
