"""Yoshimura's low-speed MMG model that best matches the full one, as a ship file."""

import math
import re
import tomllib
from typing import Any

import numpy as np

from shipgen.generator.common.text import IN_A_COMMENT, wrapped
from shipgen.generator.physics.mmg_structure import MmgStructure
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import SHIP_FORMAT, Ship
from shipgen.generator.ship.mmg_table import MmgHull, MmgWind
from shipgen.generator.terms.structure import INERTIAS
from shipgen.model.model import Model, mmg_model
from shipgen.reduced.layout import pod_axis
from shipgen.reduced.result import AS_A_SET, Reduction, heading, rounded
from shipgen.reduced.runs import Runs, logged_ranges, reference_runs, states
from shipgen.reduced.solver import Unknown, solve
from shipgen.reduced.toml_text import toml_text

RIDGE = 3e-3
REFINEMENTS = 4
COMPARED_EVERY = 5  # steps
SMALLEST_SIZE = 0.05
# The other keys only rescale these, or matter too seldom to be told from the runs.
FREE = ("K_T0", "K_T1", "K_T2", "K_T_reverse0", "K_T_reverse1", "K_T_reverse3", "k_x_reverse", "t_R", "l_R", "a_H")
POSITIVE = ("area", "epsilon", "k_x", "fade", "gamma0", "gamma1", "deflected", "C_D", "C_rY", "C_rN")
WALK = ("walk_Y0", "walk_Y2", "walk_Y4", "walk_N0", "walk_N2", "walk_N4")


def mmg(model: Model) -> Reduction:
    fitting, scoring = reference_runs(model)
    description = _description(model)
    first = mmg_model(Ship.model_validate(description))
    fitted = model if isinstance(model.structure, MmgStructure) else _fit(model, first, fitting)
    description["mmg"] = _table(model, fitted.coefficients)
    body = toml_text(description)
    # Scored as it will be read, rounding included.
    errors = scoring.errors(_simulate(mmg_model(Ship.model_validate(tomllib.loads(body))), scoring))
    notes = [
        "This is Yoshimura's low-speed MMG model, with cross-flow drag. For the standard method's derivatives, as "
        "shipmmg takes them, use --form mmg-standard.",
        AS_A_SET,
    ]
    for pod in model.ship.of_kind("azimuth", "waterjet"):
        direction, sense = pod_axis(model, pod)
        if sense < 0 or abs(math.sin(direction)) > 0.5:
            notes.append(
                f"The MMG model wants the angle of {pod.name} clockwise from ahead, and its logs count otherwise. Set "
                "scale and offset in [log.columns], and identify again."
            )
        if pod.kind == "waterjet" and model.coefficients.get(f"full_of_{pod.name}", 1) < 0:
            notes.append(f"The MMG model wants the bucket of {pod.name} positive ahead. Set scale = -1 likewise.")
    document = heading(model, "mmg", float(errors.mean()), scoring, notes)
    text = "".join(f"# {line}\n" for line in wrapped(*document["notes"], width=IN_A_COMMENT)) + body
    document["relative_errors"] = dict(zip(VELOCITIES, errors.tolist(), strict=True))
    return Reduction(document | {"hull": description["hull"], "mmg": description["mmg"], "toml": text}, text, scoring)


def _description(model: Model) -> dict[str, Any]:
    """The ship file, with the inertias, ranges and timings that the model found."""
    ship = model.ship
    found: dict[str, Any] = {"format": SHIP_FORMAT}
    found |= ship.model_dump(mode="json", exclude_defaults=True, exclude={"format"})
    if ship.mmg and ship.mmg.synthetic:
        del found["mmg"]
    inertias = (rounded(model.coefficients[name]) for name in INERTIAS)
    found["hull"] |= dict(zip(("added_mass_x", "added_mass_y", "yaw_inertia"), inertias, strict=True))
    if model.calibration.misalignment:
        found.setdefault("sensor", {})["misalignment"] = rounded(math.degrees(model.calibration.misalignment))
    entries = {entry["name"]: entry for entry in found["actuator"]}
    found["units"] = {channel.name: channel.label for channel in ship.channels if channel.role != "angle"}
    if ship.supply:
        found["mmg"] = found.get("mmg", {}) | {"usual_supply": rounded(model.idle[-1])}
    for actuator, role in [(one, role) for one in ship.actuator for role in one.inputs]:
        channel = ship.channel_of(actuator, role)
        entry, at = entries[actuator.name], ship.channels.index(channel)
        lag, rate, dead_time = timing = model.calibration.timings[at]
        unit = math.degrees(1) if role == "angle" else 1.0
        low, high = (rounded(end * unit) for end in logged_ranges(model)[at])
        if low < high and not (channel.circular or channel.range):
            entry[actuator.key_of(role, "range")] = [low, high]
        # A ship file has one lag and one dead time for all channels of an actuator: the last one's.
        timings = {"lag": lag, actuator.key_of(role, "rate"): rate * unit, "dead_time": dead_time}
        entry |= {key: rounded(value) for key, value in timings.items() if value}
        entry |= {"logged": "orders"} if any(timing) else {}
    return found


def _unknowns(first: Model) -> dict[str, Unknown]:
    ship, unknowns = first.ship, {}
    length, kinds = ship.hull.length, {actuator.name: actuator.kind for actuator in ship.actuator}
    for name, value in first.coefficients.items():
        key, _, owner = name.partition("_of_")
        kind = kinds.get(owner)
        if key in POSITIVE:
            size = abs(value) or SMALLEST_SIZE
            unknowns[name] = Unknown(size, size, size / 100)
        elif key in FREE or key in MmgHull.model_fields:
            unknowns[name] = Unknown(value, max(abs(value), SMALLEST_SIZE) * (10 if key.startswith("K_T") else 1))
        elif key in WALK:
            unknowns[name] = Unknown(value, SMALLEST_SIZE / 50)
        elif (key == "x" and kind not in ("propeller", "cpp")) or (key == "y" and kind != "rudder"):
            unknowns[name] = Unknown(value, length / 10, min(-length, value), max(length, value))
    return unknowns


def _fit(model: Model, first: Model, runs: Runs) -> Model:
    unknowns = _unknowns(first)
    places = [first.structure.parameter_names.index(name) for name in unknowns]
    velocities, controls, wanted, sizes = runs.sample(model)
    kept, changes = runs.velocities[::COMPARED_EVERY], runs.changes
    air = {name: value for name, value in model.coefficients.items() if name in MmgWind.model_fields}
    base = np.array([air.get(name, value) for name, value in first.coefficients.items()])

    def candidate(vector: np.ndarray) -> Model:
        parameters = base.copy()
        parameters[places] = vector
        return first.with_parameters(parameters)

    def accelerations(vectors: np.ndarray) -> np.ndarray:
        found = np.array([candidate(vector).derivative(states(velocities), controls)[:, 3:] for vector in vectors])
        return np.asarray((found - wanted) / sizes)

    def paths(vectors: np.ndarray) -> np.ndarray:
        found = np.array([_simulate(candidate(vector), runs)[::COMPARED_EVERY] for vector in vectors])
        return np.asarray((found - kept) / changes)

    start = solve(accelerations, list(unknowns.values()), RIDGE, 30)
    return candidate(solve(paths, list(unknowns.values()), RIDGE, REFINEMENTS, start))


def _simulate(model: Model, runs: Runs) -> np.ndarray:
    starts = enumerate(states(runs.velocities[0]))
    return np.stack([model.run(start, runs.controls[:, i], dt=runs.step)[:, 3:] for i, start in starts], axis=1)


def _table(model: Model, values: dict[str, float]) -> dict[str, Any]:
    """From names such as K_T0_of_n back to the keys and lists of [mmg]."""
    actuators: dict[str, dict[str, Any]] = {actuator.name: {} for actuator in model.ship.actuator}
    for name, value in values.items():
        key, _, owner = name.partition("_of_")
        if owner and key[-1].isdigit():
            actuators[owner].setdefault(re.sub(r"\d$", "", key), []).append(rounded(value))
        elif owner:
            actuators[owner][key] = rounded(value)
    wind = {key: rounded(values[key]) for key in MmgWind.model_fields if key in values}
    return {
        "synthetic": model.synthetic,
        "water_density": values["rho"],
        **({"usual_supply": rounded(values["usual_supply"])} if model.ship.supply else {}),
        "hull": {key: rounded(values[key]) for key in MmgHull.model_fields},
        **({"wind": wind} if wind else {}),
        "actuator": actuators,
    }
