"""How far a predicted track strays from the logged one, over short legs of each window."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shipgen.generator.model.levels import levels_of
from shipgen.model.model import Model
from shipgen.model.trace import Trace
from shipgen.scores.regimes import LEAST_CHANGE

LEG = 5  # response times
OVERLAP = 4  # legs, to which a sample belongs


class Miss(NamedTuple):
    metres: float  # of her bow and stern after a leg, as a root mean square
    share: float  # of the miss with no model: that of holding each window's first velocities


class Legs:
    """Each leg lays the two tracks on each other afresh. The predicted velocities get no such correction."""

    def __init__(self, model: Model, traces: Sequence[Trace]) -> None:
        self.traces, self.arm = traces, model.ship.hull.length / 2
        shortest = min((len(trace.measured) - 1) * trace.measured.dt for trace in traces)
        self.seconds = min(LEG * levels_of(model)["response"], shortest)
        self._logged = self._moves([trace.measured.state[:, 3:] for trace in traces])
        held = [np.broadcast_to(trace.measured.state[0], trace.measured.state.shape) for trace in traces]
        self._held = self.errors(held)

    def means(self, values: Sequence[np.ndarray]) -> np.ndarray:
        """Over each leg, of one value for each sample of each window."""
        sums = [(np.cumsum(own), *self._ends(trace)) for trace, own in zip(self.traces, values, strict=True)]
        return np.concatenate([(own[last] - own[first]) / (last - first) for own, first, last in sums])

    def errors(self, predicted: Sequence[np.ndarray]) -> np.ndarray:
        """Of each leg, in metres: ahead, abeam, and the swing of her ends. `predicted` has each window's states."""
        velocities = [
            trace.measured.state[:, 3:] + Trace("", trace.measured, states).errors
            for trace, states in zip(self.traces, predicted, strict=True)
        ]
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.clip(self._moves(velocities) - self._logged, -1e9, 1e9), nan=1e9)

    def miss(self, errors: np.ndarray, weights: np.ndarray | None = None) -> Miss:
        if weights is not None and not weights.any():
            return Miss(math.nan, math.nan)
        metres, held = _size(errors, weights), max(_size(self._held, weights), LEAST_CHANGE * _size(self._held))
        return Miss(metres, metres / held if held else math.nan)

    def _ends(self, trace: Trace) -> tuple[np.ndarray, np.ndarray]:
        rows = max(1, round(self.seconds / trace.measured.dt))
        first = np.arange(0, len(trace.measured) - rows, math.ceil(rows / OVERLAP))
        return first, first + rows

    def _moves(self, velocities: Sequence[np.ndarray]) -> np.ndarray:
        moves = []
        for trace, (u, v, r) in zip(self.traces, map(np.transpose, velocities), strict=True):
            (first, last), heading = self._ends(trace), np.cumsum(r) * trace.measured.dt
            track = np.cumsum((u + 1j * v) * np.exp(1j * heading)) * trace.measured.dt
            made = (track[last] - track[first]) * np.exp(-1j * heading[first])
            moves.append(np.column_stack([made.real, made.imag, (heading[last] - heading[first]) * self.arm]))
        return np.concatenate(moves)


def _size(errors: np.ndarray, weights: np.ndarray | None = None) -> float:
    return math.sqrt(np.average(np.sum(errors**2, axis=1), weights=weights))
