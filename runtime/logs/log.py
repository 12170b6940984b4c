"""One run as it was logged, and its stretches as fitting and scoring need them."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import motion
from shipgen.logs.cleaning.resampling import samples_of, spans_without_gaps, uniform_times, values_at
from shipgen.logs.cleaning.spans import Span
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.mapping.columns import Channels
from shipgen.numerics.signals import bad_headings, without_spikes

SHORTEST_STRETCH = 5  # samples
SERIES = ("t", "state", "velocity", "controls", "wind")  # the fields of a stretch that have a row for each sample


@dataclass(frozen=True, eq=False)
class Stretch:
    """Uniform samples without a gap, as the sensor saw them."""

    t: np.ndarray
    state: np.ndarray  # x, y, psi, u, v, r as measured, which scores compare with
    velocity: np.ndarray  # u, v, r without spikes, which fits aim at
    controls: np.ndarray
    wind: np.ndarray  # true speed, and where it comes from
    part: int = 0

    def __len__(self) -> int:
        return len(self.t)

    @property
    def dt(self) -> float:
        # Epoch stamps are only good to a microsecond, and equal rates must compare equal.
        return float(f"{(self.t[-1] - self.t[0]) / (len(self.t) - 1):.7g}")

    @property
    def duration(self) -> float:
        return len(self) * self.dt

    def cut(self, first: int, stop: int) -> "Stretch":
        return replace(self, **{name: getattr(self, name)[first:stop] for name in SERIES})


class Excerpt(NamedTuple):
    """Some rows of a file with all their columns, and the time of each on the log's own clock."""

    t: np.ndarray
    sheet: Sheet


@dataclass(frozen=True, eq=False)
class Log:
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

    @property
    def channel_names(self) -> list[str]:
        return list(self.parts[0])

    @property
    def stretches(self) -> tuple[Stretch, ...]:
        return self._resampled[0]

    @property
    def spans(self) -> tuple[Span, ...]:
        return ()

    @property
    def streams(self) -> tuple[Channels, ...]:
        """The parts, with NaN wherever a cell is no reading of its own."""
        return self.parts

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped, repaired or assumed."""
        return self.reading_notes + self._resampled[1]

    @property
    def duration(self) -> float:
        return sum(stretch.duration for stretch in self.stretches)

    @cached_property
    def _resampled(self) -> tuple[tuple[Stretch, ...], tuple[str, ...]]:
        moving = motion.motion_channels(self.channel_names)
        wind = motion.first_pair(self.channel_names, motion.WIND_PAIRS) if self.ship.wind else ()
        needed = [*moving, *wind, *self.ship.channel_names]
        repairs: Counter[str] = Counter()
        stretches = []
        for index, part in enumerate(self.parts):
            if "psi" in part:
                repairs["bad heading samples"] += int(bad_headings(samples_of(part, "psi")[1]).sum())
            repairs["empty cells"] += sum(int(np.isnan(part[name]).sum()) for name in needed) * (len(self.sources) == 1)
            used = {
                *needed,
                *(name for name in motion.first_pair(part, motion.POSITION_PAIRS) if np.isfinite(part[name]).any()),
            }
            for span in spans_without_gaps(self.ship, part, needed):
                times = uniform_times(part, moving, span, self.name)
                if len(times) >= SHORTEST_STRETCH:
                    repairs["uneven stretches by resampling"] += not np.isin(times, part["t"]).all()
                    channels = {name: values_at(self.ship, part, name, times) for name in used}
                    stretches.append(self._stretch(times, channels, index, repairs))
        notes = [f"repaired {count} {what}" for what, count in repairs.items() if count]
        if len(stretches) != 1:
            notes.append(f"gaps leave {len(stretches)} stretches")
        if moving[:2] in motion.POSITION_PAIRS or "r" not in moving:
            notes.append(f"u, v and r come from {', '.join(moving)} through a smoother")
        return tuple(stretches), tuple(notes)

    def _stretch(self, times: np.ndarray, channels: Channels, part: int, repairs: Counter[str]) -> Stretch:
        state = motion.states(self.ship, channels, (times[-1] - times[0]) / (len(times) - 1), repairs)
        cleaned = [without_spikes(column) for column in state[:, 3:].T]
        repairs["velocity spikes"] += sum(count for _, count in cleaned)
        return Stretch(
            t=times,
            state=state,
            velocity=np.column_stack([values for values, _ in cleaned]),
            controls=np.column_stack([channels[name] for name in self.ship.channel_names]),
            wind=motion.true_wind(channels, state),
            part=part,
        )
