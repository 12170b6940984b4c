"""Yoshimura's low-speed MMG model that best matches the full one, as a ship file."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from shipgen.generator.common import IN_A_COMMENT, wrapped
from shipgen.generator.common.versions import SHIP_FORMAT
from shipgen.generator.forces.core import INERTIAS
from shipgen.generator.forces.force import Unknown
from shipgen.generator.forces.hull import MmgHull
from shipgen.generator.forces.wind import WIND
from shipgen.generator.forms.common import AS_A_SET, Score, Written, heading, rounded
from shipgen.generator.model.record import M, ModelRecord
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship

SMALLEST_SIZE = 0.05
# The other keys only rescale these, or matter too seldom to be told from the runs.
FREE = ("K_T0", "K_T1", "K_T2", "K_T_reverse0", "K_T_reverse1", "K_T_reverse3", "k_x_reverse", "t_R", "l_R", "a_H")
POSITIVE = ("area", "epsilon", "k_x", "fade", "gamma0", "gamma1", "deflected", "C_D", "C_rY", "C_rN")
WALK = ("walk_Y0", "walk_Y2", "walk_Y4", "walk_N0", "walk_N2", "walk_N4")


def mmg_start(model: M) -> tuple[M, dict[str, Unknown]]:
    """The MMG model that a fit starts from, and its unknowns."""
    first = model.conventional(Ship.model_validate(_description(model)))
    first = first.with_coefficients({name: value for name, value in model.coefficients.items() if name in WIND})
    return first, _unknowns(first)


def mmg_file(model: ModelRecord, fitted: ModelRecord) -> str:
    text = tomli_w.dumps(_description(model) | {"mmg": _table(model, fitted.coefficients)}, indent=2)
    # Escaping what cannot be printed keeps the file the same on a terminal.
    return "".join(c if c.isprintable() or c == "\n" else f"\\U{ord(c):08x}" for c in text)


def as_mmg(model: ModelRecord, file: str, score: Score, axes: Mapping[str, tuple[float, float]]) -> Written:
    notes = [
        "This is Yoshimura's low-speed MMG model, with cross-flow drag. For the standard method's derivatives, as "
        "shipmmg takes them, use --form mmg-standard.",
        AS_A_SET,
        *_other_conventions(model, axes),
    ]
    document, tables = heading(model, "mmg", score, notes), tomllib.loads(file)
    text = "".join(f"# {line}\n" for line in wrapped(*document["notes"], width=IN_A_COMMENT)) + file
    document["relative_errors"] = dict(zip(VELOCITIES, score.errors.tolist(), strict=True))
    return document | {"hull": tables["hull"], "mmg": tables["mmg"], "toml": text}, text


def _other_conventions(model: ModelRecord, axes: Mapping[str, tuple[float, float]]) -> Iterator[str]:
    """Those that no MMG value makes up for."""
    for drive in model.ship.main_drives:
        direction, sense = axes[drive.name]
        for channel in (model.ship.channel_of(drive, part) for part in drive.inputs):
            if channel.role == "angle":
                wanted, wrong = "clockwise from ahead", sense < 0 or abs(math.sin(direction)) > 0.5
            else:
                wanted = "positive to starboard" if channel.steers else "positive ahead"
                wrong = channel.role != "rev" and model.coefficients.get(channel.sign, 1) < 0
            if wrong:
                yield (
                    f"The MMG model wants {channel.name} {wanted}, and its logs count otherwise. Set scale and offset "
                    "in [log.columns], and identify again."
                )


def _description(model: ModelRecord) -> dict[str, Any]:
    """The ship file, with the inertias, ranges and timings that the model found."""
    ship = model.ship
    found: dict[str, Any] = {"format": SHIP_FORMAT}
    found |= ship.model_dump(mode="json", exclude_defaults=True, exclude={"format", "trials"})
    if ship.mmg and ship.mmg.synthetic:
        del found["mmg"]
    inertias = (rounded(model.coefficients[name]) for name in INERTIAS)
    found["hull"] |= dict(zip(("added_mass_x", "added_mass_y", "yaw_inertia"), inertias, strict=True))
    if model.calibration.misalignment:
        found.setdefault("sensor", {})["misalignment"] = rounded(math.degrees(model.calibration.misalignment))
    entries = {entry["name"]: entry for entry in found["actuator"]}
    found["units"] = {channel.name: channel.label for channel in ship.channels if channel.role != "angle"}
    for table, entry in zip(ship.force or (), found.get("force", ()), strict=True):
        for key, parameter in entry.get("parameters", {}).items():
            parameter["value"] = rounded(model.coefficients[table.force.name_of(key)])
    if "design_draft" in model.coefficients:
        found["hull"]["draft"] = rounded(model.coefficients["design_draft"])
    if ship.supply:
        found.setdefault("mmg", {})["usual_supply"] = rounded(model.coefficients["usual_supply"])
    for actuator, role in [(one, role) for one in ship.actuator for role in one.inputs]:
        channel = ship.channel_of(actuator, role)
        entry, at = entries[actuator.name], ship.channels.index(channel)
        lag, rate, dead_time = timing = model.calibration.timings[at]
        unit = math.degrees(1) if channel.role == "angle" else 1.0
        low, high = (rounded(end * unit) for end in model.logged_ranges[at])
        if low < high and not (channel.circular or channel.range):
            entry[actuator.key_of(role, "range")] = [low, high]
        # A ship file has one lag and one dead time for all channels of an actuator: the last one's.
        timings = {"lag": lag, actuator.key_of(role, "rate"): rate * unit, "dead_time": dead_time}
        entry |= {key: rounded(value) for key, value in timings.items() if value}
        entry |= {"logged": "orders"} if any(timing) else {}
    return found


def _unknowns(first: ModelRecord) -> dict[str, Unknown]:
    ship, unknowns = first.ship, {}
    length = ship.hull.length
    # A screw can slide along its shaft unnoticed, and a rudder's side hardly matters.
    held = [
        *(screw.force.name_of("x") for screw in ship.screws),
        *(rudder.force.name_of("y") for rudder in ship.rudders),
    ]
    held += [table.force.name_of(key) for table in ship.force or () for key in table.parameters]
    for name, value in first.coefficients.items():
        key = "" if name in held else name.partition("_of_")[0]
        if key in POSITIVE:
            size = abs(value) or SMALLEST_SIZE
            unknowns[name] = Unknown(size, size, size / 100)
        elif key in FREE or key in MmgHull.model_fields:
            unknowns[name] = Unknown(value, max(abs(value), SMALLEST_SIZE) * (10 if key.startswith("K_T") else 1))
        elif key in WALK:
            unknowns[name] = Unknown(value, SMALLEST_SIZE / 50)
        elif key in ("x", "y"):
            unknowns[name] = Unknown(value, length / 10, min(-length, value), max(length, value))
    return unknowns


def _table(model: ModelRecord, values: dict[str, float]) -> dict[str, Any]:
    """From names such as K_T0_of_n back to the keys and lists of [mmg]."""
    actuators: dict[str, dict[str, Any]] = {actuator.name: {} for actuator in model.ship.modelled}
    for name, value in values.items():
        key, _, owner = name.partition("_of_")
        if owner in actuators and key[-1].isdigit():
            actuators[owner].setdefault(re.sub(r"\d$", "", key), []).append(rounded(value))
        elif owner in actuators:
            actuators[owner][key] = rounded(value)
    wind = {key: rounded(values[key]) for key in WIND if key in values}
    return {
        "synthetic": model.synthetic,
        "water_density": values["rho"],
        **({"usual_supply": rounded(values["usual_supply"])} if model.ship.supply else {}),
        "hull": {key: rounded(values[key]) for key in MmgHull.model_fields},
        **({"wind": wind} if wind else {}),
        "actuator": actuators,
    }
