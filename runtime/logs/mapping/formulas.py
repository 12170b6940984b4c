"""Formulas of columns, `keep` among them. Their operands may lie in several tables, and be logged at other times."""

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.formulas import computed
from shipgen.generator.common.syntax import CONSTANTS, Operand, Tree
from shipgen.logs.formats.cells import SENTINELS
from shipgen.logs.formats.sheet import Sheet

GAP, SELDOM = 5, 20  # usual intervals; a column with fewer values is logged when it changes


def read_operand(sheet: Sheet, column: int, operand: Operand) -> np.ndarray:
    """A value for each of the sheet's rows, and NaN where its cell is empty."""
    numbers = sheet.numbers([column], lenient=True)[:, 0]
    if operand.text is None and np.isfinite(numbers).any():
        return _without_marks(sheet.numbers([column])[:, 0])
    texts = np.array([text.strip("\"' ").casefold() for text in sheet.texts(column)], object)
    known = ~np.isin(texts, ["", "nan"])
    if operand.text is not None:
        return np.where(known, texts == operand.text, np.nan)
    for word in ("true", "false"):
        numbers[texts == word] = CONSTANTS[word]
    if known.any() and np.isnan(numbers).all():
        raise ShipgenError(
            f"{sheet.source}, {sheet.describe(column)}: the ship file takes this for a number, but it holds text "
            f"such as {texts[known][0][:40]!r}. Compare it with text in quotes."
        )
    return numbers


def _without_marks(values: np.ndarray) -> np.ndarray:
    """Once a formula has clipped or mixed it, a logger's mark for no value would pass for a reading."""
    marks = np.isin(np.abs(values), SENTINELS)
    others = np.abs(values[np.isfinite(values) & ~marks])
    return np.where(marks & (np.abs(values) > 3 * others.max()), np.nan, values) if others.any() else values


def held(values: np.ndarray, for_ever: bool = True) -> np.ndarray:
    """Each value stands until the next. A steady stream that stops does not stand `for_ever`."""
    rows, known = np.arange(len(values)), np.flatnonzero(np.isfinite(values))
    last = np.maximum.accumulate(np.where(np.isfinite(values), rows, 0))
    if for_ever or len(known) < SELDOM:
        return values[last]
    return np.where(rows - last <= GAP * np.quantile(np.diff(known), 0.8), values[last], np.nan)


def result_of(formula: Tree, columns: dict[Operand, np.ndarray]) -> np.ndarray:
    """In each row in which an operand has a value."""
    values = computed(formula, lambda operand: held(columns[operand], operand.text is not None))
    return np.where(np.isfinite(list(columns.values())).any(axis=0), values, np.nan)
