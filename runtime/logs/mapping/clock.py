"""Time as seconds, an epoch count, a date or a time of day."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats.cells import is_moment
from shipgen.logs.formats.sheet import Sheet, text_of

DAY = 86400.0
_TIME_OF_DAY = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?) ?([AaPp][Mm])?")
_LOCAL_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4}),?[ T]+(.+)")


def holds_moments(sheet: Sheet, column: int) -> bool:
    return any(is_moment(text_of(cells[column])) for _, cells in islice(sheet.rows(), 20) if column < len(cells))


def epoch_factor(values: np.ndarray) -> float:
    """Counts this large can only be milli-, micro- or nanoseconds since 1970."""
    size = np.median(np.abs(values[np.isfinite(values)])) if np.isfinite(values).any() else 0.0
    return 1e-9 if size > 1e17 else 1e-6 if size > 1e14 else 1e-3 if size > 1e11 else 1.0


def read_moments(sheet: Sheet, column: int, time_format: str | None) -> np.ndarray:
    cells = [(line, text_of(row[column]) if column < len(row) else "") for line, row in sheet.rows()]
    readers: list[Callable[[str], float]] = [lambda text: _moment(text, True)]
    if time_format:
        readers = [lambda text: _seconds(datetime.strptime(text, time_format))]
    elif any(re.match(r"\d\d?[-/.]\d\d?[-/.]", text) for _, text in cells[:20]):
        readers.append(lambda text: _moment(text, False))
    readings, failure = [], ""
    for reader in readers:
        values = []
        try:
            for line, text in cells:  # noqa: B007 (the message below names the line)
                values.append(reader(text) if any(map(str.isdigit, text)) else np.nan)
            readings.append(np.array(values))
        except (ValueError, OverflowError, re.error):
            failure = f", line {line}: cannot read the time {text[:40]!r}"
    if len(readings) == 2 and not np.nanmax(np.abs(np.diff(readings[0] - readings[1])), initial=0) < 1e-3:
        readings, failure = [], f": in dates such as {cells[0][1]!r} either the day or the month could come first"
    if not readings:
        raise ShipgenError(f'{sheet.source}{failure}. Use ISO dates, or set [log] time_format = "%d/%m/%Y %H:%M:%S".')
    seconds = readings[0]
    known = np.flatnonzero(np.isfinite(seconds))
    if len(known) and seconds[known].max() <= DAY:
        seconds[known[1:]] += DAY * np.cumsum(np.diff(seconds[known]) < -0.9 * DAY)
    return seconds


def _seconds(moment: datetime) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _moment(text: str, day_first: bool) -> float:
    if clock := _TIME_OF_DAY.fullmatch(text):
        hours = int(clock[1] or 0)
        if clock[4]:
            hours = hours % 12 + 12 * (clock[4].lower() == "pm")
        return 3600 * hours + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        return _seconds(datetime.fromisoformat(text.removesuffix(" UTC")))
    except ValueError:
        date = _LOCAL_DATE.fullmatch(text)
        if not date or not _TIME_OF_DAY.fullmatch(date[4]):
            raise
    first, second, third = map(int, date.groups()[:3])
    year, month, day = (
        (first, second, third) if first > 31 else (third, second, first) if day_first else (third, first, second)
    )
    clock_text = date[4] if date[4].count(":") == 2 else re.sub(r"(:\d\d)", r"\1:00", date[4])
    return _seconds(datetime(year + 2000 * (year < 100), month, day)) + _moment(clock_text, day_first)
