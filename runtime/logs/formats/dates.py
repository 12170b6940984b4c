"""Dates and times of day as text, in seconds since 1970 or since midnight."""

import re
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

BLOCK_ROWS = 20_000  # converted at once, which bounds the memory
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_CLOCK = r"(?P<clock>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?)"
_ZONE = r"(?: ?(?:[a-z]{1,4}|(?:utc|gmt)?(?P<zone>[-+]\d\d:?\d\d)))?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_DAY, _NAME, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", rf"(?P<month>{_MONTH})", r"(?P<year>\d{4}|\d\d)"
_NAMED_FORMS = [
    _WEEKDAY + form
    for form in (
        rf"{_DAY}[-/ ]?{_NAME}[-/ ]?{_YEAR},?[ T:_]+{_CLOCK}{_ZONE}",
        rf"{_NAME}[-/ ]+{_DAY},?[-/ ]{_YEAR},?[ T]+(?:@ |at )?{_CLOCK}{_ZONE}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY},?[ T]+{_CLOCK}{_ZONE}",
        rf"{_NAME} +{_DAY} {_CLOCK}{_ZONE} (?P<year>\d{{4}})",
    )
]
NAMED_DATE = "(?i:" + "|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _NAMED_FORMS) + ")"
_NAMED = [re.compile(form, re.IGNORECASE) for form in _NAMED_FORMS]
_TIME_OF_DAY = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?) ?([AaPp][Mm])?")
_LOCAL_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4}),?[ T/_-]+(.+)")
_PLAIN_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?)?")


def seconds_of(moment: datetime) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def parse_iso_column(texts: list[str]) -> np.ndarray | None:
    """All at once, which is many times faster; None unless every cell is empty or an ISO date in UTC."""
    seconds = np.empty(len(texts))
    for first in range(0, len(texts), BLOCK_ROWS):
        bare = [text.removesuffix("Z").removesuffix("+00:00") for text in texts[first : first + BLOCK_ROWS]]
        if not all(map(_PLAIN_ISO.fullmatch, bare)):
            return None
        try:
            since_1970 = np.array(bare, "datetime64[us]") - np.datetime64(0, "us")
        except ValueError:
            return None
        seconds[first : first + BLOCK_ROWS] = since_1970 / np.timedelta64(1, "s")
    return seconds


def parse_moment(text: str, day_first: bool) -> float:
    """Raises ValueError for what is neither a date nor a time of day."""
    if clock := _TIME_OF_DAY.fullmatch(text):
        hours = int(clock[1] or 0)
        if clock[4]:
            hours = hours % 12 + 12 * (clock[4].lower() == "pm")
        return 3600 * hours + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        return seconds_of(datetime.fromisoformat(text.removesuffix(" UTC")))
    except ValueError:
        date = _LOCAL_DATE.fullmatch(text)
    if not date or not _TIME_OF_DAY.fullmatch(date[4]):
        return _named_moment(text)
    first, second, third = map(int, date.groups()[:3])
    year, month, day = (
        (first, second, third) if first > 31 else (third, second, first) if day_first else (third, first, second)
    )
    return _midnight(year, month, day) + _since_midnight(date[4])


def _named_moment(text: str) -> float:
    for form in _NAMED:
        if date := form.fullmatch(text):
            zone = date["zone"]
            ahead = int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:])) if zone else 0
            month = _MONTHS.index(date["month"][:3].lower()) + 1
            return _midnight(int(date["year"]), month, int(date["day"])) - ahead + _since_midnight(date["clock"])
    raise ValueError("it is no date")


@lru_cache(maxsize=64)
def _midnight(year: int, month: int, day: int) -> float:
    return seconds_of(datetime(year + 2000 * (year < 100), month, day))


def _since_midnight(clock: str) -> float:
    """After a date, 10:15 is hours and minutes."""
    return parse_moment(clock if clock.count(":") == 2 else re.sub(r"(:\d\d)", r"\1:00", clock), True)
