"""One cell's text as a number, however the locale writes it."""

import contextlib
import math
import re
from collections.abc import Iterable

import numpy as np

from shipgen.logs.formats.dates import NAMED_DATE

_NINES = [10.0**digits - last for digits in range(3, 10) for last in (1, 0.1, 0.01)]
SENTINELS = np.array([*_NINES, *(2.0**bits - less for bits in (15, 16, 31, 32) for less in (0, 1))])  # for no value
_PLAIN = r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?"
_NUMBER = re.compile(r"[-+]?[\d.,]*\d[.,]?([eEdD][-+]?\d+)?")
_MOMENT = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([/_-]\d\d?:.*|[T ].*)?|"
    r"\d{1,3}:\d\d(:\d\d)?([.,]\d+)?( ?[AaPp][Mm])?|\d{8}T\d{4}.*|" + NAMED_DATE
)
_PART = r"\d+(?:[.,]\d*)?"
_SEXAGESIMAL = rf"""{_PART}(?:(?: ?[°º˚d:] ?|[- ]){_PART}(?:(?: ?['′’:] ?|[- ]){_PART})?)? ?(?:[°º˚'′’"″”]|'')?"""
# A hemisphere letter, a degree sign, or degrees and minutes set apart.
COORDINATE = re.compile(
    rf"[NSEWnsew] ?{_SEXAGESIMAL}|{_SEXAGESIMAL} ?[NSEWnsew]|[-+−]?(?=[\d.,]+ ?[°º˚]|\d+[ :]\d\d?\b){_SEXAGESIMAL}"
)
_TIDY = str.maketrans(
    {"−": "-", "–": "-", "\xa0": None, "\u202f": None, "\u2009": None, "\u200b": None, "'": None, "’": None}
)


def _tidy(cell: str) -> str:
    if _NUMBER.fullmatch(cell):
        return cell
    return re.sub(r"(?<=\d) (?=\d{3}(\D|$))", "", cell.strip().translate(_TIDY))


def is_moment(cell: str) -> bool:
    return bool(_MOMENT.fullmatch(cell.strip())) and not re.fullmatch(r"\d{1,3}(\.\d{3})+", cell.strip())


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_tidy(cell))) or is_moment(cell) or _is_place(cell)


def _is_place(cell: str) -> bool:
    """Short ones, such as n1 or 2E, are more often headers."""
    return sum(map(str.isdigit, cell)) > 3 and bool(COORDINATE.fullmatch(cell.strip()))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """None where every comma could as well group thousands."""
    numbers = [cell for cell in map(_tidy, cells) if _NUMBER.fullmatch(cell)]
    with_comma = [cell for cell in numbers if "," in cell]
    if any(not re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cell) for cell in with_comma):
        return ","
    return "." if not with_comma or any("." in cell for cell in numbers) else None


def parse_column(cells: list[str], decimal: str) -> np.ndarray:
    """As `parse_number` reads each, but fast where all are plain numbers or empty."""
    text = "\n".join(cells)
    if "_" not in text and (decimal == "." or "." not in text):
        plain = cells if decimal == "." else text.replace(",", ".").split("\n")
        with contextlib.suppress(ValueError):
            return np.array([float(cell) if cell else math.nan for cell in plain])
    numbers = {cell: parse_number(cell, decimal) for cell in set(cells)}
    return np.array([numbers[cell] for cell in cells])


def parse_number(cell: str, decimal: str) -> float:
    """NaN for a cell without digits, such as '' or 'N/A'. Raises ValueError for any other that is no number."""
    if decimal == "." and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    text = _tidy(cell)
    if not any(character.isdigit() for character in text) or text.startswith("#") or "#" in text[:4]:
        return math.nan
    group = "," if decimal == "." else "."
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?", text):
        if decimal == "," and text.count(".") == 1 and "," not in text:
            raise ValueError("its point could mark decimals or thousands")
        text = text.replace(group, "")
    if decimal == ",":
        text = text.replace(",", ".")
    if not re.fullmatch(_PLAIN, text):
        raise ValueError("it is not a number")
    return float(text.lower().replace("d", "e"))
