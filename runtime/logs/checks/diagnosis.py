"""What is wrong in one run: the judge scores its mapping, and looks for a better one if that makes no ship."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipgen.generator.ship.quadrants import QUADRANTS
from shipgen.logs.checks.columns import channel_series, spare_series
from shipgen.logs.checks.coverage import quadrant_seconds
from shipgen.logs.checks.cures import cure_in_words
from shipgen.logs.cleaning.motion import POSITION_PAIRS, VELOCITY_PAIRS, first_pair
from shipgen.logs.judge.kinematics import MOVING, SIDEWAYS, TURNING, Candidate, Kinematics
from shipgen.logs.judge.proposals import Mapping
from shipgen.logs.judge.search import AGREES, judged, search
from shipgen.logs.judge.segments import Segments, weights
from shipgen.logs.judge.series import Guess
from shipgen.logs.log import Log
from shipgen.logs.mapping.clock import STEPS, usual_step
from shipgen.logs.mapping.coordinates import RADIANS
from shipgen.numerics.signals import noise_level

SUSPECT = {TURNING: 0.2, MOVING: 0.1, SIDEWAYS: 0.45}  # above these misfits, a cure that removes most proves a mistake
GROSS = {TURNING: 0.4, MOVING: 0.8}  # and above these, a run is wrong even without a cure
CURED = 0.4  # the share of a misfit that a cure may leave
STRAIGHT, COMPASS_ERROR = 0.1, 0.25  # on a segment that turns less, a compass can cause such a misfit
LEAST_ERRORS = {TURNING: math.radians(6), MOVING: 0.08}  # over a segment, in radians and ship lengths
MOSTLY = 0.7  # of a run's time
LAGS = np.array([1.5, 3, 6])  # in units of sqrt(L/g)
WANDER = math.radians(1)
TICKS = {"ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
OTHER_TICK, MIRRORED = 1.0, 2.0  # the cost of another unit of time; by how much a mirror image may cost more
UNEXPLAINED = {
    TURNING: "r does not match the change of psi. One of them is faulty, or the wrong column.",
    MOVING: "the velocities do not match the change of position. Check their columns, and that x is north and y east.",
}


class Finding(NamedTuple):
    message: str
    aspect: str
    cure: Mapping | None = None
    tick: str = ""
    gross: bool = True


class Diagnosis:
    def __init__(self, log: Log) -> None:
        self.log, self.series = log, channel_series(log)
        used = ("psi", "r", *first_pair(self.series, POSITION_PAIRS), *first_pair(self.series, VELOCITY_PAIRS))
        self.mapping = {
            name: Guess(self.series[name], form=RADIANS * (name in ("lat", "lon")))
            for name in used
            if name in self.series
        }
        self.segments = self._segments("")
        self.misfits = judged(self.segments, self.mapping).misfits
        if any(self.misfits.get(aspect, 0.0) > SUSPECT[TURNING] for aspect in GROSS):
            self._allow_for_lags()
        errors = {key: self._error(key) for key, most in GROSS.items() if self.misfits.get(key, 0.0) > most}
        # Where her velocities confirm her heading, a ship that can crab did so.
        aspects = GROSS if self._crabs and MOVING in self.misfits else SUSPECT
        suspect = any(self.misfits.get(aspect, 0.0) > SUSPECT[aspect] for aspect in aspects)
        self.findings = (self._cures() if suspect else []) or [
            Finding(UNEXPLAINED[aspect], aspect) for aspect, error in errors.items() if error > LEAST_ERRORS[aspect]
        ]
        self.findings = self.findings or self._backwards()
        self.segments = self._segments("")  # without the tables that it has made, as a set may have hundreds of logs
        self.remark = ""  # on an error that is too small to be a mistake
        if not self.findings and (error := errors.get(TURNING, 0.0)) > WANDER:
            self.remark = (
                f"psi and r differ by about {math.degrees(error):.1f}°, as when a compass wanders or a gyro drifts."
            )

    @property
    def _crabs(self) -> bool:
        return any(actuator.force.drives and not actuator.force.has_race for actuator in self.log.ship.actuator)

    def _segments(self, tick: str) -> Segments:
        series = [guess.series for guess in self.mapping.values()]
        return Segments(series, TICKS.get(tick, 1.0), self.log.ship.hull.length)

    def _allow_for_lags(self) -> None:
        """A smoothed sensor is no mistake in the mapping, and a fit takes it out."""
        for aspect, names in ((TURNING, ("r",)), (MOVING, first_pair(self.mapping, VELOCITY_PAIRS))):
            rates = {name: own.series for name, own in self.mapping.items() if name in names}
            for lag in LAGS * self.log.ship.hull.wave_time if aspect in self.misfits else ():
                mapping = self.mapping | {name: Guess(replace(own, t=own.t - lag)) for name, own in rates.items()}
                if (misfits := judged(self.segments, mapping).misfits).get(aspect, 1.0) < 0.8 * self.misfits[aspect]:
                    self.mapping, self.misfits = mapping, misfits

    def _error(self, aspect: str) -> float:
        """Over a lively segment, beyond what noise explains."""
        kinematics = Kinematics(self.segments, {})
        steps_of, size = (kinematics.turn, 1.0) if aspect == TURNING else (kinematics.way, self.log.ship.hull.length)
        pose = {name: guess for name, guess in self.mapping.items() if name in ("psi", "x", "y", "lat", "lon")}
        errors = steps_of(pose) - steps_of(self.mapping)
        noise = noise_level(np.cumsum(errors[np.isfinite(errors)]))
        return (weights(errors.sum(axis=1))[1] - 3 * noise) / size

    def _cures(self) -> list[Finding]:
        columns, step = [guess.series for guess in self.mapping.values()], usual_step(self.segments.t.ravel())
        if self.misfits.get(MOVING, 1.0) < SUSPECT[MOVING]:  # sway is so like the yaw rate that it could pass for it
            columns = [replace(one, header="v [m/s]") if one.header == "v" else one for one in columns]
        gross = max(self.misfits.get(aspect, 0.0) for aspect in GROSS) > GROSS[TURNING]
        ranked = {"": search(columns + (spare_series(self.log) if gross else []), self.segments)}
        for tick in (tick for tick, size in TICKS.items() if gross and STEPS[0] <= step * size <= STEPS[1]):
            ranked[tick] = search(columns, self._segments(tick))
        tick = min(ranked, key=lambda own: ranked[own][0].cost + OTHER_TICK * bool(own))
        best, *others = ranked[tick]
        if not (aspect := self._mended(best)) or not (
            words := cure_in_words(self.log, self.mapping, best.guesses, tick)
        ):
            return []
        # Where two frames are mixed, only latitudes tell which of them is the wrong one.
        mixed = any(guess.scale < 0 for guess in best.guesses.values()) or "swapped" in words
        for one in (one for one in others if mixed and "x" in one.guesses and one.cost < best.cost + MIRRORED):
            if _hand(one) == -_hand(best) and one.guesses.keys() == best.guesses.keys() and self._mended(one):
                words += " If these are right as they are, the others are not: "
                words += cure_in_words(self.log, self.mapping, one.guesses, tick)
                break
        return [Finding(words, aspect, best.guesses, tick, self.misfits[aspect] > SUSPECT[TURNING])]

    def _backwards(self) -> list[Finding]:
        """Her way alone fits a heading that is 180° off just as well, but not her orders."""
        if "psi" not in self.mapping or "u" in self.mapping or not self.log.stretches:
            return []
        if quadrant_seconds(self.log.ship, self.log.stretches)[QUADRANTS[2]] < MOSTLY * self.log.duration:
            return []
        psi = self.mapping["psi"]
        cure = self.mapping | {"psi": replace(psi, offset=round(math.pi / psi.factor("angle"), 6))}
        cause = "She goes astern with thrust ahead for most of the time. Unless her orders have the wrong sign, "
        return [Finding(cause + cure_in_words(self.log, self.mapping, cure, ""), SIDEWAYS)]

    def _mended(self, cured: Candidate) -> str:
        """The comparison that a cure makes right, if any."""
        straight = weights(Kinematics(self.segments, {}).turn(self.mapping).sum(axis=1))[1] < STRAIGHT
        least = SUSPECT | {MOVING: COMPASS_ERROR} if straight else dict(SUSPECT)
        old, new = (own.get("psi") for own in (self.mapping, cured.guesses))
        if not new or (self._crabs and old == replace(new, offset=0.0)):  # her trial may have been sideways
            del least[SIDEWAYS]
        befores = {aspect: own for aspect, own in self.misfits.items() if own > least.get(aspect, math.inf)}
        return next((key for key, own in befores.items() if cured.misfits.get(key, 1.0) < min(CURED * own, AGREES)), "")

    def refutes(self, finding: Finding) -> bool:
        """Whether this sound run would have shown the mistake. A straight one says nothing on the sign of r."""
        before = self.misfits.get(finding.aspect, 1.0)
        if not finding.cure or not all(guess.series.column in self.series for guess in finding.cure.values()):
            return before < AGREES
        cure = {name: replace(own, series=self.series[str(own.series.column)]) for name, own in finding.cure.items()}
        after = judged(self._segments(finding.tick), cure).misfits.get(finding.aspect, 0.0)
        return after > SUSPECT[finding.aspect] and before < CURED * after


def _hand(candidate: Candidate) -> float:
    return candidate.guesses["psi"].scale if "psi" in candidate.guesses else math.nan
