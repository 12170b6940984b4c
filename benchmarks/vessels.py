"""The synthetic fleet: each vessel is fitted to what her sensors logged, and scored against her true motion."""

import functools
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import fleet
import numpy as np
import pandas
from common import print_table, scratch

import shipgen

SEEDS = {"1 to 3": (1, 2, 3), "4 to 6": (4, 5, 6)}


@functools.cache
def ship_of(layout: str, seed: int) -> shipgen.Ship:
    path = scratch("ship") / "ship.toml"
    path.write_text(fleet.Vessel(layout, seed).toml)
    return shipgen.load_ship(path)


def true_error(vessel: fleet.Vessel, log: pandas.DataFrame, unseen: pandas.DataFrame, **options: Any) -> float:
    ship = ship_of(vessel.layout, vessel.seed)
    model = shipgen.identify(ship, shipgen.read_logs(ship, log), threads=1, **options)
    return shipgen.evaluate(model, shipgen.read_logs(ship, unseen), fleet.window(vessel)).relative_error


def for_each_vessel(work: Callable[[fleet.Vessel], Any], seeds: Sequence[int]) -> np.ndarray:
    """[layout][seed][...], on all cores."""
    with ProcessPoolExecutor() as pool:
        results = np.array(list(pool.map(work, (fleet.Vessel(*key) for key in product(fleet.LAYOUTS, seeds)))))
    return results.reshape(len(fleet.LAYOUTS), len(seeds), *results.shape[1:])


def in_each_condition(vessel: fleet.Vessel) -> list[float]:
    return [true_error(vessel, *fleet.logs(vessel, condition)) for condition in fleet.CONDITIONS]


def rows() -> Iterable[list[object]]:
    for label, seeds in SEEDS.items():
        errors = for_each_vessel(in_each_condition, seeds)
        for condition, own in zip(fleet.CONDITIONS, np.moveaxis(errors, -1, 0), strict=True):
            figures = (own.mean(), own.max(), *own.mean(axis=1))
            yield [label, f"`{condition}`", *(f"{figure:.3f}" for figure in figures)]


def run() -> None:
    layouts = [f"`{layout}`" for layout in fleet.LAYOUTS]
    print_table("Relative error, synthetic", ["Seeds", "Condition", "Mean", "Worst", *layouts], rows())
