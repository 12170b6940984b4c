"""All that `shipgen compile` writes for a ship."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from shipgen.generator.common import write_together
from shipgen.generator.common.cache import cached_text
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import Kind, kernel_source, load_extension


def terms_document(structure: Structure) -> dict[str, Any]:
    return structure.spelled_terms | {"parameters": len(structure.parameter_names)}


def write_build_folder(structure: Structure, folder: Path) -> None:
    """The terms, the portable C that takes a parameter vector, and each kernel's source and extension."""

    def portable() -> str:
        from shipgen.generator.printers.portable_c import parametric_files

        return json.dumps(parametric_files(structure))

    kinds: tuple[Kind, ...] = ("population", "sensitivity", "simulator")
    with ThreadPoolExecutor(len(kinds)) as pool:
        building = [pool.submit(load_extension, kind, structure) for kind in kinds]
        sources = {f"kernels/{kind}.c": kernel_source(kind, structure) for kind in kinds}
        made_from = "portable", structure.ship.model_dump_json(), structure.parameter_names
        files: dict[str, str | bytes] = sources | json.loads(cached_text(made_from, portable))
        libraries = [Path(str(module.result().__file__)) for module in building]
    files |= {f"kernels/{library.name}": library.read_bytes() for library in libraries}
    files["terms.json"] = json.dumps(terms_document(structure), indent=1) + "\n"
    write_together({folder / name: content for name, content in files.items()})
    for kind in kinds:
        for stale in folder.glob(f"kernels/{structure.ship.name}_{kind}_*.so"):
            if f"kernels/{stale.name}" not in files:
                stale.unlink(missing_ok=True)
