"""From a fit to figures alone to a whole model, and what any model says of her figures."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from shipgen.fit.core.card import sailed_by
from shipgen.fit.figures.fitting import FigureFit
from shipgen.fit.options import Options
from shipgen.fit.outcome import provenance_of
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.envelope import widened
from shipgen.generator.terms.scales import WINDOW_IN_LENGTHS
from shipgen.maneuvers.behaviour import behaviour_checks, likely_causes, stress
from shipgen.model.model import Model
from shipgen.scores.bands import LEVEL
from shipgen.verdict.figures import figure_warnings, judge_figures, untried

LEAST_MISS = 0.05  # the least tolerance by which a figure is said to be missed
SCATTER = 0.03  # of a velocity's size: what no refit of the core spans


def figured_model(fit: FigureFit) -> Model:
    card, values = fit.errors.card, np.array(list(fit.values.values()))
    ship, count = card.core.ship, len(card.core.parameter_names)
    calibration = Calibration.of(Calibration.declared(ship).misalignment, values[count:].reshape(-1, 3).tolist())
    return Model(card.core, values[:count], card.step, calibration, card.envelope)


def model_from_figures(fit: FigureFit, options: Options) -> Model:
    card, model = fit.errors.card, figured_model(fit)
    ship, count = model.ship, len(model.parameters)
    envelope = widened(card.range_of(model, sailed_by(card, model)), ship)
    window = ship.log.window or float(f"{WINDOW_IN_LENGTHS * envelope.time:.2g}")
    model = replace(model, envelope=envelope, window=window, refits=tuple(fit.refits(options.seed)[:, :count]))
    stressed, rows = stress(model, options.seed, threads=options.threads), compared(fit, model)
    checks = behaviour_checks(model, stressed.diverged)
    scatter = dict(zip(VELOCITIES, np.multiply(SCATTER, envelope.sizes).tolist(), strict=True))
    tolerance, stated = fit.screening.tolerance, ship.trials and ship.trials.tolerance
    rough = f"The figures fit one ship only to about {tolerance:.0%}, so the model meets them roughly."
    return replace(
        model,
        scores={
            "figures": rows,
            "bands": {"level": LEVEL, "scatter": scatter},
            "verdict": judge_figures(model, rows, checks),
        },
        provenance=provenance_of(options, False) | {"logs": [], "tolerance": tolerance, "stress": stressed._asdict()},
        warnings=(
            *likely_causes(checks),
            *figure_warnings(rows),
            *[rough] * (tolerance > LEAST_MISS and not stated),
            *untried(model),
        ),
    )


def compared(fit: FigureFit, model: Model) -> list[dict[str, Any]]:
    """Each figure beside the model's, in the unit that it was given in."""
    card, (_, wrong, tolerance, _) = fit.errors.card, fit.screening
    sailed = sailed_by(card, model)
    astern = {trial for trial, own in zip(card.trials, sailed, strict=True) if own.figures["speed"].value < 0}
    (values, short), misfits = (readings := card.readings(sailed)), card.misfits(readings)
    names = [f"{trial.place}.{figure.key}" for trial, figure in card.figures]
    return [
        {
            "name": names[at],
            "kind": "astern" if trial in astern else "spin" if trial.from_rest else trial.kind,
            "given": figure.value / figure.factor,
            "model": float(values[at]) / figure.factor if short[at] == 0 else math.nan,
            "unit": figure.unit,
            "tolerances": abs(float(misfits[at])) / max(tolerance, LEAST_MISS),
            "left_out": at in wrong,
            "rivals": [names[other] for other in wrong.get(at, ()) if other not in wrong],
        }
        for at, (trial, figure) in enumerate(card.figures)
    ]
