"""Delimited text as people, loggers and spreadsheets save it."""

import copy
import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.files import read_text
from shipgen.generator.common.limits import MAX_LOG_BYTES
from shipgen.generator.ship.description import LogFormat
from shipgen.logs.formats.cells import decimal_mark, is_value
from shipgen.logs.formats.sheet import HEAD_ROWS, Sheet, check_row_count, find_layout, is_comment, trimmed

SPACES = " "
_WORD = re.compile(r'"[^"]*"|\d[-/.\d]{7,9} \d\d?:\S+|(?:[#%] *)?[^\s\[(]+(?: ?[\[(][^\])]*[\])])?\S*|\S+')


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    for line in lines:
        if delimiter == SPACES:
            yield [word.strip('"') for word in _WORD.findall(line)]
        elif '"' in line:
            yield next(csv.reader([line[:100_000].replace("\0", "")], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.split(delimiter)


def _join_quoted_breaks(lines: list[str]) -> list[str]:
    """A quoted cell may hold line breaks. Blank lines stand in for them, so that line numbers stay right."""
    for index, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line.replace('""', "")):
            end = next((i for i in range(index + 1, min(index + 20, len(lines))) if lines[i].count('"') % 2), None)
            if end and not re.search(r'(^|[,;\t|])"[^",;\t|]+[^"]*$', lines[end]):
                lines[index : end + 1] = [" ".join(lines[index : end + 1])] + [""] * (end - index)
    return lines


def _sniff(sample: Sequence[str]) -> str:
    """The delimiter that leaves the most values and the fewest cells of half a value."""

    def merit(delimiter: str) -> int:
        rows = [row for row in split_lines(sample, delimiter) if len(row) > 1]
        return sum(2 if is_value(cell) else -bool(re.search(r"\d[\s;|]+[-.\d]", cell)) for row in rows for cell in row)

    return max(("\t", ";", ",", "|", SPACES), key=merit)


class TextSheet(Sheet):
    def __init__(self, path: Path, form: LogFormat) -> None:
        self.source = str(path)
        text = read_text(path, MAX_LOG_BYTES, form.encoding, [str(entry.column) for entry in form.columns.values()])
        check_row_count(self.source, text.count("\n"))
        lines = _join_quoted_breaks(text.split("\n")) if '"' in text else text.split("\n")
        filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip(' \t,;|"')]
        head = [line[:20_000] for _, line in filled[:HEAD_ROWS]]
        self.delimiter = _sniff([line for line in head if not is_comment(line)][-12:])
        layout = self._layout(head)
        self.headers, self.width = layout[0], layout[2]
        body = [(number, line) for number, line in filled[layout[1] :] if not is_comment(line)]
        self.empty_rows = len(lines) - filled[layout[1]][0] + 1 - len(body) - (lines[-1] == "")
        self._align_headers(body)
        self.line_numbers, self.lines = [number for number, _ in body], [line for _, line in body]
        self.decimal = form.decimal or self._decimal()

    def _layout(self, head: list[str]) -> tuple[list[str], int, int]:
        rows = list(split_lines(head[:30], self.delimiter))
        if sum(sum(map(is_value, row)) >= 2 for row in rows) < 15:
            rows = list(split_lines(head, self.delimiter))
        layout = find_layout(self.source, rows)
        if self.delimiter == SPACES and layout.headers:
            # Titles split into words too, so only a line with one name for each column is a header.
            width = len(rows[layout.first_row])
            if len(layout.headers) not in (width, width - 1):
                spaced = (re.split(r"\s{2,}", line.strip("#% ")) for line in reversed(head[: layout.first_row]))
                return next((names for names in spaced if len(names) == width), []), layout.first_row, width
        return layout.headers, layout.first_row, layout.width

    def _align_headers(self, body: list[tuple[int, str]]) -> None:
        """R and pandas can leave the index column out of the header. A killed logger leaves half a last row."""
        first = [trimmed(row) for row in split_lines([line for _, line in body[:20]], self.delimiter)]
        if self.headers and all(len(row) == self.width + 1 and row[0].isdigit() for row in first):
            labels = [int(row[0]) for row in first]
            if labels == list(range(labels[0], labels[0] + len(labels))):
                self.headers, self.width = ["", *self.headers], self.width + 1
        ending = [len(row) for row in split_lines([line for _, line in body[-4:]], self.delimiter)]
        if len(ending) == 4 and ending[-1] < ending[0] == ending[1] == ending[2]:
            body.pop()
            self.empty_rows += 1

    def _decimal(self) -> str:
        spread = self.lines[:: max(1, len(self.lines) // 40)]
        mark = decimal_mark(cell for row in split_lines(spread, self.delimiter) for cell in row)
        if mark is None:
            raise ShipgenError(
                f"{self.source}: in numbers such as 1,234 the comma could mark decimals or thousands. "
                'Set decimal = "," or "." in the ship file\'s [log] table.'
            )
        return mark

    def rows(self) -> Iterator[tuple[int, Sequence[str]]]:
        for number, cells in zip(self.line_numbers, split_lines(self.lines, self.delimiter), strict=True):
            values = len(cells) == self.width or any(map(is_value, cells))
            if not values or (self.headers and cells[-1].strip() and self.headers[-1].startswith(cells[-1].strip())):
                yield number, []
                continue
            too_many = self.headers and any(map(is_value, cells[self.width :]))
            if too_many or (self.delimiter == SPACES and len(cells) < self.width and is_value(cells[0])):
                raise ShipgenError(
                    f"{self.source}, line {number}: {len(trimmed(cells))} cells stand under {self.width} columns. "
                    "Give each row one cell for each column, and quote any decimal commas between commas."
                )
            yield number, cells

    def excerpt(self, rows: slice) -> Sheet:
        part = copy.copy(self)
        part.line_numbers, part.lines = self.line_numbers[rows], self.lines[rows]
        return part

    def numbers(self, columns: Sequence[int], lenient: bool = False) -> np.ndarray:
        spaces = self.delimiter == SPACES
        if self.decimal == "." and (spaces or {line.count(self.delimiter) for line in self.lines} == {self.width - 1}):
            try:
                if spaces:
                    return np.loadtxt(self.lines, comments=None, ndmin=2)[:, columns]
                return np.loadtxt(self.lines, delimiter=self.delimiter, usecols=columns, comments=None, ndmin=2)
            except (ValueError, IndexError):
                pass  # The slow way copes with more, and names the cell that it cannot read.
        return super().numbers(columns, lenient)
