import json

import numpy as np
import pandas
import pytest
from support import ROOT, cli, data_path, make_ship

import shipgen
from shipgen.logs.checks.inspection import inspect_logs
from shipgen.logs.checks.overlap import find_overlaps

SHIP = shipgen.load_ship("vectwin")


@pytest.fixture(scope="module")
def frame(trials):
    return pandas.read_csv(trials("vectwin", "train_random_1")[0])[:4000]


def earth_frame(f):
    velocity = (f.u + 1j * f.v).to_numpy() * np.exp(1j * f.psi.to_numpy())
    return f.assign(u=velocity.real, v=velocity.imag)


MISTAKES = {
    "r seems to be in degrees per second": lambda f: f.assign(r=np.degrees(f.r)),
    "psi seems to be in degrees": lambda f: f.assign(psi=np.degrees(f.psi) % 360),
    "Also, r seems to be in degrees per second": lambda f: f.assign(psi=np.degrees(f.psi), r=np.degrees(f.r)),
    "u and v seem to be in knots": lambda f: f.assign(u=f.u * 1.944, v=f.v * 1.944),
    "the sign of r seems flipped": lambda f: f.assign(r=-f.r),
    "the sign of v seems flipped": lambda f: f.assign(v=-f.v),
    "earth frame": earth_frame,
    "x and y seem to be swapped": lambda f: f.assign(x=f.y, y=f.x),
    "r seems to be the wrong column": lambda f: f.assign(r=f.v / 50, gyro=np.degrees(f.r)),
    "t seems to be in minutes": lambda f: f.assign(t=f.t / 60),
    "delta_s is too large for radians": lambda f: f.assign(delta_s=np.degrees(f.delta_s)),
    "n lies outside its range": lambda f: f.assign(n=60 * f.n),
    "wind_from is too large for radians": lambda f: f.assign(wind_from=np.degrees(f.wind_from)),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_mistake_is_named_by_its_cause(frame, cause):
    (mismatch,) = shipgen.find_mismatches(shipgen.read_logs(SHIP, MISTAKES[cause](frame)))
    assert cause in mismatch.message


def test_noisy_positions_are_no_mismatch(frame):
    noise = np.random.default_rng(0).normal(0, 0.5, (2, len(frame)))
    assert not shipgen.find_mismatches(
        shipgen.read_logs(SHIP, frame.assign(x=frame.x + noise[0], y=frame.y + noise[1]))
    )


def test_identify_stops_on_a_mismatch_unless_forced(frame):
    logs = shipgen.read_logs(SHIP, frame.assign(x=frame.y, y=frame.x))
    with pytest.raises(shipgen.ShipgenError, match=r"(?s)swapped.*--force"):
        shipgen.identify(SHIP, logs)
    assert shipgen.identify(SHIP, logs, force=True, method="gauss-newton").scores["validation"]["windows"]


def test_a_cut_of_a_log_is_found(frame):
    cut = frame[1000:2000].assign(t=lambda f: f.t - 100, x=0.0)
    (overlap,) = find_overlaps(shipgen.read_logs(SHIP, [cut, frame[:3000], frame[3000:]]))
    assert (overlap.longer, overlap.shorter) == (1, 0) and overlap.share > 0.99


def test_two_cuts_that_share_only_their_ends_are_found(frame):
    (overlap,) = find_overlaps(shipgen.read_logs(SHIP, [frame[:2200], frame[2130:]]))
    assert (overlap.longer, overlap.shorter) == (0, 1) and overlap.share == pytest.approx(70 / 1870, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "path"),
    [("esso_osaka", "esso_osaka/fit"), ("gunnerus", "gunnerus/fit.csv"), ("kvlcc2_hsva", "kvlcc2_hsva/fit")],
)
def test_the_real_sets_raise_no_mismatch(name, path):
    found = json.loads(cli("inspect", name, data_path(path), "--json").stdout)
    assert not found["mismatches"] and len(found["overlaps"]) == (name == "esso_osaka")


@pytest.mark.slow
def test_both_mistakes_of_the_kvlcc2_source_are_named(tmp_path):
    text = (
        (ROOT / "ships/kvlcc2_hsva.toml")
        .read_text()
        .replace("x_dot", "u")
        .replace("y_dot", "v")
        .replace("column = 7", "column = 8")
    )
    (tmp_path / "wrong.toml").write_text(text)
    shown = cli("inspect", tmp_path / "wrong.toml", data_path("kvlcc2_hsva/fit"), status=2).stdout
    assert "earth frame" in shown and "r seems to be the wrong column" in shown and "column 7 matches" in shown


@pytest.mark.parametrize("mirror", [{}, {"mirror": "right"}])
def test_two_screws_without_a_mirror_get_a_warning(frame, mirror):
    ship = make_ship([{"name": "left", "kind": "propeller"} | mirror, {"name": "right", "kind": "propeller"}])
    warnings = inspect_logs(ship, shipgen.read_logs(ship, frame.assign(left=frame.n, right=frame.n)))["warnings"]
    assert any('add mirror = "right" to left' in warning for warning in warnings) == (not mirror)
