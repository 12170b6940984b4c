"""Whether every fitted model lies still, coasts to rest, drifts downwind and stays bounded."""

from collections.abc import Iterator

from cases import NARROW, SHIPS
from common import print_table
from synthetic import SYNTHETIC_SHIPS, synthetic_fit

import shipgen
from shipgen.maneuvers.behaviour import calm_water_failures, drifts_downwind, stress

SEQUENCES = 1000
SEED = 123  # not that of the sequences which `identify` has already tried
WORDS = {True: "yes", False: "**no**"}


def checks(model: shipgen.Model) -> list[object]:
    failures, stressed = calm_water_failures(model), stress(model, SEED, SEQUENCES)
    calm = [WORDS[name not in failures] for name in ("stays at rest", "coasts to rest")]
    drifts = WORDS[drifts_downwind(model)] if model.ship.wind else "no wind model"
    return [*calm, drifts, stressed.diverged, stressed.held, stressed.peak]


def rows() -> Iterator[list[object]]:
    for case in (*SHIPS, *NARROW):
        yield [case.name, case.fitted_to, *checks(case.model)]
    for name, label in SYNTHETIC_SHIPS.items():
        yield [label, "synthetic trials", *checks(synthetic_fit(name, 0)[0])]


def run() -> None:
    headers = ["Ship", "Fitted to", "Stays at rest", "Coasts to rest", "Drifts downwind", "Diverged", "Held", "Peak"]
    print_table(f"Stopped actuators, and {SEQUENCES:,} random command sequences", headers, rows())
