"""Kernels as shared libraries, built once and cached. cffi calls them, and releases the GIL during every call."""

import contextlib
import hashlib
import io
import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from shipgen.generator.common import ShipgenError, write_atomically
from shipgen.generator.common.cache import cache_folder, cache_key, cached_text, mark_used, prune
from shipgen.generator.physics.mmg_structure import Dynamics
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain import compiler

# The last is the population's in single precision.
Kind = Literal["simulator", "schedules", "controller", "figures", "filter", "sensitivity", "population", "ranking"]
COMPILERS = 3  # at once
_BUILDING: dict[Path, threading.Lock] = {}
_LOADED: dict[Path, ModuleType] = {}


def load_extension(kind: Kind, dynamics: Dynamics, flags: Sequence[str] = ()) -> ModuleType:
    """A module with cffi's `ffi` and `lib`."""
    all_flags = [*_flags(kind, dynamics), *flags]
    path = _place(kind, dynamics, all_flags)
    with _BUILDING.setdefault(path, threading.Lock()):
        if path not in _LOADED:
            if not _is_whole(path):
                _build(kernel_source(kind, dynamics), all_flags, path)
            _LOADED[path] = _opened(path, _bindings(kind, dynamics))
    return _LOADED[path]


@contextlib.contextmanager
def building_aside(kernels: Sequence[tuple[Kind, Dynamics]]) -> Iterator[None]:
    """Whoever loads one meanwhile waits. One that fails here is built again, and reported, where it is used."""

    def start(kind: Kind, dynamics: Dynamics) -> None:
        if not _is_whole(_place(kind, dynamics, _flags(kind, dynamics))):
            _bindings(kind, dynamics)
            compiling.submit(load_extension, kind, dynamics)

    # Printing holds Python, so it goes in turn. Builds under way are finished, so that they leave no folder behind.
    with ThreadPoolExecutor(COMPILERS) as compiling, ThreadPoolExecutor(1) as printing:
        started = [printing.submit(start, *kernel) for kernel in kernels]
        try:
            yield
        finally:
            for one in started:
                one.cancel()


def _place(kind: Kind, dynamics: Dynamics, flags: Sequence[str]) -> Path:
    """The key covers all that the source is made from, so that a hit needs neither sympy nor Jinja."""
    key = cache_key((_made_from(kind, dynamics), flags, compiler.fingerprint()))
    return cache_folder() / f"{dynamics.ship.name}_{kind}_{key}.so"


def kernel_source(kind: Kind, dynamics: Dynamics) -> str:
    def generate() -> str:
        from shipgen.generator.printers import filter_kernel, kernels, portable_c, schedule_kernel

        if kind == "simulator":
            return portable_c.simulator_source(dynamics)
        if kind == "controller":
            return portable_c.controller_source(dynamics)
        if kind == "schedules":
            return schedule_kernel.schedule_source(dynamics)
        if kind == "figures":
            return schedule_kernel.figures_source(dynamics)
        assert isinstance(dynamics, Structure)
        if kind == "filter":
            return filter_kernel.filter_source(dynamics)
        if kind == "sensitivity":
            return kernels.sensitivity_source(dynamics)
        return kernels.population_source(dynamics, "float" if kind == "ranking" else "double")

    return cached_text(_made_from(kind, dynamics), generate)


def _bindings(kind: Kind, dynamics: Dynamics) -> str:
    """Python that declares the entry points to cffi, so that a later load parses no C."""

    def generate() -> str:
        import cffi

        source, builder, text = kernel_source(kind, dynamics), cffi.FFI(), io.StringIO()
        builder.cdef(source.partition("/* Entry points */")[2].partition("/* End of entry points */")[0])
        builder.set_source("kernel", None, compiler_verbose=0)
        builder.emit_python_code(text)
        return text.getvalue()

    return cached_text(("bindings", _made_from(kind, dynamics)), generate)


def _made_from(kind: Kind, dynamics: Dynamics) -> tuple[object, ...]:
    """Tables that no kernel is printed from are left out, so that any new one counts."""
    unprinted: dict[str, Any] = dict.fromkeys(
        ("format", "description", "sensor", "units", "model", "log", "penalty", "trials"), True
    )
    ship = dynamics.ship.model_dump_json(exclude=unprinted | {"input": {"__all__": {"usual"}}})
    return kind, ship, dynamics.parameter_names, dynamics.conditions if isinstance(dynamics, Structure) else None


def _flags(kind: Kind, dynamics: Dynamics) -> list[str]:
    """Most kernels run for no longer than they take to compile, so they get only those of gcc's passes that pay."""
    quick = ["-O1", "--param=max-combine-insns=2", "-fexpensive-optimizations", "-fno-dse", "-fno-tree-dse"]
    ordered = [
        *quick,
        "-fschedule-insns",
        "-fsched-pressure",
        "-fassociative-math",
        "-fno-signed-zeros",
        "-fno-trapping-math",
    ]
    by_kind = {
        "simulator": quick,
        "sensitivity": quick,
        "filter": ordered,
        "schedules": ordered,
        "figures": ordered,
        "controller": [*ordered, "-finline-functions"],
    }
    level = by_kind.get(kind, ["-O2"]) if isinstance(dynamics, Structure) else quick
    level = level if compiler.is_gcc() else ["-O1" if kind == "sensitivity" else "-O2"]
    for_vectors = ["-ffp-contract=fast", *compiler.native_flags()] if kind != "simulator" else []
    return [*level, "-fno-math-errno", *for_vectors]


def _is_whole(path: Path) -> bool:
    """Loading a library that was cut short kills the process, so a digest beside each is checked first."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest().encode() == _seal(path).read_bytes()
    except OSError:
        return False


def _seal(path: Path) -> Path:
    return path.with_suffix(".sha256")


def _opened(path: Path, bindings: str) -> ModuleType:
    module: Any = ModuleType(path.stem)
    module.__file__ = str(path)
    exec(bindings, vars(module))  # cffi's own text, from our declarations
    try:
        module.lib = module.ffi.dlopen(str(path))
    except OSError as error:
        raise ShipgenError(
            f"The compiled kernel will not load ({error}). Check that CC and SHIPGEN_CFLAGS build for this machine, "
            "and that SHIPGEN_CACHE is on a disk that allows programs to run."
        ) from None
    mark_used(path)
    mark_used(_seal(path))
    return module


def _build(source: str, flags: Sequence[str], path: Path) -> None:
    """Built aside and renamed, so parallel or killed builds leave no lock and no half file."""
    command = [*compiler.command(), *flags, *compiler.shared_library_flags(), "kernel.c", "-lm"]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".building-") as folder:
            Path(folder, "kernel.c").write_text(source)
            compiler.run([*command, "-o", path.name], Path(folder))
            built = Path(folder, path.name)
            write_atomically(_seal(path), hashlib.sha256(built.read_bytes()).hexdigest(), private=True)
            os.replace(built, path)
        prune()
    except OSError as error:
        raise ShipgenError(
            f"{path.parent}: cannot build here ({error.strerror}). Set SHIPGEN_CACHE to a writable folder."
        ) from None
