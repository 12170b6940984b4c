"""The `identify` command on each measured ship, with an empty cache: the median of three runs."""

from collections.abc import Iterator

import numpy as np
from cases import SHIPS, ship_file
from common import command, print_table, scratch

RUNS = 3


def rows() -> Iterator[list[object]]:
    for case in SHIPS:
        arguments = "identify", ship_file(case.folder), *case.fit_files
        yield [case.name, *np.median([command(*arguments, cache=scratch("cache")) for _ in range(RUNS)], 0).tolist()]


def run() -> None:
    print_table("identify, compiling and the report included", ["Ship", "Seconds", "Peak MB"], rows())
