"""A user's lists and arrays as the tables of floats that C reads. C trusts their sizes, so they are checked."""

import contextlib
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common import ShipgenError


def numbers(values: ArrayLike, name: str, width: int | None = None) -> np.ndarray:
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError):
        need = f"{width} numbers" if width else "numbers"
        raise ShipgenError(f"{name} needs {need}, in rows of one length.") from None


def finite(values: ArrayLike, name: str, shapes: Collection[tuple[int, ...]], need: str) -> np.ndarray:
    """A copy that has one of these shapes."""
    with contextlib.suppress(TypeError, ValueError):
        if (array := np.array(values, float)).shape in shapes and np.isfinite(array).all():
            return array
    raise ShipgenError(f"{name} is {values!r}. Give {need}.")


def rows_of(values: ArrayLike, width: int, name: str, rows: int | None = None) -> np.ndarray:
    if (table := numbers(values, name, width)).ndim != 2 or table.shape[1] != width or rows not in (None, len(table)):
        raise ShipgenError(f"{name} needs {width} values in each row, but the rows have the shape {table.shape}.")
    return table


def intervals_of(dt: ArrayLike, rows: int) -> np.ndarray:
    if (intervals := numbers(dt, "dt")).shape not in ((), (1,), (rows,)):
        raise ShipgenError(f"dt needs one number, or one for each of {rows} rows, but has the shape {intervals.shape}.")
    return np.broadcast_to(intervals, rows)


def stacked(arguments: list[tuple[ArrayLike, int, str]]) -> tuple[tuple[int, ...], list[np.ndarray]]:
    """Fresh tables with equally many rows."""
    arrays = [numbers(values, name) for values, _, name in arguments]
    for array, (_, width, name) in zip(arrays, arguments, strict=True):
        if array.shape[-1:] != (width,):
            raise ShipgenError(f"{name} needs {width} values for each ship, but has the shape {array.shape}.")
    try:
        shape = np.broadcast_shapes(*(array.shape[:-1] for array in arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for array, (*_, name) in zip(arrays, arguments, strict=True))
        raise ShipgenError(f"These need one row each, or equally many: {shapes}.") from None
    tables = [np.empty((*shape, array.shape[-1])) for array in arrays]
    for table, array in zip(tables, arrays, strict=True):
        table[...] = array
    return shape, [table.reshape(-1, table.shape[-1]) for table in tables]
