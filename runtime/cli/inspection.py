"""What `inspect` prints: what needs action first, and like notes together."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from shipgen.cli.output import aligned
from shipgen.generator.common import wrapped
from shipgen.generator.model import phrases
from shipgen.generator.ship.description import Ship
from shipgen.logs.checks.inspection import comparisons


def inspection_text(ship: Ship, found: Mapping[str, Any]) -> str:
    logs, number = found["logs"], phrases.number
    actions = [*(f"MISMATCH in {line}" for line in found["mismatches"]), *found["warnings"], *found["overlaps"]]
    rates = sorted({round(log["rate"], 2) for log in logs if log["rate"]})
    rate = f" at {' to '.join(dict.fromkeys(f'{own:g}' for own in rates[:1] + rates[-1:]))} Hz" * bool(rates)
    rows, seconds = (number(sum(log[key] for log in logs)) for key in ("rows", "seconds"))
    read = (
        f"Read {logs[0]['name'] if len(logs) == 1 else f'{len(logs)} logs'}: {rows} rows, and {seconds} s to use{rate}."
    )
    quadrants = "; ".join(f"{name} {number(own)} s" for name, own in found["quadrants"].items())
    paragraphs = [
        wrapped(*actions),
        wrapped(*comparisons(found)),
        wrapped(phrases.SYNTHETIC if found["synthetic"] else "", read),
        wrapped(*(f"- {note}" for note in _grouped(logs))),
        [f"{name:<{max(map(len, found['columns']))}}  {'; '.join(own)}" for name, own in found["columns"].items()],
        aligned([["", "From", "To", "Unit"], *phrases.range_rows(ship, found["ranges"])]) * bool(found["ranges"]),
        wrapped(f"She was {quadrants}.") * bool(quadrants),
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def _grouped(logs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Notes are alike if they differ only in their channels, times and counts. The first stands for the others."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for log in logs:
        for note in log["notes"]:
            kind = re.sub(r"^[\w, ]+: (?=.* s\b)|from -?\d.* s( and \d+ more)?|\b\d[\d.,]*", "", note)
            groups.setdefault(kind if len(logs) > 1 else note, []).append((log["name"], note))
    return [
        f"{name} and {len(own) - 1} more: {note}" if len(own) > 1 else f"{name}: {note}" if len(logs) > 1 else note
        for own in groups.values()
        for name, note in own[:1]
    ]
