from dataclasses import replace

import numpy as np
import pytest
from support import hand_model, make_ship

import shipgen
from shipgen.generator.model.calibration import Calibration
from shipgen.model.plant import Plant
from shipgen.schedules.voyages import Voyages, agility_of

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
    plant = Plant(model, 1)
    for row in series:
        plant.step(row, dt)
    assert plant.states[0] == pytest.approx(expected[-1])


def test_ships_in_lanes_have_each_their_own_refit_and_weather(fitted):
    model, random = fitted("azimuth_ferry"), np.random.default_rng(0)
    plant, dt = Plant(model, 70), 5.5 * model.max_step
    states = random.normal([7e6, 5e5, 100, 1, 0, 0], [9, 9, 9, 1, 0.3, 0.01], (70, 6))
    envs, members = random.uniform(0, [9, 7, 0.5, 7], (70, 4)), random.choice([0, 3, len(model.refits)], 70)
    plant.place(np.arange(70), states, envs, members)
    plant.step(random.uniform(*model.control_ranges.T, (70, 4)), dt)
    ships = [model, *map(model.with_parameters, model.refits)]
    for ship, member in enumerate(members):
        expected = ships[member].step(states[ship], plant.positions[ship], envs[ship], dt)
        assert plant.states[ship] - states[ship] == pytest.approx(expected - states[ship], rel=1e-3, abs=1e-5)


def test_a_ship_that_nothing_moves_is_refused():
    with pytest.raises(shipgen.ShipgenError, match="no order moves her"):
        Voyages(hand_model(make_ship(), {"X": {"u": -1}, "Y": {"v": -1}, "N": {"r": -1}}))


@pytest.mark.parametrize("lowest", [-10, 0])
def test_it_knows_whether_she_can_stop(lowest):
    ship = make_ship([{"name": "n", "kind": "propeller", "range": [lowest, 10]}, {"name": "delta", "kind": "rudder"}])
    assert agility_of(shipgen.mmg_model(ship)).goes_both_ways == (lowest < 0)
