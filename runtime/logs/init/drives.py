"""What a column's name says about an actuator: its part, its place, and how directly it measures it."""

from shipgen.logs.init.series import Series
from shipgen.logs.init.vocabulary import ASIDES, ORDERS, Words, vocabulary

RUDDER = vocabulary("rudder rudders rud rudd delta helm steer steering rsa")
AZIMUTH = vocabulary("azi azimuth azim pod azipod alpha outboard nozzle")
TUNNEL = vocabulary("tunnel bowthruster sternthruster bt")
MACHINES = vocabulary("prop propeller shaft screw motor engine esc thruster thrusters thr actuator")
REVOLUTIONS = vocabulary("rpm rps rev revs revolutions n")
THROTTLES = vocabulary("throttle pwm thr rcou servo duty lever")
FORCES = vocabulary("thrust force tau fx fy stick")
ANGLES = vocabulary("angle ang direction dir deg rad")
UNRELATED = ASIDES | vocabulary(
    "power torque battery charge fuel pressure load hours amps curr energy rcin t time stamp dt depth wind satellites "
    "sats enable enabled"
)
_SIDES = dict.fromkeys(("port", "left", "ps", "p", "l", "bb"), "port") | dict.fromkeys(
    ("starboard", "stbd", "stb", "sb", "right", "s", "r"), "starboard"
)
_ENDS = dict.fromkeys(("bow", "fore", "fwd", "forward", "front"), "bow") | dict.fromkeys(
    ("stern", "aft", "rear"), "stern"
)
_LONE_SIDES = vocabulary("port left starboard stbd right")
_ANY = RUDDER | AZIMUTH | TUNNEL | MACHINES | REVOLUTIONS | THROTTLES | FORCES
_READINGS = ANGLES | ORDERS | vocabulary("speed velocity position pos pitch actual feedback measured output x y")


def names_an_actuator(words: Words) -> bool:
    return bool(_ANY.intersection(words)) and not UNRELATED.intersection(words)


def part_of(series: Series) -> str:
    """'rudder', 'angle' (of an azimuth), 'pitch', 'rev', or empty for a column of no actuator."""
    own, words = set(series.naming), series.all_words
    if series.standard:
        return {"rudder": "rudder", "revolutions": "rev"}.get(series.standard.split()[0], "")
    if series.converted or series.parts or own & UNRELATED or "rcin" in words:
        return ""
    if "rcou" in words:
        return "rev" if own & {"c", "ch", "chan"} else ""
    if own <= _LONE_SIDES | ORDERS and words & _LONE_SIDES and not words & _ANY:
        return "rev"
    # In a motor's own topic, most columns are about something else than its speed.
    if not words & _ANY or not own & (_ANY | _READINGS | _LONE_SIDES):
        return ""
    if "n" in own and not words & (_ANY - {"n"}) and any(len(word) > 1 for word in own - _known_places(own) - ORDERS):
        return ""  # a count, as in n_samples
    if words & RUDDER:
        bare = words & RUDDER != {"delta"} or not own - _known_places(own) - _READINGS - {"delta"}
        return "rudder" if bare and not own & {"rate", "speed", "velocity", "force", "x", "y"} else ""
    if "pitch" in own:
        return "pitch"
    if own & (REVOLUTIONS | THROTTLES - {"thr"} | FORCES | {"speed"}):
        return "angle" if own & ANGLES - {"rad"} and not own & REVOLUTIONS else "rev"
    return "angle" if own & ANGLES or words & AZIMUTH else "rev"


def _known_places(words: set[str]) -> set[str]:
    return {word for word in words if word in _SIDES or word in _ENDS or word.isdigit()}


def place_of(series: Series) -> frozenset[str]:
    """The sides, ends and numbers in its name, which tell one actuator from another."""
    words = series.context + series.words
    units = {"s"} if words[-2:] in (("rad", "s"), ("deg", "s")) else set()
    return frozenset(_SIDES.get(word) or _ENDS.get(word) or word for word in _known_places(set(words) - units))


def is_anonymous(series: Series) -> bool:
    """Such as an autopilot's numbered output."""
    telling = RUDDER | MACHINES | REVOLUTIONS | FORCES | {"throttle"}
    return not series.standard and not series.all_words & telling and not place_of(series) & {"port", "starboard"}


def is_order(series: Series) -> bool:
    return bool(series.all_words & (ORDERS | {"pwm", "rcou", "servo"}))


def remoteness(series: Series) -> tuple[bool, bool, int]:
    """Least for a standard message, then for what is measured, and then for revolutions over throttle and force."""
    words = series.all_words
    direct = words & (REVOLUTIONS | RUDDER | ANGLES | {"speed"}) or series.stated_factor("rev")
    return not series.standard, is_order(series), 0 if direct else 2 if words & FORCES else 1
