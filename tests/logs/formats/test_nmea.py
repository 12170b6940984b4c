import operator
import sys
from functools import reduce

import numpy as np
import pytest
from same_run import assert_same_run, column, run, sheets
from support import data_path, make_ship

import shipgen
from shipgen.generator.common.errors import ShipgenError

pytest.importorskip("pynmeagps", reason="NMEA needs the extra 'nmea'")
KNOT, NEW_YEAR = 1852 / 3600, 1735689600
FIX = "GPRMC,{},A,1000.0000,S,02000.0000,W,3.6,90.0,010125,,,A"


def sentence(body):
    return f"${body}*{reduce(operator.xor, body.encode()):02X}"


def written(tmp_path, lines):
    path = tmp_path / "run.txt"
    path.write_text("\r\n".join(line if "$" in line else sentence(line) for line in lines))
    return path


def test_same_run_across_midnight(tmp_path):
    lines = []
    for row in run().itertuples():
        day, seconds = divmod(round(86_380 + row.t, 2), 86_400)
        time = f"{seconds // 3600:02.0f}{seconds // 60 % 60:02.0f}{seconds % 60:05.2f}"
        sog, cog = np.hypot(row.u, row.v) / KNOT, np.degrees(row.psi + np.arctan2(row.v, row.u)) % 360
        place = f"00{30 + row.x / 1842.9:010.7f},N,020{30 + row.y / 1855.3:010.7f},E"
        lines += [
            f"GPRMC,{time},A,{place},{sog:.5f},{cog:.4f},0{day + 1:.0f}0125,,,A",
            f"HEHDT,{np.degrees(row.psi) % 360:.4f},T",
            f"TIROT,{np.degrees(row.r) * 60:.3f},A",
            f"IIRSA,{np.degrees(row.delta):.4f},A,,V",
            f"ERRPM,S,0,{row.n * 60:.4f},,A",
        ]
    path = written(tmp_path, lines)
    assert_same_run(path, ["psi", "r", "n", "delta"], 1e-4)
    np.testing.assert_allclose(column(sheets(path), "RMC:@sog"), np.hypot(run()["u"], run()["v"]), atol=1e-5)


@pytest.mark.parametrize(
    ("bodies", "expected"),
    [
        ([], {"RMC:@lat": np.radians(-10), "RMC:@lon": np.radians(-20), "RMC:@cog": np.pi / 2}),
        (["HCHDG,100,2,E,12,W"], {"HDG:@psi": np.pi / 2}),
        (["HCHDG,100,,,10,W", "HCHDM,100,M"], {"HDM:@psi": np.pi / 2}),
        (["IIVHW,90,T,95,M,1,N,,K"], {"VHW:@psi": np.pi / 2}),
        (["IIRSA,10,A,-20,A"], {"RSA:@rudder 1": np.radians(-20), "RSA:@rudder 2": np.radians(10)}),
        (["ERRPM,S,1,60,,A", "ERRPM,S,2,-120,,A"], {"RPM:@revolutions 1": -2, "RPM:@revolutions 2": 1}),
        (["WIMWV,90,R,36,K,A"], {"MWV:@apparent_wind_speed": 10, "MWV:@apparent_wind_from": np.pi / 2}),
        (["WIMWV,90,T,5,M,A", "HEHDT,90,T"], {"MWV:@wind_speed": 5, "MWV:@wind_from": np.pi}),
        (["WIMWD,180,T,,M,1,N,,M"], {"MWD:@wind_speed": KNOT, "MWD:@wind_from": np.pi}),
        (["IIVWR,090,L,1.0,N,,M,,K"], {"VWR:@apparent_wind_speed": KNOT, "VWR:@apparent_wind_from": -np.pi / 2}),
        (["HEHDT,90,T", "HEHDT,90,T", "IIHDT,180,T"], {"HDT:@psi": np.pi / 2, "IIHDT:@psi": np.pi}),
    ],
)
def test_frames_and_units(tmp_path, bodies, expected):
    found = sheets(written(tmp_path, [FIX.format("120000"), *bodies]))
    assert {header: column(found, header)[0] for header in expected} == pytest.approx(expected)


def test_untimed_sentences_share_the_interval(tmp_path):
    times = ["235958", "235959", "000000", "001000"]
    lines = [line for time in times for line in (f"GPZDA,{time},,,,00,", "HEHDT,1,T", "HEHDT,2,T")]
    assert list(column(sheets(written(tmp_path, lines)), "t") - 86_398) == [0, 0.5, 1, 1.5, 2, 2.5, 602, 602.5]


@pytest.mark.parametrize(
    "prefix", ["\\s:gyro,c:173568960{}*00\\", "173568960{}000;N;", "2025-01-01T00:00:0{}Z ", "[2025-01-01 00:00:0{}] "]
)
def test_time_from_the_logger(tmp_path, prefix):
    path = written(tmp_path, [prefix.format(second) + sentence("HEHDT,1,T") for second in (0, 1, 3)])
    assert list(column(sheets(path), "t") - NEW_YEAR) == [0, 1, 3]


def test_bad_sentences_are_counted(tmp_path):
    lines = [FIX.format("120000"), "TIROT,1,A", "TIROT,2,V", "$TIROT,3,A*00", "$TIROT,4"]
    found = sheets(written(tmp_path, lines))
    assert list(column(found, "ROT:rate")) == [1]
    assert [note[:9] for note in found[0].notes] == ["dropped 1", "dropped 2"]


def test_no_time(tmp_path):
    with pytest.raises(ShipgenError, match="gives the time"):
        sheets(written(tmp_path, ["HEHDT,1,T"]))


def test_missing_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pynmeagps", None)
    with pytest.raises(ShipgenError, match="extra 'nmea'"):
        sheets(written(tmp_path, [FIX.format("120000")]))


def test_plaka():
    channels = {name for sheet in sheets(data_path("native/plaka.log")) for name in sheet.standard}
    assert {"lat", "lon", "sog", "cog", "apparent_wind_from"} <= channels


def controls(tmp_path, bodies, actuators=None, **columns):
    lines = [line for second in range(10) for line in (FIX.format(f"12000{second}"), "HEHDT,90,T", *bodies)]
    (log,) = shipgen.read_logs(
        make_ship(*filter(None, [actuators]), log={"columns": columns}), written(tmp_path, lines)
    )
    return {name: values[np.isfinite(values)][0] for name, values in log.parts[0].items()}


def test_twins_go_by_their_places_and_not_by_their_order(tmp_path):
    twins = [{"name": f"{kind}_{y + 1}", "kind": kind, "y": y} for kind in ("propeller", "rudder") for y in (1, -1)]
    found = controls(tmp_path, ["ERRPM,S,1,60,,A", "ERRPM,S,2,120,,A", "IIRSA,10,A,-20,A"], twins)
    assert [found[one["name"]] for one in twins] == pytest.approx([1, 2, np.radians(10), np.radians(-20)])


@pytest.mark.parametrize(
    "bodies", [["IIRSA,10,A,0.0,A"], ["$IIRSA,10,A,,V"], ["IIXDR,A,3,D,ROLL", "IIXDR,A,10,D,RUDDER"]]
)
def test_a_single_rudder(tmp_path, bodies):
    assert controls(tmp_path, ["ERRPM,S,0,60,,A", *bodies])["delta"] == pytest.approx(np.radians(10))


def test_numbered_thrusters_have_a_column_each(tmp_path):
    tunnels = [{"name": name, "kind": "tunnel"} for name in ("stern", "bow")]
    bodies = ["ERTRD,1,90.5,R,,V,", "ERTRD,2,-30,R,,V,", "ERTRD,3,99,V,,V,"]
    found = controls(tmp_path, bodies, tunnels)
    assert [found["bow"], found["stern"]] == pytest.approx([90.5 / 60, -0.5])
    assert controls(tmp_path, bodies[:1], tunnels[1:], bow="TRD:rpmresponse")["bow"] == 90.5
    with pytest.raises(ShipgenError, match=r"both TRD:1\.rpmresponse and TRD:2\.rpmresponse"):
        controls(tmp_path, bodies, tunnels[1:], bow="TRD:rpmresponse")


def test_a_refusal_names_the_sentences_that_were_dropped(tmp_path):
    with pytest.raises(ShipgenError, match="dropped 10 RSA sentences marked invalid"):
        controls(tmp_path, ["ERRPM,S,0,60,,A", "IIRSA,10,V,,V"])
