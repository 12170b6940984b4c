"""gzip, zip and tar around any log, unpacked into a temporary folder within the limits."""

import gzip
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shipgen.generator.common import MAX_LOG_BYTES, ShipgenError
from shipgen.logs.formats.detection import HEAD_BYTES, SUFFIXES, is_binary, refuse_by_suffix
from shipgen.logs.formats.sheet import NoRows, Sheet
from shipgen.logs.formats.sources import BAG_INDEX, BAG_PARTS, logs_in, looks_like_log

ARCHIVES = ("gzip", "zip", "tar")
MAX_DEPTH = 4
MAX_MEMBERS = 10_000
CHUNK_BYTES = 2**20
CUT_SHORT = "the archive is cut short; what it holds was read"
# An encrypted zip raises RuntimeError.
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile, tarfile.TarError)
Reader = Callable[[Path], list[Sheet]]


@dataclass
class Allowance:
    """What an archive has used so far, together with all archives inside it."""

    source: Path
    size: int = 0
    members: int = 0
    depth: int = 0

    def spend(self, size: int = 0, members: int = 0, depth: int = 0) -> None:
        self.size, self.members, self.depth = self.size + size, self.members + members, self.depth + depth
        for used, limit, what in (
            (self.size, MAX_LOG_BYTES, f"{MAX_LOG_BYTES / 2**20:,.0f} MiB"),
            (self.members, MAX_MEMBERS, f"{MAX_MEMBERS:,} files"),
            (self.depth, MAX_DEPTH, f"{MAX_DEPTH} archives inside each other"),
        ):
            if used > limit:
                raise ShipgenError(
                    f"{self.source}: unpacked, it is over the limit of {what}. "
                    "Check that it is the right file, or split it."
                )


def check_zip_size(path: Path) -> None:
    """For a zip that a library unpacks. zipfile gives no more of a member than its stated size."""
    with zipfile.ZipFile(path) as archive:
        Allowance(path).spend(sum(member.file_size for member in archive.infolist()))


def read_archive(path: Path, kind: str, read: Reader, allowance: Allowance) -> list[Sheet]:
    allowance.spend(depth=1)
    with tempfile.TemporaryDirectory(prefix="shipgen-") as temporary:
        folder = Path(temporary)
        # The file in run.csv.gz stands beside it as run.csv, where it joins the other files of its run.
        inside = folder / _unzipped_name(path) if kind == "gzip" else folder
        shown = path.with_name(inside.name) if kind == "gzip" else path
        try:
            whole = _unpack(path, kind, inside, allowance)
            sheets = read(inside) if kind == "gzip" else _read_members(folder, read)
        except ShipgenError as error:
            error.args = (str(error).replace(str(inside), str(path)),)
            raise
    allowance.spend(depth=-1)
    for sheet in sheets:
        sheet.source = sheet.source.replace(str(inside), str(shown), 1)
        sheet.notes = tuple(note.replace(str(inside), str(shown)) for note in sheet.notes)
    if not whole and CUT_SHORT not in sheets[0].notes:
        sheets[0].notes += (CUT_SHORT,)
    return sheets


def _unzipped_name(path: Path) -> str:
    return path.stem if path.suffix.lower() in (".gz", ".tgz") and path.stem.strip(".") else path.name


def _read_members(folder: Path, read: Reader) -> list[Sheet]:
    sheets: list[Sheet] = []
    notes = []
    for member in logs_in(folder):
        try:
            sheets += read(member)
        except NoRows:
            notes.append(f"{member.relative_to(folder)} holds no rows of numbers, and was passed over")
    if not sheets:
        raise NoRows(f"{folder}: no logs with rows of numbers in it. It is searched for {', '.join(SUFFIXES)}.")
    sheets[0].notes += tuple(notes)
    return sheets


def _unpack(path: Path, kind: str, target: Path, allowance: Allowance) -> bool:
    """Whether it was whole."""
    try:
        if kind == "gzip":
            with gzip.open(path) as stream:
                return copy_within(stream, target, allowance)
        names: list[str] = []
        whole = (_unzip if kind == "zip" else _untar)(path, target, allowance, names)
    except ShipgenError:
        raise
    except _DAMAGE as error:
        raise ShipgenError(
            f"{path}: cannot be unpacked as {kind} ({re.sub(r'<ZipInfo.*> ', '', str(error))}). "
            "Copy it again, or unpack it yourself and name the files."
        ) from None
    if not any(target.iterdir()):
        for name in names:
            refuse_by_suffix(path / _relative(name))
    return whole


def _unzip(path: Path, folder: Path, allowance: Allowance, names: list[str]) -> bool:
    whole = True
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            names.append(member.filename)
            if not member.is_dir() and _is_wanted(member.filename):
                with archive.open(member) as stream:
                    whole &= copy_within(stream, folder / _relative(member.filename), allowance)
    return whole


def _untar(path: Path, folder: Path, allowance: Allowance, names: list[str]) -> bool:
    with tarfile.open(path, "r:") as archive:
        for member in archive:
            names.append(member.name)
            if member.isfile() and _is_wanted(member.name):
                if not copy_within(archive.extractfile(member), folder / _relative(member.name), allowance):
                    return False
            elif member.offset_data + member.size > path.stat().st_size:
                return False
    return True


def _relative(name: str) -> Path:
    """Without the roots, drives and steps upwards that would lead out of the folder."""
    return Path(*(part.replace(":", "_") for part in re.split(r"[/\\]", name) if part.strip(". ")))


def _is_wanted(name: str) -> bool:
    path = _relative(name)
    return looks_like_log(path) or path.name == BAG_INDEX or path.name.endswith(BAG_PARTS)


def copy_within(stream: Any, target: Path, allowance: Allowance) -> bool:
    """Whether it was whole. Counts as it goes, since an archive's own sizes may be false."""
    allowance.spend(members=1)
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("w+b") as file:
        last_break = 0
        try:
            # read1 hands over what precedes a cut, which read would lose. tarfile fails a whole chunk.
            while chunk := stream.read1(HEAD_BYTES if isinstance(stream, tarfile.ExFileObject) else CHUNK_BYTES):
                allowance.spend(len(chunk))
                if b"\n" in chunk:
                    last_break = file.tell() + chunk.rindex(b"\n") + 1
                file.write(chunk)
        except (EOFError, tarfile.ReadError):
            file.seek(0)
            if not is_binary(file.read(HEAD_BYTES)):
                file.truncate(last_break)  # half a number would pass for a whole one
            return False
    return True
