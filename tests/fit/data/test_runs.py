import numpy as np
import pytest
from support import SMALL_FORCES, hand_model, make_ship, sail

import shipgen
from shipgen.fit.data.runs import find_runs

SHIP = make_ship()


@pytest.fixture(scope="module")
def frames():
    return [sail(hand_model(SHIP, SMALL_FORCES), 1200, seed) for seed in range(3)]


def runs_of(frames):
    return [run.stretch for run in find_runs(shipgen.read_logs(SHIP, frames))]


@pytest.mark.parametrize("reset", [[], ["t"], ["x", "y"]], ids=["as cut", "new clock", "new origin"])
def test_runs_are_rejoined_across_cuts_in_any_order(frames, reset):
    parts = [frames[0][900:], frames[2], frames[1][500:], frames[0][:400], frames[1][:500], frames[0][400:900]]
    parts = [part.assign(**{name: part[name] - part[name].iloc[0] for name in reset}) for part in parts]
    for joined, whole in zip(runs_of(parts), runs_of(frames), strict=True):
        assert joined.state[:, 2:] == pytest.approx(whole.state[:, 2:])
        assert joined.state[:, :2] - joined.state[0, :2] == pytest.approx(whole.state[:, :2] - [1, 2], abs=1e-3)
        assert np.array_equal(joined.controls, whole.controls) and joined.dt == whole.dt


def test_parts_with_motion_missing_between_them_stay_apart(frames):
    assert sorted(map(len, runs_of([frames[0][:400], frames[0][700:]]))) == [400, 500]
