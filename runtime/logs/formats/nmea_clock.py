"""When NMEA sentences were sent, although most of them do not say."""

import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.common.units import DAY
from shipgen.logs.formats.dates import parse_moment

MAX_LATENCY = 2.0  # s; a fix's own time that strays further from the logger's is not trusted
_TAG = re.compile(r"[\\,]c:(\d+(?:\.\d+)?)")
_COUNT = re.compile(r"(\d+(?:\.\d+)?)(?:[,;\s]+[A-Za-z]\w*)*")


def prefix_time(prefix: str) -> float:
    """The seconds in a tag block or in what a logger wrote before the sentence; NaN for none."""
    text = prefix.strip(' \t,;:[]()<>"-|')
    if count := _TAG.search(prefix) or _COUNT.fullmatch(text):
        value = float(count[1])
        return value / next((tick for tick in (1e9, 1e6, 1e3) if value > 1e8 * tick), 1)
    if text[:1].isalnum():
        for moment in (text, re.sub(r"[,;\t]", " ", text), re.sub(r"[\])]?[,;\s]+[^,;\s]+$", "", text)):
            with contextlib.suppress(ValueError, OverflowError):
                return parse_moment(moment, day_first=True)
    return math.nan


def times_of(path: Path, moments: np.ndarray, topics: list[np.ndarray]) -> Iterator[np.ndarray]:
    """For each topic's places among the sentences. `moments` has a row for each sentence: the logger's time, its own
    seconds since midnight, that midnight, and a number for its talker and kind."""
    if topics:
        clock, own = _clock(path, *moments.T)
    for places in (topic.astype(int) for topic in topics):
        coarse = np.mean(np.diff(own[places], prepend=np.nan) == 0) > 0.3  # several fixes, stamped in whole seconds
        yield np.where(np.isfinite(own[places]) & ~coarse, own[places], clock.at(places))


def _clock(
    path: Path, stamps: np.ndarray, own: np.ndarray, midnights: np.ndarray, senders: np.ndarray
) -> tuple["Clock", np.ndarray]:
    """The file's clock, and each sentence's own time on it, or NaN."""
    timed, stamped = np.flatnonzero(np.isfinite(own)), np.flatnonzero(np.isfinite(stamps))
    own[timed] = _across_midnight(own[timed], midnights[timed])
    if len(stamped) > len(own) / 2 or (len(stamped) and not len(timed)):
        t = stamps[stamped]
        clock = Clock.of(stamped, np.unwrap(t, period=DAY) if t.max() <= DAY else t)
        if len(timed):
            # A fix's own time is free of the logger's jitter.
            late = stamps[timed] - own[timed] if t.max() > DAY else clock.at(timed) - own[timed]
            usual = np.nanmedian(late) if np.isfinite(late).any() else math.nan
            own[timed] = np.where(abs(late - usual) < MAX_LATENCY, own[timed] + usual, np.nan)
        return clock, own
    if not len(timed):
        raise ShipgenError(
            f"{path}: no valid sentence gives the time. Record RMC, GGA, GLL or ZDA too, "
            "or let the logger write the time before each sentence."
        )
    steadiest = max(np.unique(senders[timed]), key=lambda one: len(np.unique(own[timed][senders[timed] == one])))
    return Clock.of(timed, own[timed], senders[timed] == steadiest), own


def _across_midnight(seconds: np.ndarray, midnights: np.ndarray) -> np.ndarray:
    """Times of day on one scale. `midnights` holds the date of those that have one, and NaN for the others."""
    t = np.unwrap(seconds, period=DAY)
    dated = np.flatnonzero(np.isfinite(midnights))
    if not len(dated):
        return t
    latest = dated[np.maximum(np.searchsorted(dated, np.arange(len(t)), "right") - 1, 0)]
    return t + DAY * np.round((midnights + seconds - t)[latest] / DAY)


@dataclass(frozen=True)
class Clock:
    """The places in the file where the time moves on, and the times there."""

    places: np.ndarray
    times: np.ndarray

    @classmethod
    def of(cls, places: np.ndarray, times: np.ndarray, trusted: np.ndarray | None = None) -> "Clock":
        """Only `trusted` times count, since two devices may disagree, but any sentence may be the first to give one."""
        starts = np.flatnonzero(np.diff(times, prepend=np.nan) != 0)
        if trusted is not None:
            starts = starts[np.logical_or.reduceat(trusted, starts)]
            starts = starts[np.diff(times[starts], prepend=np.nan) != 0]
        return cls(places[starts], times[starts])

    def at(self, places: np.ndarray) -> np.ndarray:
        """For the sentences of one kind: those between two ticks share the interval evenly, from its start."""
        tick = np.searchsorted(self.places, places, "right") - 1
        first = np.searchsorted(tick, tick)
        count = np.searchsorted(tick, tick, "right") - first
        step = np.append(np.diff(self.times), np.nan)[tick] / count
        known = step > 0
        usual = float(np.median(step[known])) if known.any() else 0.0
        step = np.where(known & (step < 3 * usual), step, usual)  # a pause in the recording is not filled
        order = np.arange(len(places)) - first - np.where(tick < 0, count, 0)
        return self.times[np.maximum(tick, 0)] + order * step
