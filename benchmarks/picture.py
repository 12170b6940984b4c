"""Draws the README's picture: the median window of unseen synthetic trials. Run: python benchmarks/picture.py"""

from dataclasses import replace
from pathlib import Path

from common import scratch

import shipgen
from shipgen.generator.common.files import write_atomically
from shipgen.report import images, plots
from shipgen.scores.windows import trace_logs
from shipgen.study.plan import synthetic_data
from shipgen.uncertainty import bands

if __name__ == "__main__":
    ship = shipgen.load_ship("vectwin")
    data = synthetic_data(ship, scratch("trials"), 0)
    model = shipgen.identify(ship, data.train, data.validation)
    traces = sorted(trace_logs(model, data.tests["test"]), key=lambda trace: trace.loss)
    median = replace(traces[len(traces) // 2], name="An unseen synthetic trial")
    figures = plots.window_track(ship, median), plots.time_history(median, bands(model, [median])[0])
    write_atomically(Path(__file__).parents[1] / "docs" / "prediction.png", images.png_side_by_side(figures))
