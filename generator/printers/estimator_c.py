"""What the estimator's templates need: the weather's and the sensors' equations, and its setup as C."""

from collections.abc import Sequence
from typing import Any

from sympy import Expr

from shipgen.generator.model.levels import EstimatorSetup
from shipgen.generator.physics.motion import ACCELERATIONS, LOAD, POSE_RATES, pose_rates
from shipgen.generator.physics.weather import HARMONICS, LOGGED_WIND, SEEN, antenna_from_midship, in_weather, sensed
from shipgen.generator.printers.c_printer import ScalarPrinter, bind, indexed
from shipgen.generator.printers.stepping import step_in_place
from shipgen.generator.terms.layouts import ESTIMATED, REPORTED
from shipgen.generator.terms.surroundings import ANTENNA, BREEZE, COMPASS, PUSHES, WINDAGE


def estimator_context(printer: ScalarPrinter, flow: Sequence[Expr], setup: EstimatorSetup | None) -> dict[str, Any]:
    stepping = indexed("states", ESTIMATED.names) | indexed("rates", POSE_RATES + ACCELERATIONS)
    sources = indexed("x", ESTIMATED.names) | indexed("wind", LOGGED_WIND) | indexed("shown", HARMONICS)
    sources |= indexed("s->windage", WINDAGE) | indexed("s->antenna", ANTENNA) | indexed("c", COMPASS)
    pose, seen = pose_rates(), [*antenna_from_midship(), *SEEN]

    return {
        "estimated": ESTIMATED.constants("STATES"),
        "reported": REPORTED,
        "windages": len(WINDAGE),
        "weathered": {
            "code": printer.statements(bind(in_weather(), [*flow, *LOAD, *pose], sources)),
            "load": LOAD,
            "pose": list(map(printer.text, pose)),
            "step": step_in_place(printer, stepping),
        },
        "sensing": {"code": printer.statements(bind(sensed(), seen, sources)), "seen": list(map(printer.text, seen))},
        "defaults": setup and initialisers(printer, setup),
    }


def initialisers(printer: ScalarPrinter, members: dict[str, Any]) -> dict[str, str]:
    def braced(value: Any) -> str:
        return f"{{{', '.join(map(braced, value))}}}" if isinstance(value, list) else printer.text(float(value))

    return {member: braced(value) for member, value in members.items()}


def breeze_code() -> str:
    """One row of breeze_loads."""
    sources = indexed("windage", WINDAGE) | indexed("breezes", BREEZE) | {"psi": "headings[i]"}
    return ScalarPrinter().stored(in_weather(), LOAD, sources | dict.fromkeys(PUSHES, "0"), "loads")
