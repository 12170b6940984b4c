"""The page of `inspect --report`: every log as it was logged, with what was dropped and repaired."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.generator.common import write_atomically
from shipgen.generator.common.rendering import render
from shipgen.generator.model import phrases
from shipgen.generator.ship.description import Ship
from shipgen.logs.checks.inspection import comparisons
from shipgen.logs.cleaning.streams import Span
from shipgen.logs.log import Log
from shipgen.report import sketches

MOST_PARTS, MOST_SPANS = 20, 30  # that are drawn, and listed, for one log
TICKS = 5


def write_inspection(ship: Ship, logs: Sequence[Log], found: Mapping[str, Any], path: Path) -> Path:
    """`found` is from `inspect_logs`."""
    shown = [own | _drawn(log) for log, own in zip(logs, found["logs"], strict=True)]
    helpers = {"phrases": phrases, "sketches": sketches, "comparisons": comparisons(found)}
    return write_atomically(path, render("inspection.html", ship=ship, found=found, logs=shown, **helpers))


def _drawn(log: Log) -> dict[str, Any]:
    longest = sorted(range(len(log.parts)), key=lambda index: -len(log.parts[index]["t"]))[:MOST_PARTS]
    spans = sorted(log.spans, key=lambda span: span.start - span.end)[:MOST_SPANS]
    return {
        "part_count": len(log.parts),
        "parts": [
            {
                "number": index + 1,
                "track": sketches.track(log, index),
                "strips": sketches.strips(log, index),
                "ticks": np.linspace(0, np.ptp(log.parts[index]["t"]), TICKS).tolist(),
                "spans": [_row(log, span) for span in sorted(spans, key=lambda span: span.start) if span.part == index],
            }
            for index in sorted(longest)
            if len(log.parts[index]["t"])
        ],
        "unlisted": len(log.spans) - len(spans),
    }


def _row(log: Log, span: Span) -> list[str]:
    times = [f"{time - log.parts[span.part]['t'][0]:.1f}" for time in (span.start, span.end)]
    return [*times, ", ".join(span.channels) or "all", span.reason, "Repaired" if span.repaired else "Dropped"]
