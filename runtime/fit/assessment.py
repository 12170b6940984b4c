"""From a fit to a model that carries its own scores, limits and history."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from shipgen.fit.options import Options
from shipgen.fit.outcome import Outcome
from shipgen.generator.model.phrases import POORLY, grade
from shipgen.logs.checks.coverage import coverage_warnings
from shipgen.logs.log import Log
from shipgen.maneuvers.behaviour import behaviour_checks, likely_causes
from shipgen.model.model import Model, mmg_model
from shipgen.model.trace import Trace
from shipgen.scores.bands import calibrate_bands
from shipgen.scores.spells import described
from shipgen.scores.tuning import with_live_levels
from shipgen.scores.windows import holding, score, trace_stretch
from shipgen.verdict.doubts import disagreement
from shipgen.verdict.figures import Rows, figure_warnings, figured_regimes
from shipgen.verdict.findings import finding_warnings
from shipgen.verdict.judging import judge
from shipgen.verdict.weather import with_weather


class Checked(NamedTuple):
    """What the checks of the logs leave to be said."""

    warnings: list[str]
    unchecked: list[str]


def assess(outcome: Outcome, logs: Sequence[Log], checked: Checked, options: Options, figures: Rows = ()) -> Model:
    """Held-out windows are scored as a new log would be: by a fit that never saw them, and with no current known."""
    model, data, without, record = outcome
    data.free_tables()
    split, threads = data.split, options.threads
    model = with_live_levels(model, split.stretches, data.scales, threads)
    held_out = {fold: split.stretches_in(fold) for fold in split.held_out}
    window = min(data.scales.window, max(s.duration for stretches in held_out.values() for _, s in stretches))

    def traces(models: dict[int, Model]) -> list[tuple[Trace, Model]]:
        return [
            (trace, models[fold])
            for fold, own in held_out.items()
            for name, stretch in own
            for trace in trace_stretch(models[fold], name, stretch, window)
        ]

    fits = {fold: model.with_parameters(parameters) for fold, parameters in without.items()}
    windows, predictors = zip(*traces(fits), strict=True)
    validation = with_weather(model, windows, predictors, threads)
    scores: dict[str, Any] = {"validation": asdict(score(validation)), "holding": asdict(score(holding(validation)))}
    if data.ship.mmg:
        scores["mmg"] = asdict(score([trace for trace, _ in traces(dict.fromkeys(held_out, mmg_model(data.ship)))]))
    if model.refits:
        scores["bands"] = calibrate_bands(model, validation, threads)

    checks = behaviour_checks(model, record["stress"]["diverged"])
    scores["verdict"] = judge(model, validation, checks, unchecked=checked.unchecked, figured=figured_regimes(figures))
    scores |= {"figures": figures} if figures else {}

    lags = {name: lag._asdict() for name, lag in logs[0].lags.items()}
    record = record | {"spells": described(logs), "sensor_lags": lags}
    warnings = [*checked.warnings, *likely_causes(checks)]
    warnings += ["The method cma makes no use of the trial figures."] * (bool(data.ship.trials) and not figures)
    warnings += figure_warnings(figures) + finding_warnings(data.ship, record) + disagreement(validation)
    warnings += coverage_warnings(data.ship, split.stretches)
    warnings += [
        f"{warning} ({sum(warning in log.all_warnings for log in logs)} of {len(logs)} logs)."
        for warning in sorted({w for log in logs for w in log.all_warnings})
    ]
    if grade(scores["verdict"]["miss"]["share"]) == POORLY:
        warnings.append("For a better model, check the logs with 'shipgen inspect', and add livelier runs.")
    provenance = model.provenance | {
        "validation": split.method,
        "logs": [{"name": log.name, "seconds": round(log.duration, 3)} for log in logs],
        "currents": [],
        **record,
    }
    return replace(model, scores=scores, provenance=provenance, warnings=tuple(warnings), validation=tuple(validation))
