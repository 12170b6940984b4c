"""What a log holds and what it lacks, in words."""

from collections.abc import Collection

from shipgen.generator.common import first_few
from shipgen.generator.forces import KINDS
from shipgen.logs.cleaning import motion
from shipgen.logs.judge.series import Series

MOST_LISTED = 30  # columns of one table; a covariance alone has 36
MOST_SHOWN = 12  # on the terminal


def missing(channels: Collection[str], kinds: Collection[str]) -> list[str]:
    lacks = []
    if "t" not in channels:
        lacks.append("the time: t")
    if not motion.motion_channels(channels):
        if motion.first_pair(channels, motion.VELOCITY_PAIRS + motion.POSITION_PAIRS):
            lacks.append("the heading: psi")
        elif "psi" in channels or "r" in channels:
            lacks.append("the position or velocity: u/v, or psi with x/y, lat/lon, sog/cog or x_dot/y_dot")
        else:
            lacks.append("the motion: u, v and r, or psi with one of x/y, lat/lon, sog/cog and x_dot/y_dot")
    if kinds and not any(KINDS[kind].drives for kind in kinds):
        lacks.append("the propeller: its revolutions or throttle")
    if not kinds:
        lacks.append("the actuators: revolutions or throttle, and any rudder or azimuth angle")
    return lacks


def unused_lines(columns: list[Series]) -> list[str]:
    lines = []
    for group in _by_table(columns).values():
        listed = sorted(group, key=lambda one: not one.moves)[:MOST_LISTED] if group[0].table else group
        lines += [f"{one.label}: {_range(one)}" for one in group if one in listed]
        if more := len(group) - len(listed):
            lines.append(f"{group[0].table}: {more} more")
    return lines


def overview(columns: list[Series]) -> list[tuple[str, str]]:
    """A row for each file or topic, with the columns that move first."""
    rows = []
    for name, group in _by_table(columns).items():
        moving_first = sorted(group, key=lambda one: not one.moves)
        names = [one.header.removeprefix(f"{name}:") or f"column {one.column}" for one in moving_first]
        rows.append((name, first_few(names, MOST_SHOWN)))
    return rows


def _by_table(columns: list[Series]) -> dict[str, list[Series]]:
    tables: dict[str, list[Series]] = {}
    for series in columns:
        tables.setdefault(series.table, []).append(series)
    return tables


def _range(series: Series) -> str:
    if not len(series.values):
        return "no numbers"
    if series.levels:
        return ", ".join(series.levels)
    if not series.moves:
        return f"always {series.values[0]:.5g}"
    return f"{series.values.min():.5g} to {series.values.max():.5g}"
