"""KVLCC2's turning circles at MARIN, predicted from its zigzags at HSVA."""

import math
from collections.abc import Iterator

from cases import KVLCC2
from common import print_table

from shipgen.maneuvers.standard import turning_circle

# In ship lengths, from MARIN's tracks, by the helm to starboard in degrees.
MEASURED = {-35: {"advance": 3.12, "tactical diameter": 3.08}, 35: {"advance": 3.25, "tactical diameter": 3.34}}


def rows() -> Iterator[list[object]]:
    for helm, figures in MEASURED.items():
        turn = turning_circle(KVLCC2.model, math.radians(helm))
        for name, measured in figures.items():
            predicted = float(turn.figures[name][0])
            yield [turn.name, name, measured, predicted, f"{predicted / measured - 1:+.1%}"]


def run() -> None:
    print_table("KVLCC2's turning circles", ["Manoeuvre", "Figure", "Measured, L", "Predicted, L", "Error"], rows())
