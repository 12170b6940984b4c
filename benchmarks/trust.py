"""Stability, band coverage, overshoots and fits from poorer logs, all with default settings."""

import math
import runpy
from itertools import pairwise
from pathlib import Path

import numpy as np
from common import REAL_SETS, default_model, print_table, real_logs, scratch

import shipgen
from shipgen.logs.log import Log
from shipgen.maneuvers.pilot import FULL_SCALE_RUDDER_RATE
from shipgen.maneuvers.standard import zigzag
from shipgen.scores.replay import write_csv
from shipgen.scores.windows import score, trace_logs
from shipgen.study.plan import synthetic_data
from shipgen.uncertainty import band_coverage

stress_peak = runpy.run_path(str(Path(__file__).parents[1] / "tests/stressing.py"))["stress_peak"]


def stability_and_bands() -> None:
    rows = []
    for name in (*REAL_SETS, "vectwin", "twin_screw", "azimuth_ferry"):
        if name in REAL_SETS:
            model, unseen = default_model(name), real_logs(name, "check")
        else:
            ship = shipgen.load_ship(name)
            data = synthetic_data(ship, scratch("trials"), 0)
            model = shipgen.identify(ship, data.train, data.validation)
            shipgen.write_trials(ship, folder := scratch("trials"), shipgen.Sea(seed=1))
            unseen = shipgen.read_logs(ship, folder)
        traces = trace_logs(model, unseen)
        resting = model.run(
            np.zeros(6), np.zeros((round(6 * (model.window or 0) / model.max_step), len(model.ship.channels)))
        )
        label = name + " (synthetic)" * model.synthetic
        rows.append(
            [
                label,
                score(traces).relative_error,
                f"{band_coverage(model, traces):.0%}",
                stress_peak(model, 1000),
                np.abs(resting[:, 3:5]).max(),
            ]
        )
    headers = ["Ship", "Relative error", "Inside the 90% bands", "Peak in 1,000 sequences", "Drift from rest, m/s"]
    print_table("Unseen logs, and random commands", headers, rows)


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
    rows, model = [], default_model("kvlcc2_hsva")
    for log in real_logs("kvlcc2_hsva", "check"):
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
    ship, folder = shipgen.load_ship("esso_osaka"), scratch("positions")
    for log in real_logs("esso_osaka", "fit"):
        write_csv(
            folder / f"{log.name}.csv", {name: values for name, values in log.parts[0].items() if name not in "uvr"}
        )
    models = {
        "velocities": default_model("esso_osaka"),
        "positions and heading": shipgen.identify(ship, shipgen.read_logs(ship, folder)),
    }
    rows = [
        [source, shipgen.evaluate(model, real_logs("esso_osaka", "check")).loss] for source, model in models.items()
    ]
    print_table("Esso Osaka from fewer channels", ["Fitted from", "L′ on check"], rows)


def run() -> None:
    overshoots()
    from_positions()
    stability_and_bands()
