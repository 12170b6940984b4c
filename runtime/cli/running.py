"""Commands that run a model: simulate, evaluate and maneuver."""

import math
import re
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from shipgen.cli.arguments import (
    AsJson,
    Folder,
    LogCurrent,
    Logs,
    ModelFile,
    Replace,
    SetCurrent,
    Settings,
    SetWind,
    kept,
    log_current,
    settings_of,
    speed_and_direction,
)
from shipgen.cli.loading import load_with_logs, with_inputs
from shipgen.cli.output import say, say_json, table, warn
from shipgen.generator.common import ShipgenError, suggest, write_together

if TYPE_CHECKING:
    from shipgen.maneuvers.pilot import Maneuver
    from shipgen.model.model import Model

MANEUVERS = ("imo", "turning", "zigzag", "crash-stop", "spiral", "crabbing", "schedule")


def simulate(
    model_file: ModelFile,
    paths: Logs,
    output: Folder,
    current: LogCurrent = None,
    settings: Settings = None,
    force: Replace = False,
) -> None:
    """Replay the actuators and wind of logs through a model."""
    from shipgen.scores import replay

    flow = log_current(current)
    model, logs = load_with_logs(model_file, paths, settings)
    targets = [output / f"{log.name}.csv" for log in logs]
    for target in targets:
        if targets.count(target) > 1:
            raise ShipgenError(
                f"{target}: two logs have this name. Rename one, or simulate them into separate folders."
            )
    files = {}
    for log, target in zip(logs, targets, strict=True):
        result = replay.simulate(model, log, flow)
        for warning in result.warnings:
            warn(f"{log.name}: {warning}")
        files[target] = replay.csv_text(result.columns)
    say("\n".join(f"Wrote {path}" for path in write_together(files)))


def evaluate(
    model_file: ModelFile,
    paths: Logs,
    window: Annotated[float | None, Option(metavar="S", help="Seconds. Default: the model's own window.")] = None,
    current: LogCurrent = None,
    settings: Settings = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Also write an HTML report.")] = None,
    as_json: AsJson = False,
    force: Replace = False,
) -> None:
    """Score a model on logs."""
    from shipgen.cli.summary import summarise_evaluation
    from shipgen.generator.ship.mass import mass_mistake
    from shipgen.logs.checks.mismatches import judge_set
    from shipgen.scores.lags import with_lags
    from shipgen.scores.spells import described, without_spells
    from shipgen.scores.windows import holding, score, traces_and_scores
    from shipgen.verdict.findings import lag_sentence, spell_sentence
    from shipgen.verdict.judging import judge_logs

    flow = log_current(current)
    model, logs = load_with_logs(model_file, paths, settings)
    judgement = judge_set(logs)
    for mismatch in judgement.mismatches:
        warn(str(mismatch))
    for log, message in [*judgement.odd, *judgement.remarks]:
        warn(f"{log.name}: {message}")
    if lags := (logs := with_lags(logs))[0].lags:
        warn(f"{lag_sentence({name: lag._asdict() for name, lag in lags.items()})} The scores allow for that.")
    traces, apart, scores = traces_and_scores(model, logs, window, flow)
    if not math.isfinite(scores.loss):
        if mistake := mass_mistake(model.ship.hull):
            raise ShipgenError(f"{model_file}: the simulation diverges, so there is no score. {mistake}")
        warn("the simulation diverges on these logs, so some scores are missing.")
    for own in scores.logs:
        if not own.windows:
            warn(f"{own.name} has no stretch that could be scored.")
        elif own.name not in {trace.name for trace in traces}:
            warn(
                f"{own.name} is shorter than the window, and is not in the overall score.\n"
                f"Over its own {own.window:.4g} s, its relative error is {own.relative_error:.3g}."
            )
    if spells := described(without_spells(model, logs)):
        warn(f"{spell_sentence(spells)} The scores include that time; [log] keep in the ship file can leave it out.")
    verdict = judge_logs(model, traces, apart)
    if report:
        from shipgen.report.page import write_report

        write_report(model, logs, report, traces)
    if as_json:
        synthetic = model.synthetic or any(log.synthetic for log in logs)
        return say_json(asdict(scores) | {"verdict": verdict, "spells": spells, "synthetic": synthetic})
    summarise_evaluation(scores, score(holding(traces)), verdict)
    if report:
        say(f"Report: {report}")


def maneuver(
    model_file: ModelFile,
    kind: Annotated[str, Argument(metavar="KIND", help=", ".join(MANEUVERS))] = "imo",
    angle: Annotated[
        float | None, Option(help="Helm in degrees, negative to port. Default: 35, or 10 for zigzag.")
    ] = None,
    heading: Annotated[
        float | None, Option(help="zigzag: reverse the helm at this heading. Default: the angle.")
    ] = None,
    commands: Annotated[Path | None, Option(metavar="CSV", help="schedule: a table of t and each channel.")] = None,
    wind: SetWind = None,
    current: SetCurrent = None,
    rudder_rate: Annotated[float | None, Option(help="Degrees per second.")] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="An input, or an order on the approach.")
    ] = None,
    scale: Annotated[float | None, Option(help="Full size over the ship's size. Default: hull.scale.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Write a CSV and a plot here.")] = None,
    as_json: AsJson = False,
    force: Replace = False,
) -> None:
    """Run a standard manoeuvre, or all of the IMO criteria."""
    from shipgen.generator.maneuvers import imo
    from shipgen.maneuvers import pilot, schedule, standard
    from shipgen.maneuvers.imo import imo_criteria

    if kind not in MANEUVERS:
        raise ShipgenError(f"{kind!r} is not a manoeuvre. {suggest(kind, MANEUVERS)}")
    if (kind == "schedule") != bool(commands):
        raise ShipgenError("The manoeuvre 'schedule' and the option --commands FILE go together. Give both.")
    kept(commands)
    model, _ = load_with_logs(model_file, [])
    given = settings_of(model.ship, settings)
    model = with_inputs(
        model, {table.name: given.pop(table.name) for table in model.ship.input or () if table.name in given}
    )
    env = (*speed_and_direction("--wind", wind), *speed_and_direction("--current", current))
    if env[0] and not model.ship.wind:
        warn("this model has no wind forces, so --wind changes nothing")
    conditions = pilot.Conditions(env, rudder_rate and math.radians(rudder_rate), given, scale)
    helm = math.radians(angle if angle is not None else 10 if kind == "zigzag" else 35)
    criteria: list[imo.Criterion] = []
    if kind == "imo":
        criteria, runs = imo_criteria(model, conditions)
    elif commands:
        runs = [schedule.follow_schedule(model, commands, conditions)]
    elif kind == "zigzag":
        runs = [standard.zigzag(model, helm, heading and math.radians(heading), conditions)]
    elif kind == "crash-stop":
        runs = [standard.crash_stop(model, conditions)]
    else:
        sailed = {"turning": standard.turning_circle, "spiral": standard.spiral, "crabbing": standard.crabbing}[kind]
        runs = [sailed(model, helm, conditions)]
    written = write_together({path: own for run in runs if output for path, own in _drawn(model, run, output).items()})
    for run in runs:
        if run.outside:
            warn(f"{run.name} leaves the range of the data: {'; '.join(run.outside)}")
    withheld = imo.withheld(model, scale) if criteria else None
    if withheld:
        warn(withheld)
    if as_json:
        figures = [{"name": run.name, "figures": run.figures, "outside": run.outside} for run in runs]
        verdicts = [asdict(one) | {"met": one.met} for one in criteria]
        return say_json({"maneuvers": figures, "criteria": verdicts, "withheld": withheld})
    if criteria:
        speed, _ = runs[0].figures["approach speed"]
        size = "an unknown scale" if withheld == imo.NO_SCALE else f"a scale of 1:{scale or model.ship.hull.scale:g}"
        title = f"IMO MSC.137(76), from {speed:.3g} m/s at {size}"
        table(title, imo.CRITERION_HEADERS, [one.row for one in criteria])
    else:
        table(runs[0].name, *runs[0].table)
    for path in written:
        say(f"Wrote {path}")


def _drawn(model: "Model", run: "Maneuver", folder: Path) -> dict[Path, str | bytes]:
    from shipgen.report import plots
    from shipgen.scores.replay import csv_text

    stem = re.sub(r"[^a-z0-9]+", "_", run.name.lower()).strip("_")
    title = f"{model.ship.name}{' (synthetic)' * model.synthetic}"
    picture = plots.png_side_by_side(
        [plots.tracks(model.ship, {"track": run.states}, title), plots.maneuver_history(model.ship, run)]
    )
    return {folder / f"{stem}.csv": csv_text(run.columns(model)), folder / f"{stem}.png": picture}
