from dataclasses import replace

import numpy as np
import pytest
from support import hand_model, make_ship

import shipgen
from shipgen.model.calibration import Calibration
from shipgen.model.plant import Plant
from shipgen.schedules.voyages import Voyages

SWITCHING = {"X": {"u": -20, "n": 1}, "Y": {"v": -200, "sin(delta)": -3}, "N": {"r": -200, "sin(delta)": 5}}


def timed(model):
    step = model.max_step
    timings = [(4 * step, 0.02 * (high - low) / step, 2.5 * step) for low, high in model.control_ranges]
    return replace(model, calibration=Calibration.of(0.0, timings))


def with_submodels():
    model = hand_model(make_ship(), SWITCHING, conditions=["n < 0"])
    halved = [0.5 if name.startswith(("X[n]", "N[sin")) and name.endswith("@2") else 1 for name in model.coefficients]
    assert 0.5 in halved
    return model.with_parameters(model.parameters * halved)


@pytest.mark.parametrize("kind", ["identified", "MMG", "submodels"])
def test_the_kernel_and_the_plant_sail_as_the_export_does(kind, fitted):
    make = {"identified": lambda: fitted("azimuth_ferry"), "MMG": lambda: shipgen.load_model("twin_jet")}
    model = timed(make.get(kind, with_submodels)())
    voyages, dt, random = Voyages(model), model.max_step, np.random.default_rng(0)
    orders = voyages.orders(random.uniform(-1, 1, (19, 6, len(voyages.thrusts))))
    voyage = voyages.voyage(40 * dt * np.arange(6), 200, dt)
    orders[:, 0] = voyages.resting  # the hold that ends at 0 is still on its way
    track = voyages.sail(voyage, orders, voyages.fitted)[0, :, :6, 17]

    series = np.repeat(orders[17, 1:], 40, axis=0)
    positions = model.positions(np.vstack([voyages.resting, series, series[-1]]), dt)[1:]
    expected = model.run(np.zeros(6), positions, dt=dt)[1:]
    assert np.all(np.abs(track - expected) <= 1e-3 * np.abs(expected).max(axis=0))
    plant = Plant(model, 2)
    for row in series:
        plant.step(row, dt)
    assert plant.states[1] == pytest.approx(expected[-1])


def test_a_ship_that_nothing_moves_is_refused():
    with pytest.raises(shipgen.ShipgenError, match="no order moves her"):
        Voyages(hand_model(make_ship(), {"X": {"u": -1}, "Y": {"v": -1}, "N": {"r": -1}}))


@pytest.mark.parametrize("lowest", [-10, 0])
def test_it_knows_whether_she_can_stop(lowest):
    ship = make_ship([{"name": "n", "kind": "propeller", "range": [lowest, 10]}, {"name": "delta", "kind": "rudder"}])
    assert Voyages(shipgen.mmg_model(ship)).goes_both_ways == (lowest < 0)
