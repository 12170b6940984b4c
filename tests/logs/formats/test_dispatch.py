import numpy as np
import pytest
from same_run import assert_same_run, column, csv_bytes, run, sheets

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats.detection import format_of
from shipgen.logs.formats.sheet import NoRows
from shipgen.logs.formats.sources import list_sources


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"t,u\n0,1\n", "text"),
        ("t,u\n0,1\n".encode("utf-16"), "text"),
        (b"t,u,v,r,raw\n" + b'0,1,2,3,"$HEHDT,0.0,T*2F"\n' * 5, "text"),
        (b"0.0,T*2F\n$HEHDT,0.0,T*2F\n", "nmea"),
        (b"FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n", "dataflash"),
        (b"\xa3\x95\x80\x80Y", "dataflash"),
        (b"ULog\x01\x12\x35\x01", "ulog"),
        (b"\0\x06\0\0\0\0\0\0\xfd", "mavlink"),
        (b"2025-01-01T12:00:00.000Z,2,127250,1,255,8,ff,10,27,ff\n", "nmea2000"),
        (b"(1735732800.1) can0 09F11201#FF1027FF\n", "nmea2000"),
        (b"%%%%\n%% LOG FILE: a\n%% LOGSTART 1\n", "moos"),
        (b"#ROSBAG V2.0\n", "bag"),
        (b"\x89MCAP0\r\n", "bag"),
        (b"\x1f\x8b\x08", "gzip"),
    ],
)
def test_content_decides(tmp_path, content, kind):
    assert format_of(write(tmp_path / "run.log", content)) == kind


def test_text_named_as_a_workbook_is_text(tmp_path):
    assert_same_run(write(tmp_path / "run.xls", csv_bytes()))


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("a.dat", b"\xd0\xcf\x11\xe0\xa1", "Excel"),
        ("a.ods", b"PK\x03\x04\0", "OpenDocument"),
        ("a.blf", b"LOGG\0", "NMEA 2000"),
        ("a.tdms", b"TDSm\x0e\0", "TDMS"),
        ("a.nc", b"CDF\x01\0", "netCDF"),
        ("a.zip", b"Rar!\x1a\x07\0", "RAR"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c", "7z"),
    ],
)
def test_unread_formats_are_named(tmp_path, name, content, what):
    with pytest.raises(ShipgenError, match=what) as caught:
        sheets(write(tmp_path / name, content))
    assert not isinstance(caught.value, NoRows)


def test_a_folder_of_unread_files_names_their_format(tmp_path):
    write(tmp_path / "a.tdms", b"TDSm")
    with pytest.raises(ShipgenError, match="TDMS"):
        list_sources(tmp_path)


@pytest.mark.parametrize("content", [b"", b"\n\n", b"t,u\n", b"t,u\nnone,yet\n"])
def test_no_rows(tmp_path, content):
    with pytest.raises(NoRows):
        sheets(write(tmp_path / "events.csv", content))


def test_a_bag_folder_is_one_source(tmp_path):
    for name in (
        "bag/metadata.yaml",
        "bag/bag_0.db3",
        "bag/bag_1.db3",
        "a.BIN",
        "b.mat",
        "c.csv.gz",
        "d.mcap",
        "e.png",
    ):
        write(tmp_path / name, b"")
    assert [path.name for path in list_sources(tmp_path)] == ["a.BIN", "b.mat", "bag", "c.csv.gz", "d.mcap"]
    assert list_sources([tmp_path / "bag", tmp_path / "bag/metadata.yaml"]) == [tmp_path / "bag"]


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize(
    "cell",
    ['"({}, {})"', "[{}, {}]", "\"array('f', [{}, {}])\"", "[ {}  {}]", '"(np.float64({}), np.float64({}))"'],
)
def test_tuples_are_columns(tmp_path, cell, delimiter):
    rows = [["t", "orders", "u", "v", "r"]]
    rows += [[row.t, cell.format(row.n, row.delta), row.u, row.v, row.r] for row in run().itertuples()]
    path = write(tmp_path / "run.csv", "\n".join(delimiter.join(map(str, row)) for row in rows).encode())
    assert_same_run(path, ["u", "r", "n", "delta"], n="orders[0]", delta={"column": 3})


def test_short_tuples_leave_cells_empty(tmp_path):
    found = sheets(write(tmp_path / "a.csv", b't,a [rpm],b\n0,[],7\n1,"(1,)",8\n2,"(2, 3)",9\n'))
    np.testing.assert_array_equal(column(found, "a[1] [rpm]"), [np.nan, np.nan, 3])
    np.testing.assert_array_equal(column(found, "b"), [7, 8, 9])


def test_brackets_in_a_header_are_no_tuples(tmp_path):
    (sheet,) = sheets(write(tmp_path / "a.csv", b"t,n [1],x[0]\n0,1,2\n1,2,3\n"))
    assert sheet.headers == ["t", "n [1]", "x[0]"]


@pytest.mark.parametrize("remark", ["buoy (3)", '"passed (1, 2)"', "leg [2] begins", "(3)"])
def test_brackets_in_a_remark_are_no_tuples(tmp_path, remark):
    (sheet,) = sheets(write(tmp_path / "a.csv", f"t,remark,u\n0,{remark},2\n1,,3\n".encode()))
    assert sheet.headers == ["t", "remark", "u"]
    assert sheet.texts(1)[0] == remark.strip('"')
