"""What every benchmark needs: paired timing, whole commands, and Markdown tables."""

import contextlib
import ctypes
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from shipgen.generator.common.files import write_atomically
from shipgen.generator.common.text import number
from shipgen.scores.replay import csv_text

SCRATCH = tempfile.TemporaryDirectory()


class Skipped(Exception):
    pass


def command(*arguments: object, cache: Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of one shipgen command, as a whole process."""
    start = time.perf_counter()
    line = [sys.executable, "-m", "shipgen", *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(line, cwd=cache, env=os.environ | {"SHIPGEN_CACHE": str(cache)}, **quiet) as process:
        # Resource usage would also count this process's memory, which the child holds until it starts.
        peak = 0.0
        while process.poll() is None:
            with contextlib.suppress(OSError, IndexError):
                peak = float(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
            time.sleep(0.01)
    assert process.returncode == 0, line
    return time.perf_counter() - start, peak


def scratch(name: str) -> Path:
    return Path(tempfile.mkdtemp(prefix=name, dir=SCRATCH.name))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(works: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Median seconds. The contestants take turns, so that a drifting machine treats them alike."""
    rows = [{name: seconds(work) for name, work in works.items()} for _ in range(rounds)]
    return {name: statistics.median(row[name] for row in rows) for name in works}


def load_c(files: Mapping[str, str], flags: Sequence[str]) -> ctypes.CDLL:
    folder = scratch("c")
    for name, text in files.items():
        (folder / name).write_text(text)
    sources = [name for name in files if name.endswith(".c")]
    line = [os.environ.get("CC", "cc"), *flags, "-shared", "-fPIC", "-fno-semantic-interposition", *sources]
    subprocess.run([*line, "-lm", "-o", "peer.so"], cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "peer.so"))


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headers)} |\n|{' --- |' * len(headers)}")
    for row in rows:
        print(f"| {' | '.join(map(number, row))} |", flush=True)


def write_csv(path: Path, columns: Mapping[str, np.ndarray]) -> Path:
    return write_atomically(path, csv_text(columns))
