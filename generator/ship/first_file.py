"""What a first ship file assumes, until the user says more."""

import re

from shipgen.generator.common.rendering import render
from shipgen.generator.common.versions import SHIP_FORMAT
from shipgen.generator.forces import KINDS

LONGEST_NAME = 35
USUAL_DENSITY = 10.0  # a hull's mass over the cube of her length, in kg/m³
AREAS = {"frontal_area": 0.02, "lateral_area": 0.07}  # over length squared, between a laden tanker's and a workboat's


def estimate_areas(length: float) -> dict[str, float]:
    return {name: float(f"{share * length * length:.2g}") for name, share in AREAS.items()}


def ship_name(name: str) -> str:
    stem = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")[:LONGEST_NAME]
    return stem if stem[:1].isalpha() else f"ship_{stem}".rstrip("_")


def blank_card(name: str, length: float | None, mass: float | None) -> str:
    return render("first_card.toml", format=SHIP_FORMAT, name=ship_name(name), length=length, mass=mass, kinds=KINDS)
