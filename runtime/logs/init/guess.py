"""A first ship file, from the headers and values of a few runs."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, units
from shipgen.generator.common.rendering import render
from shipgen.generator.common.schema import validate
from shipgen.generator.common.versions import SHIP_FORMAT
from shipgen.generator.forces import KINDS
from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.generator.ship.description import Ship
from shipgen.generator.ship.first_file import USUAL_DENSITY, estimate_areas, ship_name
from shipgen.logs.checks.mismatches import find_mismatches
from shipgen.logs.init import contents
from shipgen.logs.init.actuators import Actuator, guess_actuators
from shipgen.logs.init.entries import entry, needs_entry, one_line
from shipgen.logs.init.joining import joined_columns
from shipgen.logs.init.runs import read_runs
from shipgen.logs.init.timing import guess_timing
from shipgen.logs.init.wind import guess_wind
from shipgen.logs.judge.kinematics import USUAL_LENGTH
from shipgen.logs.judge.search import with_doubts
from shipgen.logs.judge.series import Guess, Series
from shipgen.logs.judge.vocabulary import INPUTS, SUPPLY
from shipgen.logs.reading import read_logs


@dataclass(frozen=True)
class Draft:
    guesses: dict[str, Guess]
    actuators: list[Actuator]
    windy: bool
    columns: list[Series]
    notes: list[str]
    refusal: str = ""  # what `inspect` would say against it

    @property
    def missing(self) -> list[str]:
        return contents.missing(self.guesses, [actuator.kind for actuator in self.actuators])

    @property
    def doubtful(self) -> bool:
        doubts = [guess.doubt for guess in self.guesses.values()]
        return any(doubts + [actuator.doubt or actuator.mirror_doubt for actuator in self.actuators])

    @property
    def supply(self) -> Series | None:
        """A voltage that changes enough to matter. Only the user knows whether it feeds the motors."""
        named = (one for one in self.unused if SUPPLY & set(one.words) and one.varies and not one.converted)
        # Loggers write 0 or -1 for no reading. Anything lower is a signed order.
        return next((one for one in named if np.median(one.values) > 0 and one.values.min() >= -1), None)

    @property
    def inputs(self) -> dict[str, Series]:
        """By kind. Only the user knows whether a column is the water's depth, and from where it counts."""
        found = {
            kind: [one for one in self.unused if one.size and words & {one.standard, *one.words}]
            for kind, words in INPUTS.items()
        }
        return {kind: max(columns, key=lambda one: bool(one.standard)) for kind, columns in found.items() if columns}

    @property
    def ignored(self) -> list[str]:
        """The channels that a column would give by its name alone, although it is something else."""
        plain = [one for one in self.columns if not one.recorded]
        names = {"psi" if one.parts else "_".join(one.words) for one in plain}
        stems = {units.split_suffix(name, quantity)[0] for name in names for quantity in set(LOG_CHANNELS.values())}
        return [name for name in LOG_CHANNELS if name in stems - {"t", *self.guesses}]

    @property
    def unused(self) -> list[Series]:
        return _left_over(self.columns, self.guesses)


def guess_ship(paths: Sequence[Path], length: float | None = None) -> Draft:
    notes: list[str] = []
    runs, sources = read_runs(paths, notes)
    with np.errstate(all="ignore"):  # columns are tried as what they are not
        columns = joined_columns(runs)
        clock, segments, motions = guess_timing(runs[0], columns, length)
        guesses = {"t": clock} if clock else {}
        wind = guess_wind(_left_over(columns, motions[0].guesses), "psi" in motions[0].guesses)
        actuators, motions = guess_actuators(_left_over(columns, motions[0].guesses | wind), segments, motions)
    guesses |= with_doubts(motions) | wind
    guesses |= {name: guess for one in actuators for name, guess in one.channels.items()}
    return _tried(Draft(guesses, actuators, bool(wind), columns, notes), sources, length)


def _tried(draft: Draft, sources: list[Path], length: float | None) -> Draft:
    """With a mark on each line that `inspect` would blame. Without a length, the logs can only be read."""
    if draft.missing:
        return draft
    try:
        hull = (length or USUAL_LENGTH), USUAL_DENSITY * (length or USUAL_LENGTH) ** 3
        ship = validate(Ship, tomllib.loads(ship_file(draft, "ship", *hull)), "the ship file")
        logs = read_logs(ship, sources)
        refusals = [mismatch.message for mismatch in find_mismatches(logs)] if length else []
    except ShipgenError as error:
        refusals = [str(error)]
    if not refusals:
        return draft
    blamed = draft.guesses.keys() & re.findall(r"\w+", refusals[0]) or draft.guesses.keys() & LOG_CHANNELS
    marked = {name: replace(draft.guesses[name], doubt="'shipgen inspect' objects, as below") for name in blamed}
    return replace(draft, guesses=draft.guesses | marked, refusal=refusals[0])


def ship_file(draft: Draft, name: str, length: float | None = None, mass: float | None = None) -> str:
    written = {channel: guess for channel, guess in draft.guesses.items() if needs_entry(channel, guess, draft.columns)}
    return render(
        "ship.toml",
        format=SHIP_FORMAT,
        name=ship_name(name),
        length=length,
        mass=mass,
        windy=draft.windy,
        areas=estimate_areas(length) if length else {},
        actuators=draft.actuators,
        kinds=list(KINDS),
        supply=draft.supply and entry(Guess(draft.supply)),
        inputs={kind: "" if one.standard else entry(Guess(one)) for kind, one in draft.inputs.items()},
        entries=[(channel, entry(guess), guess.doubt) for channel, guess in written.items()],
        standard={key: one_line(guess.series.label) for key, guess in draft.guesses.items() if key not in written},
        ignored=draft.ignored,
        refusal=one_line(draft.refusal),
        missing=draft.missing,
        incomplete=any(one.varies and not one.table for one in draft.unused)
        and any(one.doubt for one in draft.actuators),
        unused=[one_line(line) for line in contents.unused_lines(draft.unused)],
    )


def _left_over(columns: list[Series], guesses: dict[str, Guess]) -> list[Series]:
    used = {one for guess in guesses.values() for one in (guess.series, *guess.series.parts)}
    return [one for one in columns if one not in used and not one.parts]
