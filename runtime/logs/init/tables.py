"""A sheet's clock and its columns of numbers."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats import units
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.init.vocabulary import Words, channel_named, words_of
from shipgen.logs.mapping import clock, coordinates

LARGEST_NUMBER = 1e20
RISING_SHARE = 0.9  # of a clock's steps
CLOCK_COLUMNS = 40  # an unnamed clock is looked for among the first so many
COUNTERS = ("index", "row", "seq", "id", "sample", "unnamed")


@dataclass(frozen=True)
class Clock:
    column: int
    times: np.ndarray  # in seconds, unless `bare`
    bare: bool  # nothing in the file tells its unit
    named: bool


@dataclass(eq=False)
class Table:
    sheet: Sheet
    path: str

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
                sample = coordinates.sample_of(self.sheet)
                if coordinates.is_spelled(sample, column):
                    with suppress(ShipgenError):
                        numbers[:, column] = coordinates.read_spelled(self.sheet, column, name)
                numbers[:, column] = coordinates.with_hemisphere(
                    self.sheet, sample, column, name, numbers[:, column], []
                )
        return numbers

    @cached_property
    def clock(self) -> Clock | None:
        """Of the columns named as a time, the first that tells most rows apart; else any that rises."""
        if self.sheet.topic:
            return Clock(0, self.sheet.numbers([0])[:, 0], bare=False, named=True)
        named = [column for column, name in enumerate(self.channels) if name == "t"]
        others = [
            column
            for column in range(min(self.sheet.width, CLOCK_COLUMNS))
            if not self.channels[column] and not set(COUNTERS).intersection(self.words[column])
        ]
        others.sort(key=lambda column: bool(self.sheet.headers) and not self.words[column])  # an index has no name
        for columns in (named, others):
            clocks = []
            for found in filter(None, (self._read_clock(column, columns is named) for column in columns)):
                steps = np.diff(found.times[np.isfinite(found.times)])
                if (steps > 0).sum() > RISING_SHARE * len(steps):
                    return found
                if columns is named and (steps > 0).sum() > (steps < 0).sum():
                    clocks.append(((steps > 0).sum(), found))
            if clocks:
                return max(clocks, key=lambda pair: pair[0])[1]
        return None

    def _read_clock(self, column: int, named: bool) -> Clock | None:
        if clock.holds_moments(self.sheet, column):
            try:
                return Clock(column, clock.read_moments(self.sheet, column, None), bare=False, named=True)
            except ShipgenError:
                return None
        header = self.sheet.headers[column] if self.sheet.headers else ""
        counts = clock.read_counts(self.sheet, column, self.numbers[:, column], [])
        unit = units.split_header(header)[1] or units.split_suffix(header, "time")[1] or clock.unit_in_name(header)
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
