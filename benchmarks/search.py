"""How soon the paper's cold search reaches a given validation loss on the synthetic VecTwin trials."""

import contextlib
import time

from common import print_table, scratch

import shipgen
from shipgen.study.plan import synthetic_data

LOSSES, PATIENCE = (0.4, 0.25), 30.0


class Reached(Exception):
    pass


def search(seed: int) -> list[object]:
    ship = shipgen.load_ship("vectwin")
    data, found = synthetic_data(ship, scratch("trials"), seed), dict[float, str]()
    shipgen.identify(ship, data.train, data.validation, method="cma", generations=1)
    started = time.perf_counter()

    def watch(message: str) -> None:
        if message.startswith("CMA-ES generation"):
            generation, loss = message.split()[2].rstrip(":"), float(message.split()[-1])
            for limit in (limit for limit in LOSSES if loss <= limit):
                found.setdefault(limit, f"{time.perf_counter() - started:.1f} s, {generation}")
        if len(found) == len(LOSSES):
            raise Reached

    with contextlib.suppress(Reached):
        shipgen.identify(ship, data.train, data.validation, method="cma", seed=seed, seconds=PATIENCE, progress=watch)
    return [seed, *(found.get(limit, "not reached") for limit in LOSSES)]


def run() -> None:
    print_table("The cold search", ["Seed", *(f"To {limit}" for limit in LOSSES)], map(search, range(5)))
