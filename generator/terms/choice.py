"""The structure to fit, given what the ship file leaves open."""

from dataclasses import replace

from shipgen.generator.common import ShipgenError
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.derive import derive
from shipgen.generator.terms.structure import Structure

# On top of a core, higher orders and submodels validate no better than these.
CORRECTIONS = {"core": True, "linear": True, "asymmetric": True, "order": 2}


def choose_structure(ship: Ship, method: str) -> Structure:
    """A ship file that names terms, order and submodels gets exactly that. The paper's search gets no core."""
    if ship.model.is_complete:
        structure = derive(ship)
    else:
        given = {key: value for key, value in dict(ship.model).items() if value is not None}
        choices = ({"linear": True, "core": False} if method == "cma" else CORRECTIONS) | given
        derived = derive(ship.with_model(**choices), strict=False, at_rest=bool(choices.get("core")))
        structure = replace(derived, ship=ship)
    for key in (key for key in ("supply", "input", "force") if getattr(ship, key) and not structure.core):
        raise ShipgenError(
            f"{ship.name}: {key}: only the physical core answers {'an' if key == 'input' else 'a'} {key}. "
            f"Set model.core = true, or remove [{key}]."
        )
    return structure
