"""What a format's standard messages mean, from a table with these columns:

messages | channels | their fields | unit, and what a direction counts from | when they are valid

Earlier messages are preferred. Within one, the first row that has any value gives the channel. `-a` changes the sign,
`a+b` adds a correction where there is one, and four fields are a quaternion's x, y, z and w. A depth counts
from the surface, and a sounding from the transducer or the keel.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shipgen.generator.common import units
from shipgen.generator.common.formulas import computed, yaw_of
from shipgen.generator.common.geometry import wrap
from shipgen.generator.common.syntax import operands, parse
from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.logs.formats.sheet import NoRows, Sheet
from shipgen.logs.formats.topics import Columns, Topic

ACTUATORS = {"rudder": "angle", "revolutions": "rev", "thruster": "rev", "pitch": "pitch"}
QUANTITIES = LOG_CHANNELS | ACTUATORS | {"variation": "angle", "depth": "depth", "sounding": "depth"}
MAGNETIC, BOW, EAST, TOWARDS = "magnetic", "bow", "east", "towards"  # from the east, angles count anticlockwise
MAGNETIC_RANK, LATER_RANK = 40, 80  # added, so that only a first sensor that failed gives way


class Meaning(NamedTuple):
    kinds: list[str]
    channels: list[str]
    fields: list[str]
    unit: list[str]
    valid: list[str]


class _Reading(NamedTuple):
    topic: Topic
    channel: str
    values: np.ndarray
    origin: str


def table(text: str) -> list[Meaning]:
    return [Meaning(*(cell.split() for cell in line.split("|"))) for line in text.strip().splitlines()]


def sheets_of(
    path: Path, topics: Sequence[Topic], meanings: Sequence[Meaning], notes: list[str], filled: bool = True
) -> list[Sheet]:
    """Without `filled`, the format writes zeros for what it never had."""
    if not topics:
        raise NoRows(f"{path}: no messages with numbers{''.join(f'; {note}' for note in notes)}. Check the file.")
    kinds = list(dict.fromkeys(kind for meaning in meanings for kind in meaning.kinds))
    ranks = {one: [*kinds, one.kind].index(one.kind) + LATER_RANK * min(one.later, 9) for one in topics}
    with np.errstate(all="ignore"):
        readings = [reading for topic in topics for reading in _readings(topic, meanings, filled, notes)]
        _turn_to_true_north(readings, ranks, notes)
    standard: dict[Topic, Columns] = {topic: {} for topic in topics}
    for topic, channel, values, _ in sorted(readings, key=lambda reading: reading.topic.side or 0):
        if channel in ACTUATORS:
            alike = (key for other in topics if other.name == topic.name for key in standard[other])
            channel += f" {1 + sum(key.startswith(channel) for key in alike)}"
        if channel != "variation" and np.isfinite(values).any():
            standard[topic].setdefault(channel, values)
    for topic in (one for one in topics if one.later and any(key.split()[0] in ACTUATORS for key in standard[one])):
        notes.append(
            f"{topic.kind} and {topic.name} come from two senders with one number. If they are twins, which is port? "
            "Map each in [log.columns]"
        )
    zeros = {topic.name for topic in topics if topic.instrument in ("", "0")}
    return [
        one.sheet(path, standard[one], ranks[one], notes * (one is topics[0]), one.name not in zeros) for one in topics
    ]


def _readings(topic: Topic, meanings: Sequence[Meaning], filled: bool, notes: list[str]) -> Iterator[_Reading]:
    fields, given, refused = topic.fields, set[str](), dict[str, str]()
    for kinds, channels, names, (unit, *origin), valid in meanings:
        terms = [name.lstrip("-").split("+") for name in names]
        if topic.kind not in kinds or any(own[0] not in fields for own in terms) or given.intersection(channels):
            continue
        columns = [fields[first] + sum(np.nan_to_num(fields.get(one, 0)) for one in rest) for first, *rest in terms]
        passing, reason = _passing(" ".join(valid), fields)
        if not passing.any() and reason:
            refused[" and ".join(channels)] = reason
        if topic.side is None or not (passing & np.isfinite(sum(columns)) & (filled | np.any(columns, axis=0))).any():
            continue
        if len(columns) == 4:
            columns = [yaw_of(*columns)]
        factor = np.where(passing, units.factor(unit, QUANTITIES[channels[0]]) or 1, np.nan)
        columns = [one * factor * (-1 if name[0] == "-" else 1) for one, name in zip(columns, names, strict=False)]
        if origin == [EAST]:
            columns = [wrap(np.pi / 2 - columns[0])]
        if origin == [TOWARDS]:
            columns = [np.hypot(*columns), np.arctan2(-columns[1], -columns[0])]
        given.update(set(channels) - ACTUATORS.keys())
        yield from (_Reading(topic, *pair, "".join(origin)) for pair in zip(channels, columns, strict=True))
    if refused and not given and not topic.later:
        notes.append(f"{topic.name} gives no {next(iter(refused))}, as {next(iter(refused.values()))}")


def _passing(condition: str, fields: Columns) -> tuple[np.ndarray, str]:
    """With the reason, for when no row passes. A flag that older loggers lack fails none."""
    rows = np.ones(len(next(iter(fields.values()))), bool)
    if not condition:
        return rows, ""
    tree = parse(condition, "")
    tests = tree[1:] if isinstance(tree, tuple) and tree[0] == "and" else [tree]
    known = [test for test in tests if all(own.name in fields for own in operands(test))]
    flags = [np.nan_to_num(computed(test, lambda own: fields[str(own.name)])) != 0 for test in known]
    failed = [
        str(own.name) for test, flag in zip(known, flags, strict=True) if not flag.any() for own in operands(test)
    ]
    found = " and ".join(f"{name} is {np.median(fields[name]):g}" for name in failed if name[0] != "_")
    return np.all([rows, *flags], axis=0), found


def _turn_to_true_north(readings: list[_Reading], ranks: dict[Topic, int], notes: list[str]) -> None:
    variations = {one.topic: one.values for one in readings if one.channel == "variation"}
    usual = float(np.nanmedian(np.concatenate([*variations.values()]))) if variations else 0.0
    for topic, _, values, _ in (one for one in readings if one.origin == MAGNETIC):
        values += np.nan_to_num(variations.get(topic, usual), nan=usual)
        if not variations:
            ranks[topic] += MAGNETIC_RANK
            notes.append(f"{topic.name} counts from magnetic north, as the log gives no variation")
    compass = min((one for one in readings if one.channel == "psi"), key=lambda one: ranks[one.topic], default=None)
    for topic, _, values, _ in (one for one in readings if one.origin == BOW):
        if compass:
            known = np.isfinite(compass.values)
            values += np.interp(topic.t, compass.topic.t[known], np.unwrap(compass.values[known]))
        values[:] = values % (2 * np.pi) if compass else np.nan
