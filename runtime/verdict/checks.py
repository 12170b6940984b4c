"""The behaviour checks that every fitted model gets, and the likely cause where one fails."""

from collections.abc import Mapping

from shipgen.maneuvers.behaviour import calm_water_failures, drifts_downwind
from shipgen.model.model import Model

CAUSES = {
    "drifts downwind": (
        "The stopped ship drifts upwind. wind_from is probably where the wind goes, not where it comes from. "
        "In [log.columns], give the wind's direction offset = 180 (3.14159 for radians), and fit again."
    ),
    "stays at rest": (
        "The model moves off from rest with its actuators at zero. An order of zero may not mean stop: give that "
        "column an offset in [log.columns]. A polynomial of order 1 does this too."
    ),
    "coasts to rest": (
        "The model does not coast to rest without reversing. The logs probably never show the ship slowing down "
        "with her actuators stopped, or a current was taken for thrust. Add such a run."
    ),
    "stays bounded": "The model diverges under random commands. Search for longer, or use the method auto.",
}


def behaviour_checks(model: Model, diverged: int) -> dict[str, bool]:
    failures = calm_water_failures(model)
    checks = {name: name not in failures for name in ("stays at rest", "coasts to rest")}
    return (
        checks
        | ({"drifts downwind": drifts_downwind(model)} if model.ship.wind else {})
        | {"stays bounded": not diverged}
    )


def likely_causes(checks: Mapping[str, bool]) -> list[str]:
    return [CAUSES[name] for name, passed in checks.items() if not passed]
