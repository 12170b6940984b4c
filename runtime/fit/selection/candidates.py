"""The structures worth trying, given what the ship file leaves open and what the logs visit."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.derive import derive
from shipgen.generator.terms.structure import Structure
from shipgen.logs.checks.coverage import quadrant_seconds
from shipgen.logs.log import Stretch

RARE = 0.02  # a quadrant with less of the data earns no submodel


def candidate_structures(ship: Ship, stretches: Sequence[Stretch]) -> list[Structure]:
    """The likeliest first. A ship file that names terms, order and submodels gets exactly that structure."""
    given = {key: value for key, value in dict(ship.model).items() if value is not None}
    if {"terms", "order", "submodels"} <= given.keys():
        return [derive(ship)]
    seconds = np.array(list(quadrant_seconds(ship, stretches).values()))
    astern, reverse = (seconds[rows].sum() > RARE * seconds.sum() for rows in (slice(2, 4), slice(1, 4, 2)))
    switching = "quadrants" if reverse else "sm2" if astern else "none"
    variations: list[dict[str, Any]] = [{}, {"submodels": switching}]
    if any(rudder.stall for rudder in ship.of_kind("rudder")):
        variations.append({"submodels": "sm4" if astern else "sm3"})
    variations += [{"terms": "paper", "submodels": switching}, {"asymmetric": True}, {"order": 2}]

    structures: dict[object, Structure] = {}
    for variation in variations:
        choices = {"linear": True} | variation | given
        # Only the first must exist; a variation may be over the limits.
        with contextlib.suppress(ShipgenError) if structures else contextlib.nullcontext():
            structure = derive(ship.with_model(**choices), strict=False, at_rest="terms" not in given)
            structures.setdefault((structure.terms, structure.conditions), structure)
    return list(structures.values())
