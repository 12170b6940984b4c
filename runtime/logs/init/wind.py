"""The wind's columns, and the areas that it acts on."""

from dataclasses import replace

from shipgen.logs.cleaning.motion import WIND_PAIRS
from shipgen.logs.init.candidates import pairs, readings
from shipgen.logs.init.series import Guess, Series

AREAS = {"frontal_area": 0.02, "lateral_area": 0.07}  # over length squared, between a laden tanker's and a workboat's


def guess_wind(columns: list[Series], has_heading: bool) -> dict[str, Guess]:
    for names in WIND_PAIRS if has_heading else WIND_PAIRS[1:]:  # true wind is no use without a heading
        for speed, direction in pairs(columns, *names):
            angle = readings(direction, "angle")[0]
            if not angle.unit and not direction.stated_factor("angle"):
                angle = replace(angle, doubt="taken as radians from its size")
            doubt = "" if speed.stated_factor("speed") else 'taken as m/s; for knots add unit = "kn"'
            return {names[0]: Guess(speed, doubt=doubt), names[1]: angle}
    return {}


def estimate_areas(length: float) -> dict[str, float]:
    return {name: float(f"{share * length * length:.2g}") for name, share in AREAS.items()}
