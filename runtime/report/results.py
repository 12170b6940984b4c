"""A finished model and its report, which are only ever replaced together."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from shipgen.generator.common import ShipgenError, require_own, write_together
from shipgen.generator.model.saving import model_text
from shipgen.logs.log import Log
from shipgen.model.model import Model, load_model
from shipgen.report import page

MODEL, REPORT, UNFINISHED = "model.json", "report.html", "unfinished-model.json"


def require_room(folder: Path) -> None:
    """Before a long fit, and not after it."""
    require_own(folder / MODEL, "model")
    require_own(folder / REPORT, "report")


def place_for_unfinished(folder: Path) -> Path:
    """Where a running search keeps its best model, without touching a finished one."""
    try:
        finished = bool({"validation", "figures"} & load_model(folder / MODEL).scores.keys())
    except ShipgenError:
        finished = (folder / MODEL).exists()
    return folder / (UNFINISHED if finished or (folder / REPORT).exists() else MODEL)


def write_results(
    model: Model, logs: Sequence[Log], folder: Path, beside: Mapping[str, str] = {}, **options: Any
) -> None:
    files = {MODEL: model_text(model), REPORT: page.report_text(model, logs, **options), **beside}
    write_together({folder / name: text for name, text in files.items()})
    (folder / UNFINISHED).unlink(missing_ok=True)
