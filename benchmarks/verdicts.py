"""The verdict against the truth, on the synthetic fleet; and how much of its clean logs is taken for spells."""

from collections.abc import Iterator

import fleet
import numpy as np
from common import print_table
from fleet.sailing import sail
from vessels import for_each_vessel, ship_of

import shipgen
from shipgen.scores.regimes import REGIMES, score_regimes
from shipgen.scores.windows import trace_logs
from shipgen.verdict.judging import PARTLY, TESTED

STATUSES = (TESTED, PARTLY)


def judged(vessel: fleet.Vessel, condition: str) -> np.ndarray:
    """By regime: its place in STATUSES, the reported error, the true ones on other and on the same orders, and the
    share of the log that was lost."""
    ship, (log, unseen) = ship_of(vessel.layout, vessel.seed), fleet.logs(vessel, condition)
    model, orders = shipgen.identify(ship, shipgen.read_logs(ship, log), threads=1), log[vessel.names].to_numpy()
    again = sail(vessel, lambda t, _: orders[round(t / vessel.dt)], len(log) * vessel.dt, offset=condition != "basin")
    truths = [score_regimes(model, trace_logs(model, shipgen.read_logs(ship, own))) for own in (unseen, again)]
    lost = 1 - model.provenance["logs"][0]["seconds"] / (len(log) * vessel.dt)
    table = np.full((len(REGIMES), 5), np.nan)
    for row, (regime, own) in zip(table, model.scores["verdict"]["regimes"].items(), strict=False):
        status = STATUSES.index(own["status"]) if own["status"] in STATUSES else -1
        row[:] = status, own["relative_error"], *(truth[regime].relative_error for truth in truths), lost
    return table


def in_each_condition(vessel: fleet.Vessel) -> list[np.ndarray]:
    return [judged(vessel, condition) for condition in fleet.CONDITIONS]


def near(reported: np.ndarray, true: np.ndarray) -> str:
    right = (np.abs(np.log(reported / true)) <= np.log(1.5)) | (np.abs(reported - true) <= 0.05)
    return f"{right.mean():.0%}"


def rows(seeds: tuple[int, ...]) -> Iterator[list[object]]:
    results = for_each_vessel(in_each_condition, seeds)
    groups = {f"`{name}`": results[:, :, number] for number, name in enumerate(fleet.CONDITIONS)} | {"All": results}
    for label, own in groups.items():
        for number, status in enumerate(STATUSES):
            _, reported, other, same, _ = own[own[..., 0] == number].T
            if len(reported):
                figures = near(reported, other), near(reported, same), f"{np.nanmax(own[..., 4]):.1%}"
                yield [f"{seeds[0]} to {seeds[-1]}", label, status, len(reported), *figures]


def run() -> None:
    headers = ["Seeds", "Condition", "Status", "Regimes", "Right on other orders", "On the same", "Most time lost"]
    print_table("Reported errors, synthetic", headers, [*rows((1, 2, 3)), *rows((4, 5, 6))])
