"""Where generated text and compiled code are kept, and under which names."""

import contextlib
import functools
import hashlib
import os
import threading
from collections.abc import Callable
from importlib import resources
from pathlib import Path

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.common.files import write_atomically

GENERATING = threading.RLock()  # neither sympy nor cffi's parser is thread-safe


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("SHIPGEN_CACHE") or home / "shipgen").absolute()


def cache_key(made_from: object) -> str:
    return hashlib.sha256(repr((made_from, _generator_digest())).encode()).hexdigest()[:20]


def cached_text(made_from: object, generate: Callable[[], str]) -> str:
    """The first line of the file is a digest of the rest, so that a damaged entry is made again."""
    path = cache_folder() / f"{cache_key(made_from)}.txt"
    with contextlib.suppress(OSError, UnicodeError):
        digest, _, text = path.read_text("utf-8").partition("\n")
        if digest == cache_key(text):
            return text
    with GENERATING:
        text = generate()
    with contextlib.suppress(ShipgenError):
        write_atomically(path, f"{cache_key(text)}\n{text}")
    return text


@functools.cache
def _generator_digest() -> str:
    templates = Path(str(resources.files("shipgen.templates")))
    files = [*sorted(Path(__file__).parents[1].rglob("*.py")), *sorted(templates.glob("*.[ch].j2"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
