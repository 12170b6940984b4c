"""shipgen: from a ship file and trial logs to an embeddable manoeuvring model.

Names are imported on first use, so that the command line starts fast and the generator stands alone.
"""

import importlib
from typing import Any

_HOMES = {
    "ShipgenError": "generator.common.errors",
    "Ship": "generator.ship.description",
    "load_ship": "generator.ship.description",
    "Log": "logs.log",
    "read_logs": "logs.reading",
    "Objective": "fit.objective",
    "identify": "fit.identification",
    "Model": "model.model",
    "load_model": "model.model",
    "mmg_model": "model.model",
    "Simulator": "model.simulator",
    "Estimator": "model.estimator",
    "Controller": "schedules.controller",
    "Status": "schedules.controller",
    "plan_trial": "schedules.trial",
    "Trial": "schedules.trial",
    "simulate": "scores.replay",
    "evaluate": "scores.windows",
    "find_changes": "fit.changes",
    "export": "exports",
    "coefficients": "reduced.forms",
    "find_mismatches": "logs.checks.mismatches",
    "Sea": "maneuvers.trials",
    "write_trials": "maneuvers.trials",
    "run_study": "study.runner",
    "write_report": "report.page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shipgen' has no attribute {name!r}")
    return getattr(importlib.import_module(f"shipgen.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
