"""Which files some paths and folders stand for."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from shipgen.generator.common import ShipgenError
from shipgen.logs.formats.detection import SUFFIXES, refuse_by_suffix

BAG_INDEX, BAG_PARTS = "metadata.yaml", (".db3", ".mcap", ".db3.zstd", ".mcap.zstd")


def list_sources(sources: Any) -> list[Any]:
    """Folders stand for the logs in and below them, in the order of their names."""
    single = isinstance(sources, str | os.PathLike) or hasattr(sources, "columns") or not isinstance(sources, Iterable)
    listed: list[Any] = []
    for source in [sources] if single else sources:
        if not isinstance(source, str | os.PathLike):
            listed.append(source)
        elif (path := Path(source)).is_dir():
            found = logs_in(path)
            if not found:
                for file in sorted(path.rglob("*")):
                    refuse_by_suffix(file)
                raise ShipgenError(f"{path}: no logs in this folder. It is searched for {', '.join(SUFFIXES)}.")
            listed += found
        else:
            listed.append(path.parent if path.name == BAG_INDEX and is_bag_folder(path.parent) else path)
    if not listed:
        raise ShipgenError("No logs were given. Name files or folders.")
    return list({source.resolve() if isinstance(source, Path) else id(source): source for source in listed}.values())


def logs_in(folder: Path) -> list[Path]:
    """A ROS 2 bag's folder stands for its parts."""
    files = [file for file in folder.rglob("*") if looks_like_log(file.relative_to(folder)) and file.is_file()]
    bags = {index.parent for index in folder.rglob(BAG_INDEX) if is_bag_folder(index.parent)}
    bags = {bag for bag in bags if not _is_hidden(bag.relative_to(folder))}
    return sorted([*bags, *(file for file in files if not (file.parent in bags and file.name.endswith(BAG_PARTS)))])


def is_bag_folder(path: Path) -> bool:
    return (path / BAG_INDEX).is_file() and any(file.name.endswith(BAG_PARTS) for file in path.iterdir())


def _is_hidden(path: Path) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)


def looks_like_log(path: Path) -> bool:
    about_them = path.stem.lower().startswith(("readme", "licen", "notes"))
    return path.suffix.lower() in SUFFIXES and not (_is_hidden(path) or about_them)
