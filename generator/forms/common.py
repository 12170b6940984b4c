"""What all reduced forms share: how one is posed, and what is said about it."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from shipgen.generator.forces.core import INERTIAS
from shipgen.generator.forces.drive import DESIGN_FROUDE
from shipgen.generator.forces.force import Unknown
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.model.phrases import SYNTHETIC
from shipgen.generator.model.record import M, ModelRecord
from shipgen.generator.physics.mmg_structure import Form

DIGITS = 6
UNUSABLE = 0.6  # a relative error
AS_A_SET = "The values are fitted as a set: a single one need not be what a captive test would measure."


FormTable = Mapping[str, Unknown | float]  # by the form's names; a number is held
Written = tuple[dict[str, Any], str]  # a document, and a file or a summary


class Score(NamedTuple):
    """Against the full model."""

    errors: np.ndarray  # relative, in u, v and r
    runs: int
    seconds: float  # of each

    @property
    def error(self) -> float:
        return float(self.errors.mean())


def rounded(value: float) -> float:
    return float(f"{value:.{DIGITS}g}") + 0.0  # and no negative zero


def heading(model: ModelRecord, form: str, score: Score, notes: list[str]) -> dict[str, Any]:
    """The keys that all forms share."""
    error, usable = score.error, score.error < UNUSABLE
    accuracy = (
        f"Relative error against the full model: {error:.3f}, over {score.runs} runs of {score.seconds:.3g} s in calm "
        "water (0 is exact; 1 is no better than assuming that nothing changes). The full model's own error comes on "
        "top."
    )
    refusal = f"The {form} form cannot describe this ship. Use 'shipgen export' for the full model."
    scaling = (
        f"Forces scale with the mass ({model.ship.hull.mass:g} kg) and the inertias given: logs show only "
        "accelerations, so if those are 10% too high, so is every force."
    )
    said = [SYNTHETIC] * model.synthetic + [accuracy] + [refusal] * (not usable) + [scaling] * (form != "nomoto")
    return {"form": form, "ship": model.ship.name, "relative_error": error, "usable": usable, "notes": said + notes}


def form_model(model: M, label: Literal["fossen", "mmg-standard"], table: FormTable, mass: np.ndarray) -> M:
    """With this mass matrix, without wind, and with each unknown at its start."""
    hull = model.ship.hull.model_copy(update={"x_g": rounded(mass[1, 2] / model.ship.hull.mass)})
    values = dict(zip(INERTIAS, np.diag(mass) - hull.mass * np.array([1, 1, hull.x_g**2]), strict=True))
    values |= {name: entry.start if isinstance(entry, Unknown) else entry for name, entry in table.items()}
    values |= {channel.usual: model.coefficients[channel.usual] for channel in model.ship.inputs}
    form = Form(model.ship.model_copy(update={"hull": hull, "wind": None}), label, tuple(values))
    return type(model)(form, np.array(list(values.values())), model.max_step, Calibration.declared(form.ship))


def usual_speed(model: ModelRecord) -> float:
    hull = model.ship.hull
    return hull.length / model.envelope.time if model.envelope else DESIGN_FROUDE * hull.wave_speed
