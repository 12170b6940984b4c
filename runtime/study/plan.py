"""The study file, its cases and its data."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from shipgen.fit.data.runs import without_copies
from shipgen.generator.common import ShipgenError
from shipgen.generator.common.schema import Table, check_version, read_toml, validate
from shipgen.generator.common.values import NotNegative
from shipgen.generator.ship.description import Order, Ship, Submodels, TermSet, find_example, load_ship
from shipgen.logs.checks.overlap import find_overlaps
from shipgen.logs.log import Log
from shipgen.logs.reading import read_logs
from shipgen.maneuvers.trials import Sea, write_trials

STUDY_FORMAT = 1
MAX_CASES = 10_000
RUNS_FOR_A_TEST_SET = 6  # of this many runs, an automatic split keeps one for testing

T = TypeVar("T")
Several = Annotated[
    tuple[T, ...], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v]), Field(min_length=1)
]
Count = Annotated[int, Field(strict=True, ge=0)]


class Grid(Table):
    """Every combination of these values. What is left out comes from the ship file."""

    terms: Several[TermSet] | None = None
    order: Several[Order] | None = None
    submodels: Several[Submodels] | None = None
    alpha: Several[NotNegative] = (0.0,)
    l1: Several[NotNegative] = Field(default=(0.0,), alias="lambda")
    seeds: Several[Count] = (0,)


class StudyFile(Table):
    format: int = STUDY_FORMAT
    ship: str
    method: Literal["auto", "gauss-newton", "cma"] = "auto"
    generations: Annotated[int, Field(ge=1)] | None = None
    box: Literal["auto", "paper"] = "auto"
    train: Several[str] | None = None
    validation: Several[str] | None = None
    test: (
        Annotated[dict[str, Several[str]], BeforeValidator(lambda v: v if isinstance(v, dict) else {"test": v})] | None
    ) = None
    trials_seed: Count = 0
    grid: Several[Grid] = (Grid(),)


@dataclass(frozen=True)
class Case:
    choices: tuple[tuple[str, Any], ...]  # for the ship's [model] table
    options: tuple[tuple[str, Any], ...]  # for identify


@dataclass(frozen=True, eq=False)
class StudyData:
    train: list[Log]
    validation: list[Log]  # empty for cross-validation
    tests: dict[str, list[Log]]


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    path: Path
    file: StudyFile
    ship: Ship
    cases: list[Case]


def load_plan(name: str | Path) -> Plan:
    """Read a study file, or an example study by its name. Paths in it are relative to it."""
    path = find_example(name, "studies")
    document = read_toml(path)
    check_version(document, STUDY_FORMAT, path)
    file = validate(StudyFile, document, path)
    ship = load_ship(path.parent / file.ship if (path.parent / file.ship).is_file() else file.ship)
    cases: dict[Case, None] = {}
    shared = (("method", file.method), ("generations", file.generations), ("box", file.box))
    for grid in file.grid:
        named = {key: values for key in ("terms", "order", "submodels") if (values := getattr(grid, key))}
        for *chosen, alpha, l1, seed in product(*named.values(), grid.alpha, grid.l1, grid.seeds):
            options = *shared, ("alpha", alpha), ("l1", l1), ("seed", seed)
            cases[Case(tuple(zip(named, chosen, strict=True)), options)] = None
            if len(cases) > MAX_CASES:
                raise ShipgenError(f"{path}: grid: there are more than {MAX_CASES:,} cases. Use fewer values.")
    return Plan(path.stem, path, file, ship, list(cases))


def synthetic_data(ship: Ship, folder: Path, seed: int) -> StudyData:
    sets = {name: read_logs(ship, paths) for name, paths in write_trials(ship, folder, Sea(seed)).items()}
    return StudyData(sets.pop("train"), sets.pop("validation"), sets)


def load_data(plan: Plan, folder: Path) -> StudyData:
    file = plan.file
    if not file.train:
        if file.validation or file.test:
            raise ShipgenError(f"{plan.path}: train: this is required beside validation or test logs. Add it.")
        return synthetic_data(plan.ship, folder / "trials", file.trials_seed)

    def read(patterns: tuple[str, ...]) -> list[Log]:
        places = [plan.path.parent / pattern for pattern in patterns]
        return read_logs(
            plan.ship, [match for place in places for match in sorted(place.parent.glob(place.name)) or [place]]
        )

    train, validation = read(file.train), read(file.validation) if file.validation else []
    tests = {name: read(patterns) for name, patterns in (file.test or {}).items()}
    if not tests and not validation:
        train, groups = without_copies(train)
        held = list(dict.fromkeys(groups))[RUNS_FOR_A_TEST_SET - 1 :: RUNS_FOR_A_TEST_SET]
        tests = {"test": [log for log, group in zip(train, groups, strict=True) if group in held]} if held else {}
        train = [log for log, group in zip(train, groups, strict=True) if group not in held]
    roles = [
        (role, log)
        for role, logs in (("train", train), ("validation", validation), *(("test", t) for t in tests.values()))
        for log in logs
    ]
    for one, other, share in find_overlaps([log for _, log in roles]):
        if roles[one][0] != roles[other][0] and share > 0.2:
            raise ShipgenError(
                f"{plan.path}: {roles[one][1].name} ({roles[one][0]}) and {roles[other][1].name} ({roles[other][0]}) "
                "hold the same motion. Put both on one side."
            )
    return StudyData(train, validation, tests)
