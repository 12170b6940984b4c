import sys

import pytest
from support import make_ship

from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.toolchain import extension
from shipgen.generator.toolchain.aside import building_aside


@pytest.mark.parametrize(("python", "built_here"), [(sys.executable, 0), ("false", 1), ("no such program", 1)])
def test_a_kernel_is_built_here_only_if_the_other_process_fails(tmp_path, monkeypatch, python, built_here):
    builds, build = [], extension._build
    monkeypatch.setenv("SHIPGEN_CACHE", str(tmp_path))
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(extension, "_build", lambda *arguments: builds.append(build(*arguments)))
    kernel = "simulator", MmgStructure(make_ship())
    with building_aside([kernel]):
        assert extension.load_extension(*kernel).lib.boat_estimator_init
    assert len(builds) == built_here
