import numpy as np
import pandas
import pytest
from support import SMALL_FORCES, hand_model, make_ship, sail

import shipgen
from shipgen.logs.formats import delimited

SHIP = make_ship()


@pytest.fixture(scope="module")
def frame():
    return sail(hand_model(SHIP, SMALL_FORCES), 1500).round(9)


def read(tmp_path, frame, **options):
    frame.to_csv(tmp_path / "run.csv", index=False, **options)
    (log,) = shipgen.read_logs(SHIP, tmp_path / "run.csv")
    return log


def dates(frame, form, start="2024-03-05 23:59:00"):
    return (pandas.Timestamp(start) + pandas.to_timedelta(frame.t, "s").dt.round("ms")).dt.strftime(form)


def unpadded(frame):
    counts = np.round(frame.t * 10).astype(int) * 10**8 + 26_000_000
    return (counts // 10**9).astype(str), "." + (counts % 10**9).astype(str)


def stalled(frame, size=12):
    rows = frame.index.to_numpy()
    late = (rows % 400 >= 100) & (rows % 400 < 100 + size)
    return np.where(late, (rows // 400 * 400 + 99 + size) * 0.1 + 0.04 + 2e-5 * (rows % 400 - 100), frame.t)


CLOCKS = {
    "bursts": stalled,
    "batches": lambda f: f.index // 10 + 2e-5 * (f.index % 10),
    "whole seconds": lambda f: np.floor(f.t + 0.35),
    "unpadded numbers": lambda f: unpadded(f)[0] + unpadded(f)[1],
    "unpadded dates": lambda f: dates(f, "%Y/%m/%d %H:%M:%S") + unpadded(f)[1],
    "milliseconds since boot": lambda f: 81234 + 100 * f.index,
    "microseconds that wrap": lambda f: (2**32 - 50_012_345 + 100_000 * f.index) % 2**32,
    "signed milliseconds that wrap": lambda f: (2**32 - 50_012 + 100 * f.index) % 2**32 - 2**31,
    "nanoseconds since boot": lambda f: 10**12 + 10**8 * f.index,
    "seconds of the day": lambda f: (86350 + f.t) % 86400,
    "hhmmss": lambda f: dates(f, "%H%M%S.%f", "2024-03-05 10:59:10"),
    "hhmmss over midnight": lambda f: dates(f, "%H%M%S.%f"),
    "spreadsheet days": lambda f: 45356.4 + f.t / 86400,
    "day month year": lambda f: dates(f, "%d %b %Y %H:%M:%S.%f"),
    "dashes": lambda f: dates(f, "%d-%b-%y %H:%M:%S.%f").str.upper(),
    "month first": lambda f: dates(f, "%B %d, %Y %I:%M:%S.%f %p"),
    "ctime": lambda f: dates(f, "%a %b %d %H:%M:%S.%f %Y"),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_any_clock_gives_the_clean_run(tmp_path, frame, clock):
    (stretch,) = read(tmp_path, frame.assign(t=CLOCKS[clock](frame))).stretches
    assert stretch.t - stretch.t[0] == pytest.approx(frame.t, abs=2e-3)
    assert stretch.state[:, 3:] == pytest.approx(frame[["u", "v", "r"]].to_numpy(), abs=1e-4)


@pytest.mark.parametrize("left_out", [["u", "v", "r"], ["x", "y"]])
def test_milliseconds_show_in_part_of_the_motion(tmp_path, frame, left_out):
    log = read(tmp_path, frame.assign(t=100 * frame.index).drop(columns=left_out))
    assert log.stretches[0].dt == pytest.approx(0.1) and any("milliseconds" in note for note in log.notes)


def test_a_unit_within_the_header(tmp_path, frame):
    run = frame.assign(t=100_000 * frame.index).drop(columns=["x", "y", "psi"]).rename(columns={"t": "TimeUS"})
    assert read(tmp_path, run).stretches[0].dt == pytest.approx(0.1)


@pytest.mark.parametrize("step", [0.3, 0.1353, 1.37])
def test_three_significant_digits_give_one_even_stretch(tmp_path, frame, step):
    run = frame.iloc[np.arange(int(1300 / step)) % len(frame)].drop(columns=["x", "y", "psi"])
    times = step * np.arange(len(run))
    (stretch,) = read(tmp_path, run.assign(t=[f"{t:.2E}" for t in times])).stretches
    assert stretch.t == pytest.approx(times, abs=step / 2)


@pytest.mark.parametrize("lost", [range(112, 130), range(70, 100), [*range(70, 100), *range(112, 130)]])
def test_a_burst_beside_lost_rows_gives_no_false_speed(tmp_path, frame, lost):
    log = read(tmp_path, frame.assign(t=stalled(frame)).drop(index=lost, columns=["u", "v", "r"]))
    for stretch in log.stretches:
        assert stretch.state[:, 3] == pytest.approx(np.interp(stretch.t, frame.t, frame.u), abs=0.02)


@pytest.mark.parametrize(
    "times",
    [
        np.round(0.125 * np.arange(1500), 3),
        np.round(0.05 * np.arange(2001), 2)[501:],
        np.round(np.cumsum(np.random.default_rng(0).uniform(0.05, 0.15, 1500)), 3),
        np.round(np.cumsum(np.repeat([0.2, 0.02, 0.2], [700, 100, 700])), 2),
        np.round(np.arange(1500) // 20 * 60 + np.arange(1500) % 20 * 0.1, 1),
        np.round(np.delete(0.1 * np.arange(1503), [40, 700, 701]), 1),
    ],
)
def test_true_stamps_are_left_alone(tmp_path, frame, times):
    assert np.array_equal(read(tmp_path, frame.assign(t=times)).parts[0]["t"], times)


def test_yyyymmddhhmmss(tmp_path, frame):
    run = frame[::10]
    assert read(tmp_path, run.assign(t=dates(run, "%Y%m%d%H%M%S"))).parts[0]["t"] == pytest.approx(run.t.to_numpy())


@pytest.mark.parametrize("separator", [" ", ";"])
def test_month_names_between_other_separators(tmp_path, frame, separator):
    text = frame.assign(t=dates(frame, "%d %b %Y %H:%M:%S.%f")).to_csv(index=False).replace(",", separator)
    (tmp_path / "run.txt").write_text(text)
    assert shipgen.read_logs(SHIP, tmp_path)[0].parts[0]["t"] == pytest.approx(frame.t.to_numpy())


@pytest.mark.parametrize("clock", ["bursts", "milliseconds since boot", "unpadded dates"])
def test_a_run_in_several_files(tmp_path, frame, clock):
    run = frame.assign(t=CLOCKS[clock](frame))
    for name in ("n", "delta"):
        run[["t", name]].to_csv(tmp_path / f"{name}.csv", index=False)
    run.drop(columns=["n", "delta"]).to_csv(tmp_path / "nav.csv", index=False)
    (stretch,) = shipgen.read_logs(SHIP, tmp_path)[0].stretches
    assert stretch.controls == pytest.approx(frame[["n", "delta"]].to_numpy())
    assert stretch.state[:, 3] == pytest.approx(frame.u, abs=1e-4)


def test_blocks_of_rows_are_read_alike(tmp_path, frame, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_ROWS", 64)
    run = frame.assign(t=dates(frame, "%Y-%m-%dT%H:%M:%S.%fZ"), v=frame.v.mask(frame.index % 150 == 3))
    (tmp_path / "run.csv").write_text(run[:700].to_csv(index=False) + run[700:].to_csv(index=False, na_rep="N/A"))
    (part,) = shipgen.read_logs(SHIP, tmp_path)[0].parts
    assert np.array_equal(part["v"], run.v, equal_nan=True) and part["t"] == pytest.approx(frame.t.to_numpy())
