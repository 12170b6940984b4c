"""Loops over a time series that each of a ship's kernels has."""

from collections.abc import Iterable, Mapping, Sequence
from types import ModuleType
from typing import Any

import numpy as np

from shipgen.generator.model.calibration import first_orders
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.surroundings import WINDAGE
from shipgen.numerics.native import call


def follow_orders(
    module: ModuleType,
    ship: Ship,
    orders: np.ndarray,
    dt: Any,
    timings: Iterable[Sequence[float]],
    start: np.ndarray | None = None,
) -> np.ndarray:
    """The positions of actuators that stand at their first order. A timing may leave its dead time out.

    If the ship's `start` state is at rest, no thrust can have been on its way through a dead time.
    """
    positions = np.array(orders.T, float, order="C")
    own = orders.shape[1] == len(ship.channels)
    for column, timing in zip(range(orders.shape[1]), timings, strict=False):
        lag, rate, dead_time = (*timing, 0.0)[:3]
        if any(timing) and len(orders):
            before = (first_orders(ship, orders, start) if own and dead_time else orders[0])[column]
            series = len(orders), orders[:, column], np.broadcast_to(dt, len(orders)), before
            circular = own and ship.channels[column].circular
            call(module, "follow_orders", *series, lag, rate, dead_time, circular, positions[column])
    return positions.T


def breeze_loads(
    kernel: ModuleType, levels: Mapping[str, float], breezes: np.ndarray, headings: np.ndarray
) -> np.ndarray:
    """X, Y and N on each heading, from an unlogged wind's force north and east."""
    windage, loads = np.array([levels[name] for name in WINDAGE]), np.empty((len(headings), 3))
    call(kernel, "breeze_loads", len(loads), windage, np.broadcast_to(breezes, (len(loads), 2)), headings, loads)
    return loads
