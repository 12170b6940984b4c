"""Commands that generate code: terms, compile and export."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from shipgen.cli.arguments import (
    BUILD,
    AsJson,
    BuildFolder,
    ModelFile,
    Replace,
    Settings,
    ShipFile,
    remember_ship,
)
from shipgen.cli.loading import load_with_inputs
from shipgen.cli.output import say


def terms(ship_file: ShipFile, as_json: AsJson = False) -> None:
    """Show the equations of a ship's model."""
    import textwrap

    from shipgen.generator.ship.description import load_ship
    from shipgen.generator.terms.derive import derive
    from shipgen.generator.toolchain.build_folder import terms_document

    ship = load_ship(ship_file)
    structure = derive(ship)
    if as_json:
        return say(json.dumps(terms_document(structure), indent=1))
    say(f"{ship.name}: {structure.label}, {len(structure.parameter_names)} parameters")
    for axis, spelled in structure.spelled_terms.items():
        joined = " + ".join(f"[{term}]".replace(" ", "\0") for term in spelled) + " + wind" * bool(ship.wind)
        say(f"\n{axis}, {len(spelled)} terms, each with its own coefficient:")
        text = textwrap.fill(joined, 100, initial_indent="  ", subsequent_indent="  ", break_long_words=False)
        say(text.replace("\0", " "))
    if structure.conditions:
        say("\nEach submodel has its own coefficients (angles in degrees):")
        say("\n".join(f"  @{number}  {label}" for number, label in enumerate(structure.submodel_labels, 1)))
    for declared in ship.force or ():
        say(f"\nThe declared force {declared.name}:")
        for key, text in (declared.let | {"X": declared.X, "Y": declared.Y, "N": declared.N}).items():
            say(f"  {key} = {text}")
    if None in (ship.model.terms, ship.model.order, ship.model.submodels):
        say("\nThe ship file leaves the structure open, so 'identify' fits a physical core, corrected by such terms.")


def compile(ship_file: ShipFile, output: BuildFolder = None, force: Replace = False) -> None:
    """Derive a ship's terms, write its C and compile its kernels."""
    from shipgen.generator.ship.description import find_example, load_ship
    from shipgen.generator.terms.derive import derive
    from shipgen.generator.toolchain.build_folder import write_build_folder

    structure = derive(load_ship(ship_file))
    name = structure.ship.name
    folder = output or BUILD / name
    write_build_folder(structure, folder)
    remember_ship(find_example(ship_file))
    say(f"{name}: {structure.label}, {len(structure.parameter_names)} parameters")
    say(f"Wrote terms.json, {name}.c, {name}.h and kernels/ to {folder}")


def export(
    model_file: ModelFile,
    output: Annotated[Path, Option("--output", "-o", metavar="PATH", help="A folder for c; a file for the others.")],
    format: Annotated[str, Option(metavar="c|fmu|casadi|web")] = "c",
    single: Annotated[bool, Option("--single", help="c: use float, not double.")] = False,
    fmi: Annotated[int, Option(metavar="2|3", help="fmu: the FMI version.")] = 2,
    cross: Annotated[bool, Option("--cross", help="fmu: add binaries for Windows, macOS and Linux.")] = False,
    smoothing: Annotated[float, Option(help="casadi: blend submodels and moduli over this share, such as 0.02.")] = 0.0,
    settings: Settings = None,
    force: Replace = False,
) -> None:
    """Write a model as C, an FMU, a CasADi module, or a web page to sail her in."""
    from shipgen import exports
    from shipgen.generator.model.phrases import SYNTHETIC

    model = load_with_inputs(model_file, settings)
    for path in exports.export(model, format, output, single=single, fmi=fmi, cross=cross, smoothing=smoothing):
        say(f"Wrote {path}")
    if model.synthetic:
        say(SYNTHETIC)
