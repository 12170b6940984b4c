"""What the words in a column's name say about it. Only whole words count: 'prev' is no 'rev'."""

import re

from shipgen.generator.common import units
from shipgen.generator.ship.channels import LOG_CHANNELS

Words = tuple[str, ...]


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


ORDERS = vocabulary(
    "setpoint setpoints sp set ref reference desired des target tgt cmd command commanded order orders ordered demand "
    "goal wanted request requested"
)
# Columns about a channel, or about something else than this ship.
ASIDES = vocabulary(
    "error err bias offset std stddev sigma var variance cov covariance accuracy acc accel acceleration prev previous "
    "min max limit gain kp ki kd neutral trim status valid flag flags mode count seq id waypoint wp wpt home origin "
    "guidance ais temp temperature current voltage volt volts roll heel heave alt altitude ax ay az"
)
GENERIC = vocabulary("data value val values field msg control")
COMPASS_POINTS = vocabulary("north northing east easting ned starboard")
CLOCKWISE = vocabulary("heading hdg hdt compass gyro psi")
RUDDER = vocabulary(
    "rudder rudders rud rudd delta helm wheel tiller steer steering rsa roder ruder ror roer timon gouvernail"
)
AZIMUTH = vocabulary("azi azimuth azim pod azipod alpha outboard outboards nozzle nozzles")
BUCKET = vocabulary("bucket buckets deflector reverser scoop")
VOITH = vocabulary("vsp voith")
SUPPLY = vocabulary("volt volts voltage vbat vbatt")
INPUTS = {"depth": vocabulary("depth sounding"), "draft": vocabulary("draft draught")}
TUNNEL = vocabulary("tunnel bowthruster sternthruster bt")
MACHINES = vocabulary(
    "prop propeller shaft screw motor engine esc motors thruster thrusters thr actuator jet waterjet pump"
)
REVOLUTIONS = vocabulary("rpm rps rev revs revolutions n")
THROTTLES = vocabulary("throttle pwm thr rcou servo servos duty lever")
FORCES = vocabulary("thrust force tau fx fy stick effort power")
ANGLES = vocabulary("angle ang direction dir deg rad")
ACTUATORS = RUDDER | BUCKET | AZIMUTH | VOITH | TUNNEL | MACHINES | REVOLUTIONS | THROTTLES | FORCES
_WIND = r"(?=(.*_)?wind)"
_APPARENT = r"(?=(.*_)?(app|apparent|rel|relative)(_|$))"
_DIRECTION = r"(?=(.*_)?(wind)?(dir|direction|from|ang|angle)(_|$))"
_VELOCITY = "(v|vel|velocity|speed)"
# Tried in this order against a name's words, joined by underscores.
_MOTION = {
    "apparent_wind_from": rf"{_WIND}{_APPARENT}{_DIRECTION}.*|(.*_)?awa",
    "apparent_wind_speed": rf"{_WIND}{_APPARENT}.*|(.*_)?aws",
    "wind_from": rf"{_WIND}{_DIRECTION}.*|(.*_)?twd",
    "wind_speed": rf"{_WIND}.*|(.*_)?tws",
    "t": r"t|tvec|millis|micros|(.*_)?(time(ms|us)?|timestamp|uptime|stamp|datetime|utc|epoch|secs?|seconds)(_.*)?",
    "r": r"r|r_(ang.*|rate)|(.*_)?(rot|rate_of_turn|(yaw|turn|heading|psi)_?(rate|dot|speed|vel|velocity)"
    r"|(gyro?|angular|angular_velocity|ang_vel|omega)_?z|gz|wz)(_.*)?",
    "x_dot": rf"(.*_)?(x_?dot|{_VELOCITY}_?n(orth)?|north_{_VELOCITY})",
    "y_dot": rf"(.*_)?(y_?dot|{_VELOCITY}_?e(ast)?|east_{_VELOCITY})",
    "u": rf"u|u_vel.*|(.*_)?(surge(_(?!force|thrust).*)?|linear_x|{_VELOCITY}_?x|(nu|body)_u)",
    "v": rf"vm?|vm?_vel.*|(.*_)?(sway(_(?!force|thrust).*)?|linear_y|{_VELOCITY}_?y|(nu|body)_v)",
    "sog": r"(.*_)?(sog|speed_over_ground|(gps|gnss|ground|boat|ship)_?(speed|spd))(_.*)?|speed|spd",
    "cog": r"(.*_)?(cog|course|crs)(_.*)?|track",
    "lat": r"(.*_)?lat(itude?)?(_.*)?",
    "lon": r"(.*_)?(lon|long|lng|longitude?)(_.*)?",
    "psi": r"(.*_)?(psi|heading|hdg|hdt|yaw|compass)(_(?!moment|torque|[xyz]$).*)?|gyro",
    "x": r"x(_0)?|x_pos.*|(.*_)?(north(ing)?|(pos|position|pose|ned|local|eta)_(x|n))",
    "y": r"y(_0)?|y_pos.*|(.*_)?(east(ing)?|(pos|position|pose|ned|local|eta)_(y|e))",
}


def words_of(text: str) -> Words:
    return tuple(re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", text).lower()))


def names_an_actuator(words: Words) -> bool:
    return bool(ACTUATORS.intersection(words)) and not ASIDES.intersection(words)


def channel_named(words: Words) -> str:
    """The motion or wind channel, or the time, that these words name; empty for none."""
    name = "_".join(words)
    for channel, pattern in _MOTION.items():
        if re.fullmatch(pattern, units.split_suffix(name, LOG_CHANNELS[channel])[0]):
            return channel
    return ""
