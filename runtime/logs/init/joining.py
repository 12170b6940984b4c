"""The columns of a few runs as one list of series, with the runs end to end."""

import os
import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from shipgen.generator.common.formulas import yaw_of
from shipgen.logs.cleaning.coarse_clock import refined
from shipgen.logs.init.runs import Run
from shipgen.logs.init.tables import Table
from shipgen.logs.judge.series import Series
from shipgen.logs.judge.vocabulary import Words, words_of

QUATERNION_ORDERS = ("xyzw", "1230", "2341")  # the last letters of x, y, z and w; numbered ones begin with w
NORM_TOLERANCE = 0.02
MOST_LEVELS = 3


def joined_columns(runs: list[Run]) -> list[Series]:
    joined: dict[tuple[str, str | int], Series] = {}
    start = 0.0
    for run in runs:
        spans = np.array([table.span for table in run if np.isfinite(table.span[0])] or [(0.0, 0.0)])
        holders = Counter(header for table in run for header in set(table.sheet.headers))
        for table, name in zip(run, _table_names(run), strict=True):
            for series in _series_of(table, name, holders):
                series.t = series.t - spans.min() + start
                if earlier := joined.get((name, series.column)):
                    if series.levels:
                        levels = tuple(dict.fromkeys(earlier.levels + series.levels))
                        places = np.array([levels.index(level) for level in series.levels], float)
                        series.levels, series.values = levels, places[series.values.astype(int)]
                    series.t, series.values = np.r_[earlier.t, series.t], np.r_[earlier.values, series.values]
                joined[name, series.column] = series
        start += 2 * float(np.ptp(spans))  # a gap, so that nothing is compared across runs
    found = list(joined.values())
    return found + _quaternions(found)


def _table_names(run: Run) -> list[str]:
    """Without what the files of a run have in common, so that a name fits the other runs too."""
    if len({table.path for table in run}) == 1 or any(table.sheet.topic for table in run):
        return [table.sheet.topic for table in run]
    paths = [re.split(r"(?<=[/_\-. ])", PurePath(table.path).with_suffix("").as_posix()) for table in run]
    first = min(len(os.path.commonprefix(paths)), min(map(len, paths)) - 1)
    paths = [path[first:] for path in paths]
    ending = os.path.commonprefix([path[::-1] for path in paths])[: min(map(len, paths)) - 1]
    last = next((i for i, part in enumerate(ending) if not re.search(r"\d", part)), len(ending))  # a date or number
    return ["".join(path[: len(path) - last]).rstrip("_-. /") for path in paths]


def _series_of(table: Table, name: str, holders: Counter[str]) -> list[Series]:
    sheet, clock = table.sheet, table.clock
    times = clock.times if clock else np.full(len(table.numbers), np.nan)
    if (np.diff(times) >= 0).all():
        times = refined({"t": times, "row": np.arange(len(times))}, [])["t"]
    standard = {column: channel for channel, column in sheet.standard.items()}
    found = []
    for column, values in enumerate(table.numbers.T):
        repeats = clock and clock.named and table.channels[column] == "t"
        if clock and (column == clock.column or (repeats and np.array_equal(values, table.numbers[:, clock.column]))):
            continue
        header = sheet.headers[column] if sheet.headers else ""
        levels: tuple[str, ...] = ()
        if np.isnan(values).all() and not sheet.topic:
            texts = [text.strip("\"' ") for text in sheet.texts(column)]
            if len(words := sorted(set(texts) - {"", "nan"})) <= MOST_LEVELS:
                levels, values = tuple(words), np.array([words.index(own) if own in words else np.nan for own in texts])
        kept = np.isfinite(values) & (np.isfinite(times) | (clock is None))
        found.append(
            Series(
                header=header,
                column=table.reference(column),
                table=name,
                words=table.words[column],
                context=words_of(name),
                t=times[kept],
                values=values[kept],
                shared=bool(name) and not sheet.topic and (holders[header] > 1 or not header),
                standard=standard.get(column, ""),
                rank=sheet.rank,
                converted=bool(levels) or (bool(standard) and column not in standard),
                in_percent=sheet.helm_in_percent,
                levels=levels,
            )
        )
    return found


def _quaternions(columns: list[Series]) -> list[Series]:
    """The yaw of any four columns that are named as one quaternion and have a norm of one."""
    groups: dict[tuple[str, Words], dict[str, Series]] = {}
    for series in columns:
        name = "_".join(series.words)
        if not series.converted and (match := re.fullmatch(r"(|.*_|(?:.*_)?q(?:uat)?)([xyzw0-4])", name)):
            groups.setdefault((series.table, words_of(match[1])), {})[match[2]] = series
    found = []
    for (_, words), group in groups.items():
        parts = next((tuple(group[key] for key in keys) for keys in QUATERNION_ORDERS if set(keys) <= set(group)), ())
        if len({len(part.values) for part in parts}) != 1 or not len(parts[0].values):
            continue
        x, y, z, w = (part.values for part in parts)
        if abs(np.median(x * x + y * y + z * z + w * w) - 1) < NORM_TOLERANCE:
            yaw = yaw_of(x, y, z, w)
            shared = any(part.shared for part in parts)
            found.append(replace(parts[0], words=words, values=yaw, parts=parts, shared=shared))
    return found
