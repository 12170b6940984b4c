import sys

import numpy as np
import pytest
from same_run import assert_same_run, column, run, sheets
from scipy.io import savemat
from support import data_path

from shipgen.generator.common.errors import ShipgenError
from shipgen.logs.formats import archives


def vectors(names=None, step=1):
    return {name: run()[name].to_numpy()[::step] for name in names or run()}


def saved(tmp_path, variables, **options):
    savemat(tmp_path / "run.mat", variables, **options)
    return tmp_path / "run.mat"


def saved_as_hdf5(tmp_path, variables):
    h5py = pytest.importorskip("h5py", reason="version 7.3 needs the extra 'mat'")
    path = tmp_path / "run.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            file.create_dataset(name, data=np.atleast_2d(value).T).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("title", data=np.ones((400, 1), "u2")).attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    return path


@pytest.mark.parametrize("options", [{}, {"do_compression": True, "oned_as": "column"}, {"format": "4"}])
def test_vectors(tmp_path, options):
    assert_same_run(saved(tmp_path, vectors() | {"title": "trial", "mass": 200.0}, **options))


@pytest.mark.parametrize("by_rows", [False, True])
@pytest.mark.parametrize("save", [saved, saved_as_hdf5])
def test_matrix(tmp_path, save, by_rows):
    path = save(tmp_path, {"data": run().to_numpy().T if by_rows else run().to_numpy()})
    assert_same_run(path, **{name: {"column": number} for number, name in enumerate(run(), 1)})


def test_matrix_beside_vectors(tmp_path):
    variables = vectors(["t", "psi", "n", "delta"]) | {"nu": run()[["u", "v", "r"]].to_numpy(), "gains": np.eye(3)}
    assert_same_run(saved(tmp_path, variables), u="nu[0]", v="nu[1]", r="nu[2]")


@pytest.mark.parametrize("step", [1, 2])
def test_structs_keep_their_own_time(tmp_path, step):
    nav, orders = ["psi", "u", "v", "r"], ["n", "delta"]
    path = saved(tmp_path, {"log": {"nav": vectors(["t", *nav]), "orders": vectors(["t", *orders], step)}})
    assert len(sheets(path)) == 2
    assert_same_run(path, **{name: f"log.{'nav' if name in nav else 'orders'}.{name}" for name in nav + orders})


def test_a_struct_for_each_sample(tmp_path):
    assert_same_run(saved(tmp_path, {"s": run().to_records(index=False)}), **{name: f"s.{name}" for name in run()})


def test_version_7_3(tmp_path, monkeypatch):
    path = saved_as_hdf5(tmp_path, {name.replace("delta", "helm/angle"): v for name, v in vectors().items()})
    assert_same_run(path, delta="helm.angle")
    assert "title" not in sheets(path)[0].headers
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ShipgenError, match="extra 'mat'"):
        sheets(path)


def test_a_cut_file_gives_its_whole_variables(tmp_path):
    path = saved(tmp_path, vectors())
    path.write_bytes(path.read_bytes()[:-100])
    found = sheets(path)
    np.testing.assert_array_equal(column(found, "n"), run()["n"])
    assert "cut short" in found[0].notes[0]


def test_size_is_limited_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_LOG_BYTES", 100_000)
    with pytest.raises(ShipgenError, match="over the limit"):
        sheets(saved(tmp_path, {"data": np.zeros((10_000, 3))}, do_compression=True))


def test_cybership():
    (sheet,) = sheets(next(data_path("cybership/raw").glob("*.mat")))
    assert (len(sheet), sheet.width) == (7515, 23)
