"""Which tables make up one run, and which of them each channel comes from."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.stamps import in_order
from shipgen.logs.mapping.across import operand_keys
from shipgen.logs.mapping.columns import BY_MESSAGE
from shipgen.logs.mapping.side_by_side import nearness
from shipgen.logs.tables import Table

Run = list[Table]


def group_into_runs(ship: Ship, tables: Sequence[Table]) -> list[Run]:
    """A file with the first actuator starts a run. Others join one by time, folder and likeness of name."""
    files: dict[str, Run] = {}
    for table in tables:
        files.setdefault(f"{id(table.source)} {table.label}", []).append(table)
    first = {ship.channel_names[0], *list(operand_keys(ship, ship.channel_names[0]).values())[:1]}
    starts = [file for file in files.values() if first & _offers(file).keys()]
    runs = [list(file) for file in starts]
    for file in (file for file in files.values() if not first & _offers(file).keys()):
        near = {
            number: (*nearness(start[0].label, file[0].label), not _clash(runs[number], file))
            for number, start in enumerate(starts)
            if _may_join(file, start)
        }
        if near:
            runs[max(near, key=near.__getitem__)].extend(file)
        else:
            runs.append(file)
    return runs


def _offers(tables: Iterable[Table]) -> dict[str, int]:
    """Each channel's least doubt."""
    return dict(sorted((item for table in tables for item in table.doubts.items()), key=lambda item: -item[1]))


def _clash(one: Run, other: Run) -> bool:
    return bool(_offers(one).items() & _offers(other).items())


def _may_join(file: Run, start: Run) -> bool:
    (low, high), (own_low, own_high) = (
        (min(table.channels["t"].min() for table in own), max(table.channels["t"].max() for table in own))
        for own in (start, file)
    )
    return bool(low <= own_high and own_low <= high) and not _clash(start, file)


def with_one_source_each(run: Run) -> Run:
    """Each channel stays only in the table that is least in doubt for it."""
    least, tied = _offers(run), {}
    if least.get("lat") == least.get("lon") == 0 < least.get("x", 0):  # a mapped place outranks one that has the name
        least = {name: doubt for name, doubt in least.items() if name not in ("x", "y")}
    for name, doubt in least.items():
        if len(owners := [table for table in run if table.doubts.get(name) == doubt]) > 1:
            tied[name] = owners
    settled = least.keys() - tied.keys()
    for name, (one, other, *_) in tied.items():
        # Two receivers do not matter to a run that has its motion from elsewhere.
        if least[name] <= BY_MESSAGE or not motion.motion_channels(settled):
            raise _ambiguous(name, one, other)
    kept = [
        replace(
            table,
            channels={name: own for name, own in table.channels.items() if name == "t" or name in names},
            columns={name: own for name, own in table.columns.items() if name == "t" or name in names},
        )
        for table in run
        if (names := {name for name in settled if table.doubts.get(name) == least[name]})
    ]
    return kept or run[:1]


def _ambiguous(name: str, one: Table, other: Table) -> ShipgenError:
    if one.topic and other.topic and one.label == other.label:
        first, second = (own.columns[name].split(" in ")[0] for own in (one, other))
        return ShipgenError(
            f"{one.label}: both {first} and {second} give {name}. "
            f'Say in [log.columns] which counts, such as {name} = "{second}".'
        )
    return ShipgenError(
        f"{one.label} and {other.label} cover the same time and both hold {name}. Give each run "
        f'its own folder, or say which file counts: {name} = {{ column = ..., file = "part of its name" }}.'
    )


def joined(ship: Ship, run: Run, notes: list[str]) -> Channels:
    """One row for each row of each table, with the other tables' channels empty."""
    tables = []
    for table in run:
        # Each has its own faults of the clock, which joining would hide.
        own: list[str] = []
        parts = in_order(ship, table.channels, own)
        notes += [f"{table.topic or Path(table.label).name}: {note}" for note in own]
        tables.append({name: np.concatenate([part[name] for part in parts]) for name in table.channels})
    times = np.unique(np.concatenate([channels["t"] for channels in tables]))
    result = {}
    for channels in tables:
        for name in channels.keys() - {"t"}:
            known = np.isfinite(channels[name])
            result[name] = np.full(len(times), np.nan)
            result[name][np.searchsorted(times, channels["t"][known])] = channels[name][known]
    return {"t": times} | dict(sorted(result.items()))
