import sys
from functools import cache, partial

import buses
import numpy as np
import pytest
from recordings import standard, voyage
from same_run import sheets
from support import data_path, make_ship

import shipgen
from shipgen.generator.common import units
from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats import mavlink, meanings, nmea2000
from shipgen.logs.init.guess import guess_ship

PX4 = {"n": {"column": "actuator_motors:control[0]", "scale": 40}, "delta": "actuator_servos:control[0]"}
SERVOS = {
    name: {"column": f"SERVO_OUTPUT_RAW:servo{number}_raw", "offset": -1500, "scale": scale}
    for name, number, scale in (("n", 3, 1 / 40), ("delta", 1, 1 / 500))
}
# The library, the writer, the entries that it needs, and how finely it keeps the values.
FORMATS = {
    "ulog": ("pyulog", buses.ulog, PX4, 1e-4),
    "tlog": ("pymavlink", buses.tlog, SERVOS, 0.015),
    "alog": ("numpy", buses.alog, {}, 0.01),
    **{form: ("nmea2000", partial(buses.nmea2000, form=form), {}, 0.015) for form in buses.N2K_FORMS},
}


@cache
def frame():
    return voyage()


@cache
def content(form):
    pytest.importorskip(FORMATS[form][0], reason="its extra is not installed")
    return FORMATS[form][1](frame())


@pytest.mark.parametrize("share", [1, 0.6])
@pytest.mark.parametrize("form", FORMATS)
def test_a_recording_reads_as_its_csv_also_when_cut_short(tmp_path, capfd, form, share):
    (path := tmp_path / "run.log").write_bytes(content(form)[: int(share * len(content(form))) - 3 * (share < 1)])
    (log,) = shipgen.read_logs(make_ship(log={"columns": FORMATS[form][2]}), path)
    (found,), (expected,) = log.stretches, shipgen.read_logs(make_ship(), frame())[0].stretches
    assert len(found) == pytest.approx(share * len(expected), abs=6) and found.dt == pytest.approx(expected.dt)
    rows = slice(5, len(found) - 5)
    np.testing.assert_allclose(
        found.state[rows] - found.state[0], expected.state[rows] - expected.state[0], atol=FORMATS[form][3]
    )
    np.testing.assert_allclose(found.controls[rows], expected.controls[rows], atol=FORMATS[form][3])
    assert found.state[0, 2] == pytest.approx(expected.state[0, 2], abs=1e-3)
    assert any("truncated" in note or "cut short" in note for note in log.notes) == (share < 1)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("form", ["ulog", "tlog", "alog", "canboat"])
def test_init_finds_the_screw_and_the_rudder(tmp_path, form):
    (path := tmp_path / "run.log").write_bytes(content(form))
    draft = guess_ship([path])
    assert not draft.missing and [one.kind for one in draft.actuators] == ["propeller", "rudder"]


@pytest.mark.parametrize("form", ["ulog", "tlog", "alog", "canboat", "actisense"])
@pytest.mark.parametrize("seed", range(3))
def test_damage_gives_what_is_left_or_an_error(tmp_path, form, seed):
    data, random = bytearray(content(form)), np.random.default_rng(seed)
    for at in random.integers(30 if seed else 300, len(data) // (1 + 99 * (seed == 2)), 20):
        data[at : at + 9] = random.bytes(9)
    (path := tmp_path / "run.log").write_bytes(data)
    try:
        found = sheets(path)
        assert max(map(len, found)) > 30 and (found[0].notes or form == "alog")
    except ShipgenError as error:
        assert seed and "run.log" in str(error)


@pytest.mark.parametrize(("form", "extra"), [("ulog", "px4"), ("canboat", "n2k")])
def test_a_missing_extra_is_named(tmp_path, monkeypatch, form, extra):
    (path := tmp_path / "run.log").write_bytes(content(form))
    monkeypatch.setitem(sys.modules, FORMATS[form][0], None)
    with pytest.raises(ShipgenError, match=f"extra '{extra}'"):
        sheets(path)


def stated_alike(meaning, unit):
    quantity = meanings.QUANTITIES[meaning.channels[0]]
    return units.factor(meaning.unit[0], quantity) == pytest.approx(units.factor(unit, quantity))


def test_mavlinks_table_has_the_units_of_its_definitions():
    dialect = pytest.importorskip("pymavlink.dialects.v20.ardupilotmega", reason="its extra is not installed")
    for meaning in mavlink.MEANINGS:
        for kind in meaning.kinds:
            message = getattr(dialect, f"MAVLink_{kind.lower()}_message")
            assert {*meaning.fields, *filter(str.islower, meaning.valid)} - {"and", "or", "not", "in"} <= {
                *message.fieldnames
            }
            assert all(stated_alike(meaning, message.fieldunits_by_name.get(name, "rad")) for name in meaning.fields)


def test_nmea_2000s_table_has_the_units_of_canboats_definitions():
    backend = pytest.importorskip("nmea2000.backend", reason="its extra is not installed")
    for meaning in nmea2000.MEANINGS:
        for kind in meaning.kinds:
            message = backend.decode(backend.DATABASE.pgn_info(kind).pgn, bytes(60))
            stated = {field.id: field.unit_of_measurement for field in message.fields} | {"_geared": "rpm"}
            assert all(stated_alike(meaning, stated[name]) for own in meaning.fields for name in own.split("+"))
            assert not meaning.valid or meaning.valid[0] in stated


def test_a_real_ulog_gives_its_motion():
    pytest.importorskip("pyulog", reason="its extra is not installed")
    found = sheets(data_path("native/sample_log_small.ulg"))
    attitude, place = standard(found, "vehicle_attitude"), standard(found, "vehicle_local_position")
    assert np.median(attitude["psi"]) == pytest.approx(np.median(place["psi"]), abs=0.01)
    assert np.abs(standard(found, "vehicle_angular_velocity")["r"]).max() < 1
    assert {"lat", "lon", "x_dot", "y_dot"} <= standard(found, "vehicle_gps_position").keys()


def test_a_real_nmea_2000_log_gives_a_motion_that_closes():
    pytest.importorskip("nmea2000", reason="its extra is not installed")
    ship = make_ship(log={"columns": {"n": "rudder:position"}}, hull={"length": 12, "mass": 9000})
    (log,) = shipgen.read_logs(ship, data_path("native/ac42-commissioning.raw"))
    assert {"psi", "r", "lat", "sog", "delta"} <= {*log.channel_names} and log.duration > 400
    assert not shipgen.find_mismatches([log])
