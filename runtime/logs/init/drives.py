"""What a column's name says about an actuator: its part, its place, and how directly it measures it."""

from shipgen.logs.judge.series import Series
from shipgen.logs.judge.vocabulary import (
    ACTUATORS,
    ANGLES,
    AZIMUTH,
    BUCKET,
    FORCES,
    MACHINES,
    ORDERS,
    REVOLUTIONS,
    RUDDER,
    THROTTLES,
    UNRELATED,
    vocabulary,
)

_SIDES = dict.fromkeys(("port", "left", "ps", "p", "l", "bb"), "port") | dict.fromkeys(
    ("starboard", "stbd", "star", "stb", "sb", "right", "s", "r"), "starboard"
)
_ENDS = dict.fromkeys(("bow", "fore", "fwd", "forward", "front"), "bow") | dict.fromkeys(
    ("stern", "aft", "rear"), "stern"
)
_LONE_SIDES = vocabulary("port left starboard stbd right bow")
_READINGS = ANGLES | ORDERS | vocabulary("speed velocity position pos pitch actual feedback measured output x y")


def part_of(series: Series) -> str:
    """'rudder', 'angle' (of an azimuth), 'pitch', 'bucket', 'rev', or empty for a column of no actuator."""
    own, words = set(series.naming), series.all_words
    if series.standard:
        return {"rudder": "rudder", "revolutions": "rev", "thruster": "rev", "pitch": "pitch"}.get(
            series.standard.split()[0], ""
        )
    if series.converted or series.parts or own & UNRELATED or {"rc", "in"} <= words or "rcin" in words:
        return ""
    if "tau" in own and own & {"n", "z", "psi"}:
        return ""  # a moment in yaw
    if own & BUCKET:
        return "bucket"
    if is_output(series):
        return "rev" if own & {"c", "ch", "chan", "channels", "servo", "output"} and any(map(str.isdigit, own)) else ""
    if series.states_a_unit and not any(map(series.stated_factor, ("rev", "pitch"))):
        return "rev" if words & MACHINES and not words & (RUDDER | {"pitch"}) else ""  # a power or a force
    if own <= _LONE_SIDES | ORDERS and words & _LONE_SIDES and not words & ACTUATORS:
        return "rev"
    if "angle" in own and place_of(series) and not words & ACTUATORS and not series.channel:
        return "angle"  # it counts only beside revolutions at the same place
    # In a motor's own topic, most columns are about something else than its speed.
    if not words & ACTUATORS or not own & (ACTUATORS | _READINGS | _LONE_SIDES):
        return ""
    if (
        "n" in own
        and not words & (ACTUATORS - {"n"})
        and any(len(word) > 1 for word in own - _known_places(own) - ORDERS)
    ):
        return ""  # a count, as in n_samples
    if "servos" in words:  # as PX4 sets them apart from its motors
        return "rudder"
    if words & RUDDER:
        bare = words & RUDDER != {"delta"} or not own - _known_places(own) - _READINGS - {"delta"}
        return "rudder" if bare and not own & {"rate", "speed", "velocity", "force", "x", "y"} else ""
    if "pitch" in own:
        return "pitch"
    if own & (REVOLUTIONS | THROTTLES - {"thr"} | FORCES | {"speed"}):
        return "angle" if own & ANGLES - {"rad"} and not own & REVOLUTIONS else "rev"
    return "angle" if own & ANGLES or words & AZIMUTH else "rev"


def is_output(series: Series) -> bool:
    """One of an autopilot's numbered outputs."""
    return any(
        own <= series.all_words for own in ({"rcou"}, {"rc", "out"}, {"servo", "output"}, {"actuator", "outputs"})
    )


def _known_places(words: set[str]) -> set[str]:
    return {word for word in words if word in _SIDES or word in _ENDS or word.isdigit()}


def place_of(series: Series) -> frozenset[str]:
    """The sides, ends and numbers in its name, which tell one actuator from another."""
    words = series.context + series.words
    units = {"s"} if words[-2:] in (("rad", "s"), ("deg", "s")) else set()
    return frozenset(_SIDES.get(word) or _ENDS.get(word) or word for word in _known_places(set(words) - units))


def is_anonymous(series: Series) -> bool:
    """Such as an autopilot's numbered output."""
    telling = RUDDER | BUCKET | MACHINES - {"actuator"} | REVOLUTIONS | FORCES | {"throttle", "servos"}
    told = series.standard or series.all_words & telling or place_of(series) & {"port", "starboard", "bow"}
    return is_output(series) or not told


def is_order(series: Series) -> bool:
    return is_output(series) or bool(series.all_words & (ORDERS | {"pwm", "servo", "servos", "motors"}))


def remoteness(series: Series) -> tuple[bool, bool, int]:
    """Least for a standard message, then for what is measured, and then for revolutions over throttle and force."""
    words = series.all_words
    direct = words & (REVOLUTIONS | RUDDER | ANGLES | {"speed"}) or series.stated_factor("rev")
    return not series.standard, is_order(series), 0 if direct else 2 if words & FORCES else 1
