"""Fossen's M and D, with each actuator's curve and position."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from shipgen.generator.common import wrapped
from shipgen.generator.common.rendering import render
from shipgen.generator.forces import KINDS
from shipgen.generator.forces.actuator import Found
from shipgen.generator.forces.force import Unknown
from shipgen.generator.forms.common import FormTable, Score, Written, heading, rounded
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.ship.channels import VELOCITIES

EXTRAS = ("linear_of_", "loss_of_")  # of a thrust curve
EQUATIONS = {
    "motion": "M nu' + C(nu) nu + D_linear nu + D_quadratic |nu| nu = tau, nu = (u, v, r)",
    "coriolis": "C(nu) nu = (-(M22 v + M23 r) r, M11 u r, M23 u r + munk u v)",
    **dict(force.fossen_equation for force in KINDS.values() if force.modelled),
    "moment": "N = x Y - y X",
}


class FossenFit(NamedTuple):
    form: ModelRecord
    mass: np.ndarray
    rests: bool  # with her actuators stopped
    score: Score


def linear_damping(form: ModelRecord) -> list[list[float]]:
    k = form.coefficients
    return [[k["Xu"], 0.0, 0.0], [0.0, k["Yv"], k["Yr"]], [0.0, k["Nv"], k["Nr"]]]


def fossen_unknowns(
    model: ModelRecord,
    forces: np.ndarray,
    velocities: np.ndarray,
    ahead: np.ndarray,
    axes: Mapping[str, tuple[float, float]],
) -> FormTable:
    """From the sizes of her forces and velocities, her orders for full ahead, and each actuator's axis."""
    ship, (X, Y, N), (u, v, r) = model.ship, forces, velocities
    damping = {"Xu": X / u, "Yv": Y / v, "Nr": N / r, "Xuu": X / u**2, "Yvv": Y / v**2, "Nrr": N / r**2}
    table: dict[str, Unknown | float] = {key: Unknown(size / 2, size, 0) for key, size in damping.items()}
    table |= {"Yr": Unknown(0, Y / r), "Nv": Unknown(0, N / v), "munk": Unknown(0, N / (u * v))}
    for actuator in ship.modelled:
        at = {part: ship.channel_names.index(name) for part, name in actuator.inputs.items()}
        ranges, orders = ({part: rows[at[part]] for part in at} for rows in (model.logged_ranges, ahead))
        found = Found(ship.hull.length, u, X, Y, *model.place_of(actuator), *axes[actuator.name], ranges, orders)
        table |= {
            actuator.force.name_of(key): entry for key, entry in actuator.force.fossen_unknowns(ship, found).items()
        }
    return table


def fossen_document(model: ModelRecord, form: str, fit: FossenFit, notes: list[str]) -> dict[str, Any]:
    def values(owner: str) -> dict[str, Any]:
        return {name.partition("_of_")[0]: value for name, value in k.items() if name.partition("_of_")[2] == owner}

    ship, mass, k = model.ship, fit.mass, fit.form.coefficients
    potential = rounded(mass[1, 1] - mass[0, 0])
    if form == "fossen":
        notes = [
            "SI units and radians; x forward, y to starboard, about midship. Wind and actuator lag are left out.",
            f"munk is fitted. A simulator that builds C from M uses M22 - M11 = {potential:g} in its place, and must "
            f"add the moment {potential - k['munk']:.4g} u v to match.",
            *notes,
        ]
    for channel in ship.inputs:
        notes = [*notes, f"{channel.name} is at its usual value, {model.coefficients[channel.usual]:.4g}."]
    if ship.force:
        notes = [*notes, f"The declared forces are left out: {', '.join(table.name for table in ship.force)}."]
    restless = [] if fit.rests else ["With her actuators stopped, this form never comes to rest."]
    shared = heading(model, form, fit.score, [*restless, *notes])
    return shared | {
        "usable": shared["usable"] and not restless,
        "relative_errors": dict(zip(VELOCITIES, fit.score.errors.tolist(), strict=True)),
        "M": [[rounded(entry) for entry in row] for row in mass],
        "D_linear": linear_damping(fit.form),
        "D_quadratic": [k["Xuu"], k["Yvv"], k["Nrr"]],
        "munk": k["munk"],
        "thrusters": [{"name": a.name, "kind": a.kind, **values(a.name)} for a in ship.actuator if a.force.drives],
        "rudders": [
            {"name": a.name, **values(a.name), "propellers": [screw.name for screw in ship.screws_ahead_of(a)]}
            for a in ship.rudders
        ],
        "equations": EQUATIONS,
    }


def as_fossen(model: ModelRecord, fit: FossenFit) -> Written:
    document = fossen_document(model, "fossen", fit, [])
    used = {"motion", "coriolis", "moment", *(actuator.force.fossen_equation[0] for actuator in model.ship.modelled)}
    equations = [text for key, text in EQUATIONS.items() if key in used]
    kinds = {actuator.name: actuator.kind for actuator in model.ship.actuator}
    text = render(
        "fossen.txt", form=document, kinds=kinds, equations=wrapped(*equations), notes=wrapped(*document["notes"])
    )
    return document, text
