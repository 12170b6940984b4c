"""The words follow from the miss, by one rule for all ships."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SMALL_ENVELOPE, SMALL_FORCES, hand_model, make_ship, sail

import shipgen
from shipgen.cli.summary import summarise_evaluation, summarise_fit
from shipgen.generator.model.phrases import regime_rows
from shipgen.scores.misses import Legs
from shipgen.scores.windows import holding, score, trace_logs
from shipgen.verdict.headline import with_headline
from shipgen.verdict.judging import judge

TRUTH = hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE)
WORDS = ["very well", "well", "roughly", "poorly"]


@pytest.fixture(scope="module")
def traces():
    return trace_logs(TRUTH, shipgen.read_logs(TRUTH.ship, sail(TRUTH, 3000)))


@pytest.fixture(scope="module")
def verdict(traces):
    return judge(TRUTH, traces, {})


def rank(headline):
    found = re.match("This model predicts the held-out runs (very well|well|roughly|poorly)", headline)
    return WORDS.index(found[1]) if found else WORDS.index("poorly")


def shown_share(headline):
    return 0.0 if "<1%" in headline else float(re.search(r"([\d,]+)% of the miss", headline)[1]) / 100


@given(st.lists(st.floats(0, 2), min_size=2, max_size=2), st.lists(st.floats(0, 0.59), min_size=4, max_size=4))
def test_a_larger_miss_never_gets_better_words_whatever_the_regimes_and_the_weather(verdict, shares, others):
    def headline(share, others):
        regimes = {
            name: own | {"share": one} for (name, own), one in zip(verdict["regimes"].items(), others, strict=True)
        }
        miss = verdict["miss"] | {"share": share, "metres": share, "least": share * others[0]}
        return with_headline(verdict | {"miss": miss, "regimes": regimes})["headline"]

    smaller, larger = headline(min(shares), others), headline(max(shares), others[::-1])
    assert rank(smaller) <= rank(larger)
    assert rank(larger) == np.searchsorted([0.15, 0.3, 0.6], shown_share(larger), side="right")


@pytest.mark.parametrize("name", ["X[n*abs(n)]", "N[r]"])
def test_the_further_a_coefficient_is_off_the_larger_the_miss_and_the_worse_the_words(name):
    logs = shipgen.read_logs(TRUTH.ship, sail(TRUTH, 3000))
    models = [TRUTH.with_coefficients({name: TRUTH.coefficients[name] * factor}) for factor in (1, 0.8, 0.5, 0.1)]
    verdicts = [judge(model, trace_logs(model, logs), {}) for model in models]
    shares, ranks = [one["miss"]["share"] for one in verdicts], [rank(one["headline"]) for one in verdicts]
    assert shares == sorted(shares) and ranks == sorted(ranks) and ranks[0] == 0 and ranks[-1] >= 2


@pytest.mark.parametrize(("error", "metres"), [((0.02, 0, 0), 0.02 * 10), ((0, 0, 0.001), math.hypot(0.025, 0.015))])
def test_the_miss_is_that_of_her_ends_after_a_leg(error, metres):
    """At 0.5 m/s for 10 s, a turn of 0.001 rad/s takes her 0.025 m aside, and swings her ends by 0.015 m."""
    (trace,) = trace_logs(TRUTH, shipgen.read_logs(TRUTH.ship, sail(TRUTH, 200)))
    state = np.tile([0, 0, 0, 0.5, 0, 0], (200, 1))
    state[0, 3] = 0.4  # held, that misses by 1 m
    legs = Legs(
        replace(TRUTH, levels={"response": 2.0}), [replace(trace, measured=replace(trace.measured, state=state))]
    )
    miss = legs.miss(legs.errors([state + np.pad(error, (3, 0))]))
    assert legs.seconds == 10 and miss == pytest.approx((metres, metres), rel=0.01)


def test_a_fit_shows_only_the_miss_and_always_the_next_trial(fitted, capsys, tmp_path):
    model = fitted("twin_screw")
    summarise_fit(replace(model, warnings=("A note that takes a line.",) * 30), tmp_path)
    text = capsys.readouterr().out
    assert "Next trial: shipgen plan" in text and "more notes" in text and "of the miss if" in " ".join(text.split())
    assert "L′" not in text and "elative error" not in text


def test_an_evaluation_explains_each_score(traces, verdict, capsys):
    summarise_evaluation(score(traces), score(holding(traces)), verdict)
    text = " ".join(capsys.readouterr().out.split())
    assert all(words in text for words in ("L′ is the", "A relative error of 0 is", "The position error is"))


def test_the_verdict_of_an_earlier_format_keeps_its_figures():
    old = {"turning": {"status": "tested", "relative_error": 0.21, "seconds": 90.0, "windows": 6}}
    assert regime_rows({"regimes": old}) == [["Turning", "tested", "a relative error of 0.21", "90"]]


@pytest.mark.parametrize("figures", [{"share": 0.0, "metres": 0.0}, {}])
def test_a_miss_of_nothing_is_shown_as_a_figure(figures):
    exact = {"status": "tested", "relative_error": 0.0, "seconds": 90.0} | figures
    ((_, _, off, _),) = regime_rows({"regimes": {"turning": exact}})
    assert off == ("0 m, <1%" if figures else "a relative error of 0")
