"""A model's verdict, as plain values for model.json: one miss, a status for each regime, and words that follow."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from shipgen.generator.model.phrases import POORLY, grade
from shipgen.logs.log import Log
from shipgen.model.model import Model, mmg_model
from shipgen.model.trace import Trace
from shipgen.scores.misses import Miss
from shipgen.scores.regimes import STOPPING, RegimeScore, judged_error, regime_labels, score_regimes
from shipgen.scores.windows import score, trace_logs
from shipgen.verdict.doubts import FEWEST_WINDOWS, actuators_hardly_moved, doubts, hardly_used, input_remarks
from shipgen.verdict.figures import FIGURES
from shipgen.verdict.headline import FAILED, PARTLY, PHYSICS, TESTED, UNTESTED, Verdict, with_headline
from shipgen.verdict.weather import Weathered, weathered


def judge(
    model: Model,
    traces: Sequence[Trace],
    checks: Mapping[str, bool],
    held_out: bool = True,
    unchecked: Sequence[str] = (),
    figured: Collection[str] = (),
) -> Verdict:
    """`checks` says which behaviour checks pass. What its own logs leave untested rests on the trial figures
    for the regimes that are `figured`, and else on the model's prior."""
    found, narrow = weathered(model, traces, held_out), hardly_used(model.ship, traces)
    untested = PHYSICS if held_out and model.provenance.get("method") != "cma" else UNTESTED
    regimes = _regimes(model, found, PARTLY if narrow else TESTED, untested)
    for name in (name for name in figured if name in regimes and regimes[name]["status"] == PHYSICS):
        regimes[name]["status"] = FIGURES
    if not checks.get("coasts to rest", True):
        regimes[STOPPING]["status"] = FAILED
    miss, error = found.legs.miss(found.errors), judged_error(model.ship, found.traces)
    return with_headline(
        {
            "subject": "the held-out runs" if held_out else "these logs",
            "miss": {"seconds": found.legs.seconds, **miss._asdict()}
            | {"least": found.least.metres, "ignoring_weather": found.ignoring.metres},
            "worst_error": _or_worst(error),
            "regimes": regimes,
            "hardly_used": narrow,
            "unchecked": list(unchecked),
            "inputs": input_remarks(model, traces),
            "weather": {
                "with": score(traces).relative_error,
                "without": error,
                "gusts": error * math.sqrt(1 - (found.least.metres / miss.metres) ** 2) if miss.metres else 0.0,
                "moved": found.moved,
            },
            "sway_measured": any(trace.measured.has_sway for trace in traces),
            "doubts": doubts(model.ship, found.traces),
            "checks": dict(checks),
        }
    )


def judge_logs(model: Model, traces: Sequence[Trace], apart: Sequence[Sequence[Trace]] = ()) -> Verdict:
    """On other logs than its own. Those that are too short for its windows are traced `apart`, and have a say too."""
    verdict = judge(model, traces, model.scores.get("verdict", {}).get("checks", {}), held_out=False)
    for own in apart:
        verdict = _worse_of(verdict, judge(model, own, {}, held_out=False), f"the short log {own[0].name}")
    return verdict


def with_test_scores(model: Model, tests: Mapping[str, Sequence[Log]]) -> Model:
    """The model with its scores on named sets of unseen logs, and a verdict that none of them contradicts."""
    scored, verdict = {}, model.scores.get("verdict")
    for name, logs in tests.items():
        traces = trace_logs(model, logs)
        scored[name] = {"model": asdict(score(traces))}
        if model.ship.mmg:
            scored[name]["mmg"] = asdict(score(trace_logs(mmg_model(model.ship), logs, traces[0].measured.duration)))
        verdict = verdict and _worse_of(verdict, judge(model, traces, {}), f"the {name.replace('_', ' ')} logs")
    scores = model.scores | {"tests": scored} | ({"verdict": verdict} if verdict else {})
    return replace(model, scores=scores) if scored else model


def _or_worst(error: float | None) -> float:
    """A saved model holds None where a score was not finite."""
    return math.inf if error is None or math.isnan(error) else error


def _regimes(model: Model, found: Weathered, tested: str, untested: str) -> dict[str, dict[str, Any]]:
    labels, idle = regime_labels(model, found.traces), actuators_hardly_moved(model.ship, found.traces)
    regimes = {}
    for number, (name, own) in enumerate(score_regimes(model, found.traces, labels).items()):
        miss = found.legs.miss(found.errors, found.legs.means([window == number for window in labels]))
        status = FAILED if grade(miss.share) == POORLY else tested
        if idle or own.windows < FEWEST_WINDOWS:
            status, miss, own = untested, Miss(math.nan, math.nan), RegimeScore(math.nan, own.seconds, own.windows)
        regimes[name] = {"status": status} | miss._asdict() | own._asdict()
    return regimes


def _worse_of(verdict: Verdict, other: Verdict, subject: str) -> Verdict:
    def severity(regime: Mapping[str, Any]) -> tuple[int, float]:
        rank = {FAILED: 2, TESTED: 1, PARTLY: 1}.get(regime["status"], 0)
        return rank, _or_worst(regime["share"]) if rank else 0.0

    regimes = {name: max(own, other["regimes"][name], key=severity) for name, own in verdict["regimes"].items()}
    share, theirs = verdict["miss"]["share"], other["miss"]["share"]
    if theirs > share and grade(theirs) != grade(share):
        verdict = verdict | {"miss": other["miss"] | {"of": subject}}
    worst = max(_or_worst(verdict["worst_error"]), other["worst_error"])
    narrow = verdict.get("hardly_used") or other["hardly_used"]
    return with_headline(verdict | {"regimes": regimes, "worst_error": worst, "hardly_used": narrow})
