"""The ship's actuators: their kinds, signs, names and twins, and what is in doubt."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from shipgen.generator.forces import KINDS
from shipgen.logs.init.drives import is_anonymous, is_order, place_of
from shipgen.logs.init.driving import best_named, driving
from shipgen.logs.judge.drive import Drive
from shipgen.logs.judge.kinematics import Candidate
from shipgen.logs.judge.offers import with_offers
from shipgen.logs.judge.proposals import MISNAMED, name_cost
from shipgen.logs.judge.segments import Segments
from shipgen.logs.judge.series import Guess, Series

STEMS = {
    "azimuth": "pod",
    "voith": "vsp",
    "waterjet": "jet",
    "cpp": "cpp",
    "propeller": "n",
    "rudder": "delta",
    "tunnel": "tunnel",
    "thruster": "thruster",
}
GUESSED = f"guessed from how the ship answers it; the kinds are {', '.join(KINDS)}"
UNANSWERED = "the logs do not show clearly that she answers it; is it the right column?"
STEADY = "its column never changes; remove it if it is no actuator"
UNSIGNED = "it is never negative, although she gathers way astern. Has it lost its sign?"
MOST_RIVALS = 24
SLUGGISH_SWAY = 2.0  # a force abeam moves a hull so many times less than one ahead
ABEAM = 0.25  # the most that a tunnel pushes ahead, and the least that a slanted thruster pushes sideways


@dataclass
class Actuator:
    kind: str
    guesses: dict[str, Guess]  # by the channels' roles
    effect: np.ndarray
    doubt: str = ""
    name: str = ""
    mirror: str = ""
    mirror_doubt: str = ""
    side: int = 0
    angle: int | None = None
    helm: str = ""

    @property
    def channels(self) -> dict[str, Guess]:
        names = {role: f"{self.name}_{role}" if len(self.guesses) > 1 else self.name for role in self.guesses}
        names |= {"angle": self.helm} if self.helm else {}
        return {names[role]: replace(own, doubt=own.doubt or self.doubt) for role, own in self.guesses.items()}

    @property
    def series(self) -> Series:
        return next(iter(self.guesses.values())).series

    @property
    def orders(self) -> bool:
        return any(is_order(guess.series) for guess in self.guesses.values())


def guess_actuators(
    columns: list[Series], segments: Segments, motions: list[Candidate]
) -> tuple[list[Actuator], list[Candidate]]:
    """`columns` are those that are left over. The motions are ranked again, by whether the screws drive her rightly."""
    misnamed = {name: own.series for name, own in motions[0].guesses.items() if name_cost(own.series, name) >= MISNAMED}
    trusted = not any(one.channel or one.of_an_actuator for one in misnamed.values())
    trusted &= not any(one.channel in misnamed for one in columns)
    named = best_named(drive := Drive(segments, motions[0].guesses), columns)
    answered = driving(drive, named, columns, trusted)
    trusted &= answered.keys() <= set(named)
    units = sorted(answered, key=lambda unit: (list(STEMS).index(unit.kind), [*named, unit].index(unit)))
    motions = [
        one._replace(cost=one.cost + Drive(segments, one.guesses).awry(units, trusted)) for one in motions[:MOST_RIVALS]
    ]
    motions.sort(key=lambda motion: motion.cost)
    drive, found = Drive(segments, motions[0].guesses), []
    plain, units = units, with_offers(drive, units, columns)
    for old, unit, effect, clear in zip(plain, units, *drive.effects(units), strict=True):
        series, levers = old.series[0], dict(zip((own.part for own in unit.force.controls), unit.levers, strict=True))
        if not series.standard and (is_anonymous(series) or not trusted):
            doubt = GUESSED
        elif series.standard and sum(one.series[0].standard == series.standard for one in plain) > 1:
            doubt = "two senders use one number. Which is port? The first of the twins counts as that"
        elif unit != old or series.formula:
            doubt = unit.levers[0].doubt or "taken as one unit's force forward and to starboard"
        else:
            doubt = "" if answered[old] else UNANSWERED if series.moves else STEADY
        found.append(Actuator(unit.kind, levers, effect * [clear[0], 1, 1], doubt, side=unit.side))
    if any(one.effect[0] for one in found if KINDS[one.kind].drives):  # or else nothing tells ahead from abeam
        _settle_directions([one for one in found if one.kind in ("propeller", "tunnel") and one.effect.any()])
    astern, unsigned = drive.wrong_ways(units)[0], drive.lost_their_sign(units)
    for one, unit in zip(found, units, strict=True):
        if one.kind == "propeller" and not one.series.standard and (unsigned or unit in astern):
            lever = unit.levers[0]
            one.guesses["rev"] = replace(lever, doubt=UNSIGNED) if unsigned else replace(lever, scale=-lever.scale)
    _name(found)
    return found, motions


def _settle_directions(screws: list[Actuator]) -> None:
    """An antenna off midship sways as she yaws, so only the sway that differs between screws shows a slant."""
    screws = [one for one in screws if not one.series.standard]
    aheads = [abs(one.effect[0]) / np.abs(one.effect).max() for one in screws]
    misnamed = any(one.kind == "tunnel" and ahead == 1 for one, ahead in zip(screws, aheads, strict=True))
    for one, ahead in zip(screws, aheads, strict=True):
        if (ahead < ABEAM) != (one.kind == "tunnel") and (misnamed or one.doubt == GUESSED):
            one.kind, one.doubt = "tunnel" if ahead < ABEAM else "propeller", GUESSED
    if sum(one.kind == "propeller" for one in screws) > 2:
        surge, sway, yaw = np.array([one.effect for one in screws]).T
        sway = SLUGGISH_SWAY * (sway - yaw * (sway @ yaw) / (yaw @ yaw or 1))
        slanted = np.abs(sway[np.abs(surge).argsort()[-3:]]).mean() > ABEAM * np.abs(surge).max()
        for one, angle in zip(screws, np.degrees(np.arctan2(sway, surge)), strict=True):
            if slanted:
                one.kind, one.doubt, one.angle = "thruster", GUESSED, 15 * round(angle / 15)


def _name(actuators: list[Actuator]) -> None:
    angles = Counter(one.guesses["angle"].series for one in actuators if "angle" in one.guesses)
    for actuator in actuators:
        actuator.helm = "helm" * ("angle" in actuator.guesses and angles[actuator.guesses["angle"].series] > 1)
    for kind, count in Counter(actuator.kind for actuator in actuators).items():
        group = [actuator for actuator in actuators if actuator.kind == kind]
        for number, actuator in enumerate(group, 1):
            actuator.name = f"{STEMS[kind]}_{number}" if count > 1 else STEMS[kind]
            if kind == "propeller" and count > 2 and not (actuator.doubt or actuator.series.standard):
                actuator.doubt = "if it does not point ahead, it is a thruster and needs its angle"
        for one, other in combinations(group if kind not in ("tunnel", "thruster") else (), 2):
            apart = place_of(one.series) ^ place_of(other.series)
            # Pods at the two ends turn her opposite ways for the same sway.
            at_ends = kind == "azimuth" and one.effect[1:].prod() * other.effect[1:].prod() < 0
            if (one.side * other.side < 0 and apart <= {"port", "starboard"}) or (count == 2 and one.series.standard):
                one.mirror = other.name
            elif count == 2 and not (apart & {"bow", "stern"} or at_ends):
                one.mirror, one.mirror_doubt = other.name, "taken as its twin on the other side"
