"""Draws the README's picture: a synthetic tug, from her log to her berth. Run: python benchmarks/picture.py"""

from pathlib import Path

import berthing
import fleet
import numpy as np
from matplotlib.figure import Figure

import shipgen
from shipgen.generator.common.files import write_atomically
from shipgen.generator.common.geometry import rotate
from shipgen.report import harbour, plots
from shipgen.scores.windows import trace_logs

VESSEL = fleet.Vessel("tug", 3)
WINDOW = 60 * VESSEL.time
STATE = ["x", "y", "psi", "u", "v", "r"]


def figures() -> list[Figure]:
    """The median window of the unseen run, and the berthing benchmark's first run in weather."""
    (log, unseen), model = fleet.logs(VESSEL, "field"), berthing.field_model(VESSEL)
    ship, title = model.ship, f"1. A log: {log.t.iloc[-1] / 60:.0f} minutes in gusts and tide"
    logged = plots.tracks(ship, {"measured": log[STATE].to_numpy()}, title)

    traces = sorted(trace_logs(model, shipgen.read_logs(ship, unseen), WINDOW), key=lambda own: own.loss)
    median = traces[len(traces) // 2]
    runs = {"measured": median.measured.state, "model": median.simulated}
    predicted = plots.tracks(ship, runs, "2. The model predicts a run it never saw")

    states = berthing.approach(VESSEL, model, 0, rough=True, quay=True)[0][STATE].to_numpy()
    midship = states[:, :2] - VESSEL.length * np.column_stack(rotate(*VESSEL.antenna, states[:, 2]))
    berthed = plots.tracks(
        ship, {"model": np.column_stack([midship, states[:, 2:]])}, "3. The controller berths her, in weather"
    )
    (ax,), edge = berthed.axes, berthing.quay_edge(VESSEL, model) * VESSEL.length
    ax.axvspan(edge, edge + VESSEL.length / 2, color=harbour.LAND, linewidth=0)
    return [logged, predicted, berthed]


if __name__ == "__main__":
    write_atomically(Path(__file__).parents[1] / "docs" / "overview.png", plots.png_side_by_side(figures(), 100))
