"""`changes` on the fleet: a model from one `field` log, and another such log after she has fouled or lost thrust."""

import copy
import math

import fleet
import pandas
from cases import SHIPS
from common import print_table
from fleet.helms import by_hand
from fleet.sailing import sail
from vessels import SEEDS, for_each_vessel, ship_of

import shipgen

FAULTS = ("none", "fouled", "weak")
FOULED, WEAK, TOLERANCE = 1.25, 0.7, 0.1


def worn(vessel: fleet.Vessel, fault: str) -> tuple[fleet.Vessel, dict[str, float]]:
    """With what has changed, as `changes` names it."""
    other = copy.copy(vessel)
    if fault == "fouled":
        other.drag, other.linear = FOULED * vessel.drag, [FOULED * vessel.linear[0], *vessel.linear[1:]]
        return other, {"hull.drag": FOULED}
    if fault == "weak":
        drives = [number for number, unit in enumerate(vessel.units) if unit.mount.kind != "rudder"]
        unit = vessel.units[number := drives[vessel.seed % len(drives)]]
        other.units = [*vessel.units[:number], unit._replace(thrust=WEAK * unit.thrust), *vessel.units[number + 1 :]]
        return other, {f"{unit.mount.name}.thrust": WEAK}
    return other, {}


def later_log(vessel: fleet.Vessel) -> pandas.DataFrame:
    """With other orders, and in other weather."""
    return sail(vessel, by_hand(vessel, 5), 250 * vessel.time, rough=True, offset=True, noise=True, seed=5)


def outcomes(vessel: fleet.Vessel) -> list[list[bool]]:
    """For each fault: whether it was found within the tolerance, and whether anything else was named."""
    ship, rows = ship_of(vessel.layout, vessel.seed), []
    model = shipgen.identify(ship, shipgen.read_logs(ship, fleet.logs(vessel, "field")[0]), threads=1)
    for other, truth in (worn(vessel, fault) for fault in FAULTS):
        changes = shipgen.find_changes(model, shipgen.read_logs(ship, later_log(other))).changes
        found = {change.what: change.factor for change in changes}
        near = all(abs(found.get(what, math.inf) - factor) < TOLERANCE for what, factor in truth.items())
        rows.append([near and bool(truth), bool(found.keys() - truth.keys())])
    return rows


def run() -> None:
    rows = []
    for label, seeds in SEEDS.items():
        counts = for_each_vessel(outcomes, seeds).sum(axis=(0, 1)).tolist()
        rows += [[label, fault, *pair] for fault, pair in zip(FAULTS, counts, strict=True)]
    print_table("Of 21 synthetic vessels", ["Seeds", "Fault", "Found", "Something else named"], rows)
    rows = []
    for case in SHIPS:
        found = (shipgen.find_changes(case.model, logs).changes for logs in (case.fit_logs, case.check_logs))
        rows.append([case.name, *(", ".join(f"{one.what} {one.factor:.2f}" for one in each) for each in found)])
    print_table("What is named of real ships", ["Ship", "In `fit` itself", "In `check`"], rows)
