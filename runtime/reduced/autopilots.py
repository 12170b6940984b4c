"""How a model answers an autopilot's throttle and steering outputs."""

import math
from itertools import product

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.forms.autopilots import Handling
from shipgen.generator.forms.servos import logged_servos
from shipgen.generator.maneuvers import legs
from shipgen.generator.maneuvers.helm import FULL_HELM, lever_ranges, power_channels
from shipgen.maneuvers.helm import full_ahead, steady_speed
from shipgen.maneuvers.sailing import sail_legs
from shipgen.model.model import Model
from shipgen.reduced.runs import helm_shares

CRUISE = 60  # per cent of full throttle, which leaves room to steer by thrust
HELMS = np.linspace(0.05, 1, 20)  # shares of hard over


def handling_of(model: Model, speed: float | None) -> Handling:
    ship, ahead, powers, servos = model.ship, full_ahead(model), power_channels(model.ship), logged_servos(model)
    ends = np.where(ahead < 0, *lever_ranges(model).T)
    for at, servo in servos.items():
        ends[at] = math.copysign(servo.order(2000) - servo.order(1500), ends[at])

    def orders(per_cent: int) -> np.ndarray:
        return np.where(powers, ends * per_cent / 100, ahead)

    speeds = {own: steady_speed(model, orders(own)) for own in (range(1, 101) if speed is not None else [CRUISE])}
    if speed is not None and not 0 < speed <= 1.01 * speeds[100]:
        raise ShipgenError(f"--speed: she cannot cruise at {speed:g} m/s. Give a speed up to {speeds[100]:.3g} m/s.")
    throttle = min(speeds, key=lambda own: abs(speeds[own] - (speed or 0)))
    cruise, trim = speeds[throttle], orders(throttle)
    shares, angular = helm_shares(model, cruise, trim)
    spans = np.abs(
        np.where(powers | np.isin(range(len(ends)), list(servos)), ends, np.abs(lever_ranges(model)).max(axis=1))
    )
    angle = float(spans[shares != 0].max()) if angular else 0.0
    outputs = HELMS * (min(FULL_HELM / angle, 1) if angle else min(throttle, 100 - throttle) / 100)
    rates = np.zeros((2, len(HELMS)))
    for (row, side), (column, output) in product(enumerate((1, -1)), enumerate(outputs if cruise > 0 else ())):
        turn = legs.turn(trim + side * output * shares * spans, side, 100 * ship.hull.length / cruise)
        sailed = sail_legs(turn, model.kernel, model.vector, model.order_timings, trim, (cruise, 0.0))
        rates[row, column] = float(sailed.figures["turning_rate"])
    if not rates.max(axis=1).min() > 0 or not outputs.any():
        raise ShipgenError(
            f"{ship.name}: an autopilot needs a drive ahead and a helm, with throttle to spare. Try another --speed."
        )
    fulls = {one.name: one.shown(spans[at]) for at, one in enumerate(ship.channels) if powers[at] or shares[at]}
    return Handling(cruise, throttle, fulls, angle, outputs, np.maximum.accumulate(rates, axis=1))
