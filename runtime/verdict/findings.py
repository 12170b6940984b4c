"""Warnings of what a fit found that the ship file does not say, or says otherwise."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from shipgen.generator.common import first_few, listed, with_error
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.surroundings import timing_kind

Estimate = Mapping[str, Any]
MOST_NAMED = 4
SIDES = {"x": ("ahead of midship", "aft of midship"), "y": ("to starboard", "to port")}


def spell_sentence(spells: Sequence[Mapping[str, Any]]) -> str:
    several = len({spell["log"] for spell in spells}) > 1
    times = [f"{spell['start']:.0f} to {spell['end']:.0f} s" + f" of {spell['log']}" * several for spell in spells]
    where = first_few(times, MOST_NAMED) + ("" if several else f" of {spells[0]['log']}")
    return f"She was not sailing on her orders from {where}: no weather explains the load on her."


def lag_sentence(lags: Mapping[str, Mapping[str, float]]) -> str:
    def words(delay: float, constant: float) -> str:
        if constant < delay:
            return f"{delay + constant:.2g} s late"
        return f"smoothed over about {constant:.2g} s"

    return f"By her heading and track, {listed(f'{name} is {words(**own)}' for name, own in lags.items())}."


def finding_warnings(ship: Ship, record: Mapping[str, Any]) -> list[str]:
    """`record` is that of the fit, as it goes into the model's provenance."""
    found = record.get("findings", {})
    warnings = [_contradiction(ship, row) for row in record.get("contradictions", ())]
    if spells := record.get("spells"):
        warnings.insert(
            0,
            f"{spell_sentence(spells)} That time was left out. Were the motors disarmed or dead, or was she steered "
            "by hand, towed or held? If a column shows when, name it in [log] keep.",
        )
    if clock := found.get("clock"):
        warnings.append(
            f"The orders are stamped {with_error(abs(clock['value']), clock['error'])} s too "
            f"{'late' if clock['value'] > 0 else 'early'}. The fit allowed for that, but the model does not keep a "
            "logger's fault: mend the clock before you simulate or evaluate such logs."
        )
    if lags := record.get("sensor_lags"):
        warnings.append(f"{lag_sentence(lags)} The fit allowed for that, and the model and its exports do not keep it.")
    if places := [_place(axis, found[f"antenna_{axis}"]) for axis in "xy" if f"antenna_{axis}" in found]:
        warnings.append(
            f"The antenna lies {' and '.join(places)}. The model allows for that. If it is right, add [sensor] "
            f"x = {ship.sensor.x:z.2f}, y = {ship.sensor.y:z.2f} to the ship file."
        )
    return warnings


def _place(axis: str, estimate: Estimate) -> str:
    return f"{with_error(abs(estimate['value']), estimate['error'])} m {SIDES[axis][estimate['value'] < 0]}"


def _contradiction(ship: Ship, row: Estimate) -> str:
    name, stated, value, error = (row[key] for key in ("name", "stated", "value", "error"))
    held = "The model keeps the stated value; remove it to have it fitted."
    if kind := timing_kind(name):
        channel = ship.channels[ship.channel_names.index(name[len(kind) + 1 : -1])]
        factor, unit = (math.degrees(1), "°") if kind == "rate" and channel.role == "angle" else (1.0, "")
        unit, what = (f"{unit}/s", "top rate") if kind == "rate" else (" s", kind.replace("_", " "))
        given = f"{stated * factor:.3g}{unit}" if stated else "none"
        found = with_error(value * factor, error * factor) + unit
        return f"The logs give {channel.name} a {what} of {found}, and the ship file {given}. {held}"
    if name == "misalignment":
        found = with_error(math.degrees(value), math.degrees(error))
        return (
            f"By the logs the compass reads {found}° too high, and by the ship file {math.degrees(stated):.3g}°. {held}"
        )
    if name.startswith("antenna_"):
        return f"The logs put the antenna {_place(name[-1], row)}, but sensor.{name[-1]} is {stated:g}. {held}"
    axis, _, actuator = name.partition("_of_")
    source = "against its name" if stated is None else f"but its {axis} is {stated:g} in the ship file"
    return f"The logs put {actuator} {_place(axis, row)}, {source}. Check whether two columns are swapped."
