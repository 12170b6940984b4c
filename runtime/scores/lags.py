"""Sensors that are smoothed or late. A rate and the heading or track that it belongs to show it, whatever the ship."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipgen.logs.cleaning.motion import POSITION_PAIRS, VELOCITY_PAIRS, first_pair
from shipgen.logs.log import Log
from shipgen.logs.scales import find_scales
from shipgen.logs.stretch import Stretch
from shipgen.numerics.least_squares import Squares, solve
from shipgen.numerics.signals import Lag, smooth

# All in response times.
SPREAD = 0.5  # of the prior, on the delay and on the time constant
SPAN, LASTING = 1.5, 2.0  # each way, over which both sides are smoothed alike; errors tell as much as one in this
SLIGHT = 0.15  # a smaller lag harms no fit, and a logger's own steps can cause it
POINTS, MOST_POINTS = 4, 1500  # in each response time, and in all
CLEAR = 6.0  # what a lag must gain, in twice the log-likelihood


class _Pair(NamedTuple):
    """Of one stretch, smoothed, at some of its times."""

    t: np.ndarray  # in response times
    logged: np.ndarray
    slope: np.ndarray
    rows: np.ndarray
    wanted: np.ndarray  # what the heading or the track says
    others: np.ndarray  # terms of the errors that are no lag: bias, scale, a compass that is off, an antenna's place

    def errors(self, delay: float, constant: float) -> np.ndarray:
        logged, slope = (np.interp(self.t[self.rows] + delay, self.t, own) for own in (self.logged, self.slope))
        return np.asarray(logged + constant * slope - self.wanted)


def with_lags(logs: Sequence[Log]) -> list[Log]:
    """The logs with the lags that they show together taken out."""
    own = [(log, stretch) for log in logs if not (log.lags or log.as_logged) for stretch in log.stretches]
    if not own:
        return list(logs)
    response = find_scales(logs[0].ship, [stretch for _, stretch in own]).response
    step = max(response / POINTS, sum(stretch.duration for _, stretch in own) / MOST_POINTS)
    pairs: dict[str, list[_Pair]] = {}
    for log, stretch in own:
        for name, pair in _pairs(log, stretch, response, step):
            pairs.setdefault(name, []).append(pair)
    lags = {}
    for name, (delay, constant) in ((name, _fitted(own, step / response)) for name, own in pairs.items()):
        if max(delay + constant, constant) > SLIGHT:
            lags[name] = Lag(max(delay, -constant) * response, constant * response)
        if name == "r" and delay + constant < -SLIGHT:  # then the compass is the later of the two
            lags["psi"] = Lag(-(delay + constant) * response, 0.0)
    lags |= {"cog": lags["sog"]} if "sog" in lags else {}
    return [replace(log, lags=lags) if lags and not (log.lags or log.as_logged) else log for log in logs]


def _pairs(log: Log, stretch: Stretch, response: float, step: float) -> Iterator[tuple[str, _Pair]]:
    half, names = max(2, round(SPAN * response / stretch.dt)), log.channel_names
    edge = half + round(response / stretch.dt)
    rows = np.arange(edge, len(stretch) - edge, max(1, round(step / stretch.dt)))
    if not len(rows) or stretch.stand_in or "psi" not in names:
        return

    (x, y, psi), (u, v, r) = stretch.state[:, :3].T, stretch.velocity.T
    ahead, track = np.exp(1j * psi), np.gradient(x + 1j * y, stretch.dt)
    compared = {"r": (r, np.gradient(psi, stretch.dt))} if "r" in names else {}
    if first_pair(names, POSITION_PAIRS) and (pair := first_pair(names, VELOCITY_PAIRS)):
        logged, way = (u + 1j * v, track / ahead) if "u" in pair else ((u + 1j * v) * ahead, track)
        if "sog" in pair:
            compared["sog"] = np.abs(logged), (way * np.exp(-1j * np.angle(logged))).real
        else:
            compared |= {pair[0]: (logged.real, way.real), pair[1]: (logged.imag, way.imag)}
    t = (stretch.t - stretch.t[0]) / response
    others = [smooth(own, half)[rows] for own in (u, v, r, u * r, ahead.real, ahead.imag) if compared.keys() - {"r"}]
    for name, (values, wanted) in compared.items():
        values, wanted = smooth(values, half), smooth(wanted, half)
        table = np.column_stack([np.ones(len(rows)), values[rows], *others * (name != "r")])
        yield name, _Pair(t, values, np.gradient(values, t), rows, wanted[rows], table)


def _fitted(pairs: list[_Pair], step: float) -> tuple[float, float]:
    """The delay and the time constant in response times, or zeros unless they are clear."""
    basis = np.linalg.qr(np.concatenate([pair.others for pair in pairs]))[0]
    count = len(basis) * min(step / LASTING, 1) - basis.shape[1]

    def errors(point: np.ndarray) -> np.ndarray:
        found = np.concatenate([pair.errors(*point) for pair in pairs])
        return np.asarray(found - basis @ (basis.T @ found))

    def size(point: np.ndarray) -> float:
        return float(np.quantile(np.abs(errors(point)), 0.75)) + 1e-12

    def residuals(points: np.ndarray) -> np.ndarray:
        shares = np.array(list(map(errors, points))) / scale
        return np.asarray(shares / np.sqrt(1 + np.abs(shares)) * np.sqrt(count / len(basis)))  # jumps count little

    if count < 1:
        return 0.0, 0.0
    point = np.array([0.0, SLIGHT])
    for _ in range(2):
        scale = size(point)
        blocks = [Squares(residuals, 0.01), Squares(lambda points: points / SPREAD)]
        point = solve(blocks, point, 6, bounds=(np.array([-1.5, 0.0]), 1.5), unit=1.0).point
    clear = blocks[0].cost(np.zeros(2)) - blocks[0].cost(point) > CLEAR
    return (float(point[0]), float(point[1])) if clear else (0.0, 0.0)
