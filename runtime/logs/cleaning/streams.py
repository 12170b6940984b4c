"""Each channel as a stream of its own: which cells are readings, found before anything is resampled."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from shipgen.generator.common.geometry import wrap
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import false_values, repeats
from shipgen.logs.cleaning.motion import POSITION_PAIRS
from shipgen.logs.cleaning.resampling import longest_interval, samples_of
from shipgen.numerics.signals import integrate, runs_of

FEWEST_VALUES = 12
LONGEST_RECKONING = 10.0  # in units of sqrt(L/g): how long the yaw rate may stand in for the heading


class Span(NamedTuple):
    """A time in which some channels were not taken as they stand."""

    channels: tuple[str, ...]  # empty for all of them
    start: float
    end: float
    reason: str  # such as "frozen"
    repaired: bool  # bridged from the readings around it; otherwise this time is left out
    part: int = 0


class Streams(NamedTuple):
    channels: Channels  # NaN wherever a cell is no reading
    spans: list[Span]
    notes: list[str]


def find_streams(ship: Ship, part: Channels, number: int) -> Streams:
    channels, notes = dict(part), []
    names = [name for name in part if name != "t"]
    sensors = [name for name in names if name not in ship.channel_names]
    faults: list[tuple[str, str, np.ndarray]] = []

    def search(test: Callable[[str, np.ndarray], np.ndarray], among: list[str], by_gaps: bool = False) -> Channels:
        found = {name: np.zeros(len(part["t"]), bool) for name in among}
        for name, rows in found.items():
            known = np.flatnonzero(np.isfinite(channels[name]))
            t = part["t"][known]
            for own in np.split(known, np.flatnonzero(np.diff(t) > longest_interval(ship, t)) + 1 if by_gaps else []):
                if len(own) >= FEWEST_VALUES:
                    rows[own] = test(name, channels[name][own])
        return found

    def blank(found: dict[str, np.ndarray], reason: str = "") -> None:
        for name, rows in found.items():
            if (rows := rows & np.isfinite(channels[name])).any():
                channels[name] = np.where(rows, np.nan, channels[name])
                faults.extend([(name, reason, rows)] * bool(reason))

    blank(search(partial(false_values.sentinels, ship), names), "a logger's mark for no value")
    blank(search(partial(false_values.impossible, ship), names), "far outside what is possible")
    blank(false_values.lost_frames(channels), "zeros for a lost fix or frame")
    slow = _by_fix(search(repeats.held, sensors), channels)
    blank({name: rows | _of_unknown_age(channels[name]) for name, rows in slow.items() if rows.any()})
    for name in (name for name, rows in slow.items() if rows.any()):
        interval = np.median(np.diff(samples_of(channels, name)[0]))
        notes.append(f"{name} is updated only every {interval:.2g} s; the repeats between do not count")
    stuck = _by_fix(search(repeats.frozen, sensors, by_gaps=True), channels)
    for name in (name for name in sensors if slow[name].any()):
        known = np.flatnonzero(np.isfinite(channels[name]))
        stuck[name] = stuck[name].copy()
        stuck[name][known[1:]] |= stuck[name][known[:-1]]  # nor is the age of the first value after a freeze known
    blank(stuck, "frozen")

    spans = _merged(span for fault in faults for span in _spans(channels, *fault, number))
    if any("psi" in span.channels for span in spans):
        channels["psi"] = _reckoned_heading(ship, channels)
    return Streams(channels, spans, notes)


def _of_unknown_age(held: np.ndarray) -> np.ndarray:
    """An update that shows after an empty cell may have come during it, unless empty cells are the rule."""
    empty = np.isnan(held)
    return np.append(False, empty[:-1]) & (empty.mean() < repeats.HELD_SHARE)


def _by_fix(found: dict[str, np.ndarray], channels: Channels) -> dict[str, np.ndarray]:
    """A fix has two coordinates. Where one shows a fault, the other has it too wherever it repeats."""
    for pair in (pair for pair in POSITION_PAIRS if set(pair) <= found.keys()):
        if (either := found[pair[0]] | found[pair[1]]).any():
            known = np.flatnonzero(np.isfinite(channels[pair[0]] + channels[pair[1]]))
            same = np.zeros(len(either), bool)
            same[known[1:]] = np.all([np.diff(channels[name][known]) == 0 for name in pair], axis=0)
            moved = {name: found[name] & ~same for name in pair}
            # One coordinate alone stands still on a course along the other's axis.
            hurried = np.any([moved[name] & (np.diff(channels[name], prepend=np.nan) != 0) for name in pair], axis=0)
            found |= dict.fromkeys(pair, (either & same) | hurried)
    return found


def _reckoned_heading(ship: Ship, channels: Channels) -> np.ndarray:
    """The heading with its short holes filled from the yaw rate."""
    times, headings = samples_of(channels, "psi")
    if "r" not in channels or len(times) < 2 or len((rates := samples_of(channels, "r"))[0]) < 2:
        return channels["psi"]
    t, psi = channels["t"], channels["psi"].copy()
    turned = np.interp(t, rates[0], integrate(rates[1], np.diff(rates[0])))
    drift = np.interp(t, times, np.unwrap(headings - np.interp(times, t, turned)))
    edges, after = np.concatenate([t[:1], times, t[-1:]]), np.searchsorted(times, t)
    short = np.diff(edges)[after] <= LONGEST_RECKONING * ship.hull.wave_time
    filled = np.isnan(psi) & np.isfinite(channels["r"]) & short
    last = headings[np.maximum(after[filled] - 1, 0)]
    psi[filled] = last + wrap((turned + drift)[filled] - last)
    return psi


def _spans(channels: Channels, name: str, reason: str, rows: np.ndarray, part: int) -> Iterator[Span]:
    """From the last reading before each fault to the first after it."""
    t, times = channels["t"], samples_of(channels, name)[0]
    edges = np.concatenate([t[:1], times, t[-1:]])
    for hole in np.unique(np.searchsorted(times, t[runs_of(rows)[0]])):
        yield Span((name,), float(edges[hole]), float(edges[hole + 1]), reason, True, part)


def _merged(spans: Iterator[Span]) -> list[Span]:
    together: dict[Span, tuple[str, ...]] = {}
    for span in spans:
        key = span._replace(channels=())
        together[key] = together.get(key, ()) + span.channels
    return sorted((key._replace(channels=names) for key, names in together.items()), key=lambda span: span.start)
