"""The ship's actuators: their kinds, signs, names and twins, and what is in doubt."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from shipgen.generator.forces import KINDS
from shipgen.logs.cleaning.motion import motion_channels
from shipgen.logs.init.drives import is_anonymous, is_order, place_of
from shipgen.logs.init.driving import driving, is_thrown, unit_of
from shipgen.logs.init.named import named_actuators
from shipgen.logs.judge.drive import Drive
from shipgen.logs.judge.kinematics import Candidate
from shipgen.logs.judge.proposals import MISNAMED, name_cost
from shipgen.logs.judge.segments import Segments
from shipgen.logs.judge.series import Guess, Series

STEMS = {
    "azimuth": "pod",
    "waterjet": "jet",
    "cpp": "cpp",
    "propeller": "n",
    "rudder": "delta",
    "tunnel": "tunnel",
    "thruster": "thruster",
}
GUESSED = f"guessed from how the ship answers it; the kinds are {', '.join(KINDS)}"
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
    angle: int | None = None
    helm: str = ""

    @property
    def channels(self) -> dict[str, Guess]:
        names = {role: f"{self.name}_{role}" if len(self.guesses) > 1 else self.name for role in self.guesses}
        return {self.helm if self.helm and role == "angle" else names[role]: own for role, own in self.guesses.items()}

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
    named = [unit_of(kind, own, columns) for kind, own in named_actuators(columns)]
    misnamed = {name: own.series for name, own in motions[0].guesses.items() if name_cost(own.series, name) >= MISNAMED}
    trusted = not any(one.channel or one.of_an_actuator for one in misnamed.values())
    trusted &= not any(one.channel in misnamed for one in columns)
    answered = driving(Drive(segments, motions[0].guesses), named, columns, trusted)
    trusted &= answered.keys() <= set(named)
    units = sorted(answered, key=lambda unit: (list(STEMS).index(unit.kind), [*named, unit].index(unit)))
    motions = [
        one._replace(cost=one.cost + Drive(segments, one.guesses).awry(units, trusted)) for one in motions[:MOST_RIVALS]
    ]
    motions.sort(key=lambda motion: motion.cost)
    drive, found = Drive(segments, motions[0].guesses), []
    senses = drive.senses(units)
    for unit, effect, clear in zip(units, *drive.effects(units), strict=True):
        series, guesses = (
            unit.series[0],
            dict[str, Guess](zip((control.part for control in unit.force.controls), unit.levers, strict=True)),
        )
        found.append(one := Actuator(unit.kind, guesses, effect * [clear[0], clear.any(), clear.any()]))
        if series.standard:
            continue
        if is_anonymous(series) or not trusted:
            one.doubt = GUESSED
        elif series.parts:
            one.doubt = "taken as one unit's force forward and to starboard"
        elif not series.moves:
            one.doubt = "its column never changes; remove it if it is no actuator"
        elif not (is_thrown(series) or unit.levers[0].offset or unit.force.has_race):
            one.doubt = "its column hardly changes; is it the right one?"
        elif not (answered[unit] or (unit in senses and senses[unit][0])) or not motion_channels(motions[0].guesses):
            one.doubt = "the logs do not show that she answers it; is it the right column?"
    if any(one.effect[0] for one in found):  # or else she answers too quickly for her accelerations to tell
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
            if apart == {"port", "starboard"} or (count == 2 and one.series.standard):
                one.mirror = other.name
            elif count == 2 and not (apart & {"bow", "stern"} or at_ends):
                one.mirror, one.mirror_doubt = other.name, "taken as its twin on the other side"
