"""What waits until a run's tables are joined: `keep`, and formulas of several tables. Operands travel as channels."""

from collections.abc import Collection

import numpy as np

from shipgen.generator.common import first_few, suggest
from shipgen.generator.common.formulas import computed
from shipgen.generator.common.syntax import Operand, operands
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.conversion import converted, quantities
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.log_table import Column
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.mapping.columns import Match, is_meant, locate
from shipgen.logs.mapping.formulas import held, result_of
from shipgen.numerics.signals import runs_of

MOST_NAMED = 3
KEEP = "log.keep"


def _formulas(ship: Ship) -> dict[str, Column]:
    entries = {name: entry for name, entry in ship.log.columns.items() if entry.formula and name != "t"}
    return entries | ({KEEP: Column(formula=ship.log.keep)} if ship.log.keep else {})


def operand_keys(ship: Ship, name: str) -> dict[Operand, str]:
    entry = _formulas(ship).get(name)
    return {own: f"operand {number} of {name}" for number, own in enumerate(operands(entry.tree()) if entry else (), 1)}


def loose_operands(
    ship: Ship, sheet: Sheet, matches: dict[str, Match], by_folder: Collection[str]
) -> dict[str, tuple[int, Operand]]:
    """The columns that this sheet has for formulas which it does not complete."""
    return {
        key: (column, operand)
        for name, entry in _formulas(ship).items()
        if not (name in matches and matches[name].parts) and is_meant(entry, sheet.source, name in by_folder)
        for operand, key in operand_keys(ship, name).items()
        if (column := locate(sheet, operand.name, "rev", loosely=True)) is not None
    }


def with_formulas(ship: Ship, channels: Channels, sheets: list[Sheet]) -> tuple[Channels, list[str]]:
    """With warnings where a run lacks a column. Logs that shipgen wrote lack them all, so that is no error."""
    result, warnings = {name: values for name, values in channels.items() if name in quantities(ship)}, []
    for name, entry in _formulas(ship).items():
        keys = operand_keys(ship, name)
        if absent := [str(operand.name) for operand, key in keys.items() if key not in channels]:
            fate = "all rows are kept" if name == KEEP else "it is read as it stands"
            hint = suggest(absent[0], [header for sheet in sheets for header in sheet.headers if header])
            if name == KEEP or len(absent) < len(keys):
                warnings.append(f"no values in the column {absent[0]!r} of {name}, so {fate}. {hint}".rstrip("."))
        elif name == KEEP:
            passing = computed(entry.tree(), {own: held(channels[key]) for own, key in keys.items()}.__getitem__)
            result |= {KEEP: np.nan_to_num(passing)} if np.isfinite(passing).any() else {}
            warnings += ["no values in the columns of log.keep, so all rows are kept"] * (KEEP not in result)
        else:
            values = result_of(entry.tree(), {operand: channels[key] for operand, key in keys.items()})
            result[name] = converted(ship, name, values, entry, entry.unit, sheets[0].source)
    return result, warnings


def kept_parts(ship: Ship, parts: list[Channels], notes: list[str]) -> list[Channels]:
    """Each run of rows that meet `keep` is a part of its own."""
    if KEEP not in parts[0]:
        return parts
    start, kept, dropped = parts[0]["t"][0], [], []
    for part in parts:
        passing, t = part[KEEP] != 0, part["t"]
        orders = {name: held(part[name]) for name in ship.channel_names}
        for first, stop in zip(*runs_of(passing), strict=True):
            kept.append({name: values[first:stop].copy() for name, values in part.items() if name != KEEP})
            for name, values in orders.items():  # an order may be logged only when it changes
                kept[-1][name][0] = values[first]
        dropped += [f"{t[a] - start:.1f} to {t[b - 1] - start:.1f} s" for a, b in zip(*runs_of(~passing), strict=True)]
    if dropped:
        notes.append(f"log.keep leaves out {first_few(dropped, MOST_NAMED)}")
    return kept
