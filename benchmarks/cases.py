"""The measured ships, and which of their logs each case is fitted to and scored on."""

import functools
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from common import Skipped, scratch

import shipgen
from shipgen.generator.ship.description import find_example

DATA = Path(os.environ.get("SHIPGEN_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data").resolve()
PARTICULARS = re.compile(r"^(beam|draft|added_mass_[xy]|yaw_inertia) =.*\n", re.MULTILINE)


def data_files(folder: str, *patterns: str) -> list[Path]:
    found = [sorted((DATA / folder).glob(pattern)) for pattern in patterns]
    for pattern, files in zip(patterns, found, strict=True):
        if not files:
            raise Skipped(f"{DATA / folder / pattern} is absent; set SHIPGEN_DATA (see docs/benchmarks.md)")
    return [file for files in found for file in files]


@functools.cache
def ship_file(folder: str) -> Path:
    """Esso Osaka loses what few users know of their ship: the [mmg] table, beam, draft and inertias."""
    if folder == "esso_osaka":
        path = scratch("ship") / "esso_osaka.toml"
        path.write_text(PARTICULARS.sub("", find_example(folder).read_text().split("\n[mmg]")[0]))
        return path
    return find_example(folder) if folder in ("gunnerus", "kvlcc2_hsva") else data_files(folder, "ship.toml")[0]


@dataclass(frozen=True, eq=False)
class Case:
    """Its logs are read and its model is fitted once, for all sections of a run."""

    name: str
    folder: str
    window: float
    fit: tuple[str, ...] = ("fit/*",)
    check: tuple[str, ...] = ("check/*",)
    fitted_to: str = "all of `fit`"

    @functools.cached_property
    def ship(self) -> shipgen.Ship:
        return shipgen.load_ship(ship_file(self.folder))

    @property
    def fit_files(self) -> list[Path]:
        return data_files(self.folder, *self.fit)

    @functools.cached_property
    def fit_logs(self) -> list[shipgen.Log]:
        return shipgen.read_logs(self.ship, self.fit_files)

    @functools.cached_property
    def check_logs(self) -> list[shipgen.Log]:
        return shipgen.read_logs(self.ship, data_files(self.folder, *self.check))

    @functools.cached_property
    def model(self) -> shipgen.Model:
        return shipgen.identify(self.ship, self.fit_logs)

    def error(self, model: shipgen.Model) -> float:
        return shipgen.evaluate(model, self.check_logs, self.window).relative_error


ESSO = Case("Esso Osaka", "esso_osaka", 100)
KVLCC2 = Case("KVLCC2", "kvlcc2_hsva", 100)
GUNNERUS = Case("Gunnerus", "gunnerus", 60, ("fit.csv",), ("check.csv",))
SMALL_CRAFT = (
    Case("CyberShip", "cybership", 20),
    Case("Twin-screw boat", "twin_usv", 20),
    Case("milliAmpere", "milliampere", 20),
    Case("ReVolt", "revolt", 20),
    Case("Biling", "biling", 20),
    Case("Bluefin", "bluefin", 15),
)
SHIPS = (ESSO, KVLCC2, GUNNERUS, *SMALL_CRAFT)

STANDARD_TRIALS = (
    replace(ESSO, fit=("fit/zigzag*",), fitted_to="zigzags"),
    replace(ESSO, fit=("fit/turn*", "fit/zigzag*"), fitted_to="turns and zigzags"),
)
RANDOM_RUNS = tuple(
    replace(ESSO, fit=(f"fit/random*{end}.csv",), fitted_to=f"the random run `*{end}`")
    for end in ("25_4", "52_18", "11_04_37")
)
MILD_ZIGZAGS = replace(
    KVLCC2, fit=("fit/*_Z_05_01*", "fit/*_Z_10_01*", "fit/*_Z_10_10*"), check=("*/*_Z_[23]*",), fitted_to="mild zigzags"
)
NARROW = (*STANDARD_TRIALS, *RANDOM_RUNS, MILD_ZIGZAGS)
