"""Draws the README's picture: the median window of unseen synthetic trials. Run: python benchmarks/picture.py"""

from dataclasses import replace
from pathlib import Path

from synthetic import synthetic_fit

from shipgen.generator.common.files import write_atomically
from shipgen.report import images, plots
from shipgen.scores.windows import trace_logs
from shipgen.uncertainty import bands

if __name__ == "__main__":
    model, data = synthetic_fit("vectwin", 0)
    traces = sorted(trace_logs(model, data.tests["test"]), key=lambda trace: trace.loss)
    median = replace(traces[len(traces) // 2], name="An unseen synthetic trial")
    figures = plots.window_track(model.ship, median), plots.time_history(median, bands(model, [median])[0])
    write_atomically(Path(__file__).parents[1] / "docs" / "prediction.png", images.png_side_by_side(figures))
