"""Which files some paths and folders stand for."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats.tables import SUFFIXES


def list_sources(sources: Any) -> list[Any]:
    """Folders stand for the logs in and below them, in the order of their names."""
    single = isinstance(sources, str | os.PathLike) or hasattr(sources, "columns") or not isinstance(sources, Iterable)
    listed: list[Any] = []
    for source in [sources] if single else sources:
        if not isinstance(source, str | os.PathLike):
            listed.append(source)
        elif (path := Path(source)).is_dir():
            found = [
                file for file in sorted(path.rglob("*")) if _looks_like_log(file.relative_to(path)) and file.is_file()
            ]
            if not found:
                raise ShipgenError(f"{path}: no logs in this folder. It is searched for {', '.join(SUFFIXES)}.")
            listed += found
        else:
            listed.append(path)
    if not listed:
        raise ShipgenError("No logs were given. Name files or folders.")
    return list({source.resolve() if isinstance(source, Path) else id(source): source for source in listed}.values())


def _looks_like_log(path: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return (
        path.suffix.lower() in SUFFIXES
        and not hidden
        and not path.stem.lower().startswith(("readme", "licen", "notes"))
    )
