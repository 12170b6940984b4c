"""The C compiler: where it is, how to call it, and what its output depends on."""

import functools
import os
import platform
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from shipgen.generator.common import ShipgenError

_INSTALL = {
    "darwin": "run 'xcode-select --install'",
    "win32": "use shipgen inside WSL, and there run 'sudo apt install gcc'",
}


def command() -> list[str]:
    chosen = os.environ.get("CC", "")
    # A bare path may hold spaces and apostrophes; anything else is a command line.
    given = [chosen] if shutil.which(chosen) else _split("CC", chosen)
    for words in [given] if chosen else [["cc"], ["gcc"], ["clang"]]:
        if words and (found := shutil.which(words[0])):
            return [os.path.abspath(found), *words[1:]]  # it runs in another folder
    cure = _INSTALL.get(sys.platform, "'sudo apt install gcc' or 'sudo dnf install gcc'")
    missing = f"The C compiler {chosen!r}, named by CC, was not found" if chosen else "No C compiler was found"
    quoting = " Where options follow, put a path with spaces in double quotes." if len(given) > 1 else ""
    raise ShipgenError(f"{missing}. Install gcc or clang ({cure}), or set CC to one.{quoting}")


def _split(variable: str, text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise ShipgenError(
            f"{variable} is {text!r}, which cannot be split into words ({str(error).lower()}). "
            "Check its paths, and put one with an apostrophe or spaces in double quotes."
        ) from None


def is_gcc() -> bool:
    """On macOS, that name is clang's too."""
    return sys.platform != "darwin" and "gcc" in Path(command()[0]).resolve().name


def native_flags() -> list[str]:
    """For this processor. SHIPGEN_CFLAGS replaces the choice."""
    machine = platform.machine().lower()
    default = "-march=native" if machine in ("x86_64", "amd64") else "-mcpu=native" if sys.platform == "linux" else ""
    return _split("SHIPGEN_CFLAGS", os.environ.get("SHIPGEN_CFLAGS", default))


def shared_library_flags() -> list[str]:
    return ["-dynamiclib"] if sys.platform == "darwin" else ["-shared", "-fPIC"]


def fingerprint() -> str:
    """Clusters share home folders between processors, so a cache key must tell them apart."""
    words = command()
    binary = Path(words[0]).resolve().stat()
    return repr((words, binary.st_size, binary.st_mtime, _processor()))


@functools.cache
def _processor() -> str:
    try:
        first = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
    except OSError:
        return platform.machine() + platform.processor() + platform.node()
    return str([line for line in first if line.startswith(("flags", "Features", "model name", "CPU part"))])


def run(words: Sequence[str], folder: Path) -> None:
    try:
        result = subprocess.run(words, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    except OSError as error:
        raise ShipgenError(
            f"The C compiler {words[0]} cannot be started ({error.strerror}). Set CC to a working gcc or clang."
        ) from None
    if result.returncode:
        advice = "".join(
            f" Check {name} too: paths in its options must be absolute, and quoted if they hold spaces."
            for name, least in (("CC", 2), ("SHIPGEN_CFLAGS", 1))
            if len(os.environ.get(name, "").split()) >= least
        )
        raise ShipgenError(
            f"The C compiler failed: {shlex.join(words)}\n{result.stderr[:3000]}\n"
            f"Check that it is a working gcc or clang, or set CC to one.{advice}"
        )
