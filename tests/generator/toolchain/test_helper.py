import os
import sys

import pytest
from support import make_ship

from shipgen.generator.common.helper import aside, helping
from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.toolchain import extension


@pytest.mark.parametrize(("python", "built_here"), [(sys.executable, 0), ("false", 1), ("no such program", 1)])
def test_a_kernel_is_built_here_only_if_the_other_process_fails(tmp_path, monkeypatch, python, built_here):
    builds, build = [], extension._build
    monkeypatch.setenv("SHIPGEN_CACHE", str(tmp_path))
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(extension, "_build", lambda *arguments: builds.append(build(*arguments)))
    kernel = "simulator", MmgStructure(make_ship())
    with helping(process=True):
        extension.build_aside(*kernel)
        assert extension.load_extension(*kernel).lib.boat_estimator_init
    assert len(builds) == built_here


def test_the_process_outlives_jobs_that_print_fail_or_cannot_be_sent_and_ends_with_its_block():
    with helping(process=True):
        aside(print, "noise")()
        with pytest.raises(ZeroDivisionError):
            aside(divmod, 1, 0)()
        assert aside(lambda: os.getpid())() == os.getpid()
        with helping():
            other = aside(os.getpid)()
    assert other != os.getpid() == aside(os.getpid)()
    with pytest.raises(ProcessLookupError):
        os.kill(other, 0)
