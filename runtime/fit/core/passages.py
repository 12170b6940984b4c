"""The training logs as the filter reads them: in blocks, each of which ends in one update."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from shipgen.fit.data.dataset import FINAL, Dataset
from shipgen.generator.model.calibration import first_orders
from shipgen.generator.printers.embedded import STEP_SLACK
from shipgen.generator.terms.envelope import kernel_settings, widened
from shipgen.logs.stretch import Stretch
from shipgen.numerics.native import Struct
from shipgen.numerics.signals import integrate

BLOCK = 1.6  # in strides of the dataset: about half a response time, which averages out waves and a sensor's own filter
MOST_REPEATS = 4
COARSE_STEPS = 5  # in a block
FARTHEST_STEP = 0.2  # ship lengths at her top speed; a fast hull's yaw rings under longer steps
LONGEST = 300  # response times; a longer run is cut, so that any sample of the logs is a sample of whole passages


@dataclass(frozen=True, eq=False)
class Passage:
    """A run, or a part of one, in a weather of its own. Both structs are the kernel's `struct passage`."""

    stretch: int
    folds: np.ndarray  # of each block
    responses: float  # its length
    exact: Struct  # with the model's own step
    coarse: Struct  # with longer ones, for the search and for slopes
    repeats: int  # so many passages hold these rows, and launch their forecasts in turn


def make_passages(kernel: ModuleType, data: Dataset, responses: float = math.inf, fewest: float = 0.0) -> list[Passage]:
    """Of longer logs, an even sample of about so many response times.

    Logs shorter than `fewest` hold so few forecasts that it matters where they start, so they are repeated.
    """
    split, share = data.split, min(1, responses * data.scales.response / data.seconds)
    longest, parts = min(LONGEST, responses / 4 if share < 1 else LONGEST) * data.scales.response, []
    for index, stretch in enumerate(split.stretches):
        folds = np.zeros(len(stretch), int)
        for piece in (piece for piece in split.pieces if piece.stretch == index):
            folds[slice(*piece.rows(len(stretch)))] = piece.fold
        if folds[0] in split.training:
            count = min(math.ceil(stretch.duration / longest), len(stretch) // 3 or 1)
            for rows in np.array_split(np.arange(len(stretch)), count):
                parts.append((index, stretch.cut(rows[0], rows[-1] + 1), folds[rows]))
    chosen = np.linspace(0, len(parts) - 1, math.ceil(len(parts) * share), dtype=int)
    repeats = min(MOST_REPEATS, math.ceil(fewest * data.scales.response / data.seconds)) or 1
    return [_passage(kernel, data, parts[number], turn, repeats) for number in chosen for turn in range(repeats)]


def _passage(
    kernel: ModuleType, data: Dataset, part: tuple[int, Stretch, np.ndarray], turn: int, repeats: int
) -> Passage:
    index, stretch, folds = part
    ship, scales, dt = data.ship, data.scales, stretch.dt
    wanted = min(BLOCK * data.stride * scales.step / dt, len(stretch) / 3)
    step = min(wanted / COARSE_STEPS, FARTHEST_STEP * ship.hull.length / scales.speed / dt)  # in samples
    coarsest = max(1, round(step))
    size = coarsest * max(1, round(wanted / coarsest))  # samples in a block
    edges = np.arange(0, len(stretch), size)

    def means(columns: Sequence[np.ndarray]) -> np.ndarray:
        return np.column_stack([np.diff(integrate(column, 1 / size)[edges]) for column in columns])

    psi = stretch.state[:, 2]
    measured = means([psi, *stretch.velocity.T])
    orders = np.vstack([first_orders(ship, stretch.controls, stretch.state[0]), stretch.controls]).T
    orders = np.where([[channel.circular] for channel in ship.channels], np.unwrap(orders), orders)
    horizon = max(1, round(FINAL.responses * scales.response / (size * dt)))
    since = np.maximum(np.arange(len(measured)) - 1, 0)  # the first block only finds her state
    leads = np.minimum(since, (since + turn * horizon // repeats) % horizon)
    shared: dict[str, Any] = {
        "settings": np.array(kernel_settings(ship, widened(data.envelope, ship), scales.step)),
        "blocks": len(measured),
        "dt": dt,
        "length": orders.shape[1],
        "orders": orders,
        "totals": np.cumsum(orders, axis=1) - orders,
        "start": np.concatenate([psi[:1], stretch.velocity[0], data.survey.sizes]),
        "measured": measured,
        "shown": means([np.sin(psi), np.cos(psi), np.sin(2 * psi), np.cos(2 * psi)]),
        # Only the heading's error grows with the lead.
        "scales": data.survey.sizes * np.where([True, False, False, False], (leads[:, None] + 1) / horizon, 1),
        "launches": (leads == 0).astype(int),
        "folds": folds[edges[:-1]],
    }

    def stepped(samples: int, steps: int) -> Struct:
        wind = stretch.wind_vectors[: edges[-1]].reshape(-1, samples, 2).mean(axis=1)
        return Struct(kernel, "passage", **shared, rows=size // samples, samples=samples, steps=steps, wind=wind)

    samples = max(count for count in range(1, max(1, round(scales.step / dt)) + 1) if size % count == 0)
    exact = samples, math.ceil(dt / scales.step - STEP_SLACK)
    coarse = max(coarsest, samples), min(exact[1], max(1, round(1 / step)))
    own = stepped(*exact)
    longer = own if coarse == exact else stepped(*coarse)
    return Passage(index, shared["folds"], edges[-1] * dt / scales.response, own, longer, repeats)
