"""What is wrong in one run, named by trying cures until its channels agree."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from shipgen.generator.ship.description import GRAVITY
from shipgen.logs.checks.comparable import Comparable, comparable
from shipgen.logs.checks.consistency import Disagreement, disagreement, heading_error
from shipgen.logs.checks.cures import Cure, cures
from shipgen.logs.checks.plausibility import FASTEST
from shipgen.logs.cleaning import motion
from shipgen.logs.log import Log
from shipgen.logs.mapping.columns import Channels

MISMATCH = 0.4  # a disagreement above this needs an explanation
SUSPECT = 0.2  # above this, a cure that removes most of it proves a mistake
CURED = 0.4  # the share of a disagreement that a cure may leave
CLOSE = 0.25  # what a cure from a long list may leave, as some entry of it always comes near
COMPASS_WANDER = math.radians(6)
MOST_CURES = 4
TURNING, MOVING = ("r",), ("u", "v", "x_dot", "y_dot", "sog")


class Finding(NamedTuple):
    message: str
    probe: Callable[[Channels], Channels]  # a run that this change spoils shows that the mapping is right
    explained: bool = False
    gross: bool = True


class Diagnosis(NamedTuple):
    compared: Comparable | None
    findings: list[Finding]
    remark: str | None = None  # on an error that is too small to be a mistake


def stilled(names: Collection[str], channels: Channels) -> Channels:
    return channels | {name: 0 * channels[name] for name in names if name in channels}


def diagnose(log: Log, trusted: Collection[str] = ()) -> Diagnosis:
    """`trusted` are the messages of cures that other runs have proved."""
    compared, length = comparable(log), log.ship.hull.length
    if compared is None or max(left := disagreement(compared.channels, length, compared.stride)) < SUSPECT:
        return Diagnosis(compared, [])
    gross = max(left) > MISMATCH
    channels, stride = (gross and comparable(log, spare=True)) or compared
    measure = partial(disagreement, length=length, stride=stride)
    findings: list[Finding] = []
    while max(left) > SUSPECT and len(findings) < MOST_CURES:
        trials = [(measure(cure.apply(channels)), cure) for cure in cures(log, channels)]
        helpful = [
            (after, cure)
            for after, cure in trials
            if sum(after) < sum(left)
            and (mended := _mended(left, after, cure))
            and (cure.message in trusted or _convincing(cure.apply(channels), mended, measure, length))
        ]
        if not helpful:
            break
        # Cures are listed simplest first, and a later one must do clearly better to be named instead.
        least = min(sum(after) for after, _ in helpful)
        best = [trial for trial in helpful if sum(trial[0]) <= 1.2 * least + 0.02]
        left, cure = next((trial for trial in best if trial[1].message in trusted), best[0])
        channels = cure.apply(channels)
        probe = partial(stilled, (cure.replaces,)) if cure.replaces else cure.apply
        findings.append(Finding(cure.message, probe, True, gross))
    remark = None
    if left.turning > MISMATCH:
        if (error := heading_error(channels, length, stride)) < COMPASS_WANDER:
            remark = (
                f"psi and r differ by about {math.degrees(error):.1f}°, as when a compass wanders or a gyro drifts."
            )
        else:
            message = "r does not match the change of psi. One of them is faulty, or the wrong column."
            findings.append(Finding(message, partial(stilled, TURNING)))
    if left.moving > 2 * MISMATCH:
        message = (
            "the velocities do not match the change of position. Check their columns, and that x is north and y east."
        )
        findings.append(Finding(message, partial(stilled, MOVING)))
    return Diagnosis(compared, findings, remark)


def refutes(compared: Comparable, finding: Finding, length: float) -> bool:
    """Whether a sound run would have shown the mistake. A straight one says nothing on the sign of r."""
    try:
        changed = finding.probe(compared.channels)
    except KeyError:  # it lacks the channel
        return False
    before, after = (disagreement(own, length, compared.stride) for own in (compared.channels, changed))
    return any(new > SUSPECT and old < CURED * new for old, new in zip(before, after, strict=True))


def _mended(before: Disagreement, after: Disagreement, cure: Cure) -> list[int]:
    most = CLOSE if cure.one_of_many else MISMATCH
    return [i for i, old in enumerate(before) if old > SUSPECT and after[i] < min(CURED * old, most)]


def _convincing(cured: Channels, mended: list[int], measure: Callable[[Channels], Disagreement], length: float) -> bool:
    """Channels that were shrunk to nothing agree too, and so may ones that make the ship fly."""
    velocity = motion.body_velocity(cured)
    too_fast = velocity and np.quantile(np.hypot(*velocity), 0.95) > FASTEST * math.sqrt(GRAVITY * length)
    if too_fast and mended == [1]:
        return False
    without = measure(stilled(TURNING + MOVING, cured))
    return any(without[aspect] > 2 * MISMATCH for aspect in mended)
