"""Guesses as lines of TOML, in which users' text stays text."""

import json
import re

from shipgen.logs.judge.series import Guess, Series


def quoted(text: str) -> str:
    whole = text.encode(errors="replace").decode()  # a file's name may hold lone surrogates
    return json.dumps(whole, ensure_ascii=False).replace("\x7f", "\\u007f")


def one_line(text: str) -> str:
    """Safe in a comment."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def needs_entry(channel: str, guess: Guess, columns: list[Series]) -> bool:
    """Not for an undoubted standard column that outranks all others of its channel."""
    series = guess.series
    rivals = (one for one in columns if one is not series and one.standard == series.standard)
    # Standard revolutions go to plain propellers only.
    plain = series.standard and not (guess.doubt or channel.endswith("_rev"))
    return not plain or any(one.rank <= series.rank for one in rivals)


def entry(guess: Guess) -> str:
    series = guess.series
    names = [_reference(part) for part in series.parts]
    keys = {"column": f"[{', '.join(names)}]" if names else _reference(series)}
    if series.formula:
        literal = '"' in series.formula and "'" not in series.formula and series.formula.isprintable()
        keys = {"formula": f"'{series.formula}'" if literal else quoted(series.formula)}
    if series.shared:
        keys["file"] = quoted(re.sub(r"[*?\[]", r"[\g<0>]", series.table))
    if guess.offset:
        keys["offset"] = f"{guess.offset:.8g}"
    if guess.scale != 1:
        keys["scale"] = f"{guess.scale:.8g}"
    if guess.unit:
        keys["unit"] = quoted(guess.unit)
    if len(keys) == 1 and isinstance(series.column, str) and not names:
        return keys["column"]
    return f"{{ {', '.join(f'{key} = {value}' for key, value in keys.items())} }}"


def _reference(series: Series) -> str:
    return quoted(series.column) if isinstance(series.column, str) else str(series.column)
