"""report.html: one offline file, with the verdict first."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from shipgen import uncertainty
from shipgen.generator.common import ShipgenError, protect_inputs, write_atomically
from shipgen.generator.common.rendering import render
from shipgen.generator.maneuvers.imo import CRITERION_HEADERS, withheld
from shipgen.generator.model import phrases
from shipgen.generator.terms.structure import GUARD_FULL, GUARD_START, Structure
from shipgen.logs.checks.coverage import logged_values, quadrant_seconds
from shipgen.logs.log import Log, as_logs
from shipgen.logs.scales import stretches_of
from shipgen.maneuvers.imo import imo_criteria
from shipgen.model.model import Model, as_model, mmg_model
from shipgen.model.trace import Trace
from shipgen.report import views
from shipgen.report.advice import plan_command
from shipgen.report.chart import Chart, picture
from shipgen.report.findings import calibration_findings
from shipgen.report.physics import physical_picture
from shipgen.report.pilot_card import pilot_card
from shipgen.scores.balance import balance
from shipgen.scores.windows import error_shares, evaluate, holding, score, trace_logs, trace_stretch
from shipgen.verdict.judging import judge_logs
from shipgen.verdict.weather import with_weather

MOST_STUDY_BARS, MOST_SPELL_FIGURES = 12, 6


def write_report(
    model: Model,
    logs: Sequence[Log],
    path: str | Path,
    traces: Sequence[Trace] | None = None,
    *,
    tests: Mapping[str, Sequence[Log]] | None = None,
) -> Path:
    """Judges a model fresh from `identify` by its held-out windows, and any other by `traces`, or else by the logs.

    Of each named set of `tests`, the worst run is drawn whole.
    """
    logs = as_logs(logs)
    protect_inputs([Path(path)], (source for log in logs for source in log.sources))
    return write_atomically(Path(path), report_text(as_model(model), logs, traces, tests))


def report_text(
    model: Model,
    logs: Sequence[Log],
    traces: Sequence[Trace] | None = None,
    tests: Mapping[str, Sequence[Log]] | None = None,
) -> str:
    tried = bool(logs or traces) or not model.has_no_logs
    parts: dict[str, Any] = {"fitting": _fitting_figures(model), **(_data(model, logs) if tried else {})}
    parts |= {"physics": physical_picture(model, stretches_of(logs) if tried else []), **_maneuvers(model)}
    parts |= _accuracy(model, logs, traces, tests) if tried else {"scores": model.scores, "seen": []}
    return render(
        "report.html",
        model=model,
        ship=model.ship,
        phrases=phrases,
        findings=calibration_findings(model),
        synthetic=model.synthetic or any(log.synthetic for log in logs),
        next_trial=plan_command(model, "model.json"),
        picture=picture,
        guard=(GUARD_START, GUARD_FULL),
        equations=_equations(model),
        **parts,
    )


def _accuracy(
    model: Model, logs: Sequence[Log], traces: Sequence[Trace] | None, tests: Mapping[str, Sequence[Log]] | None
) -> dict[str, Any]:
    ship, held_out = model.ship, traces is None and bool(model.validation)
    traces = model.validation if held_out else traces or trace_logs(model, logs)
    pictures = {"errors": views.error_histograms(traces), "spells": _spell_figures(model, logs)}
    scores = model.scores
    if not held_out:
        scores = {"validation": asdict(score(traces)), "holding": asdict(score(holding(traces)))}
        scores["verdict"] = judge_logs(model, traces)
        if ship.mmg and isinstance(model.structure, Structure):
            scores["mmg"] = asdict(evaluate(mmg_model(ship), logs, scores["validation"]["window"]))
    fitted_on = {log["name"] for log in model.provenance.get("logs", ())}
    traces = traces if all(trace.in_weather for trace in traces) else with_weather(model, traces)
    steady = scores["verdict"]["weather"]["moved"]
    judged = [replace(own, simulated=own.in_weather.forecast) if steady and own.in_weather else own for own in traces]
    ranked = [traces[index] for index in np.argsort(error_shares(judged))]
    shown = {"A typical window": ranked[len(ranked) // 2]}
    shown |= {"The window that adds most to the error": ranked[-1]} if len(ranked) > 1 else {}
    shown |= {
        f"The worst {name.replace('_', ' ')} run, simulated whole": _worst_run(model, own)
        for name, own in (tests or {}).items()
    }
    bands = uncertainty.bands(model, list(shown.values()))
    return pictures | {
        "held_out": held_out,
        "seen": [] if held_out else sorted(fitted_on & {trace.name for trace in traces}),
        "scores": scores,
        "coverage": None if held_out else uncertainty.band_coverage(model, traces),
        "banded": bands is not None,
        "windows": {
            label: [views.window_track(ship, trace), views.time_history(trace, bands and bands[i], ship)]
            for i, (label, trace) in enumerate(shown.items())
        },
    }


def _worst_run(model: Model, logs: Sequence[Log]) -> Trace:
    runs = [
        trace for log in logs for own in log.stretches for trace in trace_stretch(model, log.name, own, own.duration)
    ]
    return max(runs, key=lambda trace: np.nan_to_num(score([trace]).relative_error, nan=np.inf))


def _spell_figures(model: Model, logs: Sequence[Log]) -> dict[str, Chart]:
    """Of those of these logs in which the fit found spells."""
    figures: dict[str, Chart] = {}
    for log in logs:
        spells = [own for own in model.provenance.get("spells", ()) if own["log"] == log.name]
        for part in sorted({own["part"] for own in spells}):
            stretches = [stretch for stretch in log.stretches if stretch.part == part]
            if stretches and len(figures) < MOST_SPELL_FIGURES:
                times = [(own["start"], own["end"]) for own in spells if own["part"] == part]
                figure = views.spells(log.name, log.origin, stretches, [balance(model, s) for s in stretches], times)
                figures[f"Spells in {log.name}" + f", part {part + 1}" * bool(part)] = figure
    return figures


def _fitting_figures(model: Model) -> dict[str, Chart]:
    made, figures = model.provenance, {}
    curves = made.get("curves", {})
    if rows := made.get("study", [])[:MOST_STUDY_BARS]:
        bars = {
            f"{row['case']}: {row['structure']}, α {row['alpha']:g}, λ {row['lambda']:g}": row["validation"]
            for row in rows
        }
        figures["The best cases of the study"] = views.comparison(bars, "Validation loss of the best cases")
    elif len(made.get("candidates", ())) > 1:
        bars = {f"{row['structure']} ({row['parameters']})": row["error"] for row in made["candidates"]}
        figures["Comparison of structures"] = views.comparison(bars, "Held-out error (and number of parameters)")
    if "generation" in curves:
        losses = {name: curves[name] for name in ("training", "validation")}
        figures["Learning curve"] = views.learning_curve(losses, curves["generation"], "CMA-ES", "generation")
    for key, title, unit in (
        ("levenberg_marquardt", "Levenberg-Marquardt", "iteration"),
        ("cma", "CMA-ES", "generation"),
    ):
        if curves.get(key):
            figures[f"Learning curve of {title}"] = views.learning_curve({"training": curves[key]}, None, title, unit)
    return figures


def _data(model: Model, logs: Sequence[Log]) -> dict[str, Any]:
    stretches, series = stretches_of(logs), {}
    for name, values in logged_values(model.ship, stretches).items():
        unit, factor = phrases.display_unit(model.ship, name)
        if name != "wind_speed" or model.ship.wind:
            series[f"{name} [{unit}]" if unit else name] = factor * values
    labels, distributions = list(series), {}
    for title, group in [("Motion", labels[:3]), *(("Inputs", labels[i : i + 4]) for i in range(3, len(labels), 4))]:
        chart = views.histograms({label: series[label] for label in group}, title)
        distributions[f"Distributions of {', '.join(group)}"] = chart
    return {
        "distributions": distributions,
        "quadrants": quadrant_seconds(model.ship, stretches).items(),
        "logged": (len(logs), sum(log.duration for log in logs)),
    }


def _maneuvers(model: Model) -> dict[str, Any]:
    try:
        criteria, maneuvers = imo_criteria(model)
    except ShipgenError as error:
        return {"criteria": [], "no_maneuvers": str(error)}
    return {
        "criteria": [criterion.row for criterion in criteria],
        "criterion_headers": CRITERION_HEADERS,
        "withheld": withheld(model),
        "maneuvers": {"Zigzag": views.maneuver_history(model.ship, maneuvers[2], True)},
        "card": pilot_card(model, {"port": maneuvers[3], "starboard": maneuvers[0]}),
        "approach": maneuvers[0].figures["approach speed"][0],
    }


def _equations(model: Model) -> dict[str, list[tuple[str, str, str, bool]]]:
    """Term, value, standard error and whether it is undetermined, by force and submodel."""
    errors, open_ = uncertainty.standard_errors(model), set(uncertainty.undetermined(model))
    labels = model.structure.submodel_labels if isinstance(model.structure, Structure) else ()
    in_core = model.core.core_names if model.core else ()
    groups: dict[str, list[tuple[str, str, str, bool]]] = {}
    for index, (name, value) in enumerate(model.coefficients.items()):
        if name in in_core:
            continue
        heading, term = "Other parameters (the inertias are estimates, not measurements)", name
        if "[" in name:
            term, _, submodel = name[2:].partition("]")
            heading = name[0] + (f", {labels[int(submodel[1:]) - 1]}" if submodel else "")
        error = (
            phrases.number(float(errors[index]), 2) if errors is not None and errors[index] > 1e-12 * abs(value) else ""
        )
        groups.setdefault(heading, []).append((term, phrases.number(value, 4), error, name in open_))
    return dict(sorted(groups.items(), key=lambda group: group[0].startswith("Other")))
