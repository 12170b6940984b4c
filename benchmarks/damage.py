"""How long a reader takes over a binary file with seeded damage, and whether it ends as it should."""

import gzip
import multiprocessing
import shutil
import sys
import time
from pathlib import Path

import fleet
import h5py
import numpy as np
from cases import DATA
from common import print_table, scratch
from scipy.io import savemat

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.log_table import LogFormat
from shipgen.logs.formats.tables import open_sheets

SEEDS, PATIENCE = 60, 10.0  # s
RECORDED = ("usv.bag", "talker.mcap", "test.BIN", "sample_log_small.ulg")


def samples(folder: Path) -> list[Path]:
    """Synthetic tables, and any of others' recordings that are at hand."""
    log = fleet.logs(fleet.Vessel("catamaran", 1), "basin", 20)[0]
    columns = {name: values.to_numpy() for name, values in log.items()}
    log.to_parquet(folder / "log.parquet")
    log.to_excel(folder / "log.xlsx", index=False)
    savemat(folder / "plain.mat", columns)
    savemat(folder / "packed.mat", {"log": columns}, do_compression=True)
    with h5py.File(folder / "hdf5.mat", "w", userblock_size=512) as file:
        file.update(columns)
    with (folder / "hdf5.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    (folder / "log.csv.gz").write_bytes(gzip.compress(log.to_csv().encode()))
    log.to_csv((unpacked := scratch("unpacked")) / "log.csv")
    for form in ("zip", "tar"):
        shutil.make_archive(str(folder / "log"), form, unpacked)
    return sorted(folder.iterdir()) + [path for name in RECORDED if (path := DATA / "native" / name).exists()]


def damaged(whole: bytes, seed: int) -> bytes:
    """Half of the places lie near an end, where formats keep their definitions and their index."""
    random, data = np.random.default_rng(seed), bytearray(whole)
    for _ in range(random.choice([1, 3, 30])):
        near = min(int(random.exponential(1500)), len(data) - 1)
        at = (near, len(data) - 1 - near, *random.integers(len(data), size=2))[random.integers(4)]
        size = int(random.choice([1, 4, 60]))
        data[at : at + size] = (random.bytes(size), bytes(size), b"\xff" * size, b"")[random.integers(4)]
    return bytes(data[: random.integers(len(data))] if random.random() < 0.2 else data)


def _read(path: Path) -> None:
    try:
        for sheet in open_sheets(path, LogFormat()):
            sheet.numbers(range(sheet.width), lenient=True)
    except ShipgenError:
        sys.exit(2)


def attempt(path: Path) -> tuple[int | None, float]:
    """The status, or None for a reader that was stopped; and the seconds. In a process, as a library may crash."""
    process, start = multiprocessing.get_context("fork").Process(target=_read, args=(path,)), time.perf_counter()
    process.start()
    process.join(PATIENCE)
    status = process.exitcode
    process.kill()
    return status, time.perf_counter() - start


def row(path: Path, seeds: range = range(SEEDS)) -> list[object]:
    open_sheets(path, LogFormat())  # so that the libraries are imported once
    statuses, seconds, copy = [], [], scratch("damaged") / path.name
    for seed in seeds:
        copy.write_bytes(damaged(path.read_bytes(), seed))
        status, taken = attempt(copy)
        statuses.append(status)
        seconds.append(taken)
    read, refused, stopped = map(statuses.count, (0, 2, None))
    return [path.name, read, refused, len(seeds) - read - refused - stopped, stopped, max(seconds)]


def run() -> None:
    headers = ["File", "Read", "Refused", "Crashed", "Stopped", "Longest, s"]
    print_table(f"{SEEDS} damaged copies of each", headers, map(row, samples(scratch("whole"))))
