"""A vessel under a helm, in weather, as her sensors log it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas

from fleet.helms import Helm
from fleet.vessel import Vessel

SUBSTEPS = 4
NOISE = np.array([0.004, 0.004, 0.003, 0.006, 0.006, 0.005])
WAVE_HEIGHT, WAVE_RATES = 0.012, np.array([5.1, 4.3, 4.7])  # in u, v and r


def sail(
    vessel: Vessel,
    helm: Helm,
    seconds: float,
    rough: bool = False,
    offset: bool = False,
    noise: bool = False,
    seed: int = 0,
    start: Sequence[float] = (0,) * 6,
) -> pandas.DataFrame:
    """In SI units. `rough` adds gusts, a tide and waves. With `offset`, her antenna is off midship."""
    random, step = np.random.default_rng([vessel.seed, seed, 1]), vessel.dt / vessel.time / SUBSTEPS
    ax, ay = vessel.antenna if offset else (0, 0)
    units = np.array([vessel.length, vessel.length, 1, vessel.speed, vessel.speed, 1 / vessel.time])
    x, y, psi, u, v, r = np.array(start) / units
    x, y = x - ax * math.cos(psi) + ay * math.sin(psi), y - ax * math.sin(psi) - ay * math.cos(psi)
    state = x, y, psi, u + ay * r, v - ax * r, r
    tide = rough * random.uniform(0.04, 0.12) * np.exp(2j * np.pi * random.uniform())
    breeze = rough * math.sqrt(0.08 * vessel.drag) * np.exp(2j * np.pi * random.uniform())
    gust, swell = 0j, random.uniform(0, 7, 3)
    positions, orders, rows = [0.0] * len(vessel.channels), [], []
    for row in range(round(seconds / vessel.dt)):
        x, y, psi, u, v, r = state
        place = complex(x, y) + complex(ax, ay) * np.exp(1j * psi)
        seen = np.array([place.real, place.imag, psi, u - ay * r, v + ax * r, r])
        seen[3:] += rough * WAVE_HEIGHT * np.sin(row * vessel.dt / vessel.time * WAVE_RATES + swell)
        seen = (seen + noise * random.normal(size=6) * NOISE) * units
        orders.append(np.clip(helm(row * vessel.dt, seen), -vessel.tops, vessel.tops))
        rows.append([row * vessel.dt, *seen, *orders[-1]])
        gust += -gust * step * SUBSTEPS / 8 + 0.3 * math.sqrt(step * SUBSTEPS / 4) * complex(*random.normal(size=2))
        for sub in range(SUBSTEPS):
            _follow(vessel, positions, orders, row + sub / SUBSTEPS, step)
            state = _advanced(vessel, state, positions, tide, breeze * (1 + gust), step)
    return pandas.DataFrame(rows, columns=["t", "x", "y", "psi", "u", "v", "r", *vessel.names])


def _follow(vessel: Vessel, positions: list[float], orders: list[np.ndarray], now: float, step: float) -> None:
    """After a dead time, angles move at their top rate and throttles with a lag. `now` counts in rows."""
    for i, channel in enumerate(vessel.channels):
        make = channel.unit.make
        then = math.floor(now - make.delay * vessel.time / vessel.dt)
        gap, most = (orders[then][i] if then >= 0 else 0) - positions[i], make.rate * step
        positions[i] += max(-most, min(most, gap)) if channel.is_angle else gap * (1 - math.exp(-step / make.lag))


def _advanced(
    vessel: Vessel, state: Sequence[float], positions: list[float], tide: complex, breeze: complex, step: float
) -> tuple[float, ...]:
    x, y, psi, u, v, r = state
    turn, m = complex(math.cos(psi), math.sin(psi)), vessel.inertia
    water, wind = complex(u, v) - tide / turn, breeze / turn
    X, Y, N = vessel.forces(water.real, water.imag, r, positions)
    push = vessel.windage[1] * 2 * wind.imag * abs(wind)
    X, Y, N = X + vessel.windage[0] * 2 * wind.real * abs(wind), Y + push, N + vessel.windage[2] * push
    du, dv = (X + m[1] * water.imag * r) / m[0], (Y - m[0] * water.real * r) / m[1]
    move, swing = complex(u, v) * turn * step, -1j * r * tide / turn
    pose = x + move.real, y + move.imag, psi + r * step
    return *pose, u + (du + swing.real) * step, v + (dv + swing.imag) * step, r + N / m[2] * step
