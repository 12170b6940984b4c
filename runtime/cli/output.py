"""The terminal. Markup is off, so that users' text stays text."""

import contextlib
import functools
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from shipgen.generator.common import COLUMNS

if TYPE_CHECKING:
    from rich.console import Console


def _printable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text).encode(encoding, "replace").decode(encoding)


@functools.cache
def _console(errors: bool) -> "Console":
    from rich.console import Console

    stream = sys.stderr if errors else sys.stdout
    return Console(stderr=errors, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else 160)


def say(text: str = "") -> None:
    print(_printable(text), flush=True)


def warn(text: str) -> None:
    print(_printable(f"Warning: {text}"), file=sys.stderr)


def say_json(document: Any) -> None:
    from shipgen.generator.model.saving import finite_json

    print(json.dumps(finite_json(document), indent=1))


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column gives way where the rest would not fit."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    first = min(first, COLUMNS - sum(widths) - 2 * len(widths))
    return [
        "  ".join(
            [label.ljust(first) if len(label) <= first else "…" + label[1 - first :], *map(str.rjust, cells, widths)]
        )
        for label, *cells in rows
    ]


def table(title: str, headers: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    from rich import box
    from rich.table import Table

    from shipgen.generator.common import number

    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    cells = [[_printable(number(cell)) for cell in row] for row in rows]
    for index, header in enumerate(headers):
        wordy = any(len(re.findall("[a-z]", row[index])) > 3 for row in cells)
        shown.add_column(_printable(header), justify="left" if wordy or not index else "right", overflow="fold")
    for row in cells:
        shown.add_row(*row)
    say(f"\n{title}")
    _console(False).print(shown)


@contextlib.contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """One line with a spinner and the time, on a terminal only."""
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=_console(True), transient=True, refresh_per_second=4, disable=not sys.stderr.isatty()
    ) as shown:
        task = shown.add_task("Starting")
        yield lambda message: shown.update(task, description=_printable(message))
