"""The limits of IMO resolution MSC.137(76), and the ships that they apply to."""

from dataclasses import dataclass

from shipgen.generator.common import with_unit
from shipgen.generator.model.phrases import reached
from shipgen.generator.model.record import ModelRecord

SHORTEST_SHIP = 100.0  # metres: the standards apply from here, and no scale model is as long
NO_SCALE = (
    "No IMO verdict: this hull is under 100 m and may be a scale model. The rudder rate and the overshoot limits "
    "depend on its scale, and are taken here at 1:1. Set hull.scale in the ship file (1 for a full-size ship) and "
    "identify again, or give --scale to 'shipgen maneuver'."
)
MADE_UP = "No IMO verdict: nothing of this ship was measured or stated, so her model is that of an invented one."
CRITERION_HEADERS = ["Criterion", "Value", "Limit", "Verdict"]


@dataclass(frozen=True)
class Criterion:
    name: str
    value: float  # NaN where the ship never gets there
    limit: float
    unit: str
    outside: tuple[str, ...]
    judged: bool = True  # see `withheld`

    @property
    def met(self) -> bool | None:
        return self.value <= self.limit if self.judged else None

    @property
    def row(self) -> list[str]:
        verdict = {True: "met", False: "not met", None: "withheld"}[self.met]
        verdict += ", outside the data" * bool(self.outside)
        return [
            self.name,
            reached(self.value, self.unit),
            with_unit(self.limit, self.unit),
            verdict,
        ]


def withheld(model: ModelRecord, scale: float | None = None) -> str | None:
    """Why she gets no verdict."""
    hull = model.ship.hull
    if model.synthetic and model.ship.mmg_table.is_empty:
        return MADE_UP
    return None if scale or hull.scale != 1 or hull.scale_given or hull.length >= SHORTEST_SHIP else NO_SCALE


def overshoot_limits(length_over_speed: float) -> tuple[float, float]:
    """For the 10/10 zigzag, in degrees, from L/V in seconds at full scale."""
    return min(max(5 + 0.5 * length_over_speed, 10), 20), min(max(17.5 + 0.75 * length_over_speed, 25), 40)
