import gzip
import io
import tarfile
import tempfile
import zipfile

import numpy as np
import pytest
from same_run import assert_same_run, column, csv_bytes, run, sheets

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats import archives, sheet


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def gzipped(path, content):
    path.write_bytes(gzip.compress(content))
    return path


def test_gzip(tmp_path):
    assert assert_same_run(gzipped(tmp_path / "run.csv.gz", csv_bytes())).name == "run"


def test_zip_of_a_tree(tmp_path):
    members = {
        "day/nav.csv": csv_bytes(["t", "psi", "u", "v", "r"]),
        "day/orders.csv.gz": gzip.compress(csv_bytes(["t", "n", "delta"])),
        "day/events.csv": b"",
        "day/photo.jpg": b"\xff\xd8",
    }
    path = zipped(tmp_path / "trial.zip", members)
    found = sheets(path)
    assert [one.source for one in found] == [str(path / "day/nav.csv"), str(path / "day/orders.csv")]
    assert "events.csv" in found[0].notes[0]
    assert_same_run(path)


@pytest.mark.parametrize("name", ["run.csv.gz", "run.tar.gz"])
def test_a_cut_archive_gives_its_whole_rows(tmp_path, name):
    content = csv_bytes()
    if "tar" in name:
        member, packed = tarfile.TarInfo("run.csv"), io.BytesIO()
        member.size = len(content)
        with tarfile.open(fileobj=packed, mode="w") as archive:
            archive.addfile(member, io.BytesIO(content))
        content = packed.getvalue()
    path = gzipped(tmp_path / name, content)
    assert_same_run(path)
    path.write_bytes(path.read_bytes()[:-3000])
    found = sheets(path)
    delta = column(found, "delta")
    assert 200 < len(delta) < len(run())
    np.testing.assert_array_equal(delta, run()["delta"][: len(delta)])
    assert found[0].notes == (archives.CUT_SHORT,)


def test_a_cut_zip_is_named(tmp_path):
    path = zipped(tmp_path / "a.zip", {"run.csv": csv_bytes()})
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ShipgenError, match="cannot be unpacked"):
        sheets(path)


def test_size_is_limited_over_all_members(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_LOG_BYTES", len(csv_bytes()) + 10)
    with pytest.raises(ShipgenError, match="unpacked, it is over the limit"):
        sheets(zipped(tmp_path / "a.zip", {"a.csv": csv_bytes(), "b.csv": csv_bytes()}))


def test_errors_name_the_member(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_LOG_ROWS", 100)
    with pytest.raises(ShipgenError, match=r"a\.zip.run\.csv: 401 rows"):
        sheets(zipped(tmp_path / "a.zip", {"run.csv": csv_bytes()}))


def test_nesting_is_limited(tmp_path):
    content = csv_bytes()
    for _ in range(archives.MAX_DEPTH):
        content = gzip.compress(content)
    with pytest.raises(ShipgenError, match="inside each other"):
        sheets(gzipped(tmp_path / "a.gz", content))


def test_members_stay_in_the_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    path = zipped(tmp_path / "a.zip", {"../up.csv": csv_bytes(), str(tmp_path / "root.csv"): csv_bytes()})
    assert len(sheets(path)) == 2
    assert list(tmp_path.iterdir()) == [path]
