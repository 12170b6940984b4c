"""What a method hands over to be assessed."""

from dataclasses import replace
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from shipgen.fit.data.dataset import Dataset
from shipgen.fit.least_squares.residuals import Simulator
from shipgen.fit.options import Options
from shipgen.generator.terms.structure import Structure
from shipgen.maneuvers.behaviour import StressResult
from shipgen.model.model import Model


class Outcome(NamedTuple):
    model: Model
    data: Dataset
    without: dict[int, np.ndarray]  # the parameters from all but each held-out fold
    record: dict[str, Any]  # for the model's provenance


def provenance_of(options: Options, synthetic: bool) -> dict[str, Any]:
    chosen = {name: getattr(options, name) for name in ("method", "seed", "alpha", "l1")}
    return {"shipgen": version("shipgen"), "synthetic": synthetic} | chosen


def bare_model(structure: Structure, simulator: Simulator, parameters: np.ndarray, options: Options) -> Model:
    data = simulator.data
    provenance = provenance_of(options, data.split.synthetic)
    calibration, structure = replace(data.calibration, currents={}), replace(structure, ship=data.ship)
    return Model(
        structure, parameters, data.scales.step, calibration, simulator.envelope, data.scales.window, {}, provenance
    )


def record_of(model: Model, stages: dict[str, float], stress: StressResult) -> dict[str, Any]:
    """`stages` has the held-out error after each."""
    candidate = {"structure": model.structure.label, "parameters": len(model.parameters)}
    return {
        "candidates": [candidate | {"error": list(stages.values())[-1], "stress": stress._asdict()}],
        "stages": [{"stage": stage, "error": error} for stage, error in stages.items()],
        "stress": stress._asdict(),
    }
