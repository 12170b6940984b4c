"""Writing a ship's tables as TOML, in which users' text stays text."""

import re
from typing import Any

from shipgen.logs.init.entries import quoted

COLUMNS = 80


def toml_text(table: dict[str, Any], path: str = "") -> str:
    lines, tables = [], []
    for name, value in table.items():
        key = name if re.fullmatch(r"[A-Za-z0-9_]+", name) else quoted(name)
        if isinstance(value, dict):
            own = any(not isinstance(item, dict) for item in value.values())
            tables.append(f"\n[{path}{key}]\n" * own + toml_text(value, f"{path}{key}."))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            tables += [f"\n[[{path}{key}]]\n{toml_text(item, f'{path}{key}.')}" for item in value]
        elif isinstance(value, list) and len(f"{key} = {_value(value)}") > COLUMNS:
            lines += [f"{key} = [\n", *(f"  {_value(item)},\n" for item in value), "]\n"]
        else:
            lines.append(f"{key} = {_value(value)}\n")
    return "".join(lines + tables)


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        # Escaping what cannot be printed keeps the file the same on a terminal.
        return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in quoted(value))
    return str(value).lower()
