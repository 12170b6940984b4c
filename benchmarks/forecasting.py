"""The live estimator: how far its forecasts miss, and what an update costs."""

import ctypes
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import fleet
import numpy as np
from cases import SHIPS
from common import load_c, print_table, scratch, side_by_side
from fleet.helms import by_hand
from fleet.sailing import sail
from vessels import for_each_vessel, ship_of

import shipgen
from shipgen.generator.common.geometry import rotate
from shipgen.logs.scales import stretches_of
from shipgen.logs.stretch import Stretch
from shipgen.scores.tuning import launch_rows, launches
from shipgen.scores.windows import STILL_WATER, predict

LENGTHS = 5
VELOCITIES = (3, 4, 5)
LOOP = """#include "NAME.h"
void updates(long rows, double dt, const double *measured, const double *orders, int channels) {
    static NAME_estimator e;
    NAME_estimator_init(&e, 0);
    for (long i = 0; i < rows; i++)
        NAME_estimator_update(&e, dt, measured + 6 * i, orders + channels * i, 0);
}
void steps(long rows, double dt, const double *measured, const double *orders, int channels) {
    double state[6] = {0}, env[4] = {0};
    for (long i = 0; i < rows; i++)
        NAME_step(state, orders + channels * i, env, dt);
}"""


def misses(
    model: shipgen.Model, stretch: Stretch, true: np.ndarray, rows: Sequence[int], size: int, unmeasured: Sequence[int]
) -> Iterator[list[float]]:
    """Of each forecast, and of one from the `true` state in the present wind, as a user without an estimator has."""
    positions = model.positions(stretch.controls, stretch.dt, start=stretch.state[0])
    sensed = replace(stretch, state=np.where(np.isin(range(6), unmeasured), np.nan, stretch.state))
    for row, (estimator, ahead) in zip(rows, launches(model, sensed, rows, size), strict=True):
        wind = np.tile(ahead.wind[0], (size, 1))
        in_calm = predict(model, true[row], positions[row : row + size], wind, ahead.dt, STILL_WATER)
        tracks = estimator.forecast(ahead.controls, ahead.dt), in_calm
        yield [math.dist(track[-1, :2], true[row + size - 1, :2]) for track in tracks]


def over_calm(vessel: fleet.Vessel, model: shipgen.Model) -> float:
    """In new weather, from positions and headings alone: its miss over that from the true state in assumed calm."""
    noisy, clean = (
        sail(vessel, by_hand(vessel, 3), 200 * vessel.time, rough=True, offset=True, noise=noise, seed=3)
        for noise in (True, False)
    )
    x, y, psi = pose = clean[["x", "y", "psi"]].to_numpy().T
    north, east, r = np.gradient(pose, vessel.dt, axis=1)  # the logged velocities have waves
    true = np.column_stack([x, y, psi, *rotate(north, east, -psi), r])
    (stretch,), size = shipgen.read_logs(model.ship, noisy)[0].stretches, round(LENGTHS * vessel.time / vessel.dt)
    rows = range(4 * size, len(stretch) - size, size // 2)
    return float(np.divide(*np.mean(list(misses(model, stretch, true, rows, size + 1, VELOCITIES)), axis=0)))


def in_the_field(vessel: fleet.Vessel) -> float:
    ship = ship_of(vessel.layout, vessel.seed)
    return over_calm(vessel, shipgen.identify(ship, shipgen.read_logs(ship, fleet.logs(vessel, "field")[0]), threads=1))


def real_ships() -> Iterator[list[object]]:
    for case in SHIPS:
        model, stretches, ratios = case.model, stretches_of(case.check_logs), []
        seconds = LENGTHS * model.envelope.time
        for unmeasured in ((), VELOCITIES):
            found = [
                pair
                for stretch in stretches
                for pair in misses(model, stretch, stretch.state, *launch_rows(stretch, seconds), unmeasured)
            ]
            ratios.append(f"{np.divide(*np.mean(found, axis=0)):.2f}")
        yield [case.name, *ratios, *update_time(model, max(stretches, key=len))]


def update_time(model: shipgen.Model, stretch: Stretch) -> list[str]:
    """In µs, and over one step of the model."""
    files = {path.name: path.read_text() for path in shipgen.export(model, "c", scratch("c"))}
    library = load_c(files | {"loop.c": LOOP.replace("NAME", model.ship.name)}, ["-O2"])
    measured, orders = np.ascontiguousarray(stretch.state), np.ascontiguousarray(stretch.controls)
    arguments = (
        ctypes.c_long(len(stretch)),
        ctypes.c_double(stretch.dt),
        measured.ctypes,
        orders.ctypes,
        orders.shape[1],
    )
    times = side_by_side({"update": lambda: library.updates(*arguments), "step": lambda: library.steps(*arguments)})
    return [f"{1e6 * times['update'] / len(stretch):.1f}", f"{times['update'] / times['step']:.0f}"]


def run() -> None:
    ratios = for_each_vessel(in_the_field, (1, 2, 3))
    row = [f"{figure:.2f}" for figure in (ratios.mean(), ratios.max(), *ratios.mean(axis=1))]
    print_table(
        "Miss over that in assumed calm, synthetic", ["Mean", "Worst", *(f"`{n}`" for n in fleet.LAYOUTS)], [row]
    )
    headers = ["Ship", "All sensors", "Positions and heading", "An update, µs", "Over a step"]
    print_table("Miss over that from the logged row", headers, real_ships())
