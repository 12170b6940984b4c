"""What the estimator's templates need: the weather's and the sensors' equations, and its setup as C."""

from collections.abc import Sequence
from typing import Any

from sympy import Expr

from shipgen.generator.physics.motion import LOAD, pose_rates
from shipgen.generator.physics.weather import (
    FILTERED,
    HARMONICS,
    LOGGED_WIND,
    SEEN,
    antenna_from_midship,
    in_weather,
    sensed,
)
from shipgen.generator.printers.c_printer import ScalarPrinter, bind, indexed
from shipgen.generator.printers.embedded import EstimatorSetup
from shipgen.generator.terms.surroundings import ANTENNA, COMPASS, WINDAGE


def estimator_context(printer: ScalarPrinter, flow: Sequence[Expr], setup: EstimatorSetup | None) -> dict[str, Any]:
    sources = indexed("x", FILTERED, 2) | indexed("now->wind", LOGGED_WIND) | indexed("shown", HARMONICS)
    sources |= indexed("s->windage", WINDAGE) | indexed("s->antenna", ANTENNA) | indexed("c", COMPASS)
    pose, seen = pose_rates(), [*antenna_from_midship(), *SEEN]

    def braced(value: Any) -> str:
        return f"{{{', '.join(map(braced, value))}}}" if isinstance(value, list) else printer.text(float(value))

    return {
        "weathered": {
            "code": printer.statements(bind(in_weather(), [*flow, *LOAD, *pose], sources)),
            "load": LOAD,
            "pose": list(map(printer.text, pose)),
        },
        "sensing": {"code": printer.statements(bind(sensed(), seen, sources)), "seen": list(map(printer.text, seen))},
        "defaults": setup and {member: braced(value) for member, value in setup.items()},
    }
