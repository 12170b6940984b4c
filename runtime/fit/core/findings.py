"""What the fit found besides the ship, for the model's provenance: in SI units, and each with its standard error."""

import math
from typing import Any

import numpy as np

from shipgen.fit.core.correction import Weather
from shipgen.fit.core.evidence import DOUBT, Evidence
from shipgen.fit.data.dataset import Dataset
from shipgen.generator.priors.surroundings import stated_values
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.surroundings import DEVIATION

CONTRADICTING = 3.0  # times as clear as an effect must be to be kept


def findings(data: Dataset, evidence: Evidence, weather: Weather) -> dict[str, Any]:
    found: dict[str, Any] = {"findings": {name: evidence.estimate(name) for own in evidence.effects for name in own}}
    for (kind, runs), size in zip(weather._asdict().items(), ("speed", "force"), strict=True):
        found[kind] = [
            {"log": data.split.names[index], size: float(np.hypot(*mean)), "to": math.atan2(*mean[::-1]) % math.tau}
            | {"error": error, "variation": float(np.sqrt(np.mean(changes**2)))}
            for index, (mean, error, changes) in runs.items()
        ]
    return found


def contradictions(ship: Ship, unbound: Evidence, last: Evidence) -> list[dict[str, Any]]:
    """Each has what was `stated`, or None where it is a name that misleads. `unbound` held nothing that was stated."""
    rows = [
        {"name": name, "stated": value, **unbound.estimate(name)}
        for name, value in stated_values(ship).items()
        if name in unbound.names and name not in DEVIATION and unbound.against({name: value}) > CONTRADICTING
    ]
    for actuator in ship.modelled:
        for axis, side in zip("xy", actuator.named_place, strict=True):
            name, stated = actuator.force.name_of(axis), getattr(actuator, axis)
            off = last.values[name] - (stated or 0.0)
            wrong = side * off < 0 if stated is None else abs(off) > DOUBT * ship.hull.length
            if wrong and last.against({name: stated or 0.0}) > 1:
                rows.append({"name": name, "stated": stated, **last.estimate(name)})
    return rows
