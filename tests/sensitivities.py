"""The sensitivity kernel's Jacobian, checked against finite differences of its own errors."""

import numpy as np
import pytest

from shipgen.generator.toolchain.extension import load_extension
from shipgen.numerics.native import call

STRIDE, FIRST, BLOCKS, CAUCHY = 25, np.array([0, 300]), np.array([12, 8]), 1.5
WEIGHTS = np.array([[1.0, 2.0, 3.0, 0.1, 0.2], [3.0, 1.0, 2.0, 0.2, 0.1]])


def window_errors(structure, p, settings, rows, scales=None, jacobian=None):
    """Of u, v, r, north and east, after each block of two windows."""
    kernel, errors = load_extension("sensitivity", structure), np.empty((BLOCKS.sum(), 5))
    windows = 2, FIRST, BLOCKS, WEIGHTS, 5, STRIDE, STRIDE, 0.1, CAUCHY
    assert not call(
        kernel, "window_errors", p, np.array(settings), rows, rows[:, :4], *windows, scales, errors, jacobian
    )
    return errors


def expect_finite_differences(structure, p, settings, rows):
    """Returns the names of the parameters that have a column, and of those among them that have no effect."""
    names = structure.parameter_names[: load_extension("sensitivity", structure).lib.jacobian_columns()]
    scales, jacobian = np.linspace(1, 2, len(p)), np.empty((BLOCKS.sum(), 5, len(names)), np.float32)
    errors = window_errors(structure, p, settings, rows, scales, jacobian)
    assert errors == pytest.approx(window_errors(structure, p, settings, rows), abs=1e-12)
    slopes = jacobian * np.hypot(1, errors / CAUCHY)[:, :, None] / scales[: len(names)]
    sizes = np.abs(slopes).max(axis=(0, 1))
    for column, (name, size) in enumerate(zip(names, sizes, strict=True)):
        nudge = min(1e-7 / max(size, 1e-5), 1e-5 * abs(p[column]) or 1e-7) * np.eye(len(p))[column]
        up, down = (window_errors(structure, p + sign * nudge, settings, rows) for sign in (1, -1))
        expected, rounding = (up - down) / (2 * nudge[column]), 1e-13 / nudge[column]
        assert slopes[:, :, column] == pytest.approx(expected, abs=1e-5 * size + rounding), name
    return names, [name for name, size in zip(names, sizes, strict=True) if not size]
