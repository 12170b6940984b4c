import shutil
import zipfile

import pytest
from exporting import MODEL
from support import run, tool

import shipgen
from shipgen.generator.exports import fmu

fmpy = pytest.importorskip("fmpy")
HOST = """#include <stdio.h>
const char *boat_fmi{0}GetVersion(void), *esso_osaka_fmi{0}GetVersion(void);
int main(void) {{ printf("%s %s", boat_fmi{0}GetVersion(), esso_osaka_fmi{0}GetVersion()); }}"""


@pytest.mark.slow
@pytest.mark.parametrize("version", [2, 3])
def test_the_sources_of_two_ships_link_into_one_program(tmp_path, version):
    for model in (MODEL, shipgen.load_model("esso_osaka")):
        fmpy.extract(*shipgen.export(model, "fmu", tmp_path, fmi=version), tmp_path)
    for header in fmu._header_folder().glob("fmi*.h"):
        shutil.copy(header, tmp_path)
    # FMPy has cut the prefix out of its copy of FMI 2's header.
    header = tmp_path / "fmi2Functions.h"
    prefixing = """#define JOIN(a, b) a##b
    #define EXPAND(a, b) JOIN(a, b)
    #define fmi2FullName(name) EXPAND(FMI2_FUNCTION_PREFIX, name)"""
    header.write_text(header.read_text().replace("#define fmi2FullName(name) name", prefixing))
    (tmp_path / "host.c").write_text(HOST.format(version))
    strict = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    run(tool("cc"), *strict, "-I.", "host.c", *tmp_path.glob("sources/*.c"), "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out").stdout == f"{version}.0 {version}.0"

    own = f"-DFMI{version}_FUNCTION_PREFIX=own_"
    run("cc", *strict, "-I.", own, "-c", "sources/boat_fmi.c", cwd=tmp_path)
    assert f"own_fmi{version}DoStep" in run(tool("nm"), "boat_fmi.o", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("machine", "version", "folders"),
    [
        ("aarch64", 2, "aarch64-linux aarch64-darwin darwin64 linux64 win64"),
        ("armv7l", 2, "aarch32-linux aarch64-darwin darwin64 linux64 win64"),
        ("i686", 2, "linux32 aarch64-darwin darwin64 linux64 win64"),
        ("x86_64", 3, "aarch64-darwin x86_64-darwin x86_64-linux x86_64-windows"),
    ],
)
def test_each_binary_lies_in_its_processors_folder(tmp_path, monkeypatch, machine, version, folders):
    pytest.importorskip("ziglang")
    monkeypatch.setattr(fmu.platform, "machine", lambda: machine)
    monkeypatch.setattr(fmu.sys, "platform", "linux")
    monkeypatch.setattr(fmu, "_build", lambda command, *_: " ".join(command).encode())
    with zipfile.ZipFile(*shipgen.export(MODEL, "fmu", tmp_path, fmi=version, cross=True)) as archive:
        commands = {path.split("/")[1]: archive.read(path) for path in archive.namelist() if "binaries/" in path}
    assert set(commands) == set(folders.split())
    assert b"aarch64-macos" in commands["aarch64-darwin"]
    assert b"x86_64-macos" in commands["darwin64" if version == 2 else "x86_64-darwin"]
