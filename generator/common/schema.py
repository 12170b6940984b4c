"""Validate TOML and JSON against pydantic tables, with messages that name the place and the cure."""

import re
import tomllib
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from shipgen.generator.common.errors import ShipgenError, suggest
from shipgen.generator.common.files import read_text

MAX_TOML_BYTES = 2**20


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


T = TypeVar("T", bound=Table)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_TOML_BYTES)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ShipgenError(f"{path}: its brackets are nested too deeply. Check that it is the right file.") from None
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        line = f" The line reads {text.split(chr(10))[int(place[1]) - 1][:100]!r}." if place else ""
        raise ShipgenError(
            f"{path}: not valid TOML: {error}.{line} Use straight quotes round text, a point in numbers, "
            "plain spaces, and each key once."
        ) from None


def validate(table: type[T], data: Any, source: object) -> T:
    try:
        return table.model_validate(data)
    except ValidationError as error:
        # A misspelt key also shows up as a missing one; the misspelling is the cause.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise ShipgenError("\n".join(f"{source}: {_explain(table, problem)}" for problem in problems[:8])) from None


def check_version(data: Any, newest: int, source: object) -> None:
    version = data.get("format", newest) if isinstance(data, dict) else newest
    if not isinstance(version, int) or version < 1:
        raise ShipgenError(f"{source}: format: {version!r} is not a version. Write a whole number, such as {newest}.")
    if version > newest:
        raise ShipgenError(f"{source}: format {version!r} is unknown; this shipgen reads up to {newest}. Upgrade it.")


def _explain(table: type[Table], problem: Any) -> str:
    location = problem["loc"]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")
    match problem["type"]:
        case "extra_forbidden":
            return f"{place}: unknown key. {suggest(str(location[-1]), _keys_at(table, location[:-1]))}"
        case "missing":
            return f"{place}: this is required. Add it."
        case "literal_error" if choices := re.findall(r"'([^']*)'", problem["ctx"]["expected"]):
            return f"{place}: {problem['input']!r} is not valid. {suggest(str(problem['input']), choices)}"
        case "value_error":
            return f"{place}: " * bool(place) + str(problem["ctx"]["error"])
    message = problem["msg"].replace("Input", "this").replace("tuple", "list").replace("Tuple", "this list")
    return f"{place or 'the file'}: {re.sub(r'dictionary.*', 'table', message)}, not {repr(problem['input'])[:60]}."


def _keys_at(table: type[Table], location: tuple[Any, ...]) -> list[str]:
    for part in location:
        if part in table.model_fields:
            table = next(_tables_in(table.model_fields[part].annotation), table)
    return [field.alias or name for name, field in table.model_fields.items()]


def _tables_in(annotation: Any) -> Iterator[type[Table]]:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _tables_in(argument)
