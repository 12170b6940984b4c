"""Clean synthetic runs, with random mixes of faults and of file dress, read as the clean motion or are explained."""

import functools
import math
import re

import numpy as np
import pandas
import pytest
from support import STATE, make_ship

import shipgen

TOLERANCE = 0.08  # of her top speed, for u, v and r L / 2, in all but a thousandth of the samples
WORST, LEAST_KEPT = 0.25, 0.6
ROWS, EARTH = 2400, 6371e3
CAUSES = "unit|clock|time|column|lat|position"


@functools.cache
def clean_run(length, rate):
    """`rate` is in samples for each sqrt(L/g)."""
    ship = make_ship(hull={"length": length, "mass": 8.0 * length**3})
    model, unit, random = shipgen.mmg_model(ship), math.sqrt(length / 9.81), np.random.default_rng(0)
    dt = float(f"{unit / rate:.1g}")
    controls = np.repeat(random.uniform([5, -0.6], [10, 0.6], (ROWS // 100, 2)), 100, axis=0)
    states = model.run([3 * length, -2 * length, 2.0, 0.1 * length / unit, 0, 0], controls, dt=dt)
    noise = 1e-4 * np.array([length, length, 2, length / unit, length / unit, 1 / unit])
    table = np.column_stack([dt * np.arange(ROWS), states + noise * random.standard_normal(states.shape), controls])
    frame = pandas.DataFrame(table, columns=["t", *STATE, "n", "delta"])
    return ship, frame.assign(psi=frame.psi % math.tau)


def sensor(frame, random):
    groups = [names for names in (["x", "y"], ["psi"], ["u", "v"], ["r"]) if names[0] in frame]
    return groups[random.integers(len(groups))]


def somewhere(random, longest):
    first = int(random.integers(100, ROWS - 100 - longest))
    return first, first + int(random.integers(1, longest))


def slow(frame, random):
    names = ["x", "y"] if random.random() < 0.7 else sensor(frame, random)
    frame.loc[frame.index % random.integers(2, 7) > 0, names] = np.nan
    if random.random() < 0.6:
        frame[names] = frame[names].ffill()


def frozen(frame, random):
    (first, last), names = somewhere(random, 200), sensor(frame, random)
    known = frame.loc[:first, names].ffill().iloc[-1]
    frame.loc[first:last, names] = frame.loc[first:last, names] * 0 + known


def sentinel(frame, random):
    first, last = somewhere(random, 20)
    frame.loc[first:last, random.choice(frame.columns[1:])] = random.choice([-999, 9999, 32767, -32768, 65535, 999.9])


def lost_fix(frame, random):
    for _ in range(random.integers(1, 8)):
        first, last = somewhere(random, 12)
        frame.loc[first:last, ["x", "y"]] = 0.0


def empty_cells(frame, random):
    frame.loc[random.random(ROWS) < 0.02, sensor(frame, random)] = np.nan


def as_degrees(frame, random):
    lat, lon = random.uniform(-60, 60), random.uniform(-170, 170)
    lost = (frame.x == 0) & (frame.y == 0)
    for name, origin, radius in (("x", lat, EARTH), ("y", lon, EARTH * math.cos(math.radians(lat)))):
        marked = frame[name].isin([-999, 9999, 32767, -32768, 65535, 999.9])
        frame[name] = (origin + np.degrees(frame[name] / radius)).mask(lost, 0.0).mask(marked, frame[name])
    frame.columns = [{"x": "lat", "y": "lon"}.get(name, name) for name in frame]


def dressed_clock(t, random):
    moments = pandas.Timestamp("2024-03-05 10:15") + pandas.to_timedelta(t.round(6), "s")
    return [
        t,
        (t * 1000).round() + 1.7e12,
        moments.dt.strftime("%Y-%m-%dT%H:%M:%S.%f"),
        moments.dt.strftime("%d %b %Y %H:%M:%S.%f"),
        moments.dt.strftime("%H%M%S.%f").astype(float),
        45356.4 + t / 86400,
    ][random.integers(6)]


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(120))
def test_a_faulty_log_reads_as_the_clean_motion_or_names_its_cause(tmp_path, seed):
    random = np.random.default_rng(seed)
    ship, clean = clean_run(float(random.choice([1.5, 8, 30, 200])), int(random.choice([3, 8])))
    frame = clean.drop(columns=[[], ["u", "v"], ["u", "v", "r"]][random.integers(3)])
    for fault in (slow, frozen, sentinel, lost_fix, empty_cells, as_degrees):
        if random.random() < 0.4:
            fault(frame, random)
    frame["t"] = dressed_clock(frame.t, random)
    separator, decimal = [(",", "."), (";", ","), ("\t", ".")][random.integers(3)]
    frame.to_csv(
        tmp_path / "run.csv", index=False, sep=separator, decimal=decimal, encoding=random.choice(["utf-8", "utf-16"])
    )
    try:
        (log,) = logs = shipgen.read_logs(ship, tmp_path / "run.csv")
    except shipgen.ShipgenError as error:
        assert "run.csv" in str(error) and re.search(CAUSES, str(error))
        return
    assert not shipgen.find_mismatches(logs)

    t, velocity, controls = (
        np.concatenate([getattr(s, name) for s in log.stretches]) for name in ("t", "velocity", "controls")
    )
    t = t - log.parts[0]["t"][0]
    true = np.column_stack([np.interp(t, clean.t, clean[name]) for name in "uvr"])
    errors = np.abs((velocity - true) * [1, 1, ship.hull.length / 2]).max(axis=1) / clean.u.max()
    assert np.quantile(errors, 0.999) < TOLERANCE and errors.max() < WORST, log.notes
    assert log.duration > LEAST_KEPT * clean.t.max() and np.all(np.abs(controls) <= [10, 0.6]), log.notes
