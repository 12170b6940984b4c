"""What a column's name says about an actuator: its part, its place, and how far the name can be believed."""

import re

from shipgen.logs.judge.series import Series
from shipgen.logs.judge.vocabulary import (
    ACTUATORS,
    ANGLES,
    ASIDES,
    AZIMUTH,
    BUCKET,
    FORCES,
    GENERIC,
    MACHINES,
    ORDERS,
    REVOLUTIONS,
    RUDDER,
    THROTTLES,
    vocabulary,
)

# A message defines it; its name holds nothing but an actuator's words; those have other meanings too; it holds others.
STANDARD, TELLING, WEAK, FOREIGN = range(4)
_SIDES = dict.fromkeys(("port", "left", "ps", "p", "l", "bb"), "port") | dict.fromkeys(
    ("starboard", "stbd", "star", "stb", "sb", "right", "s", "r"), "starboard"
)
_PLACES = _SIDES | dict.fromkeys(("bow", "fore", "fwd", "forward", "front"), "bow")
_PLACES |= dict.fromkeys(("stern", "aft", "rear"), "stern")
_LONE_SIDES = vocabulary("port left starboard stbd right bow")
_READINGS = (
    ANGLES | ORDERS | vocabulary("speed velocity position pos pitch actual feedback measured output x y ahead abeam")
)
_KNOWN = ACTUATORS | _READINGS | GENERIC | _PLACES.keys() | vocabulary("surge sway f main drive actuators meas pct")
_AMBIGUOUS = vocabulary("n rev delta wheel azi azim azimuth alpha power force tau fx fy effort duty actuator pump bt")
_OUTPUTS = ({"rcou"}, {"rc", "out"}, {"servo", "output"}, {"actuator", "outputs"})


def part_of(series: Series) -> str:
    """'rudder', 'angle' (of an azimuth), 'pitch', 'bucket', 'rev', or empty for a column of no actuator."""
    own, words = set(series.naming), series.all_words
    if series.standard:
        kind = series.standard.split()[0]
        return "rev" if kind in ("revolutions", "thruster") else kind * (kind in ("rudder", "pitch"))
    if series.converted or series.parts or own & ASIDES or is_upstream(series):
        return ""
    if is_output(series):
        return "rev" if own & {"c", "ch", "chan", "channels", "servo", "output"} and any(map(str.isdigit, own)) else ""
    if series.states_a_unit and not any(map(series.stated_factor, ("rev", "pitch"))):
        return "rev" if words & MACHINES and not words & (RUDDER | {"pitch"}) else ""  # a power or a force
    if not words & ACTUATORS:  # a lone angle counts only beside revolutions at the same place
        if own <= _LONE_SIDES | ORDERS and words & _LONE_SIDES:
            return "rev"
        return "angle" * ("angle" in own and bool(place_of(series)))
    if not own & (ACTUATORS | _READINGS | _LONE_SIDES):
        return ""  # in a motor's own topic, most columns are about something else than its speed
    if own & BUCKET:
        return "bucket"
    if words & RUDDER or "servos" in words:  # as PX4 sets them apart from its motors
        return "rudder"
    if "pitch" in own:
        return "pitch"
    if own & (REVOLUTIONS | THROTTLES - {"thr"} | FORCES | {"speed"}):
        return "angle" if own & ANGLES - {"rad"} and not own & REVOLUTIONS else "rev"
    return "angle" if own & ANGLES or words & AZIMUTH else "rev"


def standing(series: Series) -> int:
    """Any word may stand beside an actuator's, as in sun_azimuth or n_sats, so only the known ones are believed."""
    if series.standard:
        return FOREIGN if "[" in series.table else STANDARD  # a second sender may only repeat the first
    if is_output(series):
        return WEAK
    # What comes before a telling word only says whose it is, as in otter/thruster. What follows changes the subject.
    first = next((at for at, word in enumerate(series.naming) if word in ACTUATORS - _AMBIGUOUS), 0)
    words = re.sub(r"\b[a-z] \d+|\d+", "", " ".join(series.naming[first:]))  # without labels such as a1 and m2
    if not set(words.split()) <= _KNOWN:
        return FOREIGN
    return TELLING if place_of(series) or series.all_words & ACTUATORS - _AMBIGUOUS else WEAK


def is_upstream(series: Series) -> bool:
    """A receiver's input, or the yaw moment that a controller asks for. She answers these through her actuators."""
    words = series.all_words
    return {"rc", "in"} <= words or "rcin" in words or ("tau" in words and bool(words & {"n", "z", "psi"}))


def is_output(series: Series) -> bool:
    """One of an autopilot's numbered outputs."""
    return any(own <= series.all_words for own in _OUTPUTS)


def place_of(series: Series) -> frozenset[str]:
    """The sides, ends and numbers in its name, which tell one actuator from another."""
    words = series.context + series.words
    words = words[:-1] if words[-2:] in (("rad", "s"), ("deg", "s")) else words
    return frozenset(_PLACES.get(word, word) for word in words if word in _PLACES or word.isdigit())


def without_place(series: Series) -> frozenset[str]:
    return frozenset(word for word in series.all_words if not (word in _PLACES or word.isdigit()))


def is_anonymous(series: Series) -> bool:
    """Such as an autopilot's numbered output."""
    telling = RUDDER | BUCKET | AZIMUTH | MACHINES - {"actuator"} | REVOLUTIONS | FORCES | {"throttle", "servos"}
    told = series.standard or series.all_words & telling or place_of(series) & {"port", "starboard", "bow"}
    return is_output(series) or not told


def is_order(series: Series) -> bool:
    return is_output(series) or bool(series.all_words & (ORDERS | {"pwm", "servo", "servos", "motors"}))


def remoteness(series: Series) -> tuple[bool, bool, int]:
    """Least for a standard message, then for what is measured, and then for revolutions over throttle and force."""
    words = series.all_words
    direct = words & (REVOLUTIONS | RUDDER | ANGLES | {"speed"}) or series.stated_factor("rev")
    return not series.standard, is_order(series), 0 if direct else 2 if words & FORCES else 1
