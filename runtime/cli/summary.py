"""What a fit or an evaluation found, in 80 columns."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shipgen.cli.output import aligned, say, warn
from shipgen.generator.common import first_few, listed, with_error, wrapped
from shipgen.generator.model import phrases
from shipgen.maneuvers.behaviour import likely_causes
from shipgen.model.model import Model
from shipgen.report import advice
from shipgen.report.findings import calibration_findings
from shipgen.scores.spells import REASON
from shipgen.scores.windows import Scores
from shipgen.verdict.figures import figure_warnings

if TYPE_CHECKING:
    from shipgen.fit.changes import Changes

LINES = 23  # one line is left for the prompt
SCORE_HEADERS = ["Loss L′", "Rel. error", "Position [m]"]
MOST_SPANS = 3
ROUGH = 0.3  # a relative error


def _verdict(verdict: Mapping[str, Any]) -> list[str]:
    regimes = aligned([phrases.REGIME_HEADERS, *phrases.regime_rows(verdict)])
    weather = wrapped(phrases.weather_sentence(verdict))
    return [*wrapped(verdict["headline"]), "", *regimes, "", *weather, *[""] * bool(weather)]


def results(model: Model, folder: Path) -> list[str]:
    return [
        *wrapped(phrases.SYNTHETIC * model.synthetic),
        f"Model:  {folder / 'model.json'}",
        f"Report: {folder / 'report.html'}",
    ]


def summarise_fit(model: Model, folder: Path) -> None:
    """One screen, after any figures. Failed checks, spells and wrong figures always show; other notes if they fit."""
    verdict, ending = model.scores["verdict"], results(model, folder)
    if figures := model.scores.get("figures"):
        say("\n".join([*aligned([phrases.FIGURE_HEADERS, *phrases.figure_rows(figures)]), ""]))
    unscored = model.has_no_logs
    opening = [*wrapped(verdict["headline"], phrases.NO_SCORE), ""] if unscored else _verdict(verdict)
    say("\n".join(opening))
    if command := advice.plan_command(model, folder / "model.json"):
        ending.insert(0, f"Next trial: {command}")
    room, left_out = LINES - len(opening) - len(wrapped(*ending)) - 1, 0
    always = [
        *likely_causes(verdict["checks"]),
        *(note for note in model.warnings if REASON in note),
        *figure_warnings(figures or ()),
    ]
    for note in (*model.warnings, *calibration_findings(model)):
        lines = wrapped("Warning: " * (note in model.warnings) + note)
        if len(lines) > room and note not in always:
            left_out += 1
            continue
        room -= len(lines)
        if note in model.warnings:
            warn("\n".join(lines).removeprefix("Warning: "))
        else:
            say("\n".join(lines))
    say("\n".join([f"The report has {left_out} more note{'s' * (left_out > 1)}."] * bool(left_out) + ending))


def summarise_evaluation(scores: Scores, baseline: Scores, verdict: Mapping[str, Any]) -> None:
    rows = [
        [*phrases.score_row(own.name, vars(own)), f"{own.windows} × {own.window:.4g} s" if own.windows else "none"]
        for own in scores.logs
    ]
    overall = [
        phrases.score_row("This model", vars(scores)),
        phrases.score_row("Holding her velocities", vars(baseline)),
    ]
    lines = [
        *_verdict(verdict),
        *aligned([[f"{scores.windows} windows of {scores.window:.4g} s", *SCORE_HEADERS], *overall]),
    ]
    lines += ["RMSE: u {u:.3g} m/s, v {v:.3g} m/s, r {r:.3g} rad/s".format(**scores.rmse), ""]
    lines += [*aligned([["Log", *SCORE_HEADERS, "Windows"], *rows]), "", *wrapped(phrases.SCORES)]
    for log in scores.logs:
        if spans := [f"{start:.12g} to {end:.12g} s" for start, end in log.unscored]:
            lines += wrapped(f"Not scored in {log.name}: {first_few(spans, MOST_SPANS)}.")
    say("\n".join(lines))


def summarise_changes(model: Model, found: "Changes") -> None:
    paragraphs = [] if found.changes else ["These logs show no clear change since the model was made."]
    for what, factor, spread, rivals in found.changes:
        size = f"{with_error(100 * abs(factor - 1), 100 * spread)}% {'more' if factor > 1 else 'less'}"
        paragraphs.append(f"{what} is {size} than in the model.")
        if rivals:
            paragraphs[-1] += f" The logs cannot tell that from a change of {' or '.join(rivals)}."
    if found.changes and (model.scores.get("verdict", {}).get("worst_error") or 0.0) >= ROUGH:
        paragraphs.append("The model itself is rough, so its own flaws may pass for changes.")
    if found.undetermined:
        paragraphs.append(f"They show too little of {listed(found.undetermined)} to rule out a change there.")
    say("\n".join(wrapped(*paragraphs)))
