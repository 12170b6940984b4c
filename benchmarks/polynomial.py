"""The paper's polynomial, by the default method and by the cold search: on synthetic trials, and on Esso Osaka."""

import time
from collections.abc import Iterator

import numpy as np
from cases import ESSO
from common import print_table
from synthetic import synthetic_fit

import shipgen
from shipgen.study.plan import StudyData

SEEDS = range(10)


def figures(model: shipgen.Model, data: StudyData) -> list[float]:
    trials = data.tests["crash_astern"]
    losses = (shipgen.evaluate(model, logs).loss for logs in (data.validation, data.tests["test"]))
    astern = sum(int(shipgen.simulate(model, log).states[-1, 3] < 0) for log in trials)
    return [*losses, astern, shipgen.evaluate(model, trials).relative_error]


def default_fit(seed: int) -> list[float]:
    return figures(*synthetic_fit("vectwin", seed))


def cold_search(seed: int) -> list[float]:
    (model, data), started = synthetic_fit("vectwin", seed), time.perf_counter()
    model = shipgen.identify(model.ship, data.train, data.validation, method="cma", seed=seed)
    seconds = time.perf_counter() - started
    return [*figures(model, data), seconds]


def on_real_logs() -> Iterator[list[object]]:
    ship = ESSO.ship.with_model(terms="paper", order=3, submodels="quadrants")
    models = {
        "The paper's terms, by the cold search": shipgen.identify(ship, ESSO.fit_logs, method="cma"),
        "The paper's terms, by the default method": shipgen.identify(ship, ESSO.fit_logs),
        "shipgen's defaults": ESSO.model,
        "The laboratory's MMG model": shipgen.mmg_model(shipgen.load_ship(ESSO.folder)),
    }
    for label, model in models.items():
        scores = shipgen.evaluate(model, ESSO.check_logs, ESSO.window)
        yield [label, scores.relative_error, scores.loss, scores.position_error]


def run() -> None:
    headers = ["Seed", "Validation L′", "Test L′", "Of 4, end going astern", "Crash-astern error"]
    for title, fit, more in (("The default method", default_fit, []), ("The cold search", cold_search, ["Seconds"])):
        table = [fit(seed) for seed in SEEDS]
        rows = [[seed, *row] for seed, row in zip(SEEDS, table, strict=True)]
        print_table(f"{title}, synthetic", headers + more, [*rows, ["Mean", *np.mean(table, axis=0).tolist()]])
    print_table("Esso Osaka", ["Model", "Relative error", "L′", "Position error, m"], on_real_logs())
