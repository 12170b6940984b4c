"""Read text however it was saved, and write files all or nothing."""

import codecs
import contextlib
import errno
import itertools
import os
import signal
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.own_files import kind_of, require_own

CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp1254", "cp850", "mac_roman"]
STOPPING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(path: Path, limit: int) -> None:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise ShipgenError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if size > limit:
        raise ShipgenError(
            f"{path}: {size / 2**20:,.0f} MiB is over the limit of {limit / 2**20:,.0f} MiB for this kind of file. "
            "Check that it is the right file, or split it."
        )


def read_text(path: Path, limit: int, encoding: str | None = None, expected: Sequence[str] = ()) -> str:
    """A legacy code page is best told by finding an `expected` word in it."""
    check_size(path, limit)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ShipgenError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    try:
        text = data.decode(encoding or _detect_encoding(data, expected))
    except (UnicodeError, LookupError) as error:
        raise ShipgenError(f"{path}: cannot be decoded ({error}). Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x00\x1a")


def _detect_encoding(data: bytes, expected: Sequence[str]) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
        return "utf-8"
    except UnicodeDecodeError:
        pass
    for page in CODE_PAGES:
        if any(not word.isascii() and word in data[:100_000].decode(page, "replace") for word in expected):
            return page
    # Lone accents and degree signs are Western; detectors need runs of foreign letters to tell more.
    foreign = b"\n".join(line for line in data[:100_000].splitlines() if not line.isascii())
    if sum(a > 127 and b > 127 for a, b in itertools.pairwise(foreign)) >= 3:
        from charset_normalizer import from_bytes

        best = from_bytes(foreign, cp_isolation=CODE_PAGES[:7]).best()
        if best:
            return best.encoding
    return "latin-1" if any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d") else "cp1252"


def write_atomically(path: Path, content: str | bytes, private: bool = False) -> Path:
    """Readers see the old file or the new one, even if this process is killed. No user names a `private` one."""
    return write_together({path: content}, private)[0]


def write_together(files: Mapping[Path, str | bytes], private: bool = False) -> list[Path]:
    """None is replaced until all are written, and an interrupt then waits until all are in place."""
    drafts = {path: path.parent / f".{uuid.uuid4().hex}.tmp" for path in files}
    try:
        for path, content in files.items():
            data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
            if path.exists() and not path.is_file():
                raise OSError(0, os.strerror(errno.EISDIR) if path.is_dir() else "it is a device or a pipe")
            if path.exists() and not private:
                require_own(path, kind_of(data))
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(data)
        if len(files) == 1:
            os.replace(drafts[path], path)
        else:
            _replace_all(drafts)
    except OSError as error:
        raise ShipgenError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
    return list(files)


def _replace_all(drafts: Mapping[Path, Path]) -> None:
    """If one cannot be put in place, those before it get their old contents back."""
    before, placed = {path: path.read_bytes() for path in drafts if path.is_file()}, list[Path]()
    with _uninterrupted():
        try:
            for path, draft in drafts.items():
                os.replace(draft, path)
                placed.append(path)
        except BaseException:
            for path in placed:
                path.unlink()
                if path in before:
                    path.write_bytes(before[path])
            raise


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    caught: list[int] = []
    numbers = STOPPING if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda own, _: caught.append(own)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for own in caught:
            signal.raise_signal(own)


def require_writable(folder: Path) -> None:
    """So that a long computation does not end with nowhere to put its result."""
    existing = next(place for place in (folder.absolute(), *folder.absolute().parents) if os.path.exists(place))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise ShipgenError(
            f"{folder}: cannot be written, because {existing} is not a writable folder. Choose another place."
        )
