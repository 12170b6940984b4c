import sys

import numpy as np
import pytest
from recordings import assert_same_motion, standard, voyage, write_dataflash

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats.dataflash import read_dataflash

pytest.importorskip("pymavlink", reason="the extra 'ardupilot' is not installed")

COLUMNS = {
    "n": {"column": "RCOU:C3", "offset": -1500, "scale": 1 / 40},
    "delta": {"column": "RCOU:C1", "offset": -1500, "scale": 1 / 500},
}


@pytest.fixture(scope="module")
def frame():
    return voyage()


@pytest.fixture(params=["run.BIN", "run.log"])
def path(request, tmp_path, frame):
    return write_dataflash(tmp_path / request.param, frame)


def test_a_log_reads_as_its_csv(path, frame):
    assert_same_motion(path, COLUMNS, frame, 1e-3)


def test_instances_fixes_and_wind(path):
    sheets = read_dataflash(path)
    assert {"GPS", "GPS[1]", "XKF1", "XKF1[1]", "ESC[1]"} <= {sheet.topic for sheet in sheets}
    assert not sheets[0].notes
    assert standard(sheets, "GPS[1]") == {}
    np.testing.assert_allclose(standard(sheets, "GPS")["lat"][:2], [np.nan, np.pi / 3], atol=1e-6)
    assert standard(sheets, "ATT")["psi"][0] == pytest.approx(0.3, abs=1e-3)
    wind = {name: values[0] for name, values in standard(sheets, "WIND").items()}
    assert wind == {"apparent_wind_speed": 3, "apparent_wind_from": -np.pi / 2, "wind_speed": 2, "wind_from": np.pi}


def test_a_truncated_log_gives_what_it_holds(path, frame, capfd):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 1])
    sheets = read_dataflash(path)
    r = standard(sheets, "IMU")["r"]
    assert 150 < len(r) < 250
    np.testing.assert_allclose(r, frame.r[: len(r)], atol=1e-7)
    assert "truncated" in sheets[0].notes[0]
    assert capfd.readouterr() == ("", "")


def test_reading_goes_on_after_damage(tmp_path, frame):
    path = write_dataflash(tmp_path / "run.BIN", frame)
    data = path.read_bytes()
    path.write_bytes(data[:9000] + b"\x01" * 77 + data[9100:])
    assert len(standard(read_dataflash(path), "IMU")["r"]) >= len(frame) - 2


@pytest.mark.parametrize("start", [b"", b"\xa3\x95\x80", b"FMT, 1, 2,"])
@pytest.mark.parametrize(
    "rest", [b"", bytes(5000), np.random.default_rng(0).bytes(5000)], ids=["none", "zero", "noise"]
)
def test_garbage_is_named(tmp_path, start, rest):
    (tmp_path / "junk.BIN").write_bytes(start + rest)
    with pytest.raises(ShipgenError, match=r"junk\.BIN.*Download"):
        read_dataflash(tmp_path / "junk.BIN")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymavlink.DFReader", None)
    with pytest.raises(ShipgenError, match="extra 'ardupilot'"):
        read_dataflash(tmp_path / "run.BIN")
