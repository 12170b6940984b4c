import json

import numpy as np
import pandas
import pytest
from support import cli

from shipgen.report import sketches


@pytest.fixture
def frame(trials):
    return pandas.read_csv(trials("vectwin", "train_random_1")[0])[:4000]


def test_the_page_is_written_despite_a_mismatch_and_keeps_text_as_text(frame, tmp_path):
    frame.assign(r=-frame.r).to_csv(tmp_path / "<script>.csv", index=False)
    cli("inspect", "vectwin", "<script>.csv", "--report", "logs.html", cwd=tmp_path, status=2)
    page = (tmp_path / "logs.html").read_text()
    assert "sign of r" in page and "&lt;script&gt;" in page and "<script" not in page and "default-src 'none'" in page
    assert page.count("<svg") == len(frame.columns.intersection(["x", "y", "psi", "u", "v", "r"])) + 5 + 1


def test_spans_are_marked_and_listed(frame, tmp_path):
    frame.loc[1000:2000, ["u", "v", "r"]] = frame.loc[1000, ["u", "v", "r"]].to_numpy()
    frame.to_csv(tmp_path / "log.csv", index=False)
    found = json.loads(cli("inspect", "vectwin", "log.csv", "--report", "logs.html", "--json", cwd=tmp_path).stdout)
    span = next(span for span in found["logs"][0]["spans"] if "u" in span["channels"])
    assert (span["start"], span["end"]) == pytest.approx((frame.t[1000], frame.t[2000]), abs=1)
    assert '<rect class="dropped"' in (tmp_path / "logs.html").read_text()


@pytest.mark.parametrize("given", ["log.csv", "."])
def test_the_page_never_replaces_an_input(frame, tmp_path, given):
    frame.to_csv(tmp_path / "log.csv", index=False)
    before = (tmp_path / "log.csv").read_bytes()
    done = cli("inspect", "vectwin", given, "--report", tmp_path / "log.csv", cwd=tmp_path, status=2)
    assert "would replace its own input" in done.stderr and (tmp_path / "log.csv").read_bytes() == before


def test_thinning_keeps_a_spike():
    y = np.full(100_000, 30.0)
    y[54_321] = 7.0
    path = sketches._history(np.linspace(0, sketches.WIDTH, len(y)), y)
    assert " 7.0 " in path and len(path) < 10_000
