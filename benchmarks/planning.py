"""After a `mission` log, each of the synthetic fleet's true vessels sails a planned trial, or a random one."""

import time

import fleet
import numpy as np
import pandas
from common import print_table
from fleet.helms import Helm, by_hand
from fleet.sailing import sail
from vessels import SEEDS, for_each_vessel, ship_of, true_error

import shipgen

LENGTHS, RADIUS = 60, 8  # her time for so many lengths, and in lengths


def following(trial: shipgen.Trial) -> Helm:
    return lambda t, _: trial.orders[np.searchsorted(trial.t, t, "right") - 1]


def reach(vessel: fleet.Vessel, helm: Helm) -> float:
    """Of midship in calm water, in lengths."""
    log = sail(vessel, helm, LENGTHS * vessel.time)
    return np.hypot(log.x, log.y).max() / vessel.length


def error_after(vessel: fleet.Vessel, helm: Helm, mission: pandas.DataFrame, unseen: pandas.DataFrame) -> float:
    """The trial is sailed on another day, in other weather."""
    return true_error(vessel, [mission, sail(vessel, helm, LENGTHS * vessel.time, True, True, True, 3)], unseen)


def outcome(vessel: fleet.Vessel) -> list[float]:
    ship, (mission, unseen) = ship_of(vessel.layout, vessel.seed), fleet.logs(vessel, "mission")
    model = shipgen.identify(ship, shipgen.read_logs(ship, mission), threads=1)
    started = time.perf_counter()
    planned = following(shipgen.plan_trial(model, LENGTHS * vessel.time, RADIUS * vessel.length))
    seconds = time.perf_counter() - started
    first = following(shipgen.plan_trial(shipgen.mmg_model(ship), LENGTHS * vessel.time, RADIUS * vessel.length))
    errors = [error_after(vessel, helm, mission, unseen) for helm in (planned, by_hand(vessel, 5), first)]
    return [*errors, *(reach(vessel, helm) for helm in (planned, by_hand(vessel, 5), first)), seconds]


def run() -> None:
    rows = []
    for label, seeds in SEEDS.items():
        results = for_each_vessel(outcome, seeds).reshape(-1, 7).T
        for number, kind in enumerate(("Planned", "Random", "Planned from the ship file")):
            errors, reaches = results[number], results[3 + number]
            inside = f"{np.sum(reaches <= RADIUS)} of {len(reaches)}"
            seconds = f"{results[6].max():.1f}" * (not number)
            rows.append(
                [label, kind, f"{errors.mean():.3f}", f"{errors.max():.3f}", inside, f"{reaches.max():.1f}", seconds]
            )
    headers = ["Seeds", "Trial", "Mean error", "Worst", "Inside", "Furthest [L]", "Longest planning [s]"]
    print_table("A trial after a mission, synthetic", headers, rows)
