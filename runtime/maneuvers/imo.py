"""The manoeuvres that the IMO criteria are read from."""

import math

from shipgen.generator.maneuvers.helm import FULL_HELM
from shipgen.generator.maneuvers.imo import Criterion, overshoot_limits, withheld
from shipgen.maneuvers.pilot import Conditions, Maneuver
from shipgen.maneuvers.standard import crash_stop, turning_circle, zigzag
from shipgen.model.model import Model


def imo_criteria(model: Model, conditions: Conditions | None = None) -> tuple[list[Criterion], list[Maneuver]]:
    """Each criterion to either side, and the manoeuvres that they were read from."""
    conditions = conditions or Conditions()
    criteria, maneuvers, hull = [], [], model.ship.hull
    judged = not withheld(model, conditions.scale)

    def judge(maneuver: Maneuver, label: str, limits: dict[str, float]) -> None:
        maneuvers.append(maneuver)
        for figure, limit in limits.items():
            value, unit = maneuver.figures[figure]
            criteria.append(Criterion(f"{label}: {figure}", float(value), limit, unit, maneuver.outside, judged))

    for sign, side in ((1, "starboard"), (-1, "port")):
        circle = turning_circle(model, sign * FULL_HELM, conditions)
        judge(circle, f"35° turn to {side}", {"advance": 4.5, "tactical diameter": 5.0})
        small = zigzag(model, sign * math.radians(10), None, conditions)
        first, second = overshoot_limits(
            hull.length / small.figures["approach speed"][0] * math.sqrt(conditions.scale or hull.scale)
        )
        judge(small, f"10/10 to {side}", {"initial turning": 2.5, "first overshoot": first, "second overshoot": second})
        judge(zigzag(model, sign * math.radians(20), None, conditions), f"20/20 to {side}", {"first overshoot": 25.0})
    judge(crash_stop(model, conditions), "Crash stop", {"track reach": 15.0})
    return criteria, maneuvers
