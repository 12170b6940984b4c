"""A time column in seconds, however the logger wrote it."""

import re
from collections.abc import Callable
from datetime import datetime
from itertools import islice

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.units import DAY
from shipgen.logs.formats.cells import is_moment
from shipgen.logs.formats.dates import parse_iso_column, parse_moment, seconds_of
from shipgen.logs.formats.sheet import Sheet, text_of

TICKS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
STEPS = (5e-4, 120.0)  # the shortest and longest time between a log's rows, in seconds
EPOCH = 1e8  # s; later times are dates
FEWEST_ROWS = 20  # to tell a clock's form from its steps
# The day on which 1970 began, for each way of counting days.
DAY_COUNTS = {"a spreadsheet's days since 1900": 25569, "MATLAB's datenum": 719529, "Julian days": 2440587.5}
MOST_DAYS = 47482  # until 2100
# Counts this large are Unix time in ns, the 100 ns ticks of .NET and Windows, or Unix time in us or ms.
EPOCH_TICKS = ((9e17, 1e-9), (1e17, 1e-7), (1e14, 1e-6), (1e11, 1e-3))
LONGEST_STEP_IN_DAYS = 5e-4  # 43 s; as seconds it would be 2 kHz
COMPACT_DATES = (1.97e13, 2.1e13)  # yyyymmddhhmmss
# Counters of 32, 31, 24 and 16 bits, the first also in seconds; then a day and a GPS week in s and ms.
PERIODS = (2**32, 2**31, 2**24, 2**16, 2**32 / 1e3, 2**32 / 1e6, DAY, DAY * 1e3, 7 * DAY, 7 * DAY * 1e3)
_HEADER_UNITS = {
    "ms": re.compile(r"(?i:millis|msec|(time|stamp|ticks?)ms$)"),
    "us": re.compile(r"(?i:micros|usec|(time|stamp|ticks?)us$)"),
    "ns": re.compile(r"(?i:nanos|nsec|(time|stamp|ticks?)ns$)"),
}
_FRACTION = re.compile(r"(?:^\d+|:\d\d?)[.,](\d+)(?![\d.,eE])")


def holds_moments(sheet: Sheet, column: int) -> bool:
    return any(is_moment(text_of(cells[column])) for _, cells in islice(sheet.rows(), 20) if column < len(cells))


def unit_in_name(header: str) -> str | None:
    """Such as TimeUS or millis(), where no separator sets the unit apart."""
    return next((unit for unit, pattern in _HEADER_UNITS.items() if pattern.search(header)), None)


def usual_step(times: np.ndarray) -> float:
    """Zero for a clock that stands."""
    steps = np.abs(np.diff(times[np.isfinite(times)]))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def read_counts(sheet: Sheet, column: int, values: np.ndarray, notes: list[str]) -> np.ndarray:
    """A column of numbers as a count that goes on evenly, still in its own unit."""
    stem = re.sub(r"secs?$", "", "".join(sheet.headers[column : column + 1]))
    for header in {f"{stem}nanosec", f"{stem}nsecs", f"{stem}nsec"} & {*sheet.headers[column + 1 : column + 2]}:
        values = values + sheet.numbers([sheet.headers.index(header)])[:, 0] / 1e9  # as ROS splits its stamps
    values = _with_padded_fractions(sheet, column, values, notes)
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < FEWEST_ROWS:
        return values
    values = values.copy()
    if (seconds := _from_clock_digits(values[known])) is not None:
        values[known] = seconds
        notes.append("t was read as hours, minutes and seconds (hhmmss)")
    steps, usual = np.diff(values[known]), usual_step(values)
    for period in PERIODS if (steps < 0).any() else ():
        # A reset also steps back, but not by just one period.
        wraps = (steps < -period / 2) & (steps + period >= 0) & (steps + period < 5 * usual)
        if wraps.any():
            values[known[1:]] += period * np.cumsum(wraps)
            notes.append(f"the clock wraps round {wraps.sum()} times and was continued")
            break
    return values


def counts_in_seconds(values: np.ndarray, notes: list[str]) -> np.ndarray:
    """For a count without a unit, where its size alone tells."""
    step, size = usual_step(values), float(np.nanmedian(np.abs(values))) if np.isfinite(values).any() else 0.0
    for name, first in DAY_COUNTS.items():
        if 0 < step < LONGEST_STEP_IN_DAYS and 0 < size - first < MOST_DAYS:
            notes.append(f"t was read as {name}")
            return np.round((values - first) * DAY, 4)  # their 15 digits hold no more
    return values * next((tick for least, tick in EPOCH_TICKS if size > least), 1.0)


def _from_clock_digits(values: np.ndarray) -> np.ndarray | None:
    """hhmmss, alone or after yyyymmdd, shows by skipping from 59 to 100 at each minute."""
    dates, digits = np.divmod(values, 1e6)
    dated = COMPACT_DATES[0] < values.min() and values.max() < COMPACT_DATES[1]
    hours, minutes, seconds = digits // 1e4, digits // 100 % 100, digits % 100
    if (dates.any() and not dated) or hours.max() > 23 or minutes.max() > 59 or seconds.max() > 60:
        return None
    times = np.round(3600 * hours + 60 * minutes + seconds, 6)
    if dated:
        days, which = np.unique(dates, return_inverse=True)
        try:
            return times + np.array([seconds_of(datetime.strptime(f"{day:.0f}", "%Y%m%d")) for day in days])[which]
        except ValueError:
            return None
    crossings, usual = np.diff(digits // 100) != 0, usual_step(values)
    steps = np.abs((np.diff(times)[crossings] + DAY / 2) % DAY - DAY / 2)
    return _past_midnight(times) if crossings.any() and usual < 20 and np.median(steps) < 2.5 * usual else None


def _past_midnight(seconds: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(seconds))
    if len(known) and seconds[known].max() <= DAY:
        seconds[known[1:]] += DAY * np.cumsum(np.diff(seconds[known]) < -0.9 * DAY)
    return seconds


def _with_padded_fractions(sheet: Sheet, column: int, times: np.ndarray, notes: list[str]) -> np.ndarray:
    """A logger that prints seconds, a point and nanoseconds as two integers writes 0.026 s as .26000000."""

    def roughness(values: np.ndarray) -> float:
        steps = np.diff(values[np.isfinite(values)])
        return float(np.minimum(np.abs(np.diff(steps)), 1.0).sum())  # capped, so that gaps do not count

    parts = times[np.isfinite(times)] % 1
    leading_zero = ((parts > 1e-6) & (parts < 0.0999)).any()
    if leading_zero or not parts.any() or len(parts) < FEWEST_ROWS or (before := roughness(times)) < 0.05:
        return times
    fractions = [found[1] if (found := _FRACTION.search(text)) else "0" for text in sheet.texts(column)]
    lengths = np.array([len(fraction) for fraction in fractions])
    if (width := lengths.max()) not in (3, 6, 9):
        return times
    shift = np.array(fractions, float) * (10.0**-width - 10.0**-lengths)
    if roughness(times + shift) > 0.7 * before:
        return times  # only trailing zeros were left out
    notes.append(f"{np.count_nonzero(shift)} time stamps lack the leading zeros of their fraction, which were restored")
    return np.round(times + shift, 9)


def read_moments(sheet: Sheet, column: int, time_format: str | None, notes: list[str] | None = None) -> np.ndarray:
    texts = sheet.texts(column)
    seconds = None if time_format else parse_iso_column(texts)
    if seconds is None:
        seconds = _parse_each(sheet, texts, time_format)
    return _past_midnight(_with_padded_fractions(sheet, column, seconds, [] if notes is None else notes))


def _parse_each(sheet: Sheet, texts: list[str], time_format: str | None) -> np.ndarray:
    readers: list[Callable[[str], float]] = [lambda text: parse_moment(text, True)]
    if time_format:
        readers = [lambda text: seconds_of(datetime.strptime(text, time_format))]
    elif any(re.match(r"\d\d?[-/.]\d\d?[-/.]", text) for text in texts[:20]):
        readers.append(lambda text: parse_moment(text, False))
    readings, failure = [], ""
    for reader in readers:
        values: list[float] = []
        try:
            for text in texts:
                values.append(reader(text) if any(map(str.isdigit, text)) else np.nan)
            readings.append(np.array(values))
        except (ValueError, OverflowError, re.error):
            failure = f", line {sheet.line_numbers[len(values)]}: cannot read the time {texts[len(values)][:40]!r}"
    if len(readings) == 2 and not np.nanmax(np.abs(np.diff(readings[0] - readings[1])), initial=0) < 1e-3:
        readings, failure = [], f": in dates such as {texts[0]!r} either the day or the month could come first"
    if not readings:
        raise ShipgenError(f'{sheet.source}{failure}. Use ISO dates, or set [log] time_format = "%d/%m/%Y %H:%M:%S".')
    return readings[0]
