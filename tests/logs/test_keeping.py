"""[log] keep."""

import numpy as np
import pytest
from support import SMALL_ENVELOPE, SMALL_FORCES, STATE, hand_model, make_ship, sail

import shipgen

FRAME = sail(hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE))
OFF = (FRAME.t >= 30) & (FRAME.t < 50)
FRAME = FRAME.assign(armed=1 - OFF, mode=np.where(OFF, "MANUAL", "Auto"), ok=~OFF, **{"Fix Type": 4 - 3 * OFF})


def read(keep, source):
    (log,) = shipgen.read_logs(make_ship(log={"keep": keep}), source)
    return log


def times(log):
    return [[round(stretch.t[0], 1), round(stretch.t[-1], 1)] for stretch in log.stretches]


@pytest.mark.parametrize(
    "keep",
    [
        "armed == 1",
        "armed",
        'mode == "AUTO"',
        'mode not in ["MANUAL", "HOLD"]',
        "ok == true",
        "2 * armed + ok > 1",
        'column("Fix Type") >= 3 and not (mode == "HOLD" or armed < -1)',
        "column(10) != 0",
    ],
)
def test_only_rows_that_meet_the_condition_are_kept(tmp_path, keep):
    FRAME.to_csv(tmp_path / "run.csv", index=False)
    for source in (FRAME, tmp_path / "run.csv"):
        log = read(keep, source)
        assert times(log) == [[0, 29.9], [50, 119.9]] and "log.keep leaves out 30.0 to 49.9 s" in log.notes
        assert set(log.channel_names) == {"t", *STATE, "n", "delta"}


def test_a_state_that_another_file_logs_when_it_changes_holds(tmp_path):
    sparse = FRAME[["t", *STATE, "n", "delta"]].copy()
    sparse.loc[sparse.delta.diff() == 0, "delta"] = np.nan
    sparse.to_csv(tmp_path / "run_motion.csv", index=False)
    (tmp_path / "run_state.csv").write_text("t,seq,mode\n0,1,AUTO\n30,2,MANUAL\n50,3,AUTO\n")
    log = read('mode == "AUTO"', tmp_path)
    assert times(log) == [[0, 29.9], [50, 119.9]]
    assert log.stretches[1].controls[:, 1] == pytest.approx(FRAME.delta[500:])


def test_a_missing_column_and_a_run_with_nothing_left_are_told():
    log = read("armd == 1", FRAME)
    assert times(log) == [[0, 119.9]] and "'armd'" in log.warnings[0] and "'armed'" in log.warnings[0]
    log = read("armed == 2", FRAME)
    assert not log.stretches and log.warnings == ("no row meets log.keep",)
    with pytest.raises(shipgen.ShipgenError, match="holds text such as 'auto'"):
        read("mode == 1", FRAME)


@pytest.mark.parametrize(
    "keep", ["", "armed = 1", "mode == AUTO", 'mode < "B"', "__import__('os').system('ls')", "armed.real"]
)
def test_a_condition_that_cannot_be_read_is_refused(keep):
    with pytest.raises(shipgen.ShipgenError, match=r"log\.keep: .*Write it like"):
        make_ship(log={"keep": keep})
