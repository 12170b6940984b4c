"""How time and memory grow with the data and with the parameters."""

from functools import partial

import numpy as np
from cases import ESSO, ship_file
from common import command, print_table, scratch, side_by_side, write_csv
from workload import CANDIDATES, fitted

import shipgen
from shipgen.fit.data.runs import find_runs
from shipgen.generator.ship.channels import STATE

PAPER_STRUCTURES = ((2, "sm2"), (2, "sm3"), (2, "sm4"), (3, "sm2"), (3, "sm3"))


def with_data() -> None:
    """Each copy of the logs gets its own slight noise, or it would be found and dropped as a duplicate."""
    logs, random, folder, rows = ESSO.fit_logs, np.random.default_rng(0), scratch("logs"), []
    for copy in range(1, 11):
        for log in logs:
            (s,) = log.stretches
            table = np.column_stack([s.t, s.state + 1e-4 * random.standard_normal(s.state.shape), s.controls, s.wind])
            names = ("t", *STATE, "n", "delta", "wind_speed", "wind_from")
            write_csv(folder / f"{log.name}_{copy}.csv", dict(zip(names, table.T, strict=True)))
        if copy in (1, 3, 10):
            output = scratch("model")
            cost = command("identify", ship_file(ESSO.folder), folder, "-o", output, cache=scratch("cache"))
            kept = sum(run.stretch.duration for run in find_runs(shipgen.read_logs(ESSO.ship, folder)))
            rows.append([copy, *cost, ESSO.error(shipgen.load_model(output)), kept])
    headers = [
        "Times the Esso Osaka logs",
        "Seconds",
        "Peak MB",
        "Relative error on `check`",
        "Seconds of logs fitted",
        "Time over the first",
    ]
    print_table("Default identify, cold cache", headers, [[*row, row[1] / rows[0][1]] for row in rows])


def with_parameters() -> None:
    ship, logs, _ = fitted()
    works = {}
    for order, submodels in PAPER_STRUCTURES:
        objective = shipgen.Objective(ship.with_model(order=order, submodels=submodels), logs)
        works[str(len(objective.start))] = partial(objective, np.tile(objective.start, (CANDIDATES, 1)))
    times = side_by_side(works, 15)
    print_table(
        "The population loss", ["Parameters", "Time over the first"], [[n, t / times["133"]] for n, t in times.items()]
    )


def run() -> None:
    with_parameters()
    with_data()
