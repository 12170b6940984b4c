import struct

import numpy as np
import pytest
from buses import EPOCH, N2K_FORMS, nmea2000, tlog
from recordings import voyage, write_dataflash
from support import make_ship
from test_nmea import FIX, written

import shipgen
from shipgen.logs.formats.tables import open_sheets
from shipgen.logs.init.guess import guess_ship, ship_file

DRAFT = 0.25
TABLES = {"hull": {"length": 3.0, "mass": 200.0, "draft": DRAFT}, "input": [{"name": "water", "kind": "depth"}]}
SHIP = make_ship(**TABLES)


def with_sentence(tmp_path, body):
    pytest.importorskip("pynmeagps")
    others = "HEHDT,90,T", "IIRSA,5,A,,V", "IIRPM,S,0,600,,A"
    return written(tmp_path, [line for second in range(10) for line in (FIX.format(f"12000{second}"), *others, body)])


def depth_in(path, ship=SHIP):
    """With whether the transducer's place was assumed."""
    (log,) = shipgen.read_logs(ship, path)
    return np.nanmedian(log.parts[0]["water"]), any("transducer at her keel" in note for note in log.notes)


@pytest.mark.parametrize(
    ("body", "depth", "assumed"),
    [
        ("SDDPT,3.0,0.4,", 3.4, False),
        ("SDDPT,3.0,-0.1,", 2.9 + DRAFT, True),
        ("SDDPT,3.0,,", 3.0 + DRAFT, True),
        ("SDDBT,9.8,f,3.0,M,1.6,F", 3.0 + DRAFT, True),
        ("SDDBK,9.8,f,3.0,M,1.6,F", 3.0 + DRAFT, True),
        ("SDDBS,9.8,f,3.0,M,1.6,F", 3.0, False),
    ],
)
def test_nmea_depths_count_from_the_surface(tmp_path, body, depth, assumed):
    assert depth_in(with_sentence(tmp_path, body)) == (pytest.approx(depth), assumed)


def test_an_entry_gives_the_transducers_true_depth(tmp_path):
    ship = make_ship(**TABLES, log={"columns": {"water": {"column": "DBT:@sounding", "offset": 0.1}}})
    assert depth_in(with_sentence(tmp_path, "SDDBT,9.8,f,3.0,M,1.6,F"), ship) == (pytest.approx(3.1), False)


def test_init_offers_a_logged_depth(tmp_path):
    assert '# kind = "depth"' in ship_file(guess_ship([with_sentence(tmp_path, "SDDPT,3.0,0.4,")]), "boat")


@pytest.mark.parametrize(("offset", "depth"), [(400, 3.4), (-100, 2.9 + DRAFT), (32767, 3.0 + DRAFT)])
def test_nmea_2000(tmp_path, offset, depth):
    pytest.importorskip("nmea2000")
    form, frame = next(iter(N2K_FORMS)), voyage()
    data = struct.pack("<BIhB", 0, 300, offset, 255)
    soundings = "".join(N2K_FORMS[form](EPOCH + 6390 + t, 128267, 35, data) + "\n" for t in frame.t)
    (path := tmp_path / "run.log").write_bytes(nmea2000(frame, form) + soundings.encode())
    assert depth_in(path)[0] == pytest.approx(depth)


def sounding_in(path):
    (sheet,) = (sheet for sheet in open_sheets(path, SHIP.log) if "sounding" in sheet.standard)
    return sheet.numbers([sheet.standard["sounding"]])[:, 0]


def test_ardupilot_gives_soundings(tmp_path):
    dialect = pytest.importorskip("pymavlink.dialects.v20.ardupilotmega")
    link = dialect.MAVLink(None, 1, 1)
    messages = (link.water_depth_encode(5000 + 100 * n, 0, n != 1, 0, 0, 0, 0, 0, 0, 3.0, 10) for n in range(3))
    soundings = (struct.pack(">Q", EPOCH * 10**6 + n * 10**5) + one.pack(link) for n, one in enumerate(messages))
    (path := tmp_path / "run.tlog").write_bytes(tlog(voyage()) + b"".join(soundings))
    assert sounding_in(path) == pytest.approx([3, np.nan, 3], nan_ok=True)

    path = write_dataflash(tmp_path / "run.log", voyage())
    with path.open("a") as file:
        file.write("FMT, 250, 16, DPTH, QBf, TimeUS,I,Depth\nDPTH, 5000000, 0, 2.5\nDPTH, 5100000, 0, 2.75\n")
    assert sounding_in(path) == pytest.approx([2.5, 2.75])
