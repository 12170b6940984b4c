"""A sheet's clock and its columns of numbers."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, units
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.judge.vocabulary import Words, channel_named, words_of
from shipgen.logs.mapping import clock, coordinates

LARGEST_NUMBER = 1e20
CLOCK_COLUMNS = 40  # an unnamed clock is looked for among the first so many
COUNTERS = ("index", "row", "seq", "id", "sample", "unnamed")


@dataclass(frozen=True, eq=False)
class Clock:
    column: int
    times: np.ndarray  # in seconds, unless `bare`
    bare: bool  # nothing in the file tells its unit
    named: bool


def _oddness(steps: np.ndarray) -> int:
    """A logger's step is a round number. Other things rise steadily too, and a count of rows by one."""
    step = float(np.median(steps))
    return int((steps == 1).all()) + 2 * (not np.isclose(step, float(f"{step:.2g}"), rtol=1e-4, atol=0))


@dataclass(eq=False)
class Table:
    sheet: Sheet
    source: Path  # the file that was opened

    @property
    def path(self) -> str:
        return self.sheet.source

    @cached_property
    def words(self) -> list[Words]:
        topic = f"{self.sheet.topic}:"
        names = [units.split_header(header)[0].removeprefix(topic) for header in self.sheet.headers]
        words = [words_of(name) for name in names] or [()] * self.sheet.width
        if ("n",) in words and ("e",) in words:  # then N is no shaft speed
            return [("north",) if name == ("n",) else ("east",) if name == ("e",) else name for name in words]
        return words

    @cached_property
    def channels(self) -> list[str]:
        return [channel_named(words) for words in self.words]

    @cached_property
    def numbers(self) -> np.ndarray:
        numbers = self.sheet.numbers(range(self.sheet.width), lenient=True)
        numbers[~(np.abs(numbers) < LARGEST_NUMBER)] = np.nan
        for column, name in enumerate(self.channels):
            if name in coordinates.LIMITS and not self.sheet.topic:
                with suppress(ShipgenError):
                    numbers[:, column] = coordinates.read_coordinate(self.sheet, column, name, [])
        return numbers

    @cached_property
    def clock(self) -> Clock | None:
        """Of those that rise, a named one before others; then the one in most rows, and then the most even."""
        if self.sheet.topic:
            return Clock(0, self.sheet.numbers([0])[:, 0], bare=False, named=True)
        named = [column for column, name in enumerate(self.channels) if name == "t"]
        others = [own for own, words in enumerate(self.words[:CLOCK_COLUMNS]) if not set(COUNTERS) & set(words)]
        for columns, most_falls in ((named, 0.5), (others, 0.02)):
            faults = {}
            for found in filter(None, (self._read_clock(column, columns is named) for column in columns)):
                times = found.times[np.isfinite(found.times)]
                steps, spans = np.diff(times), np.diff(times[:: 1 + len(times) // 20])
                if (steps < 0).sum() < most_falls * np.count_nonzero(steps):
                    uneven = np.mean(np.abs(spans / np.median(spans) - 1) > 0.2 if columns is others else steps <= 0)
                    faults[found] = -round(len(times) / len(found.times), 1), round(uneven, 1), _oddness(steps)
            if faults:
                return min(faults, key=faults.__getitem__)
        return None

    def reference(self, column: int) -> str | int:
        """As an entry names it."""
        header = self.sheet.headers[column] if self.sheet.headers else ""
        return header if header and self.sheet.headers.count(header) == 1 else column + 1

    def _read_clock(self, column: int, named: bool) -> Clock | None:
        if clock.holds_moments(self.sheet, column):
            try:
                return Clock(column, clock.read_moments(self.sheet, column, None), bare=False, named=True)
            except ShipgenError:
                return None
        header = self.sheet.headers[column] if self.sheet.headers else ""
        counts = clock.read_counts(self.sheet, column, self.numbers[:, column], [])
        unit = units.stated(header, "time") or clock.unit_in_name(header)
        if unit and (factor := units.factor(unit, "time")):
            return Clock(column, counts * factor, bare=False, named=True)
        seconds = clock.counts_in_seconds(counts, [])
        plain = np.array_equal(seconds, counts, equal_nan=True) and not re.search("(?i)hh:?mm", header)
        return Clock(column, seconds, plain, named)

    @cached_property
    def span(self) -> tuple[float, float]:
        if not self.clock or not np.isfinite(self.clock.times).any():
            return np.nan, np.nan
        return float(np.nanmin(self.clock.times)), float(np.nanmax(self.clock.times))
