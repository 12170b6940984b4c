"""One run as it was logged, and its stretches as fitting and scoring need them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.common import Part, ShipgenError, Shown, first_few
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.resampling import Resampler, between, samples_of
from shipgen.logs.cleaning.streams import Span, Streams, find_streams
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.preparation import SHORTEST_STRETCH, Preparation
from shipgen.logs.stretch import Stretch
from shipgen.numerics.signals import Lag, bad_headings

MOST_NAMED = 3


class Excerpt(NamedTuple):
    """Some rows of a file with all their columns, and the time of each on the log's own clock."""

    t: np.ndarray
    sheet: Sheet


class _Resampled(NamedTuple):
    stretches: tuple[Stretch, ...]
    spans: tuple[Span, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Log(Shown):
    ship: Ship
    name: str
    sources: tuple[Any, ...]  # the paths or DataFrames that it was read from
    parts: tuple[Channels, ...]  # rows in SI units with NaN for empty cells; a new part wherever the clock is reset
    origin: float = 0.0  # added to t, it gives the log's own time
    columns: dict[str, str] = field(default_factory=dict)  # where each channel came from
    reading_notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    synthetic: bool = False
    excerpt: Excerpt | None = None  # of a log in one file, so that a check can point to another column
    as_logged: bool = False  # take every cell as a reading, and all time as free motion
    spells: tuple[Span, ...] = ()  # in which a fit found that she was not sailing on her orders
    lags: Mapping[str, Lag] = field(default_factory=dict)  # of sensors, which its stretches are freed of

    @property
    def channel_names(self) -> list[str]:
        return list(self.parts[0])

    @property
    def streams(self) -> tuple[Channels, ...]:
        """The parts, with NaN wherever a cell is no reading of its own."""
        return tuple(own.channels for own in self._streams)

    @property
    def stretches(self) -> tuple[Stretch, ...]:
        return self._resampled.stretches

    @property
    def spans(self) -> tuple[Span, ...]:
        """What was bridged or left out."""
        return self._resampled.spans

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped, repaired or assumed."""
        return self.reading_notes + self._resampled.notes

    @property
    def all_warnings(self) -> tuple[str, ...]:
        """Those from reading it, and one for each stand-in for a sensor."""
        return (*self.warnings, *dict.fromkeys(stretch.stand_in for stretch in self.stretches if stretch.stand_in))

    @property
    def duration(self) -> float:
        return sum(stretch.duration for stretch in self.stretches)

    def _title(self) -> str:
        return f"Log {self.name}{' (synthetic)' * self.synthetic}: {self.duration:,.0f} s of {self.ship.name}"

    def _details(self) -> list[Part]:
        rows = []
        for name in self.channel_names:
            values = np.concatenate([part[name] for part in self.parts])
            ends = [
                float(end(known)) if len(known := values[np.isfinite(values)]) else None for end in (np.min, np.max)
            ]
            rows.append([name, self.columns.get(name, ""), *ends])
        remarks = [f"Note: {remark}." for remark in (*self.all_warnings, *self.notes)]
        return [[["Channel", "Read from", "From", "To"], *rows], "Values are in SI units, radians and rps.", *remarks]

    @cached_property
    def _streams(self) -> tuple[Streams, ...]:
        if self.as_logged:
            return tuple(Streams(part, [], []) for part in self.parts)
        return tuple(find_streams(self.ship, part, number) for number, part in enumerate(self.parts))

    @cached_property
    def _resampled(self) -> _Resampled:
        moving = motion.usable_channels(self.channel_names)
        wind = motion.first_pair(self.channel_names, motion.WIND_PAIRS) if self.ship.wind else ()
        needed = [*moving, *wind, *self.ship.channel_names]
        repairs: Counter[str] = Counter()
        stretches: list[Stretch] = []
        spans: list[Span] = list(self.spells)
        for index, (part, faults, _) in enumerate(self._streams):
            if "psi" in part:
                repairs["bad heading samples"] += int(bad_headings(samples_of(part, "psi")[1]).sum())
            empty = sum(int(np.isnan(self.parts[index][name]).sum()) for name in needed)
            repairs["empty cells"] += empty * (self.excerpt is not None)
            resampler = Resampler(self.ship, part)
            preparation = Preparation(self.ship, self.name, resampler, index, self.as_logged, self.lags, repairs)
            whole = resampler.spans(tuple(needed))
            spans += _judged(faults, whole)
            for span in whole:
                times = resampler.grid(moving, span, self.name)
                if len(times) >= SHORTEST_STRETCH:
                    even = np.isin(times, part["t"][between(part["t"], span)]).all()
                    repairs["uneven stretches by resampling"] += not even
                    free, still = preparation.free_motion(preparation.stretch(times, needed), self.spells)
                    stretches, spans = stretches + free, spans + still
        notes = [*dict.fromkeys(note for own in self._streams for note in own.notes), *self._span_notes(spans)]
        notes += [f"repaired {count} {what}" for what, count in repairs.items() if count]
        if len(stretches) != 1:
            notes.append(f"gaps leave {len(stretches)} stretches")
        if moving[:2] in motion.POSITION_PAIRS or "r" not in moving:
            notes.append(f"u, v and r come from {', '.join(moving)} through a smoother")
        return _Resampled(tuple(stretches), tuple(spans), tuple(notes))

    def _span_notes(self, spans: list[Span]) -> Iterator[str]:
        start = self.parts[0]["t"][0]
        for reason, repaired in dict.fromkeys((span.reason, span.repaired) for span in spans):
            own = [span for span in spans if (span.reason, span.repaired) == (reason, repaired)]
            names = ", ".join(dict.fromkeys(name for span in own for name in span.channels)) or "the ship"
            times = list(dict.fromkeys(f"{s.start - start:.1f} to {s.end - start:.1f} s" for s in _apart(own)))
            fate = "bridged" if repaired else "left out as a gap"
            yield f"{names}: {reason} from {first_few(times, MOST_NAMED)}; {fate}"


class Logs(Shown, list[Log]):
    """A list that shows itself as one table."""

    def _title(self) -> str:
        names = first_few([log.name for log in self], MOST_NAMED)
        return f"{len(self)} log{'s' * (len(self) != 1)}, {sum(log.duration for log in self):,.0f} s: {names}"

    def _details(self) -> list[Part]:
        rows = [[log.name, f"{log.duration:,.0f}", "; ".join((*log.all_warnings, *log.notes))] for log in self]
        return [[["Log", "Usable seconds", "Notes"], *rows]]


def as_logs(given: Log | Iterable[Log]) -> list[Log]:
    logs = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(log, Log) for log in logs):
        raise ShipgenError("This needs logs. Read files or DataFrames with shipgen.read_logs(ship, ...) first.")
    return logs


def _apart(spans: list[Span]) -> Iterator[Span]:
    """Without those that lie within an earlier one, as the channels of one sensor do."""
    reached = -1, -np.inf
    for span in sorted(spans, key=lambda span: (span.part, span.start, -span.end)):
        if (span.part, span.end) > reached:
            reached = span.part, span.end
            yield span


def _judged(faults: list[Span], whole: list[tuple[float, float]]) -> list[Span]:
    """A fault is repaired if no gap was needed for it."""
    edges = np.ravel(whole)
    return [
        span._replace(repaired=bool(np.searchsorted(edges, (span.start + span.end) / 2, "right") % 2))
        for span in faults
    ]
