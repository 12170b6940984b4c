"""Whole commands, as a user waits for them: the median of three runs."""

import numpy as np
from cases import data_files
from common import command, print_table, scratch

from shipgen.generator.ship.description import find_example

FIXED = '[model]\nterms = "physical"\norder = 3\nsubmodels = "{}"\n'


def run() -> None:
    fit, log = data_files("esso_osaka", "fit", "check/zigzag*")[:2]
    warm, rows = scratch("cache"), []
    for submodels in ("none", "quadrants"):
        (warm / f"{submodels}.toml").write_text(find_example("esso_osaka").read_text() + FIXED.format(submodels))
    command("identify", "esso_osaka", fit, "-o", "model", cache=warm)
    quick = fit, "--method", "gauss-newton"
    for label, cold, arguments in (
        ("--help", False, ["--help"]),
        ("compile vectwin, cold", True, ["compile", "vectwin"]),
        ("compile vectwin, cached", False, ["compile", "vectwin"]),
        ("identify vectwin (synthetic), cold", True, ["identify", "vectwin"]),
        ("Esso Osaka by gauss-newton, 152 parameters, cached", False, ["identify", "none.toml", *quick]),
        ("Esso Osaka by gauss-newton, quadrants, cached", False, ["identify", "quadrants.toml", *quick]),
        ("simulate one log, cached", False, ["simulate", "model", log, "-o", "out"]),
        ("evaluate Esso Osaka's check set, cached", False, ["evaluate", "model", log.parent]),
    ):
        runs = [command(*arguments, cache=scratch("cache") if cold else warm) for _ in range(3 if cold else 4)]
        rows.append([label, *np.median(runs[-3:], axis=0).tolist()])
    print_table("Commands", ["Command", "Seconds", "Peak MB"], rows)
