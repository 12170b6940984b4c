"""A command's model and logs, with what is to be said of them."""

from pathlib import Path
from typing import TYPE_CHECKING

from shipgen.cli.arguments import settings_of
from shipgen.cli.output import warn

if TYPE_CHECKING:
    from shipgen.logs.log import Log
    from shipgen.model.model import Model


def with_inputs(model: "Model", values: dict[str, float]) -> "Model":
    other = model.with_inputs(**values) if values else model
    for warning in other.warnings[len(model.warnings) :]:
        warn(warning)
    return other


def load_with_inputs(model_file: str, settings: list[str] | None) -> "Model":
    from shipgen.model.model import load_model

    model = load_model(model_file)
    return with_inputs(model, settings_of(model.ship, settings))


def load_with_logs(
    model_file: str, paths: list[Path], settings: list[str] | None = None
) -> tuple["Model", list["Log"]]:
    from shipgen.generator.model.phrases import SYNTHETIC
    from shipgen.logs.reading import read_logs

    model = load_with_inputs(model_file, settings)
    logs = read_logs(model.ship, paths) if paths else []
    for log in logs:
        for warning in log.all_warnings:
            warn(f"{log.name}: {warning}")
    if model.synthetic or any(log.synthetic for log in logs):
        warn(SYNTHETIC)
    return model, logs
