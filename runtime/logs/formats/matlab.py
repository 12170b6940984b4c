"""A .mat file's vectors and matrices as columns, in one sheet for each clock."""

import re
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, units
from shipgen.logs.formats.column_sheet import ColumnSheet
from shipgen.logs.formats.matlab_files import OBJECTS, read_arrays
from shipgen.logs.formats.sheet import NoRows, Sheet

MAX_COLUMNS = 1_000  # a wider matrix is an image or a grid
_TIME = re.compile(r"t|tout|time|timestamps?|stamp", re.IGNORECASE)
_LIKE_TIME = re.compile(r"(?i:t\d+|t_.*|.*_t|.*time.*)|t[A-Z].*|.*\[0\]")
Columns = dict[str, np.ndarray]


def read_matlab(path: Path) -> list[Sheet]:
    arrays, notes = read_arrays(path)
    by_length: dict[int, Columns] = {}
    for name, array in arrays.items():
        for header, column in _columns(name, array).items():
            by_length.setdefault(len(column), {})[header] = column
    groups = [group for length in sorted(by_length, reverse=True) for group in _by_struct(by_length[length])]
    kept = [group for group in groups if len(group) > 1 and (_time_of(group) or group is groups[0])]
    if not kept:
        if OBJECTS in notes:
            raise ShipgenError(f"{path}: {OBJECTS}.")
        raise NoRows(
            f"{path}: no rows of numbers{''.join(f' ({note})' for note in notes)}. "
            "A .mat log needs a matrix, or a time vector and others of its length."
        )
    unused = {name.partition("[")[0] for group in groups if not any(group is one for one in kept) for name in group}
    if unused:
        notes.append(f"passed over, for want of a time and a channel of one length: {', '.join(sorted(unused)[:12])}")
    if len(arrays) == 1 and next(iter(arrays.values())).ndim == 2:
        sheets: list[Sheet] = [ColumnSheet(str(path), [], list(kept[0].values()))]
    else:
        sheets = [_sheet(path, group) for group in kept]
    sheets[0].notes = tuple(notes)
    return sheets


def _columns(name: str, array: np.ndarray) -> Columns:
    """Time runs along the side of a matrix that is longer."""
    if array.ndim not in (1, 2) or array.size < 2:
        return {}
    if array.ndim == 1:
        return {name: array}
    rows, columns = array.shape
    channels = array if columns > rows or (columns == rows and not _rises(array[:, 0])) else array.T
    return {f"{name}[{i}]": channel for i, channel in enumerate(channels)} if len(channels) <= MAX_COLUMNS else {}


def _by_struct(columns: Columns) -> list[Columns]:
    """Structs with a time each keep it, even where their lengths happen to agree."""
    owners = [name.rpartition(".")[0] for name in columns if _TIME.fullmatch(name.rpartition(".")[2])]
    if len(set(owners)) < 2:
        return [columns]
    groups: dict[str, Columns] = {}
    for name, column in columns.items():
        owner = max((one for one in owners if not one or name.startswith(one + ".")), key=len, default=owners[0])
        groups.setdefault(owner, {})[name] = column
    return list(groups.values())


def _rises(column: np.ndarray) -> bool:
    steps = np.diff(column.astype(float))
    return bool(np.mean(steps >= 0) > 0.95 and np.mean(steps > 0) > 0.5)


def _time_of(columns: Columns) -> str | None:
    leaves = {name: name.rpartition(".")[2] for name in columns}
    named = [name for name in columns if _TIME.fullmatch(leaves[name])]
    alike = [name for name in columns if _LIKE_TIME.fullmatch(leaves[name]) and _rises(columns[name])]
    # A small matrix is more often a set of constants than a signal.
    alike = [name for name in alike if "[" not in leaves[name] or len(columns[name]) > 20]
    return next(iter(named + sorted(alike, key=lambda name: "[" in leaves[name])), None)


def _sheet(path: Path, columns: Columns) -> Sheet:
    """A ship file names one time, so each sheet offers its own as t too."""
    time = _time_of(columns)
    if time and not {"t", "time", "timestamp", "stamp"} & {name.lower() for name in columns}:
        unit = units.split_suffix(time, "time")[1]
        columns = columns | {f"t [{unit}]" if unit else "t": columns[time]}
    return ColumnSheet(str(path), list(columns), list(columns.values()))
