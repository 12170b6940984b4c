"""Run a study's unfinished cases, rank all of them by validation loss, and keep the winner."""

import csv
import hashlib
import io
import json
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from shipgen.fit.identification import identify, require_feasible
from shipgen.fit.options import Options
from shipgen.generator.common import Progress, ShipgenError, protect_inputs, silent, with_progress, write_together
from shipgen.generator.model.loading import model_from_document
from shipgen.generator.model.saving import model_document, model_text
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.choice import choose_structure
from shipgen.logs.checks.mismatches import judge_set, require_consistent
from shipgen.logs.scales import stretches_of
from shipgen.model.model import Model, load_model
from shipgen.report.results import MODEL, REPORT, require_room, write_results
from shipgen.scores.windows import trace_logs
from shipgen.study.executors import run_locally, run_on_cluster
from shipgen.study.plan import Case, Plan, StudyData, load_data, load_plan
from shipgen.verdict.judging import with_test_scores

TABLE = "table.csv"


@dataclass(frozen=True, eq=False)
class Study:
    rows: list[dict[str, Any]]  # the best first
    baseline: dict[str, Any] | None  # the MMG model's row
    winner: Model
    data: StudyData = field(repr=False)
    reused: int


@with_progress("The study")
def run_study(
    plan: Plan | str | Path,
    folder: str | Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Progress = silent,
    report: bool = False,
) -> Study:
    """Writes model.json, table.csv and each case's model into `folder`, and report.html if asked or already there."""
    plan, folder = plan if isinstance(plan, Plan) else load_plan(plan), Path(folder)
    for case in plan.cases:
        require_feasible(plan.ship, Options(**dict(case.options)))
    progress("Reading the logs")
    data = load_data(plan, folder)
    logs = [*data.train, *data.validation, *(log for own in data.tests.values() for log in own)]
    inputs = [plan.path, *(source for log in logs for source in log.sources)]
    protect_inputs([folder / MODEL, folder / REPORT, folder / TABLE], inputs)
    require_room(folder)
    judgement = (judge_set if force else require_consistent)([*data.train, *data.validation])
    for choices in {case.choices for case in plan.cases}:
        choose_structure(plan.ship.with_model(**dict(choices)), plan.file.method)

    fitted = _digest(plan.ship, data) + "".join(judgement.warnings(force))  # force decides on the odd runs
    paths = {
        case: folder / "cases" / f"{hashlib.sha256(repr((fitted, case)).encode()).hexdigest()[:16]}.json"
        for case in plan.cases
    }
    # Only local workers can keep a checkpoint: a cluster's need not share our files.
    waiting = {
        str(path): (case, None if scheduler else path.with_suffix(".npz"))
        for case, path in paths.items()
        if not _is_finished(path)
    }
    shared = plan.ship, replace(data, tests={}), force  # the test logs never reach a fit
    results = (
        run_on_cluster(_fit_case, shared, waiting, scheduler)
        if scheduler
        else run_locally(_fit_case, shared, waiting, workers)
    )
    progress(f"{len(paths) - len(waiting)} of {len(paths)} cases done")
    for done, (path, text) in enumerate(results if waiting else (), len(paths) - len(waiting) + 1):
        model_from_document(Model, json.loads(text), path).save(path)
        Path(path).with_suffix(".npz").unlink(missing_ok=True)
        progress(f"{done} of {len(paths)} cases done")

    progress("Scoring on the test logs")
    models = sorted(
        ((number, with_test_scores(load_model(path), data.tests)) for number, path in enumerate(paths.values(), 1)),
        key=lambda numbered: (_loss(numbered[1].scores["validation"]), numbered[0]),
    )
    rows = [_row(number, model) for number, model in models]
    winner = replace(models[0][1], provenance=models[0][1].provenance | {"study": rows})
    study = Study(rows, _baseline(winner), winner, data, len(paths) - len(waiting))
    if report or (folder / REPORT).exists():
        judged = [log for logs in data.tests.values() for log in logs] or data.validation or data.train
        write_results(winner, judged, folder, {TABLE: _table_text(study)}, traces=trace_logs(winner, judged))
    else:
        write_together({folder / MODEL: model_text(winner), folder / TABLE: _table_text(study)})
    return study


def _fit_case(shared: tuple[Ship, StudyData, bool], task: tuple[Case, Path | None]) -> str:
    (ship, data, force), (case, checkpoint) = shared, task
    options = dict(case.options) | {"threads": 1, "force": force, "checkpoint": checkpoint, "progress": silent}
    return json.dumps(
        model_document(identify(ship.with_model(**dict(case.choices)), data.train, data.validation, **options))
    )


def _digest(ship: Ship, data: StudyData) -> str:
    digest = hashlib.sha256(repr((version("shipgen"), ship.model_dump_json(), len(data.train))).encode())
    for stretch in stretches_of([*data.train, *data.validation]):
        digest.update(np.column_stack([stretch.t, stretch.state, stretch.controls, stretch.wind]).tobytes())
    return digest.hexdigest()


def _is_finished(path: Path) -> bool:
    try:
        return "validation" in load_model(path).scores
    except ShipgenError:
        return False


def _loss(scores: dict[str, Any]) -> float:
    return np.inf if scores["loss"] is None else float(scores["loss"])


def _row(number: int, model: Model) -> dict[str, Any]:
    made = model.provenance
    row = {"case": number, "structure": model.structure.label, "parameters": len(model.parameters)}
    row |= {"alpha": made["alpha"], "lambda": made["l1"], "seed": made["seed"]}
    row["validation"] = _loss(model.scores["validation"])
    return row | {f"{name} loss": _loss(scores["model"]) for name, scores in model.scores.get("tests", {}).items()}


def _baseline(model: Model) -> dict[str, Any] | None:
    if "mmg" not in model.scores:
        return None
    tests = {f"{name} loss": _loss(scores["mmg"]) for name, scores in model.scores.get("tests", {}).items()}
    return {"structure": "MMG model (baseline)", "validation": _loss(model.scores["mmg"])} | tests


def _table_text(study: Study) -> str:
    names = [*study.rows[0], "synthetic"]
    text = io.StringIO()
    writer = csv.DictWriter(text, names, lineterminator="\n")
    # A spreadsheet would run a test set's name that starts like a formula.
    writer.writerow({name: f"'{name}" if name.startswith(tuple("=+-@\t\r")) else name for name in names})
    writer.writerows(row | {"synthetic": study.winner.synthetic} for row in filter(None, [*study.rows, study.baseline]))
    return text.getvalue()
