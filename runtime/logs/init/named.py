"""The actuators that the columns' names propose."""

import re

from shipgen.logs.init.drives import is_anonymous, is_output, part_of, place_of, remoteness, standing, without_place
from shipgen.logs.init.levers import NEUTRAL, is_pwm
from shipgen.logs.judge.offers import derived, spelled
from shipgen.logs.judge.series import Series
from shipgen.logs.judge.vocabulary import AZIMUTH, FORCES, MACHINES, TUNNEL, VOITH

PARTS = ("rudder", "angle", "pitch", "bucket")


def named_actuators(columns: list[Series]) -> list[tuple[str, tuple[Series, ...]]]:
    """Each one's kind, and its columns in the order of its channels."""
    usable = [one for one in columns if len(one.values) and not NEUTRAL & set(one.words)]
    if any(is_output(one) and part_of(one) and one.moves for one in usable):
        # An autopilot logs each step on the way to its outputs too, which only the outputs and a tachometer follow.
        usable = [one for one in usable if one.standard or is_output(one) or "rpm" in one.all_words]
    forces = _force_pairs(usable)
    usable = [one for one in usable if not any(one in pair for pair in forces)]
    parts = {part: _best([one for one in usable if part_of(one) == part]) for part in PARTS}
    revs = [one for one in usable if part_of(one) == "rev"]
    tunnels = _best([one for one in revs if _is_tunnel(one, parts["angle"])])
    revs = _best([one for one in revs if not _is_tunnel(one, parts["angle"])])
    found = _steered_drives(revs, parts)
    used = {one for _, own in found for one in own}
    revs = [one for one in revs if one not in used]
    parts = {part: [one for one in group if one not in used] for part, group in parts.items()}
    for kind, part in (("azimuth", "angle"), ("cpp", "pitch")):
        pairs = [(_partner(one, revs, len(revs) == len(parts[part])), one) for one in parts[part] if one.size]
        found += [(kind, (rev, one)) for rev, one in pairs if rev]
        revs = [one for one in revs if all(one is not own[0] for _, own in found)]
    found += [(kind, (one,)) for kind, group in (("propeller", revs), ("rudder", parts["rudder"])) for one in group]
    taken = {place_of(own[0]) for _, own in found}
    found += [_vectored(x, y) for x, y in forces if not taken or (place_of(x) and place_of(x) not in taken)]
    return found + [("tunnel", (one,)) for one in tunnels]


def _steered_drives(revs: list[Series], parts: dict[str, list[Series]]) -> list[tuple[str, tuple[Series, ...]]]:
    """Waterjets, and outboards on one helm. Their angle may be named as a rudder is."""
    helms = parts["angle"] or parts["rudder"]
    shared = helms[0] if len(helms) == 1 and not place_of(helms[0]) else None
    jets = [
        (rev, helm, bucket)
        for bucket in parts["bucket"]
        if (rev := _partner(bucket, revs, len(parts["bucket"]) == 1))
        and (helm := shared or _partner(bucket, helms, True))
    ]
    if jets or not shared or len(revs) < 2:
        return [("waterjet", own) for own in jets]
    return [("azimuth", (rev, shared)) for rev in revs if parts["angle"] or rev.all_words & AZIMUTH]


def _best(group: list[Series]) -> list[Series]:
    """One column for each actuator: the most direct of those that move."""
    moving = [one for one in group if one.moves] or [one for one in group if one.standard]
    # A shaft may keep its speed through a whole trial. An idle output is constant too, but zero or a PWM value.
    steady = [one for one in group if one not in moving and one.size and not is_pwm(one)]
    if moving:
        least = min(map(remoteness, moving))
        twins = {without_place(one) for one in moving if place_of(one)}
        chosen = [one for one in group if one in moving or (one in steady and without_place(one) in twins)]
        chosen = [one for one in chosen if remoteness(one) == least]
    else:
        chosen = [one for one in steady if part_of(one) == "rev" and not remoteness(one)[2]]
    places: dict[object, Series] = {}
    for one in sorted(chosen, key=lambda one: (standing(one), one.rank)):
        sender = one.table * ("[" in one.table)
        places.setdefault((one.standard, sender) if one.standard else (place_of(one), is_anonymous(one)), one)
    return sorted(places.values(), key=lambda one: one.standard)


def _is_tunnel(series: Series, angles: list[Series]) -> bool:
    place = place_of(series)
    if series.all_words & TUNNEL or series.standard.startswith("thruster"):
        return True
    at_an_end = place - set(filter(str.isdigit, place)) == {"bow"} or (
        place == {"stern"} and "thruster" in series.all_words
    )
    return at_an_end and place not in map(place_of, angles)


def _partner(series: Series, revs: list[Series], as_many: bool) -> Series | None:
    """The revolutions of the same unit: at the same place, or else the only ones."""
    same = [one for one in revs if place_of(one) == place_of(series)]
    return same[0] if same else revs[0] if as_many and len(revs) == 1 and not place_of(series) else None


def _force_pairs(columns: list[Series]) -> list[tuple[Series, Series]]:
    groups: dict[tuple[str, str], dict[str, Series]] = {}
    for series in columns:
        match = re.fullmatch(r"(.*_|)f?(x|y|surge|sway|ahead|abeam)(_.*|)", "_".join(series.words))
        fits = series.all_words & (FORCES | AZIMUTH | MACHINES | VOITH | {"f"})
        if match and fits and series.moves and not (series.converted or series.channel):
            axis = "x" if match[2] in ("x", "surge", "ahead") else "y"
            groups.setdefault((series.table, match[1] + match[3]), {})[axis] = series
    return [(group["x"], group["y"]) for group in groups.values() if len(group) == 2]


def _vectored(ahead: Series, abeam: Series) -> tuple[str, tuple[Series, ...]]:
    if ahead.all_words & VOITH:
        return "voith", (ahead, abeam)
    formulas = f"hypot({spelled(ahead)}, {spelled(abeam)})", f"atan2({spelled(abeam)}, {spelled(ahead)})"
    return "azimuth", tuple(derived(formula, ahead, abeam) for formula in formulas)
