"""The paper's 28 cases with the default method, and what its deviation penalty does, on synthetic trials."""

import math
from collections.abc import Iterator

import numpy as np
from common import print_table, scratch

import shipgen
from shipgen.maneuvers.behaviour import stress
from shipgen.study.plan import StudyData

SEQUENCES = 1000


def diverging(model: shipgen.Model) -> int:
    return stress(model, 1, SEQUENCES, guarded=False).diverged


def with_logged_limits(ship: shipgen.Ship, data: StudyData) -> Iterator[list[object]]:
    """The paper's own limits, stated in the ship file so that the default method keeps them."""
    penalty = shipgen.Objective(ship, data.train).penalty
    excess = (penalty.reached_by(shipgen.mmg_model(ship)) / penalty.limits).max(axis=1)
    print(f"\nThe true ship passes the logged limits in {np.sum(excess > 1)} of {len(excess)} cases,")
    print(f"by up to {excess.max():.1f} times.")
    limits = *penalty.limits[:2].tolist(), math.degrees(penalty.limits[2])
    ship = ship.model_copy(update={"penalty": ship.penalty.model_copy(update={"limits": limits})})
    for alpha in (100, 10_000):
        model = shipgen.identify(ship.with_model(order=2), data.train, data.validation, alpha=alpha)
        yield [alpha, model.scores["validation"]["loss"], diverging(model)]


def run() -> None:
    folder = scratch("study")
    result = shipgen.run_study("paper", folder)
    models = map(shipgen.load_model, (folder / "cases").glob("*.json"))
    diverged = {(m.structure.label, m.provenance["alpha"], m.provenance["l1"]): diverging(m) for m in models}
    rows = [row | {"diverged": diverged[row["structure"], row["alpha"], row["lambda"]]} for row in result.rows]
    headers = [key for key in rows[0] if key != "seed"]
    table = [[row.get(key, "") for key in headers] for row in filter(None, [*rows, result.baseline])]
    print_table("L′, ranked by validation", headers, table)
    limited = list(with_logged_limits(shipgen.load_ship("vectwin"), result.data))
    print_table("Order 2 and sm2, with the logged limits", ["alpha", "validation", "diverged"], limited)
