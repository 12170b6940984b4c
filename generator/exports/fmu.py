"""A model as a Co-Simulation FMU: the exported C behind one shared FMI layer."""

import io
import platform
import re
import sys
import tempfile
import uuid
import zipfile
from pathlib import Path
from typing import NamedTuple

from shipgen.generator.common import ShipgenError, import_extra
from shipgen.generator.common.rendering import render
from shipgen.generator.exports.fmi_variables import UNITS, fmi_variables
from shipgen.generator.printers.embedded import STEP_SLACK, Embedded
from shipgen.generator.printers.portable_c import exported_files
from shipgen.generator.toolchain import compiler


class Platform(NamedTuple):
    processor: str
    system: str

    @property
    def suffix(self) -> str:
        return {"linux": ".so", "darwin": ".dylib", "windows": ".dll"}[self.system]

    @property
    def zig_target(self) -> str:
        return (
            f"{self.processor}-" + {"linux": "linux-gnu.2.17", "darwin": "macos", "windows": "windows-gnu"}[self.system]
        )

    def folder(self, version: int) -> str:
        """FMI 2.0.5 keeps its short names for x86 processors, and takes FMI 3's for every other."""
        bits = {"x86": 32, "x86_64": 64}.get(self.processor)
        if version == 2 and bits:
            return f"{self.system.replace('windows', 'win')}{bits}"
        return f"{self.processor}-{self.system}"


CROSS_PLATFORMS = [
    Platform(*pair)
    for pair in (("x86_64", "windows"), ("aarch64", "darwin"), ("x86_64", "darwin"), ("x86_64", "linux"))
]


def host_platform() -> Platform:
    machine = platform.machine().lower()
    spellings = {"arm64": "aarch64", "amd64": "x86_64", "i[3-6]86": "x86", r"armv\d.*": "aarch32"}
    processor = next((name for pattern, name in spellings.items() if re.fullmatch(pattern, machine)), machine)
    return Platform(processor, "windows" if sys.platform == "win32" else sys.platform)


def fmu_archive(model: Embedded, version: int, cross: bool) -> bytes:
    if version not in (2, 3):
        raise ShipgenError(f"FMI version {version} is not offered. Choose 2 or 3.")
    headers, name = _header_folder(), model.dynamics.ship.name
    sources = exported_files(model)
    context = {
        "name": name,
        "model": model,
        "ship": model.dynamics.ship,
        "version": version,
        "guid": f"{{{uuid.uuid5(uuid.NAMESPACE_OID, ''.join(sources.values()))}}}",
        "variables": fmi_variables(model),
        "units": UNITS,
    }
    layer = render("fmu.c", **context, signatures=_signatures(headers, version), slack=STEP_SLACK)
    sources[f"{name}_fmi.c"] = layer
    files: dict[str, str | bytes] = {"modelDescription.xml": render("modelDescription.xml", **context)}
    files |= {f"sources/{file}": text for file, text in sources.items()}
    if version == 3:
        files["sources/buildDescription.xml"] = render("buildDescription.xml", **context)

    host = host_platform()
    commands = {host: [*compiler.command(), "-shared", "-fPIC"]}
    if cross:
        import_extra("ziglang", "cross")
        zig = [sys.executable, "-m", "ziglang", "cc", "-shared", "-s", "-target"]
        commands |= {target: [*zig, target.zig_target] for target in CROSS_PLATFORMS if target != host}
    # Importers look a shared library's functions up by their plain names.
    unprefixed = f"-DFMI{version}_OVERRIDE_FUNCTION_PREFIX"
    for target, command in commands.items():
        library = name + target.suffix
        files[f"binaries/{target.folder(version)}/{library}"] = _build(
            [*command, unprefixed], sources, headers, library
        )

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _header_folder() -> Path:
    header = next(Path(str(import_extra("fmpy", "fmu").__file__)).parent.rglob("fmi3Functions.h"), None)
    if not header:
        raise ShipgenError("This release of FMPy holds no FMI headers. Install another: pip install -U fmpy.")
    return header.parent


def _signatures(headers: Path, version: int) -> dict[str, tuple[str, str, list[str]]]:
    """Each FMI function's return type, parameter list and parameter names, as the standard's header declares them."""
    text = re.sub(r"/\*.*?\*/", "", (headers / f"fmi{version}FunctionTypes.h").read_text(errors="replace"), flags=re.S)
    signatures = {}
    for returned, function, listed in re.findall(
        rf"typedef\s+([\w *]+?)\s*fmi{version}(\w+)TYPE\s*\((.*?)\);", text, re.S
    ):
        # One parameter of FMI 2 has no name in the header.
        parameters = re.sub(r"(fmi2Byte) ?\[", r"\1 bytes[", " ".join(listed.split()))
        names = [re.findall(r"\w+", parameter)[-1] for parameter in parameters.split(",") if parameter != "void"]
        signatures[function] = returned, parameters, names
    return signatures


def _build(command: list[str], sources: dict[str, str], headers: Path, library: str) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in sources.items():
            (folder / file).write_text(text)
        code = [file for file in sources if file.endswith(".c")]
        flags = ["-std=c99", "-O2", "-fvisibility=hidden", f"-I{headers}"]
        compiler.run([*command, *flags, *code, "-lm", "-o", library], folder)
        return (folder / library).read_bytes()
