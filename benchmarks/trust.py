"""Band coverage, overshoots and fits from poorer logs, all with default settings."""

import math
from itertools import pairwise

import numpy as np
from cases import ESSO, KVLCC2, NARROW, SHIPS, Case
from common import print_table, scratch, write_csv
from synthetic import SYNTHETIC_SHIPS, synthetic_fit

import shipgen
from shipgen.generator.maneuvers.helm import FULL_SCALE_RUDDER_RATE
from shipgen.logs.log import Log
from shipgen.maneuvers.standard import zigzag
from shipgen.scores.bands import band_coverage
from shipgen.scores.windows import trace_logs
from shipgen.verdict.headline import PARTLY, TESTED
from shipgen.verdict.judging import judge_logs


def refits_over_model(case: Case) -> float:
    """The refits' median error on the training logs, over the model's."""
    members = [case.model, *map(case.model.with_parameters, case.model.refits)]
    own, *others = (shipgen.evaluate(member, case.fit_logs, case.window).relative_error for member in members)
    return float(np.median(others) / own)


def coverage() -> None:
    rows, worse = [], []
    for case in (*SHIPS, *NARROW):
        traces, name = trace_logs(case.model, case.check_logs, case.window), f"{case.name}, {case.fitted_to}"
        verdict, found = case.model.scores["verdict"]["regimes"], judge_logs(case.model, traces)["regimes"]
        ratios = {
            regime: found[regime]["share"] / own["share"]
            for regime, own in verdict.items()
            if own["status"] in (TESTED, PARTLY) and found[regime]["windows"] >= 5
        }
        worse += [
            [name, regime, verdict[regime]["share"], found[regime]["share"]]
            for regime, ratio in ratios.items()
            if ratio > 1.5
        ]
        covered = f"{band_coverage(case.model, traces):.0%}"
        rows.append([name, covered, refits_over_model(case), len(ratios), max(ratios.values(), default=None)])
    for name, label in SYNTHETIC_SHIPS.items():
        model = synthetic_fit(name, 0)[0]
        shipgen.write_trials(model.ship, folder := scratch("trials"), shipgen.Sea(seed=1))
        traces = trace_logs(model, shipgen.read_logs(model.ship, folder))
        rows.append([f"{label}, synthetic", f"{band_coverage(model, traces):.0%}", "", "", ""])
    print_table("Unseen logs", ["Fit", "Inside the 90% bands", "Refits", "Regimes compared", "Worst ratio"], rows)
    print_table("Regimes over 1.5 times worse than reported", ["Fit", "Regime", "Reported", "On `check`"], worse)


def measured_zigzag(log: Log) -> tuple[float, list[float], list[float]]:
    """The first helm, then at each reversal the heading at which it was really given, and the overshoot."""
    (stretch,) = log.stretches
    helm, psi = stretch.controls[:, 1], stretch.state[:, 2]
    angle, switch = (math.radians(float(part)) for part in log.name.split("_")[-2:])
    side = np.sign(helm) * (np.abs(helm) > angle / 2)
    sides = side[side != 0]
    reversals = np.flatnonzero(side)[1:][np.diff(sides) != 0]
    # A rudder at the standard rate would pass that point three quarters of its swing after the order.
    swing = 1.5 * angle / (FULL_SCALE_RUDDER_RATE * math.sqrt(log.ship.hull.scale))
    executed = np.abs(np.interp(stretch.t[reversals] - swing, stretch.t, psi))
    return sides[0] * angle, executed.tolist(), [np.max(-side[a] * psi[a:b]) - switch for a, b in pairwise(reversals)]


def overshoots() -> None:
    rows, model = [], KVLCC2.model
    for log in KVLCC2.check_logs:
        angle, executed, measured = measured_zigzag(log)
        switch, late = math.radians(float(log.name.split("_")[-1])), float(np.mean(executed[:2]))
        ideal, as_run = zigzag(model, angle, switch), zigzag(model, angle, late)
        for word, value in zip(("first", "second"), measured, strict=False):
            predicted = [run.figures[f"{word} overshoot"][0] for run in (ideal, as_run)]
            rows.append(
                [ideal.name, word, math.degrees(value), predicted[0], predicted[1] + math.degrees(late - switch)]
            )
    headers = ["Manoeuvre", "Overshoot", "Measured, °", "Predicted, °", "Predicted with the trial's late reversals, °"]
    print_table("KVLCC2's check zigzags", headers, rows)


def from_positions() -> None:
    ship, folder = ESSO.ship, scratch("positions")
    for log in ESSO.fit_logs:
        write_csv(
            folder / f"{log.name}.csv", {name: values for name, values in log.parts[0].items() if name not in "uvr"}
        )
    models = {
        "velocities": ESSO.model,
        "positions and heading": shipgen.identify(ship, shipgen.read_logs(ship, folder)),
    }
    rows = [[source, shipgen.evaluate(model, ESSO.check_logs).loss] for source, model in models.items()]
    print_table("Esso Osaka from fewer channels", ["Fitted from", "L′ on check"], rows)


def run() -> None:
    coverage()
    from_positions()
    overshoots()
