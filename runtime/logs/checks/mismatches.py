"""Find mistakes in a column mapping, and name their likely cause by trying cures until the channels agree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.checks.consistency import disagreement
from shipgen.logs.checks.cures import SPARE, cures
from shipgen.logs.checks.plausibility import implausibilities
from shipgen.logs.cleaning.resampling import samples_of, take
from shipgen.logs.log import Log
from shipgen.logs.mapping.columns import Channels

MISMATCH = 0.4  # a disagreement above this needs an explanation
SUSPECT = 0.2  # above this, a cure that removes most of it proves a mistake
CURED = 0.4  # the share of a disagreement that a cure may leave
MOST_ROWS, MOST_SPARE_COLUMNS = 6_000, 60
COMPARED = ("x", "y", "lat", "lon", "psi", "r", "u", "v", "x_dot", "y_dot", "sog", "cog")


@dataclass(frozen=True)
class Mismatch:
    message: str
    logs: tuple[str, ...]

    def __str__(self) -> str:
        others = f" and {len(self.logs) - 1} more" * (len(self.logs) > 1)
        return f"{self.logs[0]}{others}: {self.message}"


def find_mismatches(logs: Sequence[Log]) -> list[Mismatch]:
    found: dict[str, list[str]] = {}
    for log in logs:
        explained = _inconsistencies(log)
        for message in explained + implausibilities(log, motion_too=not explained):
            found.setdefault(message, []).append(log.name)
    return [Mismatch(message, tuple(names)) for message, names in found.items()]


def require_consistent(logs: Sequence[Log]) -> None:
    if mismatches := find_mismatches(logs):
        raise ShipgenError(
            "The logs' channels disagree, and a fit would give a wrong ship.\n"
            + "".join(f"  {mismatch}\n" for mismatch in mismatches[:8])
            + "Correct [log.columns] in the ship file, or go on regardless with --force (force=True in Python)."
        )


def _comparable(log: Log, spare: Channels | None = None) -> Channels | None:
    """The longest part on the heading's own rows. Values are held, because their unit is in doubt."""
    part = max(log.parts, key=lambda part: len(part["t"]))
    if "psi" not in part or np.isfinite(part["psi"]).sum() < 40:
        return None
    channels = {"t": samples_of(spare or part, "t" if spare else "psi")[0]}
    for name, source in [
        *((name, part) for name in COMPARED if name in part),
        *((name, spare) for name in spare or ()),
    ]:
        times, values = samples_of(source or {}, name)
        if name != "t" and len(times) >= 20:
            nearest = np.maximum(np.searchsorted(times, channels["t"] + 1e-6) - 1, 0)
            channels[name] = (
                np.interp(channels["t"], times, values) if name in ("x", "y", "lat", "lon") else values[nearest]
            )
    thinned = take(channels, slice(None, None, min(4, 1 + len(channels["t"]) // MOST_ROWS)))
    return take(thinned, slice(5 * MOST_ROWS)) if len(thinned["t"]) >= 20 else None


def _inconsistencies(log: Log) -> list[str]:
    channels, length = _comparable(log), log.ship.hull.length
    if channels is None or max(left := disagreement(channels, length)) < SUSPECT:
        return []
    if max(left) > MISMATCH:
        channels = _comparable(log, _other_columns(log)) or channels
    messages: list[str] = []
    while max(left) > SUSPECT and len(messages) < 4:
        trials = [(disagreement(cure.apply(channels), length), cure) for cure in cures(log, channels)]
        helpful = [
            (after, cure)
            for after, cure in trials
            if sum(after) < sum(left)
            and any(old > SUSPECT and new < min(CURED * old, MISMATCH) for old, new in zip(left, after, strict=True))
        ]
        if not helpful:
            break
        # Cures are listed simplest first, and a later one must do clearly better to be named instead.
        least = min(sum(after) for after, _ in helpful)
        left, cure = next(trial for trial in helpful if sum(trial[0]) <= 1.2 * least + 0.02)
        channels = cure.apply(channels)
        messages.append(cure.message)
    if left.turning > MISMATCH:
        messages.append("r does not match the change of psi. One of them is probably the wrong column.")
    if left.moving > 2 * MISMATCH:
        messages.append(
            "the velocities do not match the change of position. Check their columns, and that x is north and y east."
        )
    return messages


def _other_columns(log: Log) -> Channels | None:
    """Every column of a single-file log, as "#1", "#2" and so on, so that a cure can point to the right one."""
    if not log.excerpt or len(log.parts) > 1:
        return None
    times, sheet = log.excerpt
    table = sheet.numbers(range(min(sheet.width, MOST_SPARE_COLUMNS)), lenient=True)
    columns = {"t": times} | {f"{SPARE}{index + 1}": column for index, column in enumerate(table.T)}
    return take(columns, np.argsort(times, kind="stable")[: np.isfinite(times).sum()])
