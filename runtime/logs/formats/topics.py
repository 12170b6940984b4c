"""The messages of a recording, gathered into streams and put on one clock.

A message belongs to its sender: an address, a talker or a component. A sender may have several instruments: instances,
ports or numbered engines. No two of either share a stream. `KIND:field` means instrument 0, or the only one, from the
sender that gives most of it. Others are `KIND:1.field` and `KIND[sender]:field`.
"""

from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shipgen.generator.common import MAX_LOG_BYTES, ShipgenError
from shipgen.logs.formats.column_sheet import ColumnSheet
from shipgen.logs.formats.sheet import Sheet, check_row_count

MOST_FIELDS = 1_000
LONGEST_DELAY = 0.5  # s from stamp to record; any longer is taken for another clock
TRUNCATED = "{} is truncated or damaged; every whole message in it was read"
Columns = dict[str, np.ndarray]


@dataclass(eq=False)
class Topic:
    kind: str
    name: str
    t: np.ndarray  # in seconds
    fields: Columns  # as recorded; those that start with an underscore are a reader's own, and are not shown
    later: int = 0  # 0 for the first sender or instance of its kind
    instrument: str = ""  # which of a sender's several, such as an engine's number
    side: float | None = 0.0  # orders actuators from port; None for a topic that is to give no channel
    stamps: np.ndarray | None = None  # the sender's own times
    sender: str = ""

    def sheet(self, path: Path, standard: Columns, rank: int, notes: Sequence[str], plain: bool) -> Sheet:
        """`standard` are in shipgen's frames and units. `plain`: its name has no instrument 0."""
        prefix = f"{self.instrument}." * bool(self.instrument)
        shown = {prefix + name: values for name, values in self.fields.items() if not name.startswith("_")}
        names = [*shown, *(f"@{name}" for name in standard)]
        columns = [self.t, *shown.values(), *standard.values()]
        sheet = ColumnSheet(str(path), ["t", *(f"{self.name}:{name}" for name in names)], columns)
        sheet.topic, sheet.rank, sheet.notes = self.name, rank, tuple(notes)
        sheet.instrument = prefix * (plain or self.instrument == "0")
        sheet.standard = {name: column for column, name in enumerate(standard, 1 + len(shown))}
        return sheet


class Recorder:
    def __init__(self, path: Path) -> None:
        self.path, self.cells = path, 0
        self.tables: dict[tuple[str, str, str], tuple[array[float], dict[str, array[float]]]] = {}

    def add(self, kind: str, time: float, values: Mapping[str, float], sender: str = "", instrument: str = "") -> None:
        if (key := (kind, sender, instrument)) not in self.tables:
            self.tables[key] = array("d"), {}
        times, columns = self.tables[key]
        if not values.keys() <= columns.keys():  # fields come and go, and sequences change in length
            for name in [name for name in values if name not in columns][: MOST_FIELDS - len(columns)]:
                columns[name], self.cells = array("d", [np.nan]) * len(times), self.cells + len(times)
        times.append(time)
        for name, column in columns.items():
            column.append(values.get(name, np.nan))
        self.cells += len(columns)
        check_row_count(f"{self.path}, {kind}", len(times))
        if 8 * self.cells > MAX_LOG_BYTES:
            raise ShipgenError(
                f"{self.path}: its numbers are over the limit of {MAX_LOG_BYTES / 2**20:,.0f} MiB. "
                "Split it, or keep only the topics needed."
            )

    def topics(self, naming: str = "{kind}[{sender}]") -> list[Topic]:
        found, ahead = {}, Counter[tuple[str, str]]()
        for key in sorted(self.tables, key=lambda key: -len(self.tables[key][0])):
            (kind, sender, instrument), (times, columns) = key, self.tables[key]
            later, fields = ahead[kind, instrument], {field: np.asarray(column) for field, column in columns.items()}
            name = naming.format(kind=kind, sender=sender) if later else kind
            found[key] = Topic(kind, name, np.asarray(times), fields, later, instrument, sender=sender)
            ahead[kind, instrument] += 1
        return [found[key] for key in sorted(found)]


def rises(stamps: np.ndarray) -> bool:
    steps = np.diff(stamps)
    return bool((steps >= 0).all() and np.count_nonzero(steps) >= 0.9 * len(steps))


def on_one_clock(topics: Sequence[Topic], leader: Topic | None) -> list[Topic]:
    """Record times become those of the leader's stamps, if there is one. Stamps have less jitter than record times,
    but only those that agree with them line up with the topics that have none. Returns the topics whose do not."""
    recorded, others = leader.t if leader else np.empty(0), []
    for topic in topics:
        if leader and leader.stamps is not None:
            topic.t = np.interp(topic.t, recorded, leader.stamps) + topic.t - np.clip(topic.t, *recorded[[0, -1]])
        if topic.stamps is not None and topic.stamps.any():
            delays = np.abs(topic.t - topic.stamps)
            if rises(topic.stamps) and np.median(delays) <= LONGEST_DELAY and delays.max() <= 10 * LONGEST_DELAY:
                topic.t = topic.stamps
            else:
                others.append(topic)
    return others
