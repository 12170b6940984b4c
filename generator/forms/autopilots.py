"""The cruise and feed-forward parameters of ArduPilot's Rover and PX4's rovers, as their ground stations load them."""

import math
from typing import NamedTuple

import numpy as np

from shipgen.generator.common import IN_A_COMMENT, listed, wrapped
from shipgen.generator.forms.common import UNUSABLE, Written, rounded
from shipgen.generator.model.phrases import SYNTHETIC
from shipgen.generator.model.record import ModelRecord

USUAL_TURNS = 0.3, 0.6  # of her fastest steady turn: the rates that the feed-forward is fitted to


class Handling(NamedTuple):
    """Outputs run from -1 to 1."""

    speed: float
    throttle: int  # per cent
    fulls: dict[str, str]  # what a full output orders
    angle: float  # of a full steering output; 0 where she steers by thrust
    outputs: np.ndarray  # of the steering
    rates: np.ndarray  # [side][output]: steady


def as_autopilot(model: ModelRecord, form: str, handling: Handling) -> Written:
    speed, throttle, fulls, angle, outputs, rates = handling
    usual = np.linspace(*USUAL_TURNS, 8) * rates[:, -1].min()
    needed, most = np.array([np.interp(usual, own, outputs) for own in rates]), math.degrees(rates[:, -1].min())
    if form == "ardupilot":
        gain = _middle(needed / usual)
        asked = outputs / gain
        values = {"CRUISE_SPEED": speed, "CRUISE_THROTTLE": throttle, "ATC_SPEED_FF": 0.0, "ATC_STR_RAT_FF": gain}
        values |= {"ATC_STR_RAT_MAX": most} | ({"MOT_SPD_SCA_BASE": speed} if angle else {})
        assumed = "MOT_THST_EXPO and MOT_VEC_ANGLEMAX are 0"
    else:
        top, widest, track = 100 * speed / throttle, min(angle, math.pi / 2), model.ship.hull.section[0]
        values = {"RO_MAX_THR_SPEED": top, "RO_SPEED_LIM": speed, "RO_YAW_RATE_LIM": most, "RO_YAW_RATE_CORR": 1.0}
        if angle:
            base = _middle(speed * np.tan(needed * widest) / usual)
            asked = speed * np.tan(outputs * widest) / base
            values = values | {"RA_MAX_STR_ANG": widest, "RA_WHEEL_BASE": base}
        else:
            gain = _middle(needed / usual)
            asked = outputs / gain
            values = values | {"RD_WHEEL_TRACK": track, "RO_YAW_RATE_CORR": 2 * top * gain / track}
        assumed = f"she is set up as {'an Ackermann' if angle else 'a differential'} rover"
    error = max(float(np.abs(np.interp(usual, asked, own) / usual - 1).max()) for own in rates)
    notes = [
        f"Starting values for {model.ship.name}, from a model in calm water. Check them afloat, and tune the feedback.",
        *[SYNTHETIC] * model.synthetic,
        f"They hold if {assumed}, and a full output orders {listed(f'{name} {own}' for name, own in fulls.items())}.",
        f"At {speed:.3g} m/s, feed-forward alone is within {error:.0%} of turns from {math.degrees(usual[0]):.2g} to "
        f"{math.degrees(usual[-1]):.2g} deg/s, to either side. Gentler and harder turns are further off.",
    ]
    outside = model.envelope.excursions({"u": np.array([speed])}) if model.envelope else []
    notes += [f"This cruise lies outside her data, so the values are guesses: {text}." for text in outside]
    values = {name: value if isinstance(value, int) else rounded(value) for name, value in values.items()}
    line = "{},{}" if form == "ardupilot" else "1\t1\t{}\t{}\t9"
    comments = [*wrapped(*notes, width=IN_A_COMMENT), *["Vehicle-Id Component-Id Name Value Type"] * (form == "px4")]
    lines = [
        *(f"# {comment.replace('°', ' deg')}" for comment in comments),
        *(line.format(*item) for item in values.items()),
    ]
    document = {
        "form": form,
        "ship": model.ship.name,
        "relative_error": error,
        "usable": error < UNUSABLE,
        "notes": notes,
    }
    return (document | {"parameters": values, "turning_rates": usual[[0, -1]].tolist()}, "\n".join([*lines, ""]))


def _middle(gains: np.ndarray) -> float:
    """That which makes the worst of their errors least."""
    return float(np.sqrt(gains.min() * gains.max()))
