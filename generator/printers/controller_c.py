"""What the controller's templates need: its sizes, and its setup as C."""

from typing import Any

from shipgen.generator.model.controller import ControllerSetup
from shipgen.generator.printers.c_printer import ScalarPrinter
from shipgen.generator.printers.estimator_c import initialisers
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.status import MEANINGS, MOST_CORNERS, Status

HOLD_TICKS = (1, 2, 4, 4, 8, 8)  # a plan's holds. Before each longer one, a shorter one may fill up to a whole number
PAST = 4  # orders that may still be on their way
RESIDUALS = 9  # of one sample of a track
WIDEST = 16  # lanes


def controller_context(ship: Ship, printer: ScalarPrinter, setup: ControllerSetup | None) -> dict[str, Any]:
    """Without a setup, it is for the kernel."""
    holds = len(HOLD_TICKS) + len(set(HOLD_TICKS)) - 1
    columns = holds * ship.order_count + 1
    return {
        "faults": list(Status),
        "meanings": MEANINGS,
        "hold_ticks": HOLD_TICKS,
        "SAMPLES": 1 + sum(HOLD_TICKS),
        "HOLDS": holds,
        "PAST": PAST,
        "RESIDUALS": RESIDUALS,
        "COLUMNS": columns if setup else columns + -columns % WIDEST,
        "CORNERS": MOST_CORNERS,
        "controller": setup and initialisers(printer, setup.own),
        "controller_levels": setup and initialisers(printer, setup.levels),
    }
