"""The command that gives a model in a reduced form."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from shipgen.cli.arguments import AsJson, ModelFile, Replace, Settings
from shipgen.cli.loading import load_with_inputs
from shipgen.cli.output import say, say_json, warn
from shipgen.generator.common import wrapped


def coefficients(
    model_file: ModelFile,
    form: Annotated[
        str,
        Option(metavar="FORM", help="mmg (low speed), mmg-standard, fossen, nomoto, gazebo, vrx, ardupilot or px4."),
    ],
    speed: Annotated[float | None, Option(metavar="M/S", help="For nomoto, or an autopilot's cruise.")] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The form's own file where it has one, else JSON.")
    ] = None,
    force: Replace = False,
) -> None:
    """Give a model as another simulator's coefficients, or as an autopilot's parameters."""
    from shipgen.generator.common import write_atomically
    from shipgen.generator.model.saving import finite_json
    from shipgen.reduced import forms

    reduction = forms.coefficients(load_with_inputs(model_file, settings), form, speed)
    document, is_file = reduction.document, form not in ("mmg-standard", "fossen", "nomoto")
    if output:
        write_atomically(output, reduction.text if is_file else json.dumps(finite_json(document), indent=1) + "\n")
    if as_json:
        say_json(document)
    else:
        say("\n".join(wrapped(*document["notes"])) if output and is_file else reduction.text.rstrip())
        if output:
            say(f"Wrote {output}")
    if not document["usable"]:
        warn(f"the {form} form cannot describe this ship (error {document['relative_error']:.2g}).")
