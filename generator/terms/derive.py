"""From a ship and its [model] choices to the structure of its equations."""

import json

from shipgen.generator.common import MAX_PARAMETERS, ShipgenError, suggest
from shipgen.generator.common.cache import cached_text
from shipgen.generator.ship.channels import AXES
from shipgen.generator.ship.description import Ship, TermEdits
from shipgen.generator.ship.term import Term, parse_term
from shipgen.generator.terms.physical import physical_terms
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.submodels import switch_conditions

DEFAULTS = {"terms": "physical", "order": 3, "submodels": "none"}


def derive(ship: Ship, *, strict: bool = True, at_rest: bool = False) -> Structure:
    """Open choices take their defaults.

    Without `strict`, dropping a term that this structure lacks is no mistake. `at_rest` leaves out the paper's terms
    that would push a ship lying still.
    """
    ship = ship.with_model(**{key: getattr(ship.model, key) or value for key, value in DEFAULTS.items()})
    if ship.model.core is None and (ship.input or ship.force):  # only the core answers them
        ship = ship.with_model(core=True)
    choice = ship.model
    assert choice.order and choice.submodels
    derived = _expanded(ship, choice.order) if choice.terms == "paper" else physical_terms(ship)
    terms = tuple(
        (axis, term)
        for axis in AXES
        for term in _edited(ship, axis, derived[axis], strict)
        if not (at_rest and all(factor.function in ("sin", "cos") for factor in term.factors))
    )
    structure = Structure(ship, terms, switch_conditions(ship, choice.submodels), _label(ship), bool(choice.core))
    count = len(structure.parameter_names)
    if count > MAX_PARAMETERS:
        raise ShipgenError(
            f"{ship.name}: model: {structure.label} has {count:,} parameters, over the limit of {MAX_PARAMETERS:,}. "
            'Lower the order, use fewer submodels, or use terms = "physical".'
        )
    if not terms and not structure.core:
        raise ShipgenError(f"{ship.name}: model.drop: no term is left. Drop fewer.")
    return structure


def _expanded(ship: Ship, order: int) -> dict[str, list[Term]]:
    """Cached, because importing sympy takes longer than all the rest of a cached compile."""

    def expand() -> str:
        from shipgen.generator.terms.taylor import paper_terms

        return json.dumps({axis: list(map(str, terms)) for axis, terms in paper_terms(ship, order).items()})

    spelled, variables = json.loads(cached_text(("taylor", ship.actuator, order), expand)), ship.variables
    return {axis: [parse_term(text, variables) for text in texts] for axis, texts in spelled.items()}


def _listed(ship: Ship, edits: TermEdits, axis: str) -> list[Term]:
    applies = edits.only in (None, ship.model.terms)
    return [parse_term(text, ship.variables) for text in getattr(edits, axis) if applies]


def _edited(ship: Ship, axis: str, derived: list[Term], strict: bool) -> list[Term]:
    choice = ship.model
    added = _listed(ship, choice.add, axis)
    if choice.terms == "paper":
        added = [term for term in added if len(term.factors) <= (choice.order or 0)]
    terms = list(dict.fromkeys(derived + added))
    dropped = _listed(ship, choice.drop, axis)
    for term in dropped:
        if strict and term not in terms:
            raise ShipgenError(
                f"{ship.name}: model.drop.{axis}: {axis} has no term {str(term)!r}. "
                + suggest(str(term), map(str, terms))
            )
    return [term for term in terms if term not in dropped]


def _label(ship: Ship) -> str:
    choice = ship.model
    words = [f"{choice.terms} order {choice.order}"]
    if choice.submodels != "none":
        words.append(choice.submodels if isinstance(choice.submodels, str) else "own submodels")
    if choice.terms == "physical":
        words += [option for option in ("linear", "asymmetric") if getattr(choice, option)]
    return "core + " * bool(choice.core) + ", ".join(words)
