"""Reading model.json, of any released format."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from shipgen.generator.common import MAX_PARAMETERS, MAX_SUBMODELS, ShipgenError, read_text
from shipgen.generator.common.schema import Table, check_version, validate
from shipgen.generator.common.values import NotNegative, Number, Positive
from shipgen.generator.common.versions import MODEL_FORMAT
from shipgen.generator.forces.core import CORE_VERSION
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.model.levels import checked_levels
from shipgen.generator.model.record import M
from shipgen.generator.physics.mmg_structure import Dynamics, MmgStructure
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship, load_ship
from shipgen.generator.terms.envelope import Envelope
from shipgen.generator.terms.structure import parse_structure

MAX_MODEL_BYTES = 64 * 2**20
STEPS = (1e-4, 10.0)  # in units of sqrt(L/g); fits give 0.01 to 1.5
Slight = Annotated[float, Field(ge=-1, le=1)]


class _Structure(Table):
    label: str
    terms: dict[str, Annotated[list[str], Field(max_length=MAX_PARAMETERS)]] | None  # None for MMG
    conditions: Annotated[list[str], Field(max_length=MAX_SUBMODELS)]
    core: Annotated[int, Field(ge=1, le=CORE_VERSION)] | None = None  # the version of the core's equations


class _Lag(Table):
    time_constant: NotNegative
    top_rate: NotNegative
    dead_time: NotNegative = 0.0


class _Deviation(Table):
    harmonics: tuple[Slight, Slight, Slight, Slight]
    in_yaw_rate: bool


class _Envelope(Table):
    ranges: dict[str, tuple[float, float]]
    tops: tuple[Positive, Positive, Positive]
    time: Positive


class _ModelFile(Table):
    format: int
    ship: Ship
    structure: _Structure
    coefficients: dict[str, float]
    max_step: Positive
    window: Positive | None
    misalignment: float
    deviation: _Deviation | None = None
    lags: dict[str, _Lag]
    levels: dict[str, Number] = Field(default_factory=dict)
    data_range: _Envelope | None
    scores: dict[str, Any]
    warnings: list[str]
    provenance: dict[str, Any]
    refits: list[list[float]]


def names_ship_file(path: str | Path) -> bool:
    file = Path(path)
    is_example = file.name == str(path) and not file.suffix and not file.exists()
    return is_example or (file.suffix.lower() == ".toml" and not file.is_dir())


def read_model(kind: type[M], path: str | Path) -> M:
    file = Path(path) / "model.json" if Path(path).is_dir() else Path(path)
    if names_ship_file(path):
        ship = load_ship(path)
        if not ship.mmg:
            raise ShipgenError(f"{path}: this ship file has no [mmg] table. Give the model.json that 'identify' wrote.")
        return kind.conventional(ship)
    text = read_text(file, MAX_MODEL_BYTES)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ShipgenError(f"{file}: not valid JSON ({error}). Give the model.json that 'identify' wrote.") from None
    return model_from_document(kind, document, file)


def model_from_document(kind: type[M], document: Any, source: object) -> M:
    check_version(document, MODEL_FORMAT, source)
    saved = validate(_ModelFile, document, source)
    ship, structure = saved.ship, _structure(saved, source)
    names = structure.parameter_names
    wrong = sorted(set(names) ^ saved.coefficients.keys()) or sorted(saved.lags.keys() - set(ship.channel_names))
    if saved.data_range:
        wrong += sorted({*VELOCITIES, *ship.channel_names, "wind_speed"} - saved.data_range.ranges.keys())
    if wrong or any(len(refit) != len(names) for refit in saved.refits):
        raise ShipgenError(
            f"{source}: {wrong[0] if wrong else 'refits'}: this entry is missing or does not match the structure. "
            "Restore the file, or identify the model again."
        )
    natural = ship.hull.wave_time
    if not STEPS[0] * natural <= saved.max_step <= STEPS[1] * natural:
        raise ShipgenError(
            f"{source}: max_step: {saved.max_step:g} s is absurd for a ship of {ship.hull.length:g} m. "
            "Restore the file, or identify the model again."
        )
    lags = [saved.lags.get(name, _Lag(time_constant=0, top_rate=0)) for name in ship.channel_names]
    calibration = Calibration.of(saved.misalignment, [list(dict(lag).values()) for lag in lags])
    if deviation := saved.deviation:
        calibration = replace(calibration, deviation=deviation.harmonics, compass_gives_yaw_rate=deviation.in_yaw_rate)
    return kind(
        structure=structure,
        parameters=np.array([saved.coefficients[name] for name in names]),
        max_step=saved.max_step,
        calibration=calibration,
        envelope=Envelope(**dict(saved.data_range)) if saved.data_range else None,
        window=saved.window,
        scores=saved.scores,
        provenance=saved.provenance,
        warnings=tuple(saved.warnings),
        refits=tuple(map(np.array, saved.refits)),
        levels=checked_levels(saved.levels, f"{source}: levels"),
    )


def _structure(saved: _ModelFile, source: object) -> Dynamics:
    """From the saved terms, not derived again, so that later term sets never change an old model."""
    ship, written = saved.ship, saved.structure
    if written.terms is None:
        return MmgStructure(ship)
    try:
        structure = parse_structure(ship, written.terms, written.conditions, written.label, bool(written.core))
        return replace(structure, core_version=written.core) if written.core else structure
    except ShipgenError as error:
        raise ShipgenError(f"{source}: structure: {error}") from None
