"""The difference between a log's mapping and a better one, as what to change in the ship file."""

import json
import math
from collections.abc import Iterator

from shipgen.generator.common import listed, units
from shipgen.generator.common.syntax import operand_text
from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.generator.ship.conversion import quantities
from shipgen.generator.ship.log_table import Column
from shipgen.logs.judge.proposals import Mapping
from shipgen.logs.judge.series import Guess
from shipgen.logs.log import Log

WORDS = {"deg": "degrees", "deg/s": "degrees per second", "deg/min": "degrees per minute", "kn": "knots", "ft": "feet"}
WORDS |= {"rad": "radians", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds", "min": "minutes"}
AXES = {"u": "body", "x_dot": "earth"}


def cure_in_words(log: Log, old: Mapping, new: Mapping, tick: str) -> str:
    new = {name: new[name] for name in LOG_CHANNELS if name in new}
    sentences = [f't seems to be in {WORDS[tick]}. Set unit = "{tick}".' for _ in tick[:1]]
    sentences += _moves(log, old, new)
    own = {name: guess for name, guess in new.items() if guess.series.column in old}
    for unit in dict.fromkeys(guess.unit for guess in own.values() if guess.unit):
        names = [name for name, guess in own.items() if guess.unit == unit]
        sentences.append(
            f'{listed(names)} seem{"s" * (len(names) < 2)} to be in {WORDS.get(unit, unit)}. Set unit = "{unit}".'
        )
    settings = {name: _setting(log, guess) for name, guess in own.items()}
    if (psi := own.get("psi")) and psi.offset:
        degrees = round(math.degrees(psi.offset * psi.factor("angle")))
        fault = (
            "count anticlockwise from east, as in east-north-up"
            if (psi.scale, degrees) == (-1, -90)
            else f"be {abs(degrees)}° off"
        )
        sentences.append(f"psi seems to {fault}. Set {settings.pop('psi')}.")
    for setting in filter(None, dict.fromkeys(settings.values())):
        names = [name for name in settings if settings[name] == setting]
        frame = ", as with y to port" * (len(names) > 1)
        sentences.append(f"the sign of {listed(names)} seems flipped{frame}. Set {setting}.")
    return " Also, ".join(sentences)


def _moves(log: Log, old: Mapping, new: Mapping) -> Iterator[str]:
    moved = {name: guess.series.column for name, guess in new.items() if guess.series.column != name}
    for name, source in moved.items():
        if isinstance(source, int):
            guess = new[name]
            entry = f"column = {source}" + f', unit = "{guess.unit}"' * bool(guess.unit)
            entry += f", offset = {guess.offset:g}" * bool(guess.offset) + ", scale = -1" * (guess.scale < 0)
            found = f"the wrong column: it is read from {log.columns[name]}, but" if name in old else "logged too:"
            yield f"{name} seems to be {found} column {source} matches. Set {name} = {{ {entry} }}."
    sources = {name: source for name, source in moved.items() if isinstance(source, str)}
    if {name for name in sources if sources.get(sources[name]) == name} == sources.keys() != set():
        frame = ", as in east-north-up" * ("x" in sources)
        yield f"{listed(sources)} seem to be swapped{frame}. Exchange their columns."
    elif sources:
        frames = [
            f"in the {AXES[key]} frame, not the {AXES[own]} frame"
            for key, own in sources.items()
            if {key, own} == AXES.keys()
        ]
        yield f"{listed(sources.values())} seem to be {(frames or ['misnamed'])[0]}. Map them as {listed(sources)}."


def _setting(log: Log, guess: Guess) -> str:
    """On top of what the ship file sets already."""
    entry = log.ship.log.columns.get(str(guess.series.column), Column(column=""))
    scale = [f"scale = {entry.scale * guess.scale:g}"] * (guess.scale != 1)
    return " and ".join(scale + [f"offset = {entry.offset + guess.offset / entry.scale:g}"] * bool(guess.offset))


def clipping(log: Log, name: str, low: float, high: float) -> str:
    """The entry that keeps a channel within limits in SI units."""
    entry = log.ship.log.columns.get(name, Column(column=name))
    place, _, last = log.columns.get(name, "").rpartition(" in ")  # a header may hold those words too
    unit = entry.unit or (last if place else "")
    factor = units.factor(unit, quantities(log.ship)[name]) if unit else None
    ends = sorted(end / (factor or 1) / entry.scale - entry.offset for end in (low, high))
    formula = f"clip({entry.formula or operand_text(entry.column)}, {ends[0]:.6g}, {ends[1]:.6g})"
    keys = entry.model_dump(exclude_defaults=True, exclude={"column"}) | {"formula": formula}
    keys |= {"unit": unit} if factor else {}
    return f"map it as {name} = {{ {', '.join(f'{key} = {json.dumps(own)}' for key, own in keys.items())} }}"
