"""The ship's actuators, from the columns that are not its motion."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from shipgen.logs.init import drives
from shipgen.logs.init.drives import is_anonymous, is_order, part_of, place_of, remoteness
from shipgen.logs.init.legs import Legs
from shipgen.logs.init.levers import NEUTRAL, is_pwm, read_lever
from shipgen.logs.init.series import Guess, Series
from shipgen.logs.init.steering import find_rudder

STEMS = {"azimuth": "pod", "cpp": "cpp", "propeller": "n", "rudder": "delta", "tunnel": "tunnel"}
KINDS = "propeller, rudder, tunnel, thruster, azimuth or cpp"


@dataclass
class Actuator:
    kind: str
    guesses: dict[str, Guess]  # by what follows the actuator's name in the channel's
    doubt: str = ""
    name: str = ""
    mirror: str = ""
    mirror_doubt: str = ""

    @property
    def series(self) -> Series:
        return next(iter(self.guesses.values())).series

    @property
    def orders(self) -> bool:
        return any(is_order(guess.series) for guess in self.guesses.values())


def guess_actuators(columns: list[Series], legs: Legs, yaw_rate: np.ndarray) -> list[Actuator]:
    """`columns` are those that are left over, and `yaw_rate` has a value for each time of `legs`."""
    usable = [one for one in columns if len(one.values) and not NEUTRAL & set(one.words)]
    if any("rcou" in one.all_words and part_of(one) and one.moves for one in usable):
        # An autopilot logs each step on the way to its outputs too, which only the outputs and a tachometer follow.
        usable = [one for one in usable if one.standard or one.all_words & {"rcou", "rpm"}]
    forces = _force_pairs(usable)
    usable = [one for one in usable if not any(one in force.parts for force in forces)]
    parts = {part: _best([one for one in usable if part_of(one) == part]) for part in ("rudder", "angle", "pitch")}
    revs = [one for one in usable if part_of(one) == "rev"]
    tunnels = _best([one for one in revs if _is_tunnel(one, parts["angle"])])
    revs = [one for one in revs if not _is_tunnel(one, parts["angle"])]
    if not parts["rudder"]:
        parts["rudder"] = find_rudder(usable, revs, legs, yaw_rate)
    revs = _best([one for one in revs if one not in parts["rudder"]])

    found = []
    for kind, part in (("azimuth", "angle"), ("cpp", "pitch")):
        for series in parts[part]:
            if rev := _partner(series, revs, len(revs) == len(parts[part])):
                levers = {"_rev": read_lever(rev, "rev", columns), f"_{part}": read_lever(series, part, columns)}
                found.append(Actuator(kind, levers))
        revs = [one for one in revs if not any(one is actuator.series for actuator in found)]
    for kind, part, group in (("propeller", "rev", revs), ("rudder", "rudder", parts["rudder"])):
        found += [Actuator(kind, {"": read_lever(one, part, columns)}, _kind_doubt(one)) for one in group]
    taken = {place_of(actuator.series) for actuator in found}
    for force in forces:
        if not found or (place_of(force) and place_of(force) not in taken):
            doubt = "taken as one unit's force forward and to starboard"
            found.append(Actuator("azimuth", {"_rev": Guess(force), "_angle": Guess(force)}, doubt))
    found += [Actuator("tunnel", {"": read_lever(one, "rev", columns)}) for one in tunnels]
    _name(found)
    return found


def _best(group: list[Series]) -> list[Series]:
    """One column for each actuator: the most direct of those that move."""
    moving = [one for one in group if one.moves or one.standard]
    # A shaft may keep its speed through a whole trial. An idle output is constant too, but zero or a PWM value.
    steady = [one for one in group if one not in moving and one.size and not is_pwm(one)]
    if moving:
        least = min(map(remoteness, moving))
        twins = {_without_place(one) for one in moving if place_of(one)}
        chosen = [one for one in group if one in moving or (one in steady and _without_place(one) in twins)]
        chosen = [one for one in chosen if remoteness(one) == least]
    else:
        chosen = [one for one in steady if part_of(one) == "rev" and not remoteness(one)[2]]
    places: dict[frozenset[str], Series] = {}
    for one in sorted(chosen, key=lambda one: one.rank):
        places.setdefault(frozenset({one.standard}) if one.standard else place_of(one), one)
    return sorted(places.values(), key=lambda one: one.standard)


def _without_place(series: Series) -> frozenset[str]:
    return frozenset(word for word in series.all_words if not place_of(replace(series, words=(word,), context=())))


def _is_tunnel(series: Series, angles: list[Series]) -> bool:
    place = place_of(series)
    if series.all_words & drives.TUNNEL:
        return True
    at_an_end = place - set(filter(str.isdigit, place)) == {"bow"} or (
        place == {"stern"} and "thruster" in series.all_words
    )
    return at_an_end and place not in map(place_of, angles)


def _partner(series: Series, revs: list[Series], as_many: bool) -> Series | None:
    """The revolutions of the same unit: at the same place, or else the only ones."""
    same = [one for one in revs if place_of(one) == place_of(series)]
    return same[0] if same else revs[0] if as_many and len(revs) == 1 else None


def _force_pairs(columns: list[Series]) -> list[Series]:
    groups: dict[tuple[str, str], dict[str, Series]] = {}
    for series in columns:
        match = re.fullmatch(r"(.*_|)f?(x|y|surge|sway)(_.*|)", "_".join(series.words))
        fits = series.all_words & (drives.FORCES | drives.AZIMUTH | drives.MACHINES | {"f", "vsp"})
        if match and fits and not series.converted and not series.channel and not set(series.words) & drives.UNRELATED:
            axis = "x" if match[2] in ("x", "surge") else "y"
            groups.setdefault((series.table, match[1] + match[3]), {})[axis] = series
    pairs = [(group["x"], group["y"]) for group in groups.values() if len(group) == 2]
    return [replace(x, parts=(x, y), shared=x.shared or y.shared) for x, y in pairs if x.moves and y.moves]


def _kind_doubt(series: Series) -> str:
    if is_anonymous(series):
        return f"guessed from how the ship answers it: {KINDS}"
    return "" if series.moves or series.standard else "its column never changes; remove it if it is no actuator"


def _name(actuators: list[Actuator]) -> None:
    counts = Counter(actuator.kind for actuator in actuators)
    for kind, count in counts.items():
        group = [actuator for actuator in actuators if actuator.kind == kind]
        for number, actuator in enumerate(group, 1):
            actuator.name = f"{STEMS[kind]}_{number}" if count > 1 else STEMS[kind]
        for index, one in enumerate(group if kind != "tunnel" else ()):
            for other in group[index + 1 :]:
                apart = place_of(one.series) ^ place_of(other.series)
                if apart == {"port", "starboard"} or (count == 2 and one.series.standard):
                    one.mirror = other.name
                elif count == 2 and not apart & {"bow", "stern"}:
                    one.mirror, one.mirror_doubt = other.name, "taken as its twin on the other side"
