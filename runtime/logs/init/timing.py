"""The run's clock, in the unit with which its motion agrees."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.logs.init.legs import Legs
from shipgen.logs.init.motion import guess_motion
from shipgen.logs.init.runs import Run
from shipgen.logs.init.series import Findings, Guess, Series
from shipgen.logs.mapping.clock import usual_step
from shipgen.logs.mapping.columns import TIME_NAMES
from shipgen.logs.mapping.pace import FEWEST_TICKS

TICKS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
STEPS = (5e-4, 0.2, 120.0)  # the shortest, most usual and longest time between a log's rows, in seconds


@dataclass(frozen=True)
class Timing:
    clock: Guess | None
    legs: Legs
    motion: Findings


def guess_timing(run: Run, columns: list[Series]) -> Timing:
    moving = [one for one in columns if one.channel in LOG_CHANNELS and one.channel != "t" and one.measured]
    clocks = [(table.sheet, table.clock) for table in run if table.clock]
    if not clocks:
        legs = Legs([], 1.0)
        return Timing(None, legs, guess_motion(columns, legs))
    headers = [sheet.headers[clock.column] if sheet.headers else "" for sheet, clock in clocks]
    # One entry serves all files, so it goes to a header that the mapping would not find by itself.
    counts = Counter(headers)
    header = max(counts, key=lambda name: (name.lower() not in ("t", *TIME_NAMES), counts[name]))
    sheet, clock = clocks[headers.index(header)]

    step = usual_step(clock.times)
    units = ["s"]
    if clock.bare and step >= FEWEST_TICKS:
        units = [unit for unit, tick in TICKS.items() if STEPS[0] <= step * tick <= STEPS[2]] or units
        units.sort(key=lambda unit: abs(math.log(step * TICKS[unit] / STEPS[1])))
    trials = {unit: Legs(moving or columns, TICKS[unit]) for unit in units}
    motions = {unit: guess_motion(columns, legs) for unit, legs in trials.items()}
    unit = max(units, key=lambda name: motions[name].confirmed)

    doubt = ""
    if sum(motion.confirmed == motions[unit].confirmed for motion in motions.values()) > 1:
        doubt = f"taken as {unit}, which puts its rows {step * TICKS[unit]:.3g} s apart"
    elif not clock.named and not motions[unit].confirmed:
        doubt = "is this the time, in seconds?"
    column = header if header and sheet.headers.count(header) == 1 else clock.column + 1
    series = Series(header, column, "", (), (), np.empty(0), np.empty(0), standard="t" if sheet.topic else "")
    return Timing(Guess(series, unit if units != ["s"] else None, doubt=doubt), trials[unit], motions[unit])
