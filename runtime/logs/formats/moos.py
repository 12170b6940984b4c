"""A MOOS .alog: each line has the time, a variable, its sender and its value."""

import contextlib
from pathlib import Path

from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import TRUNCATED, Recorder

MEANINGS = table("""
NAV_Y          | x           | value | m   |
NAV_X          | y           | value | m   |
NAV_HEADING    | psi         | value | deg |
NAV_LAT        | lat         | value | deg |
NAV_LONG       | lon         | value | deg |
NAV_SPEED      | sog         | value | m/s |
DESIRED_RUDDER | rudder      | value | deg |
DESIRED_THRUST | revolutions | value | %   |
""")


def read_moos(path: Path) -> list[Sheet]:
    recorder, line = Recorder(path), "\n"
    with path.open(encoding="latin-1") as lines:
        for line in lines:
            with contextlib.suppress(ValueError):  # comments, and variables of text
                time, variable, sender, value = line.split()
                numbers = float(time), {"value": float(value)}
                if line.endswith("\n"):  # half a number would pass for a whole one
                    recorder.add(variable, *numbers, sender.partition(":")[0])
    return sheets_of(path, recorder.topics(), MEANINGS, [TRUNCATED.format(path.name)] * (not line.endswith("\n")))
