import numpy as np
import pytest
from support import SMALL_FORCES, hand_model, make_ship, sail

import shipgen
from shipgen import ShipgenError

SHIP = make_ship()
PLACES = [(63.44, 10.4), (-33.9, -70.99995), (0.35, 5.7)]


@pytest.fixture(scope="module")
def frame():
    return sail(hand_model(SHIP, SMALL_FORCES), 600)


def at(frame, lat, lon):
    placed = frame.assign(lat=lat + frame.x / 111e3, lon=lon + frame.y / 111e3 / np.cos(np.radians(lat)))
    return placed.drop(columns=["x", "y", "u", "v"])


def read(tmp_path, frame):
    frame.to_csv(tmp_path / "run.csv", index=False)
    (log,) = shipgen.read_logs(SHIP, tmp_path / "run.csv")
    return np.degrees(np.column_stack([log.parts[0]["lat"], log.parts[0]["lon"]]))


def ddmm(angle):
    return np.sign(angle) * (abs(angle) // 1 * 100 + abs(angle) % 1 * 60)


def spelled(form):
    def spell(angle, letters):
        size = abs(angle)
        parts = {"d": int(size), "m": size % 1 * 60, "whole": int(size % 1 * 60), "s": size * 60 % 1 * 60}
        return form.format(h=letters[angle < 0], size=size, ddmm=ddmm(size), **parts)

    return lambda f: f.assign(lat=[spell(a, "NS") for a in f.lat], lon=[spell(a, "EW") for a in f.lon])


def with_letters(f):
    return f.assign(
        lat=f.lat.abs(), lon=f.lon.abs(), NS=np.where(f.lat < 0, "S", "N"), EW=np.where(f.lon < 0, "W", "E")
    )


FORMS = {
    "degrees": lambda f: f,
    "radians": lambda f: f.assign(lat=np.radians(f.lat), lon=np.radians(f.lon)),
    "ddmm": lambda f: f.assign(lat=ddmm(f.lat), lon=ddmm(f.lon)),
    "ddmm under a header of degrees": lambda f: FORMS["ddmm"](f).rename(columns={"lat": "lat_deg", "lon": "lon_deg"}),
    "integers": lambda f: f.assign(lat=(f.lat * 1e7).round(), lon=(f.lon * 1e7).round(), sog=0.4 + f.t / 1e3),
    "letter columns": with_letters,
    "ddmm and letter columns": lambda f: with_letters(FORMS["ddmm"](f)),
    "a wind from the west": lambda f: f.assign(wind="W"),
    "suffix": spelled("{ddmm:.7f}{h}"),
    "degrees and a letter": spelled("{size:.9f} {h}"),
    "prefix": spelled("{h}{d}°{m:.7f}'"),
    "seconds": spelled("{d}° {whole}' {s:.5f}\" {h}"),
    "spaces": spelled("{d} {m:.7f} {h}"),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("form", FORMS)
def test_any_spelling_gives_the_same_places(tmp_path, frame, form, place):
    run = at(frame, *place)
    assert read(tmp_path, FORMS[form](run)) == pytest.approx(run[["lat", "lon"]].to_numpy(), abs=1e-7, rel=0)


@pytest.mark.parametrize("lost", [0, -999])
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("form", ["degrees", "radians", "ddmm", "integers"])
def test_lost_fixes_do_not_mislead(tmp_path, frame, form, place, lost):
    run = at(frame, *place)
    written = FORMS[form](run).copy()
    written.loc[:349, ["lat", "lon"]] = lost
    assert read(tmp_path, written)[350:] == pytest.approx(run[["lat", "lon"]].to_numpy()[350:], abs=1e-7, rel=0)


def test_what_is_no_place_is_explained(tmp_path, frame):
    run = at(frame, *PLACES[0])
    with pytest.raises(ShipgenError, match=r"run.csv, line 2.*N or S"):
        read(tmp_path, FORMS["suffix"](run).rename(columns={"lat": "lon", "lon": "lat"}).assign(lon=10.0))
    with pytest.raises(ShipgenError, match=r"run.csv.*x and y if they are metres"):
        read(tmp_path, run.assign(lat=7034567.5 + frame.x, lon=569876.5 + frame.y))
