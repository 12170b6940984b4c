"""The run's clock, in the unit with which its motion agrees."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.logs.init.runs import Run
from shipgen.logs.judge.kinematics import MOVING, TURNING, Candidate
from shipgen.logs.judge.search import ABOUT_AS_GOOD, AGREES, search
from shipgen.logs.judge.segments import Segments
from shipgen.logs.judge.series import Guess, Series
from shipgen.logs.mapping.clock import STEPS, TICKS, usual_step
from shipgen.logs.mapping.columns import TIME_NAMES
from shipgen.logs.mapping.implied_speed import FEWEST_TICKS

USUAL_STEP, UNUSUAL_STEP = 0.2, 0.05  # s between rows; the cost of each factor of e from that


class Timing(NamedTuple):
    clock: Guess | None
    segments: Segments
    motions: list[Candidate]  # the best first


def guess_timing(run: Run, columns: list[Series], length: float | None) -> Timing:
    moving = [one for one in columns if one.channel in LOG_CHANNELS.keys() - {"t"} and one.measured] or columns
    if not (clocks := [(table, table.clock, table.reference(table.clock.column)) for table in run if table.clock]):
        return Timing(None, Segments([]), search(columns, Segments([])))
    # One entry serves all files, so it goes to a header that the mapping would not find by itself.
    counts = Counter(column for *_, column in clocks)
    table, clock, column = max(clocks, key=lambda own: (str(own[2]).lower() not in ("t", *TIME_NAMES), counts[own[2]]))
    step, units = usual_step(clock.times), ["s"]
    if clock.bare and step >= FEWEST_TICKS:
        units = [unit for unit, tick in TICKS.items() if STEPS[0] <= step * tick <= STEPS[1]] or units
    segments = {unit: Segments(moving, TICKS[unit], length) for unit in units}
    motions = {unit: search(columns, segments[unit]) for unit in units}
    costs = {own: motions[own][0].cost + UNUSUAL_STEP * abs(math.log(step * TICKS[own] / USUAL_STEP)) for own in units}
    unit, *others = sorted(units, key=costs.__getitem__)
    doubt = ""
    if others and costs[others[0]] < costs[unit] + ABOUT_AS_GOOD:
        doubt = f"taken as {unit}, which puts its rows {step * TICKS[unit]:.3g} s apart"
    elif not clock.named and min(motions[unit][0].misfits.get(own, 1.0) for own in (TURNING, MOVING)) > AGREES:
        doubt = "is this the time, in seconds?"
    header, standard = column if isinstance(column, str) else "", "t" if table.sheet.topic else ""
    series = Series(header, column, "", (), (), np.empty(0), np.empty(0), standard=standard)
    return Timing(Guess(series, unit if units != ["s"] else None, doubt=doubt), segments[unit], motions[unit])
