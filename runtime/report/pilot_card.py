"""A model's speeds, turning circles and stopping tracks, as on the wheelhouse poster of IMO A.601(15)."""

import math
from typing import Any

import numpy as np

from shipgen.generator.common import first_few
from shipgen.generator.common.units import KNOT
from shipgen.generator.maneuvers import legs
from shipgen.generator.maneuvers.helm import power_channels
from shipgen.maneuvers.helm import helm_of, steady_speed
from shipgen.maneuvers.pilot import Conditions, Maneuver, Pilot
from shipgen.maneuvers.sailing import sail_legs
from shipgen.maneuvers.standard import PATIENCE, crash_stop
from shipgen.model.model import Model

TELEGRAPH = {"Full ahead": 1.0, "Half ahead": 0.7, "Slow ahead": 0.45, "Dead slow ahead": 0.25}  # of the power orders
POINTS = 80  # of a track


def pilot_card(model: Model, circles: dict[str, Maneuver]) -> dict[str, Any]:
    """Tracks are in ship lengths, and each of her marks on one is a place, a heading, a time and knots."""
    helm, powers, speeds, stops = helm_of(model), power_channels(model.ship), {}, dict[str, Any]()
    for label, share in TELEGRAPH.items():
        orders = np.where(powers, share * helm.ahead, helm.ahead)
        shown = [f"{one.name} {one.shown(orders[at])}" for at, one in enumerate(model.ship.channels) if powers[at]]
        speeds[label] = first_few(shown, 2), steady_speed(model, orders) / KNOT
        if speeds[label][1] > 0 and len(stops) < 3:
            stop = crash_stop(model, Conditions(settings=dict(zip(model.ship.channel_names, orders, strict=True))))
            stops[label] = _drawn(model, stop, [0, len(stop.t) - 1])
    turns = {}
    for side, circle in circles.items():
        turned = np.maximum.accumulate(np.abs(circle.states[:, 2]))
        rows = np.searchsorted(turned, math.pi / 2 * np.arange(5))
        turns[side] = _drawn(model, circle, rows[rows < len(turned)].tolist(), int(rows[-1]))
        turns[side]["time_90"] = float(np.interp(math.pi / 2, turned, circle.t, right=math.nan))
    return {"speeds": speeds, "turns": turns, "stops": stops, "reaches": _reaches(model)}


def _reaches(model: Model) -> tuple[float, ...]:
    """The span of nine in ten of the refits' track reaches. It is wide where her stopping was never seen."""
    if not model.refits:
        return ()
    pilot, vectors = Pilot(model, Conditions()), model.vectors(model.refits)
    stop = legs.stop(pilot.helm.full_astern, pilot.helm.speed, PATIENCE * pilot.time)
    timings = np.tile(pilot.timings, (len(vectors), 1, 1))
    sailed = sail_legs(stop, model.kernel, vectors, timings, pilot.position, (pilot.helm.speed, 0.0))
    return tuple(np.quantile(sailed.figures["track_reach"].value / pilot.length, [0.05, 0.95]))


def _drawn(model: Model, run: Maneuver, rows: list[int], end: int | None = None) -> dict[str, Any]:
    places = np.nan_to_num(run.states[:, 1::-1] * [1, -1] / model.ship.hull.length).clip(-1e4, 1e4)  # as on a page
    track = places[np.linspace(0, min(end or len(places), len(places) - 1), POINTS).astype(int)].round(3)
    knots, headings = np.hypot(*run.states[:, 3:5].T) / KNOT, np.degrees(run.states[:, 2])
    return {
        "track": track.tolist(),
        "marks": np.column_stack([places, headings, run.t, knots])[rows].tolist(),
        "figures": {name: float(value) for name, (value, _) in run.figures.items()},
        "outside": bool(run.outside),
    }
