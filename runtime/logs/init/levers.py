"""The unit and the neutral value of an actuator's column."""

import numpy as np

from shipgen.generator.common import units
from shipgen.generator.ship.conversion import PULSE_WIDTHS
from shipgen.logs.init.drives import place_of
from shipgen.logs.judge.series import Guess, Series
from shipgen.logs.judge.vocabulary import REVOLUTIONS, vocabulary

USUAL_NEUTRAL, THROW = 1500.0, 400.0
NEAR_NEUTRAL = 50.0
LOWEST_IDLE = 1100.0  # a throttle without reverse rests at or below this
RESTING_SHARE = 0.05  # of the rows
FULL_RUDDER = 35.0  # degrees
MOST_RADIANS = {"rudder": 1.6, "angle": 7.0}
LARGEST_ANGLES = {"rudder": 120.0, "angle": 3600.0}  # degrees; an azimuth may be unwrapped
MOST_RPS = 100.0
NEUTRAL = vocabulary("neutral trim center centre mid zero idle")


def is_pwm(series: Series) -> bool:
    if series.standard or (series.all_words & (REVOLUTIONS | {"speed"}) and "pwm" not in series.all_words):
        return False
    pulses = series.values[series.values != 0]  # an output that is off sends none
    if not len(pulses) or series.stated_factor("rev"):
        return False
    low, high = np.quantile(pulses, (0.01, 0.99))
    return bool(PULSE_WIDTHS[0] <= low and high <= PULSE_WIDTHS[1])


def read_lever(series: Series, part: str, columns: list[Series]) -> Guess:
    if is_pwm(series):
        neutral, doubt = _neutral(series, columns)
        if part in ("rev", "pitch", "bucket"):
            return Guess(series, None, -neutral, 1 / THROW, doubt=doubt)
        throw = f"{THROW:g} microseconds are taken as {FULL_RUDDER:g} degrees"
        return Guess(series, "deg", -neutral, FULL_RUDDER / THROW, doubt="; ".join(filter(None, (doubt, throw))))
    if part in LARGEST_ANGLES and (series.in_percent or units.split_header(series.header)[1] in ("%", "percent")):
        unit = None if series.standard else "deg"
        return Guess(series, unit, 0, FULL_RUDDER / 100, doubt=f"100% is taken as {FULL_RUDDER:g} degrees")
    if series.stated_factor("angle" if part == "rudder" else part) or part in ("pitch", "bucket"):
        return Guess(series)
    if part == "rev":
        if "rpm" in series.all_words and series.size > 1:
            return Guess(series, "rpm")
        if series.size > MOST_RPS and series.all_words & (REVOLUTIONS - {"rps"} | {"speed"}):
            return Guess(series, "rpm", doubt="taken as rpm from its size")
        return Guess(series)  # any signed throttle will do
    if series.all_words & {"servo", "servos"} and series.size <= 1:
        return Guess(series, "deg", 0, FULL_RUDDER, doubt=f"a full throw is taken as {FULL_RUDDER:g} degrees")
    if series.size > LARGEST_ANGLES[part]:
        return Guess(series, "cdeg", doubt="too large for degrees, so taken as hundredths of one")
    if series.size > MOST_RADIANS[part]:
        return Guess(series, "deg")
    return Guess(series, doubt="taken as radians from its size")


def _neutral(series: Series, columns: list[Series]) -> tuple[float, str]:
    """From a column that states it, or else from where the output rests."""
    place = place_of(series)
    stated = [one for one in columns if NEUTRAL & set(one.words) and is_pwm(one) and place_of(one) <= place]
    if stated:
        nearest = max(stated, key=lambda one: (place_of(one) == place, len(one.all_words & series.all_words)))
        return float(np.median(nearest.values)), ""
    pulses = series.values[series.values != 0]
    levels, counts = np.unique(pulses, return_counts=True)
    idle = (levels == levels[0]) & (levels <= LOWEST_IDLE) & (levels == pulses[0])
    resting = (counts > RESTING_SHARE * len(pulses)) & ((np.abs(levels - USUAL_NEUTRAL) <= NEAR_NEUTRAL) | idle)
    # A level that is merely held for a while is no rest: the log begins there, as its end or another output does.
    starts = [one.values[0] for one in columns if one is not series and len(one.values)] + [pulses[-1]]
    resting &= (levels == USUAL_NEUTRAL) | idle | ((levels == pulses[0]) & np.isin(levels, starts))
    if not resting.any():
        return USUAL_NEUTRAL, f"a PWM output, taken as neutral at {USUAL_NEUTRAL:g}"
    level = float(levels[np.argmax(counts * resting)])
    return level, "" if level == USUAL_NEUTRAL else f"a PWM output, taken as neutral at {level:g}, where it rests"
