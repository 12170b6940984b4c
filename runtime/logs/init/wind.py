"""The wind's columns."""

from dataclasses import replace

from shipgen.logs.cleaning.motion import WIND_PAIRS
from shipgen.logs.judge.offers import derived, spelled
from shipgen.logs.judge.proposals import readings
from shipgen.logs.judge.series import Guess, Series

COMPONENTS = (("north", "east"), ("n", "e"), ("x", "y"), ("v", "u"))  # weather reports have u to the east


def guess_wind(columns: list[Series], has_heading: bool) -> dict[str, Guess]:
    for names in WIND_PAIRS if has_heading else WIND_PAIRS[1:]:  # true wind is no use without a heading
        if all(named := [[one for one in readings(columns, name) if one.series.channel == name] for name in names]):
            speed, angle = (own[0] for own in named)
            if not angle.unit and not angle.series.stated_factor("angle"):
                angle = replace(angle, doubt="taken as radians from its size")
            doubt = "" if speed.series.stated_factor("speed") else 'taken as m/s; for knots add unit = "kn"'
            return {names[0]: Guess(speed.series, doubt=doubt), names[1]: angle}
        parts = {one.words[-1]: one for one in columns if one.channel == names[0] and one.moves and one.words}
        for first, second in (pair for pair in COMPONENTS if set(pair) <= parts.keys()):
            x, y = (spelled(parts[key]) for key in (first, second))
            doubt = f"taken as the air's velocity in m/s, with {first} {'ahead' if 'apparent' in names[0] else 'north'}"
            formulas = zip(names, (f"hypot({x}, {y})", f"atan2(-{y}, -{x})"), strict=True)
            return {name: Guess(derived(own, parts[first], parts[second]), doubt=doubt) for name, own in formulas}
    return {}
