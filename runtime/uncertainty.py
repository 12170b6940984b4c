"""What the refits say: bands on trajectories, undetermined coefficients, and the trials to run next."""

import numpy as np

from shipgen.generator.ship.channels import Channel
from shipgen.generator.ship.quadrants import QUADRANTS, quadrant_numbers
from shipgen.generator.terms.regressors import random_states
from shipgen.model.model import Model
from shipgen.scores.bands import band_coverage, bands

__all__ = ["band_coverage", "bands", "next_trials", "standard_errors", "undetermined"]


def standard_errors(model: Model) -> np.ndarray | None:
    return np.std(model.refits, axis=0, ddof=1) if len(model.refits) > 1 else None


def undetermined(model: Model) -> list[str]:
    """The coefficients whose very sign the refits leave open."""
    errors = standard_errors(model)
    if errors is None:
        return []
    return [
        name for name, open_ in zip(model.coefficients, np.abs(model.parameters) < 2 * errors, strict=True) if open_
    ]


def next_trials(model: Model, count: int = 5) -> list[tuple[str, float]]:
    """Quadrants and actuator settings where the refits' accelerations disagree most, with how many times the usual."""
    if not model.refits or not model.envelope:
        return []
    ship, envelope = model.ship, model.envelope
    values = random_states(ship, envelope, 3000)
    values["u"] = np.where(values["u"] < 0, 0.4 * values["u"], values["u"])  # ships go astern slowly
    velocity = np.column_stack([values["u"], 0.3 * values["v"], 0.5 * values["r"]])
    states = np.pad(velocity, ((0, 0), (3, 0)))
    controls = np.column_stack([values[name] for name in ship.channel_names])
    accelerations = [model.with_parameters(p).derivative(states, controls)[:, 3:] for p in model.refits]
    doubt = np.linalg.norm(np.std(accelerations, axis=0) / envelope.sizes, axis=1)
    quadrant = quadrant_numbers(ship, values, values["u"] < 0)
    cells = []
    for number, label in enumerate(QUADRANTS):
        own = []
        for channel in ship.orders:
            low, high = envelope.range_of(channel)
            for end in {low, high}:
                near = (quadrant == number) & (np.abs(values[channel.name] - end) <= 0.25 * (high - min(low, 0)))
                if near.sum() >= 10:
                    own.append((f"{label}, {_setting(channel, end)}", float(doubt[near].mean() / np.median(doubt))))
        cells += sorted(own, key=lambda cell: -cell[1])[:2]
    return sorted(cells, key=lambda cell: -cell[1])[:count]


def _setting(channel: Channel, value: float) -> str:
    shown = f"{np.degrees(value):.0f}°" if channel.role == "angle" else f"{value:.3g}"
    return f"{channel.name} near {shown}"
