"""Fossen's form as an SDF model for Gazebo's Hydrodynamics and Thruster systems, and as VRX's plugin."""

import math
from typing import Any

import numpy as np

from shipgen.generator.common import IN_A_COMMENT, wrapped
from shipgen.generator.common.rendering import render
from shipgen.generator.forces.core import INERTIAS
from shipgen.generator.forms.common import Written, rounded
from shipgen.generator.forms.fossen import EQUATIONS, FossenFit, fossen_document
from shipgen.generator.model.record import M, ModelRecord

# The plugin applies added mass to the last step's acceleration, which diverges once it outweighs the body.
LAGGED_LIMIT = 0.8
FLIP = np.array([1, -1, -1])  # from forward-starboard-down to forward-left-up
PART = 1e-4  # a propeller's or pod's mass, as a share of the ship's
NOT_IN_VRX = ("Yr", "Nv", "munk")  # its plugin has only positive, diagonal terms
HEADROOM = 4  # a thruster's limit over its largest logged bollard thrust


def without_rudders(form: M) -> M:
    return form.with_coefficients({one.force.name_of(key): 0 for one in form.ship.rudders for key in ("lift", "race")})


def as_gazebo(model: ModelRecord, mass: np.ndarray, fit: FossenFit, error_without_rudders: float) -> Written:
    """`mass` is the full model's mass matrix."""
    ship, rigid = model.ship, _rigid_matrix(model)
    added = mass - rigid
    in_engine = bool(np.linalg.eigvals(np.linalg.solve(rigid, added)).real.max() > LAGGED_LIMIT)
    notes = [
        "The frame is forward-left-up at midship. Only surge, sway and yaw are identified: add buoyancy, shapes, and "
        "damping in heave, roll and pitch. izz includes the added inertia. Wind and actuator lag are left out.",
        "The plugin's own Coriolis term is off, because its signs differ between releases. The terms xVR, xRR, yUR, "
        "nUR and nUV stand in for it.",
        "Thrusters take newtons. The error holds if you send what their curves give, with v to starboard and angles "
        f"clockwise: {EQUATIONS['thrust']}",
    ]
    notes += filter(None, dict.fromkeys(actuator.force.gazebo_note for actuator in ship.actuator))
    if in_engine:
        notes.append(
            "The added mass would make the plugin unstable, so it is in fluid_added_mass. That needs Gazebo Garden or "
            "later, with the DART physics engine."
        )
    extra: dict[str, Any] = {}
    if ship.rudders:
        extra["relative_error_without_rudders"] = error = error_without_rudders
        notes.append(
            f"These plugins have no rudder, and without one the error is {error:.3f}. Apply each rudder's force to the "
            f"hull yourself, with Y to starboard: {ship.rudders[0].force.fossen_equation[1]}"
        )
    document = fossen_document(model, "gazebo", fit, notes) | extra
    document["plugin"] = _plugin(document, added, in_engine)
    hull, flipped = ship.hull, added * np.outer(FLIP, FLIP)
    fluid = {"xx": flipped[0, 0], "yy": flipped[1, 1], "yr": flipped[1, 2], "rr": flipped[2, 2]}
    document["sdf"] = render(
        "gazebo.sdf.xml",
        name=ship.name,
        notes=wrapped(*document["notes"], *_curves(document), width=IN_A_COMMENT),
        mass=hull.mass,
        x_g=rounded(hull.x_g + model.centre),
        inertia=rounded(model.coefficients[INERTIAS[2]]),
        fluid={key: rounded(value) for key, value in fluid.items()} if in_engine else {},
        plugin=document["plugin"],
        thrusters=[_thruster(model, own) for own in document["thrusters"]],
        part_mass=rounded(PART * hull.mass),
        part_inertia=rounded(PART * model.coefficients[INERTIAS[2]]),
    )
    return document, document["sdf"]


def vrx_mass(model: ModelRecord, mass: np.ndarray) -> np.ndarray:
    """The plugin's Coriolis force is no ship's, so it gets no added mass."""
    return np.diag([model.ship.hull.mass, model.ship.hull.mass, rounded(mass[2, 2])])


def as_vrx(model: ModelRecord, masses: np.ndarray, fit: FossenFit) -> Written:
    mass, _, inertia = np.diag(masses)
    notes = [
        f"Give base_link a mass of {mass:g} kg at midship, and an izz of {inertia:g}. Add damping in heave, roll and "
        "pitch. The drag makes up for the added mass, which the plugin's Coriolis term would get wrong.",
        "The error holds if you apply these forces, with v to starboard and angles clockwise: "
        + " ".join(dict.fromkeys(one.force.fossen_equation[1] for one in model.ship.modelled)),
    ]
    document, k = fossen_document(model, "vrx", fit, notes), fit.form.coefficients
    drags = {"xU": k["Xu"], "xUU": k["Xuu"], "yV": k["Yv"], "yVV": k["Yvv"], "nR": k["Nr"], "nRR": k["Nrr"]}
    document["plugin"] = dict.fromkeys(("xDotU", "yDotV", "nDotR"), 0.0) | drags
    text = render(
        "vrx.xml", notes=wrapped(*document["notes"], *_curves(document), width=IN_A_COMMENT), plugin=document["plugin"]
    )
    return document, text


def _curves(document: dict[str, Any]) -> list[str]:
    return [
        f"{own['name']}: " + ", ".join(f"{key} {value:g}" for key, value in own.items() if isinstance(value, float))
        for own in document["thrusters"] + document["rudders"]
    ]


def _rigid_matrix(model: ModelRecord) -> np.ndarray:
    mass, x_g = model.ship.hull.mass, model.ship.hull.x_g + model.centre
    yaw = model.coefficients[INERTIAS[2]] + mass * x_g**2
    return np.array([[mass, 0, 0], [0, mass, mass * x_g], [0, mass * x_g, yaw]])


def _plugin(form: dict[str, Any], added: np.ndarray, in_engine: bool) -> dict[str, float]:
    """Each is the force for one unit of its velocities. The ship is symmetric, so none changes with the frame."""
    M, D, (uu, vv, rr) = np.array(form["M"]), np.array(form["D_linear"]), form["D_quadratic"]
    # The engine supplies the whole Coriolis force of the inertia that it knows, Munk moment included.
    left = np.zeros((3, 3)) if in_engine else added
    known = M - left
    terms = {"xDotU": -left[0, 0], "yDotV": -left[1, 1], "yDotR": -left[1, 2], "nDotV": -left[2, 1]}
    terms = {} if in_engine else terms | {"nDotR": -left[2, 2]}
    terms |= {"xU": -D[0, 0], "yV": -D[1, 1], "yR": -D[1, 2], "nV": -D[2, 1], "nR": -D[2, 2]}
    terms |= {"xUabsU": -uu, "yVabsV": -vv, "nRabsR": -rr}
    terms |= {"xVR": left[1, 1], "xRR": left[1, 2], "yUR": -left[0, 0], "nUR": -left[1, 2]}
    terms["nUV"] = known[1, 1] - known[0, 0] - form["munk"]
    return {key: rounded(value) for key, value in terms.items()}


def _thruster(model: ModelRecord, own: dict[str, Any]) -> dict[str, Any]:
    force, ranges = model.ship.actuator_named(own["name"]).force, model.logged_ranges
    tops = [float(np.abs(ranges[model.ship.channel_names.index(name)]).max()) for name in force.push_channels]
    own = {"linear": 0.0, "direction": 0.0, "sense": 1.0} | own
    bollard = (max(abs(own["ahead"]), abs(own["astern"])) * tops[0] + abs(own["linear"])) * math.prod(tops)
    pose = (own["x"], -own["y"], 0, 0, 0, -own["direction"])
    return own | {
        "pose": " ".join(f"{rounded(value):g}" for value in pose),
        "steered": any(control.steers for control in force.controls),
        "limit": rounded(HEADROOM * bollard),
        "diameter": rounded(model.ship.hull.length / 10),
    }
