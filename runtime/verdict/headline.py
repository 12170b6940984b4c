"""The verdict in words. Praise follows from the miss alone, and a doubt can only withhold it."""

from typing import Any

from shipgen.generator.common import listed, number
from shipgen.generator.model.phrases import GRADES, POORLY, grade, percent
from shipgen.verdict.figures import FIGURES

TESTED, PARTLY, PHYSICS, UNTESTED, FAILED = "tested", "partly tested", "from physics only", "untested", "failed"
Verdict = dict[str, Any]


def with_headline(verdict: Verdict) -> Verdict:
    sentences = _opening(verdict)
    for status, words in (
        (FAILED, "It fails in {}."),
        (FIGURES, "For {} it rests on trial figures."),
        (PHYSICS, "For {} it rests on physics only."),
        (UNTESTED, "The logs are too few to test {}."),
    ):
        sentences += [words.format(listed(names))] if (names := _named(verdict, status)) else []
    sentences += ["Sway was not measured, and is not judged."] * (not verdict["sway_measured"])
    sentences += verdict["inputs"]
    if unchecked := verdict["unchecked"]:
        sentences.append(f"The logs allowed no check of {listed(unchecked)}, which may hide a wrong sign or unit.")
    return verdict | {"headline": " ".join(sentences)}


def _named(verdict: Verdict, *statuses: str) -> list[str]:
    return [name for name, own in verdict["regimes"].items() if own["status"] in statuses]


def _opening(verdict: Verdict) -> list[str]:
    miss, tested = verdict["miss"], _named(verdict, TESTED, PARTLY)
    if broken := [check for check, passed in verdict["checks"].items() if not passed]:
        checks = "checks" if len(broken) > 1 else "check"
        return [f"Do not rely on this model: it fails the {checks} that a ship {listed(broken)}."]
    words = grade(miss["share"])
    if (verdict["doubts"] or not tested) and not miss["share"] >= GRADES["roughly"]:
        reason = listed(verdict["doubts"] or ["no regime holds up over enough windows"])
        return [f"These logs cannot show how good this model is: {reason}."]
    ranks, graded = [*GRADES, POORLY], {name: grade(verdict["regimes"][name]["share"]) for name in tested}
    throughout = words != POORLY and all(ranks.index(own) <= ranks.index(words) for own in graded.values())
    where = f" in {listed(tested)}" if throughout and "of" not in miss else ""
    sentences = [
        f"This model predicts {miss.get('of', verdict['subject'])} {words}{where}: "
        f"after {number(miss['seconds'], 2)} s she is {number(miss['metres'], 2)} m off, "
        f"{percent(miss['share'])} of the miss if she were taken to hold her speed and turn."
    ]
    for worse in ranks[ranks.index(words) + 1 :]:
        if names := [name for name in tested if graded[name] == worse]:
            sentences.append(f"In {listed(names)} it predicts {worse}.")
    if words != POORLY and _named(verdict, PARTLY) and (narrow := verdict["hardly_used"]):
        sentences.append(f"That holds for their orders, which use under half the range of {listed(narrow)}.")
    return sentences
