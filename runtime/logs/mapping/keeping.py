"""Keep only the rows that meet the ship file's condition. Each of its comparisons is read as a channel of 0 and 1."""

import numpy as np

from shipgen.generator.common.errors import ShipgenError, suggest
from shipgen.generator.common.text import first_few
from shipgen.generator.ship.conditions import evaluate
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.row_filter import TRUTHS, Comparison, parse_row_filter
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.mapping.columns import Channels, find_column
from shipgen.numerics.signals import runs_of

MOST_NAMED = 3


def _comparisons(ship: Ship) -> dict[str, Comparison]:
    return parse_row_filter(ship.log.keep).comparisons if ship.log.keep else {}


def tested_columns(ship: Ship, sheet: Sheet) -> dict[str, int]:
    found = {key: find_column(sheet, own.column, "rev") for key, own in _comparisons(ship).items()}
    return {key: column for key, column in found.items() if column is not None}


def read_tests(ship: Ship, sheet: Sheet) -> Channels:
    """A value for each of the sheet's rows, and NaN where its cell is empty."""
    tests = {}
    for key, column in tested_columns(ship, sheet).items():
        _, test, value = _comparisons(ship)[key]
        texts = np.array([text.strip("\"' ").casefold() for text in sheet.texts(column)], object)
        known = (texts != "") & (texts != "nan")
        if isinstance(value, str):
            tests[key] = np.where(known, test(texts, value.casefold()), np.nan)
            continue
        numbers = sheet.numbers([column], lenient=True)[:, 0]
        for word, number in TRUTHS.items():
            numbers[texts == word] = number
        if known.any() and np.isnan(numbers).all():
            raise ShipgenError(
                f"{sheet.source}, {sheet.describe(column)}: log.keep compares this with a number, but it holds text "
                f"such as {texts[known][0][:40]!r}. Compare it with text in quotes."
            )
        tests[key] = np.where(np.isfinite(numbers), test(numbers, value), np.nan)
    return tests


def untested(ship: Ship, channels: Channels, sheets: list[Sheet]) -> list[str]:
    """A warning where a run lacks a column. Logs that shipgen wrote lack them all, so it is no error."""
    absent = [str(own.column) for key, own in _comparisons(ship).items() if key not in channels]
    headers = [header for sheet in sheets for header in sheet.headers if header]
    return [
        f"no values in the column {name!r} of log.keep, so all rows are kept. {suggest(name, headers)}".rstrip(".")
        for name in absent[:1]
    ]


def kept_parts(ship: Ship, parts: list[Channels], notes: list[str]) -> list[Channels]:
    """Without the channels of the tests. Each run of rows that pass is a part of its own."""
    keys = _comparisons(ship).keys()
    plain = [{name: values for name, values in part.items() if name not in keys} for part in parts]
    if not ship.log.keep or not keys <= parts[0].keys():
        return plain
    tree, start, kept, dropped = parse_row_filter(ship.log.keep).tree, parts[0]["t"][0], [], []
    for part, own in zip(parts, plain, strict=True):
        tests, t = {key: _held(part[key]) for key in keys}, part["t"]
        passing = evaluate(tree, {key: values == 1 for key, values in tests.items()})
        passing &= np.isfinite(list(tests.values())).all(axis=0)
        orders = {name: _held(own[name]) for name in ship.channel_names}
        for first, stop in zip(*runs_of(passing), strict=True):
            kept.append({name: values[first:stop].copy() for name, values in own.items()})
            for name, values in orders.items():  # an order may be logged only when it changes
                kept[-1][name][0] = values[first]
        dropped += [f"{t[a] - start:.1f} to {t[b - 1] - start:.1f} s" for a, b in zip(*runs_of(~passing), strict=True)]
    if dropped:
        notes.append(f"log.keep leaves out {first_few(dropped, MOST_NAMED)}")
    return kept


def _held(values: np.ndarray) -> np.ndarray:
    return values[np.maximum.accumulate(np.where(np.isfinite(values), np.arange(len(values)), 0))]
