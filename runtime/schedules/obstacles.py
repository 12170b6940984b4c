"""What a ship must keep clear of."""

from typing import Any

import numpy as np

from shipgen.generator.common.errors import ShipgenError

MOST_CORNERS = 200
QUAY_DEPTH = 3.0  # ship lengths of land behind a quay's edge


def polygons_of(keep_clear: Any, berth: np.ndarray, length: float) -> list[np.ndarray]:
    """From one outline or a list of them. Two points are a quay's edge, with the land away from the berth."""
    try:
        nested = keep_clear is not None and len(keep_clear) and np.ndim(keep_clear[0]) > 1
        outlines = [
            np.array(own, float) for own in (keep_clear if nested else [keep_clear]) if own is not None and len(own)
        ]
    except (TypeError, ValueError):
        outlines = [np.empty(0)]
    if not all(own.shape[1:] == (2,) and np.isfinite(own).all() and np.ptp(own, axis=0).any() for own in outlines):
        raise ShipgenError(
            "keep_clear needs the x and y of a quay's two ends or of a polygon's corners, or a list of such outlines."
        )
    if (count := sum(map(len, outlines))) > MOST_CORNERS:
        raise ShipgenError(f"keep_clear has {count} corners, over the limit of {MOST_CORNERS}. Simplify the outlines.")
    return [_behind(own, berth, length) if len(own) == 2 else own for own in outlines]


def _behind(edge: np.ndarray, berth: np.ndarray, length: float) -> np.ndarray:
    across = (edge[1] - edge[0])[::-1] * [1, -1]
    inland = across * np.copysign(QUAY_DEPTH * length / np.hypot(*across), across @ (edge[0] - berth))
    return np.vstack([edge, edge[::-1] + inland])
