"""Delimited text as people, loggers and spreadsheets save it."""

import contextlib
import copy
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat, takewhile
from pathlib import Path

import numpy as np

from shipgen.generator.common import MAX_LOG_BYTES, ShipgenError, read_text
from shipgen.generator.common.syntax import operands
from shipgen.generator.ship.log_table import LogFormat
from shipgen.logs.formats import tuples
from shipgen.logs.formats.cells import decimal_mark, is_value, parse_column
from shipgen.logs.formats.dates import NAMED_DATE
from shipgen.logs.formats.sheet import HEAD_ROWS, Layout, Sheet, find_layout, is_comment, trimmed

SPACES = " "
BLOCK_ROWS = 5_000  # read at once, so that one odd row slows only its own block
_AS_A_ROW = re.compile(r"[\s,;|]*[-+.]?\d[^A-Za-z]*($|[,;|\t])")
_WORD = re.compile(
    r'"[^"]*"|\d[-/.\d]{7,9} \d\d?:\S+|' + NAMED_DATE + r"(?!\S)"
    r"|(?:[#%] *)?[^\s\[(]+(?: ?[\[(][^\])]*[\])])?\S*|\S+"
)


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


def _of_several_kinds(lines: Sequence[str], delimiter: str) -> tuple[str, ...]:
    """A note if the lines differ both in their number of cells and in their words."""
    rows = list(split_lines(lines[:300], delimiter))
    if len(set(map(len, rows))) < 2:
        return ()
    rows = [[cell for cell in row if not is_value(cell)] + [str(len(row))] for row in rows]
    kinds = Counter((row[-1], re.sub(r"[\d\s.+-]", "", ",".join(row[:-1]))) for row in rows)
    usual = [kind for kind, count in kinds.items() if count > len(rows) / 10]
    if min(len({kind[0] for kind in usual}), len({kind[1] for kind in usual})) < 2:
        return ()
    return (f"its lines are of several kinds, {len(usual)} or more, but are read as one table. Split them by kind",)


class TextSheet(Sheet):
    def __init__(self, path: Path, form: LogFormat) -> None:
        self.source = str(path)
        text = read_text(
            path,
            MAX_LOG_BYTES,
            form.encoding,
            [str(own.name) for entry in form.columns.values() for own in operands(entry.tree())],
        )
        lines = _join_quoted_breaks(text.split("\n")) if '"' in text else text.split("\n")
        del text
        filled = [index for index, line in enumerate(lines) if line.strip(' \t,;|"')]
        sample = filled[:HEAD_ROWS][-12:] + filled[HEAD_ROWS :: 1 + len(filled) // 40]
        packed = any(tuples.pack(lines[index]) != lines[index] for index in sample)
        if packed:
            lines = list(map(tuples.pack, lines))
        head = [(tuples.as_one_number(lines[i]) if packed else lines[i])[:20_000] for i in filled[:HEAD_ROWS]]
        self.delimiter = _sniff([line for line in head if not is_comment(line)][-12:])
        layout = self._layout(head)
        self.headers, self.width = layout.headers, layout.width
        above = takewhile(lambda index: _AS_A_ROW.match(lines[index]), reversed(filled[: layout.first_row]))
        self.passed_over = [index + 1 for index in above]
        del filled[: layout.first_row]
        body = [index for index in filled if lines[index][0].isdigit() or not is_comment(lines[index])]
        self.empty_rows = len(lines) - filled[0] - len(body) - (lines[-1] == "")
        self.lines = [lines[index] for index in body]
        self.notes = _of_several_kinds(self.lines, self.delimiter)
        self._align_headers(self.lines)
        self.line_numbers = np.array(body[: len(self.lines)], int) + 1
        self.passed_over += [index + 1 for index in body[len(self.lines) :]]
        self.decimal = form.decimal or self._decimal()
        if packed:
            self._spread_tuples()

    def _spread_tuples(self) -> None:
        widths = tuples.widths(cells for _, cells in self.rows())
        self.lines = ["\t".join(tuples.spread(cells, widths, self.decimal)) for _, cells in self.rows()]
        self.notes += tuple(
            f"only the first {tuples.MAX_ITEMS} items of {self.describe(column)} were read"
            for column, width in widths.items()
            if width > tuples.MAX_ITEMS and column < self.width
        )
        self.headers = tuples.spread_headers(self.headers, widths)
        self.width = len(tuples.spread([""] * self.width, widths, self.decimal))
        self.delimiter = "\t"

    def _layout(self, head: list[str]) -> Layout:
        rows = list(split_lines(head[:30], self.delimiter))
        if sum(sum(map(is_value, row)) >= 2 for row in rows) < 15:
            rows = list(split_lines(head, self.delimiter))
        layout = find_layout(self.source, rows)
        if self.delimiter == SPACES and layout.headers:
            # Titles split into words too, so only a line with one name for each column is a header.
            width = len(rows[layout.first_row])
            if len(layout.headers) not in (width, width - 1):
                spaced = (re.split(r"\s{2,}", line.strip("#% ")) for line in reversed(head[: layout.first_row]))
                return Layout(next((names for names in spaced if len(names) == width), []), layout.first_row, width)
        return layout

    def _align_headers(self, body: list[str]) -> None:
        """R and pandas can leave the index column out of the header. A killed logger leaves half a last row."""
        first = [trimmed(row) for row in split_lines(body[:20], self.delimiter)]
        if self.headers and all(len(row) == self.width + 1 and row[0].isdigit() for row in first):
            labels = [int(row[0]) for row in first]
            if labels == list(range(labels[0], labels[0] + len(labels))):
                self.headers, self.width = ["", *self.headers], self.width + 1
        ending = [len(row) for row in split_lines(body[-4:], self.delimiter)]
        if len(ending) == 4 and ending[-1] < ending[0] == ending[1] == ending[2]:
            body.pop()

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
        for number, cells in zip(map(int, self.line_numbers), split_lines(self.lines, self.delimiter), strict=True):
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

    def excerpt(self, rows: slice) -> "TextSheet":
        part = copy.copy(self)
        part.line_numbers, part.lines = np.array(self.line_numbers[rows]), self.lines[rows]
        return part

    def texts(self, column: int) -> list[str]:
        texts: list[str] = []
        name = self.headers[column] if column < len(self.headers) else None
        for block in self._blocks():
            cells = block._cells()
            found = [cell.strip() for cell in cells[column :: self.width]] if cells else []
            if not found or (name and name in "\n".join(found)):  # a repeated header
                found = [row[column].strip() if column < len(row) else "" for _, row in block.rows()]
            texts += found
        return texts

    def numbers(self, columns: Sequence[int], lenient: bool = False) -> np.ndarray:
        blocks = [block._block_numbers(columns, lenient) for block in self._blocks()]
        return np.concatenate(blocks) if blocks else np.empty((0, len(columns)))

    def _blocks(self) -> Iterator["TextSheet"]:
        return (self.excerpt(slice(first, first + BLOCK_ROWS)) for first in range(0, len(self), BLOCK_ROWS))

    def _is_regular(self) -> bool:
        return set(map(str.count, self.lines, repeat(self.delimiter))) == {self.width - 1}

    def _cells(self) -> list[str] | None:
        """Row after row in one list; None unless each row has one cell for each column."""
        text = self.delimiter.join(self.lines)
        if self.delimiter != SPACES and '"' not in text and self._is_regular():
            return text.split(self.delimiter)
        rows = list(split_lines(self.lines, self.delimiter))
        if any(len(row) < self.width or any(row[self.width :]) for row in rows):
            return None
        return [cell for row in rows for cell in row[: self.width]]

    def _block_numbers(self, columns: Sequence[int], lenient: bool) -> np.ndarray:
        """Each way copes with more than the one before, and the last names the cell that it cannot read."""
        with contextlib.suppress(ValueError, IndexError):
            if self.decimal == "." and self.delimiter == SPACES:
                table = np.loadtxt(self.lines, comments=None, ndmin=2)
                if table.shape[1] >= self.width:
                    return table[:, columns]
            elif self.decimal == "." and self._is_regular():
                return np.loadtxt(self.lines, delimiter=self.delimiter, usecols=columns, comments=None, ndmin=2)
        if cells := self._cells():
            with contextlib.suppress(ValueError):
                return np.column_stack([parse_column(cells[column :: self.width], self.decimal) for column in columns])
        return super().numbers(columns, lenient)
