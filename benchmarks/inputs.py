"""Ships with a draft, a depth, a tow or a wing."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import fleet
import numpy as np
from cases import Case
from common import print_table, scratch
from fleet import conditions

import shipgen

LAYOUTS = ("coaster", "catamaran", "tug")
SEEDS = {"1 to 3": (1, 2, 3), "4 to 6": (4, 5, 6)}
TANKER = Case("Shallow tanker", "shallow_tanker", 600, check=("check/ratio_1.5.csv",))


def fitted(case: str, layout: str, seed: int) -> tuple[shipgen.Model, list[shipgen.Log], float]:
    """With unseen logs, and the window to score them in."""
    vessel, fit, check = conditions.logs(case, layout, seed)
    (path := scratch("inputs") / "ship.toml").write_text(vessel.toml)
    model = shipgen.identify(path, shipgen.read_logs(path, fit), threads=1)
    return model, shipgen.read_logs(path, check), fleet.window(vessel)


def error(key: tuple[str, str, int]) -> float:
    return shipgen.evaluate(*fitted(*key)).relative_error


def run() -> None:
    rows = []
    for (label, seeds), case in product(SEEDS.items(), conditions.CASES):
        with ProcessPoolExecutor() as pool:
            errors = np.reshape(list(pool.map(error, product([case], LAYOUTS, seeds))), (len(LAYOUTS), -1))
        rows.append([label, case, *(f"{figure:.3f}" for figure in (errors.mean(), errors.max(), *errors.mean(axis=1)))])
    print_table("Relative error, synthetic", ["Seeds", "Case", "Mean", "Worst", *LAYOUTS], rows)
    rows = [
        [case.fitted_to, *(replace(case, check=(f"check/ratio_{at}.csv",)).error(case.model) for at in (1.5, 1.2))]
        for case in (TANKER, replace(TANKER, fit=("fit/deep.csv",), fitted_to="deep water alone"))
    ]
    print_table("Relative error of the simulated tanker", ["Fitted to", "At 1.5 drafts", "At 1.2"], rows)
