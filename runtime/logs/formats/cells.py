"""One cell's text as a number, however the locale writes it."""

import math
import re
from collections.abc import Iterable

_PLAIN = r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?"
_NUMBER = re.compile(r"[-+]?[\d.,]*\d[.,]?([eEdD][-+]?\d+)?")
_MOMENT = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([T ].*)?|\d{1,3}:\d\d(:\d\d)?([.,]\d+)?( ?[AaPp][Mm])?|\d{8}T\d{4}.*"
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
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_tidy(cell))) or is_moment(cell)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """None where every comma could as well group thousands."""
    numbers = [cell for cell in map(_tidy, cells) if _NUMBER.fullmatch(cell)]
    with_comma = [cell for cell in numbers if "," in cell]
    if any(not re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cell) for cell in with_comma):
        return ","
    return "." if not with_comma or any("." in cell for cell in numbers) else None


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
