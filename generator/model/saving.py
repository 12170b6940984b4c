"""Writing model.json: one readable, versioned file with no code in it."""

import json
from typing import Any

import numpy as np

from shipgen.generator.common.versions import MODEL_FORMAT
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.terms.structure import Structure

TIMING_KEYS = ("time_constant", "top_rate", "dead_time")


def finite_json(value: Any) -> Any:
    """JSON has no infinity and no NaN; they become null."""
    if isinstance(value, dict):
        return {key: finite_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [finite_json(item) for item in value]
    return (float(value) if np.isfinite(value) else None) if isinstance(value, float) else value


def model_document(model: ModelRecord) -> dict[str, Any]:
    structure, compass = model.structure, model.calibration.compass
    lags = zip(model.ship.channel_names, model.calibration.timings, strict=True)
    document = {
        "format": MODEL_FORMAT,
        "ship": model.ship.model_dump(mode="json", exclude_none=True),
        "structure": {
            "label": structure.label,
            "terms": structure.spelled_terms if isinstance(structure, Structure) else None,
            "conditions": structure.conditions if isinstance(structure, Structure) else (),
            "core": structure.core_version if isinstance(structure, Structure) and structure.core else None,
        },
        "coefficients": model.coefficients,
        "max_step": model.max_step,
        "window": model.window,
        "misalignment": model.calibration.misalignment,
        "deviation": {"harmonics": compass.deviation, "in_yaw_rate": compass.gives_yaw_rate}
        if compass.deviation
        else None,
        "lags": {name: dict(zip(TIMING_KEYS, timing, strict=True)) for name, timing in lags if any(timing)},
        "levels": model.levels,
        "data_range": model.envelope and vars(model.envelope),
        "scores": model.scores,
        "warnings": model.warnings,
        "provenance": model.provenance,
        "refits": model.refits,
    }
    return dict(finite_json(document))


def model_text(model: ModelRecord) -> str:
    document = model_document(model)
    # The refits are thousands of numbers that nobody reads: one line each.
    refits = ",".join(f"\n  {json.dumps(refit)}" for refit in document.pop("refits"))
    return f'{json.dumps(document, indent=1)[:-2]},\n "refits": [{refits}\n ]\n}}\n'
