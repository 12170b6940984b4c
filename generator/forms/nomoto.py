"""Nomoto's first-order model of steering, at one speed."""

from typing import NamedTuple

import numpy as np

from shipgen.generator.common import wrapped
from shipgen.generator.forms.common import Score, Written, heading, rounded
from shipgen.generator.model.record import ModelRecord

EQUATION = "T r' + r = K (helm - neutral)"


class Nomoto(NamedTuple):
    K: float
    T: float
    neutral: float
    speed: float
    trim: np.ndarray  # the controls that hold that speed
    weights: np.ndarray  # of the helm, in each channel
    size: float  # of the largest helm
    angular: bool  # she steers by an angle, and not by thrust
    undamped: bool


def as_nomoto(model: ModelRecord, found: Nomoto, score: Score) -> Written:
    (K, T, neutral, speed, trim, weights, size, angular, undamped), names = found, model.ship.channel_names
    steering = {name: float(weight) for name, weight in zip(names, weights, strict=True) if weight}
    unit = "rad" if angular else "units of command"
    notes = [
        f"The error is that of r alone, under a helm of up to {size:.3g} {unit}. The helm is "
        + ", ".join(f"{'added to' if weight > 0 else 'taken from'} {name}" for name, weight in steering.items())
        + ". r is in rad/s, clockwise. Actuator lag is left out."
    ]
    if undamped:
        notes.append("She shows no yaw damping at this speed, so only the ratio K/T means anything.")
    if model.envelope:
        notes += [f"Outside the data: {text}." for text in model.envelope.excursions({"u": np.array([speed])})]
    document = heading(model, "nomoto", score, notes)
    crossing = model.ship.hull.length / speed
    document |= {"equation": EQUATION, "speed": speed, "K": K, "T": T, "neutral": neutral, "helm_size": size}
    document |= {"steering": steering, "trim": dict(zip(names, trim.tolist(), strict=True))}
    lines = [f"{model.ship.name} at {speed:.4g} m/s", EQUATION, ""]
    lines += [f"  K        {K:.4g} " + ("1/s" if angular else "rad/s for each unit"), f"  T        {T:.4g} s"]
    lines += [f"  neutral  {neutral:.3g} {unit}"]
    if angular:
        document |= {"K_prime": rounded(K * crossing), "T_prime": rounded(T / crossing)}
        lines += [f"  K L/U    {K * crossing:.4g}", f"  T U/L    {T / crossing:.4g}"]
    return document, "\n".join([*lines, "", *wrapped(*document["notes"]), ""])
