"""Fossen's M and D, with each actuator's curve and position."""

from typing import Any

import numpy as np

from shipgen.generator.common.rendering import render
from shipgen.generator.common.text import wrapped
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.model.model import Model
from shipgen.reduced.fossen_equations import HULL, Equations, Values
from shipgen.reduced.fossen_fit import fit_fossen
from shipgen.reduced.layout import mass_matrix
from shipgen.reduced.result import Reduction, heading, rounded
from shipgen.reduced.runs import Runs, reference_runs

EQUATIONS = {
    "motion": "M nu' + C(nu) nu + D_linear nu + D_quadratic |nu| nu = tau, nu = (u, v, r)",
    "coriolis": "C(nu) nu = (-(M22 v + M23 r) r, M11 u r, M23 u r + munk u v)",
    "thrust": "T = (k |c| + linear) c p - loss |c| (u cos a + v sin a), along a = direction + sense * angle for a "
    "pod, else direction. c is the command, p a cpp's pitch or else 1, and k is ahead where c p >= 0, else astern.",
    "rudder": "F = lift u |u| + race * (the sum of max(T at rest, 0) over its propellers); X = -drag F sin^2(angle); "
    "Y = -sense F sin(angle) cos(angle)",
    "waterjet": "X = k (b - neutral) c^2 cos(angle) - loss |c| u; Y = side c^2 sin(angle) - loss |c| v. b is the "
    "bucket, and k is ahead where b >= neutral, else astern.",
    "moment": "N = x Y - y X",
}


def fossen(model: Model) -> Reduction:
    fitting, scoring = reference_runs(model)
    document = fossen_document(model, "fossen", fit_fossen(model, fitting), scoring, [])
    used = {one.kind if one.kind in EQUATIONS else "thrust" for one in model.ship.actuator}
    unused = {"rudder", "thrust", "waterjet"} - used
    equations = [text for key, text in EQUATIONS.items() if key not in unused]
    text = render("fossen.txt", form=document, equations=wrapped(*equations), notes=wrapped(*document["notes"]))
    return Reduction(document, text, scoring)


def simulation_errors(model: Model, values: Values, runs: Runs) -> np.ndarray:
    return runs.errors(Equations(model.ship, mass_matrix(model), values).simulate(runs)[0])


def fossen_document(model: Model, form: str, values: Values, runs: Runs, notes: list[str]) -> dict[str, Any]:
    def own(name: str) -> dict[str, Any]:
        return {key: value for (owner, key), value in values.items() if owner == name}

    ship, mass, k, errors = model.ship, mass_matrix(model), own(HULL), simulation_errors(model, values, runs)
    potential = rounded(mass[1, 1] - mass[0, 0])
    if form == "fossen":
        notes = [
            "SI units and radians; x forward, y to starboard, about midship. Wind and actuator lag are left out.",
            f"munk is fitted. A simulator that builds C from M uses M22 - M11 = {potential:g} in its place, and must "
            f"add the moment {potential - k['munk']:.4g} u v to match.",
            *notes,
        ]
    if ship.supply:
        notes = [*notes, f"{ship.supply.name} is at its usual value, {model.idle[-1]:.4g}."]
    return heading(model, form, float(errors.mean()), runs, notes) | {
        "relative_errors": dict(zip(VELOCITIES, errors.tolist(), strict=True)),
        "M": [[rounded(entry) for entry in row] for row in mass],
        "D_linear": [[k["Xu"], 0.0, 0.0], [0.0, k["Yv"], k["Yr"]], [0.0, k["Nv"], k["Nr"]]],
        "D_quadratic": [k["Xuu"], k["Yvv"], k["Nrr"]],
        "munk": k["munk"],
        "thrusters": [{"name": a.name, "kind": a.kind, **own(a.name)} for a in ship.actuator if a.kind != "rudder"],
        "rudders": [
            {"name": a.name, **own(a.name), "propellers": [screw.name for screw in ship.screws_ahead_of(a)]}
            for a in ship.of_kind("rudder")
        ],
        "equations": EQUATIONS,
    }
