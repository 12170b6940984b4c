"""How the error on `check` moves with what should not matter: the seed, the files' names, and where they are cut."""

import shutil
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from cases import SHIPS, Case
from common import print_table, scratch, write_csv

import shipgen

CUTS = (0.0, 0.3, 0.55, 1.0)  # shares of each file's rows


def renamed(case: Case) -> Path:
    """The new names sort in the opposite order."""
    folder = scratch("renamed")
    for number, file in enumerate(reversed(case.fit_files)):
        shutil.copy(file, folder / f"log_{number:03}{file.suffix}")
    return folder


def cut_again(case: Case) -> Path:
    folder = scratch("cut")
    for log in case.fit_logs:
        for number, part in enumerate(log.parts):
            for first, stop in pairwise((np.array(CUTS) * len(part["t"])).astype(int)):
                rows = {name: values[first:stop] for name, values in part.items()}
                write_csv(folder / f"{log.name}_{number}_{first}.csv", rows)
    return folder


def rows() -> Iterator[list[object]]:
    for case in SHIPS:
        models = [shipgen.identify(case.ship, case.fit_logs, seed=1)]
        models += [shipgen.identify(case.ship, shipgen.read_logs(case.ship, f(case))) for f in (renamed, cut_again)]
        usual = case.error(case.model)
        yield [case.name, *(f"{case.error(model) / usual - 1:+.1%}" for model in models)]


def run() -> None:
    print_table("Change of the relative error", ["Ship", "Another seed", "Other file names", "Another cut"], rows())
