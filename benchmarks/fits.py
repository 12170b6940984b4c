"""`identify` on each measured ship with an empty cache, and on the fleet with a full one: the median of three runs."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import fleet
import numpy as np
from cases import SHIPS, ship_file
from common import command, print_table, scratch, seconds
from fleet.trials import write

import shipgen

RUNS = 3


def rows() -> Iterator[list[object]]:
    for case in SHIPS:
        arguments = "identify", ship_file(case.folder), *case.fit_files
        yield [case.name, *np.median([command(*arguments, cache=scratch("cache")) for _ in range(RUNS)], 0).tolist()]


def warm_rows() -> Iterator[list[object]]:
    """A first run fills the cache."""
    for layout in fleet.LAYOUTS:
        folder = write(fleet.Vessel(layout, 1), "field", scratch("fleet"))
        whole = [command("identify", "ship.toml", "log.csv", cache=folder)[0] for _ in range(RUNS + 1)]
        ship = shipgen.load_ship(folder / "ship.toml")
        call = [seconds(partial(_read_and_identify, ship, folder / "log.csv")) for _ in range(RUNS + 1)]
        yield [f"`{layout}`", *np.median([whole[1:], call[1:]], axis=1).tolist()]


def _read_and_identify(ship: shipgen.Ship, log: Path) -> None:
    shipgen.identify(ship, shipgen.read_logs(ship, log))


def run() -> None:
    print_table("identify, compiling and the report included", ["Ship", "Seconds", "Peak MB"], rows())
    print_table("Seconds for a synthetic log, cached", ["Layout", "The command", "From Python"], warm_rows())
