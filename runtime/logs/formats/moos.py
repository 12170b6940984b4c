"""A MOOS .alog: each line has the time, a variable, its sender and its value. The last value posted counts, whoever
sent it, as in the MOOSDB."""

from collections import Counter
from dataclasses import replace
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


HELM = "DESIRED_RUDDER is read as a percentage of the rudder's range, or as degrees if the ship file gives none"


def read_moos(path: Path) -> list[Sheet]:
    posted, by_sender, unread, line = Recorder(path), Recorder(path), Counter[str](), "\n"
    with path.open(encoding="latin-1") as lines:
        for line in lines:
            try:
                time, variable, sender, value = line.split()
                numbers = float(time), {"value": float(value)}
            except ValueError:  # also comments, and variables of text
                unread.update(line.split()[1:2])
                continue
            if line.endswith("\n"):  # half a number would pass for a whole one
                posted.add(variable, *numbers)
                by_sender.add(variable, *numbers, sender.partition(":")[0])
    topics, notes = posted.topics(), [TRUNCATED.format(path.name)] * (not line.endswith("\n"))
    notes += [f"dropped {unread[one.name]:,} damaged lines of {one.name}" for one in topics if unread[one.name]]
    notes += [HELM for one in topics if one.name == "DESIRED_RUDDER"]
    topics += [replace(one, side=None) for one in by_sender.topics() if one.later]
    sheets = sheets_of(path, topics, MEANINGS, notes)
    for sheet in sheets:
        sheet.helm_in_percent = sheet.topic == "DESIRED_RUDDER"
    return sheets
