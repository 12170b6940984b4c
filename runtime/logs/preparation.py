"""From one part's streams to stretches of free motion on an even grid."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from shipgen.generator.common.geometry import rotate
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import motion, unmeasured
from shipgen.logs.cleaning.resampling import Resampler
from shipgen.logs.cleaning.streams import Span
from shipgen.logs.stillness import still_rows
from shipgen.logs.stretch import Stretch
from shipgen.numerics.signals import Lag, runs_of, without_spikes

SHORTEST_STRETCH = 5  # samples
SLOWER = 1.5  # a stream with this many times fewer samples than the grid is differentiated on its own
MARGIN = 8  # samples
STILL = "moored, ashore or lying still"


@dataclass(frozen=True)
class Preparation:
    ship: Ship
    name: str
    resampler: Resampler
    number: int
    as_logged: bool
    lags: Mapping[str, Lag]
    repairs: Counter[str]

    def stretch(self, times: np.ndarray, needed: list[str]) -> Stretch:
        part, dt = self.resampler.part, (times[-1] - times[0]) / (len(times) - 1)
        fixes = [name for name in motion.first_pair(part, motion.POSITION_PAIRS) if len(self.resampler.times(name))]
        reckoned = bool(fixes) and fixes[0] not in needed
        derived = [("psi",)] * ("r" not in part and "psi" in part) + [tuple(fixes)] * (bool(fixes) and not reckoned)
        curved = () if self.as_logged else sum(derived, ())
        channels = {name: self.resampler.values_at(name, times, name in curved) for name in {*needed, *fixes}}
        channels |= {name: lag.undone(channels[name], dt) for name, lag in self.lags.items() if name in channels}
        plain = dict(channels)
        for names in derived:
            channels |= self._slow_rates(names, times, channels.get("psi"))
        state, stand_in = motion.states(self.ship, channels, dt, self.repairs, self.as_logged)
        if not (stand_in or self.as_logged or "u" in needed) and unmeasured.is_course(self.ship, state):
            del plain["psi"]
            state, stand_in = motion.states(self.ship, plain, dt, Counter())
            stand_in = unmeasured.ONLY_COURSE if stand_in == unmeasured.FROM_COURSE else stand_in
        if reckoned:
            motion.reckon_between(state, times, self.resampler.times(fixes[0]))
        cleaned = [without_spikes(column) for column in state[:, 3:].T]
        self.repairs["velocity spikes"] += sum(count for _, count in cleaned)
        return Stretch(
            t=times,
            state=state,
            velocity=np.column_stack([values for values, _ in cleaned]),
            controls=np.column_stack([channels[name] for name in self.ship.channel_names]),
            wind=motion.true_wind(channels, state),
            part=self.number,
            derived_yaw_rate="r" not in part,
            stand_in=stand_in,
        )

    def _slow_rates(self, names: tuple[str, ...], times: np.ndarray, psi: np.ndarray | None) -> Channels:
        """The velocities from a heading or from fixes that are slower than the grid, differentiated on their own."""
        own = self.resampler.grid(names, (times[0], times[-1]), self.name)
        if not 2 <= len(own) < len(times) / SLOWER:
            return {}
        # Its own readings may go on beyond another channel's gap.
        margin, spans = MARGIN * (own[1] - own[0]), self.resampler.spans(names)
        start, end = next((span for span in spans if span[0] <= own[0] <= span[1]), own[[0, -1]])
        own = self.resampler.grid(names, (max(start, own[0] - margin), min(end, own[-1] + margin)), self.name)
        slow = {name: self.resampler.values_at(name, own, curved=True) for name in names}
        rates = motion.rates(self.ship, slow, (own[-1] - own[0]) / (len(own) - 1), self.repairs)
        if "r" in rates:
            return {"r": np.interp(times, own, rates["r"])}
        if psi is None:
            return {name: np.interp(times, own, values) for name, values in rates.items()}
        # Between fixes, u and v change far less than the course.
        inside = (times[0] <= own) & (own <= times[-1])
        body = rotate(rates["x_dot"][inside], rates["y_dot"][inside], -np.interp(own[inside], times, psi))
        return {name: np.interp(times, own[inside], values) for name, values in zip("uv", body, strict=True)}

    def free_motion(self, stretch: Stretch, spells: Sequence[Span]) -> tuple[list[Stretch], list[Span]]:
        """What is left without the spells and the time that she lay still, and the spans of that time."""
        still = [] if self.as_logged else still_rows(self.ship, stretch)
        spans = [Span((), float(stretch.t[a]), float(stretch.t[b - 1]), STILL, False, stretch.part) for a, b in still]
        free = np.ones(len(stretch), bool)
        for span in (span for span in (*spans, *spells) if span.part == stretch.part):
            free &= (stretch.t < span.start) | (stretch.t > span.end)
        return [stretch.cut(a, b) for a, b in zip(*runs_of(free), strict=True) if b - a >= SHORTEST_STRETCH], spans
