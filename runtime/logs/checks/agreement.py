"""What the judge could really compare in some logs, what it could not, and what it found of the actuators."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shipgen.generator.common import listed
from shipgen.logs.checks.cures import clipping
from shipgen.logs.checks.diagnosis import Diagnosis
from shipgen.logs.checks.plausibility import beyond_ranges
from shipgen.logs.cleaning.motion import POSITION_PAIRS, VELOCITY_PAIRS, first_pair
from shipgen.logs.judge.drive import Drive, Unit, is_screw
from shipgen.logs.judge.kinematics import MOVING, SIDEWAYS, TURNING
from shipgen.logs.judge.offers import with_offers
from shipgen.logs.judge.search import AGREES
from shipgen.logs.judge.series import Guess

MOST_RUNS = 8  # the longest, in which the actuators are judged
SCREWS, TWINS = "the screws with her surge", "the twins' sides with her turning"
UNSIGNED = (
    "The revolutions are never negative, although she gathers way astern under them. Have they lost their sign? "
    "Map a signed column, or a formula with the gear, such as 'rpm * where(gear == \"R\", -1, 1)'."
)
ASTERN = "Positive {} drives her astern. A fit copes, but if that is not meant, give it a negative scale{}."
CROSSED = (
    "The twin screws turn her the wrong way for their sides. Their columns are swapped, or the logs are a mirror "
    "image, with y, psi, v and r to port."
)


class Agreement(NamedTuple):
    agreed: list[str]
    open: list[str]  # each with the reason
    warnings: list[str]
    unchecked: list[str]  # of the open ones, those whose channels are logged


@np.errstate(all="ignore")
def agreement(runs: Sequence[Diagnosis]) -> Agreement:
    found, names = Agreement([], [], [], []), {name for run in runs for name in run.mapping}
    velocity, track = first_pair(names, VELOCITY_PAIRS), first_pair(names, POSITION_PAIRS)
    for aspect, words, needs in (
        (TURNING, "r with psi", {"yaw rate": "r" in names, "heading": "psi" in names}),
        (MOVING, "the velocities with the track", {"velocity": velocity, "position": track}),
        (SIDEWAYS, "psi with the way that she moves", {"heading": "psi" in names, "way": velocity or track}),
    ):
        misfits = [run.misfits[aspect] for run in runs if aspect in run.misfits]
        if absent := [name for name, logged in needs.items() if not logged]:
            found.open.append(f"{words}: no {' or '.join(absent)} is logged")
        elif misfits and np.median(misfits) < AGREES * (1 + (aspect == SIDEWAYS) / 2):
            found.agreed.append(words)
        elif not any(run.findings for run in runs):
            cause = "she moves sideways too much" if aspect == SIDEWAYS else "noise or a current hides too much"
            found.open.append(f"{words}: {cause if misfits else 'the logs are too short'}")
            found.unchecked.extend([words] * (aspect != SIDEWAYS or not misfits))
    longest = sorted(runs, key=lambda run: -run.log.duration)[:MOST_RUNS]
    votes = [vote for run in longest if not run.findings for vote in _votes(run)]
    for words in dict.fromkeys(words for words, *_ in votes):
        faults = [fault for own, fault in votes if own == words]
        if sum(map(bool, faults)) > len(faults) / 2:
            found.warnings.append(max(filter(None, faults), key=faults.count))
        else:
            found.agreed.append(words)
    found.warnings.extend(dict.fromkeys(message for run in longest for message in beyond_ranges(run.log)))
    if not votes and any(
        is_screw(actuator.kind) for run in longest if not run.findings for actuator in run.log.ship.actuator
    ):
        found.open.append(f"{SCREWS}: they change too little")
    return found


def _votes(run: Diagnosis) -> Iterator[tuple[str, str]]:
    """What was compared, with the fault if there is one."""
    units = {}
    for one in run.log.ship.modelled:
        if all(name in run.series for name in one.inputs.values()):
            levers = tuple(Guess(run.series[name]) for name in one.inputs.values())
            units[Unit(one.kind, levers, int(np.sign(one.y or one.named_place[1])))] = one.name
    drive = Drive(run.segments, run.mapping)
    astern, crossed = drive.wrong_ways(list(units))
    screws = [units[unit] for unit, signs in drive.senses(list(units)).items() if signs[0]]
    for name, unit in zip(units.values(), with_offers(drive, list(units), [], only_clipped=True), strict=True):
        if unit.series[0].formula:
            limit = float(np.abs(unit.series[0].values).max())
            yield name, f"She answers as if {name} were clipped. If so, {clipping(run.log, name, -limit, limit)}."
    closing = any(channel.swings_wide for channel in run.log.ship.orders)
    if not closing and drive.lost_their_sign(list(units)):  # rudders that close turn the race ahead
        yield SCREWS, UNSIGNED
    elif astern:
        unless = ", unless psi is 180° off" * (len(astern) == len(screws))
        yield SCREWS, ASTERN.format(listed(units[one] for one in astern), unless)
    elif screws:
        yield SCREWS, ""
    if crossed is not None:
        yield TWINS, CROSSED * crossed
