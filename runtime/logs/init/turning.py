"""Which heading agrees with which yaw rate, in which units."""

from dataclasses import dataclass, replace

import numpy as np

from shipgen.logs.init.candidates import candidates, readings, unnamed
from shipgen.logs.init.legs import AGREES, UNKNOWN, Legs, misfit
from shipgen.logs.init.series import Guess, Series
from shipgen.numerics.signals import wrap

LARGEST_RATES = (1.5, 90.0)  # rad/s and deg/s that a ship stays below


@dataclass(frozen=True)
class Turning:
    psi: Guess | None
    r: Guess | None
    misfit: float = UNKNOWN


def turnings(columns: list[Series], legs: Legs) -> list[Turning]:
    """Each reading of each heading, with the yaw rate that suits it best."""
    rates, nameless = candidates(columns, "r"), unnamed(columns)
    turns = [
        (replace(guess, scale=sign), sign * legs.integral(legs.read(guess, "rate")))
        for series in rates + nameless
        for guess in readings(series, "rate")
        for sign in ((1,) if series.standard else (1, -1))
    ]
    by_size = _by_size(rates[0]) if rates else None
    found = []
    for series in candidates(columns, "psi") + nameless:
        for psi in readings(series, "angle"):
            turned = legs.total(wrap(np.diff(legs.read(psi, "angle"))))
            fits = [(misfit(turned, turn), r) for r, turn in turns if r.series is not series]
            error, r = min(fits, key=lambda fit: fit[0], default=(UNKNOWN, by_size))
            if error < AGREES:
                found.append(Turning(psi, r, error))
            elif series.header:
                found.append(Turning(psi, by_size))
    return found or [Turning(None, by_size)]


def _by_size(series: Series) -> Guess:
    if series.stated_factor("rate"):
        return Guess(series)
    unit = "deg/min" if series.size > LARGEST_RATES[1] else "deg/s" if series.size > LARGEST_RATES[0] else None
    return Guess(series, unit, doubt=f"taken as {unit or 'rad/s'} from its size; no heading confirms it")
