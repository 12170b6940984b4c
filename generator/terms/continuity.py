"""How far the forces jump where submodels switch. A jump can trap a ship at the switch, such as at u = 0."""

import numpy as np

from shipgen.generator.terms.envelope import Envelope
from shipgen.generator.terms.regressors import (
    Values,
    active_submodels,
    natural_forces,
    random_states,
    term_axes,
    term_values,
)
from shipgen.generator.terms.structure import Structure

STATES, BISECTIONS = 1000, 12


def jump_matrix(structure: Structure, envelope: Envelope, logged: Values, sizes: np.ndarray) -> np.ndarray:
    """M such that cᵀ M c is the mean squared jump, in natural forces, of coefficients c that count in `sizes`."""
    axes, each = term_axes(structure), np.eye(structure.submodels)
    jumps = np.zeros((structure.submodels * len(axes),) * 2)
    if not structure.conditions:
        return jumps
    values, one, other = boundary_states(structure, random_states(structure.ship, envelope, STATES))
    forces = term_values(structure, values) / natural_forces(structure, envelope, logged)[axes]
    for a, b in sorted(set(zip(one.tolist(), other.tolist(), strict=True))):
        own, sides = forces[(one == a) & (other == b)], each[a] - each[b]
        jumps += np.kron(np.outer(sides, sides), own.T @ own * (axes[:, None] == axes) / len(forces))
    return jumps * np.outer(sizes, sizes)


def boundary_states(structure: Structure, states: Values) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]:
    """States at which the submodel switches, with the submodels on either side.

    Each is found by bisection, while one variable of a state moves to its value in another.
    """
    names = list(structure.ship.variables)
    near = np.tile(np.column_stack([states[name] for name in names]), (len(names), 1))
    moved = np.repeat(np.eye(len(names), dtype=bool), len(states["u"]), axis=0)
    far = np.where(moved, np.random.default_rng(0).permutation(near), near)

    def submodels(table: np.ndarray) -> np.ndarray:
        return active_submodels(structure, dict(zip(names, table.T, strict=True)))

    crossing = submodels(near) != submodels(far)
    near, far = near[crossing], far[crossing]
    side = submodels(near)
    for _ in range(BISECTIONS):
        middle = (near + far) / 2
        same = (submodels(middle) == side)[:, None]
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    return dict(zip(names, near.T, strict=True)), side, submodels(far)
