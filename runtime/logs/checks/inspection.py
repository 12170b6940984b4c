"""Everything that is known about some logs before a fit."""

from collections.abc import Mapping, Sequence
from typing import Any

from shipgen.generator.ship.description import Ship
from shipgen.logs.checks.agreement import agreement
from shipgen.logs.checks.coverage import coverage_warnings, logged_values, quadrant_seconds
from shipgen.logs.checks.mismatches import judge_set
from shipgen.logs.checks.overlap import CONTAINED, find_overlaps
from shipgen.logs.cleaning.streams import Span
from shipgen.logs.log import Log


def inspect_logs(ship: Ship, logs: Sequence[Log]) -> dict[str, Any]:
    stretches = [stretch for log in logs for stretch in log.stretches]
    columns: dict[str, dict[str, None]] = {}
    for log in logs:
        for name, place in log.columns.items():
            columns.setdefault(name, {})[place] = None
    values = logged_values(ship, stretches) if stretches else {}
    judgement = judge_set(logs)
    agreed, uncompared, warnings, _ = agreement(judgement.runs)
    coverage = coverage_warnings(ship, stretches) if stretches else ["No log has a stretch long enough to use."]
    return {
        "columns": {name: list(places) for name, places in columns.items()},
        "logs": [
            {
                "name": log.name,
                "rows": sum(len(part["t"]) for part in log.parts),
                "seconds": float(log.duration),
                "rate": 1 / log.stretches[0].dt if log.stretches else None,
                "notes": [*log.notes, *log.all_warnings],
                "spans": [_described(span, log.origin) for span in log.spans],
            }
            for log in logs
        ],
        "ranges": {name: (float(series.min()), float(series.max())) for name, series in values.items()},
        "quadrants": quadrant_seconds(ship, stretches) if stretches else {},
        "warnings": [*judgement.warnings(), *warnings, *coverage],
        "agreed": agreed,
        "not_compared": uncompared,
        "overlaps": [
            f"{logs[shorter].name} overlaps {logs[longer].name} in {share:.0%} of its rows. "
            + ("It is left out of fits." if share > CONTAINED else "A split never parts them.")
            for longer, shorter, share in find_overlaps(logs)
        ],
        "mismatches": [str(mismatch) for mismatch in judgement.mismatches],
        "left_out": list(dict.fromkeys(log.name for log, _ in judgement.odd)),
        "synthetic": any(log.synthetic for log in logs),
    }


def _described(span: Span, origin: float) -> dict[str, Any]:
    """On the log's own clock."""
    return {
        "channels": list(span.channels),
        "start": float(origin + span.start),
        "end": float(origin + span.end),
        "reason": span.reason,
        "repaired": bool(span.repaired),
        "part": int(span.part),
    }


def comparisons(found: Mapping[str, Any]) -> list[str]:
    """What an inspection found to agree, and what it could not compare."""
    agree = "In most runs, these agree" if found["left_out"] else "These agree"
    return [f"{agree}: {'; '.join(found['agreed'])}."] * bool(found["agreed"]) + [
        f"Not compared: {line}." for line in found["not_compared"]
    ]
