"""Cells that hold several numbers, as Python prints them: (0.1, 0.2), [0.1 0.2] or array('f', [0.1, 0.2])."""

import re
from collections.abc import Iterable, Mapping, Sequence

from shipgen.generator.common import units
from shipgen.logs.formats.sheet import is_comment

MAX_ITEMS = 64  # more than any vessel has actuators; longer ones are scans and images
_MARK = "\x01"  # before each item of a packed cell, which no delimiter then splits
_ITEM = r"(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|[-+]?inf|nan)"
_LIST = rf"[\[(] *+(?P<items>(?:{_ITEM}(?:,|(?=[ \])])) *+)*+)[\])]"
_TUPLE = (
    r"""(?P<quote>")?(?!\([^,\s()]+\))"""  # (3) is a remark or an accountant's minus
    rf"(?:array\('\w'\)|(?P<call>array\((?:'\w', *)?)?{_LIST}(?(call)(?:, *dtype=\w+)?\)))"
    r"""(?(quote)")"""
)
_BETWEEN_MARKS = re.compile(rf"(?<![^,;\t|]) *+{_TUPLE} *+(?![^,;\t|])")
_BETWEEN_SPACES = re.compile(rf"(?<![^ ]){_TUPLE}(?![^ ])")
_NUMPY_SCALAR = re.compile(r"np\.(?:float|u?int)\d+\(([^()]*)\)")
_STARTS_A_NUMBER = re.compile(r'(?:^|[,;\t|"]) *[-+]?\.?\d')
_PACKED = re.compile(rf"{_MARK}[-+.\w{_MARK}]*")


def pack(line: str) -> str:
    """Leaves a line without other numbers alone, since a header or a row of units may hold "[1]"."""
    if ("(" not in line and "[" not in line) or is_comment(line):
        return line
    bare = _NUMPY_SCALAR.sub(r"\1", line)
    packed = _BETWEEN_MARKS.sub(_packed, bare)
    if _MARK not in packed:
        packed = _BETWEEN_SPACES.sub(_packed, bare)
        if re.search(r"[,;\t|]", packed):  # so these spaces were inside a cell of text
            return line
    return packed if _MARK in packed and _STARTS_A_NUMBER.search(packed) else line


def _packed(cell: re.Match[str]) -> str:
    return _MARK + _MARK.join((cell["items"] or "").replace(",", " ").split())


def as_one_number(line: str) -> str:
    return _PACKED.sub("0", line)


def widths(rows: Iterable[Sequence[str]]) -> dict[int, int]:
    """The most items in each column that has packed cells."""
    found: dict[int, int] = {}
    for cells in rows:
        for column, cell in enumerate(cells):
            if _MARK in cell:
                found[column] = max(found.get(column, 1), cell.count(_MARK))
    return found


def spread(cells: Sequence[str], widths: Mapping[int, int], decimal: str) -> list[str]:
    row: list[str] = []
    for column, cell in enumerate(cells):
        if column in widths:
            width = min(widths[column], MAX_ITEMS)
            items = cell.strip().removeprefix(_MARK).replace(".", decimal).split(_MARK)
            row += items[:width] + [""] * (width - len(items))
        else:
            row.append(cell.replace("\t", " ").replace('"', ""))
    return row


def spread_headers(headers: Sequence[str], widths: Mapping[int, int]) -> list[str]:
    row: list[str] = []
    for column, header in enumerate(headers):
        name, unit = units.split_header(header)
        items = range(min(widths.get(column, 0), MAX_ITEMS))
        row += [f"{name}[{item}]" + (f" [{unit}]" if unit else "") for item in items] or [header]
    return row
