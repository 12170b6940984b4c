"""The benchmark has more seeds, and the times."""

import pytest

for library in ("h5py", "openpyxl", "pyarrow"):
    pytest.importorskip(library)

from damage import damaged, samples  # noqa: E402
from same_run import sheets  # noqa: E402

import shipgen  # noqa: E402


def test_a_damaged_table_is_read_or_refused(tmp_path):
    (tmp_path / "whole").mkdir()
    refused = 0
    for path in (own for own in samples(tmp_path / "whole") if own.parent == tmp_path / "whole"):
        for seed in range(60 if path.name == "plain.mat" else 12):
            (copy := tmp_path / path.name).write_bytes(damaged(path.read_bytes(), seed))
            try:
                assert any(map(len, sheets(copy)))
            except shipgen.ShipgenError as error:
                refused += path.name in str(error)
    assert refused > 30
