"""Voith-Schneider units: on a synthetic tractor tug, and on CyberShip's own sticks."""

import numpy as np
import pytest
from support import data_path, make_ship, sail

import shipgen
from shipgen.maneuvers.helm import helm_of

UNITS = [{"name": "port", "kind": "voith", "mirror": "stbd"}, {"name": "stbd", "kind": "voith"}]


def test_the_mirror_image_swaps_the_units_and_reverses_the_pitch_abeam():
    ship = make_ship([UNITS[0] | {"range": [-10, 10], "abeam_range": [-6, 6], "rate": 4}, UNITS[1]])
    ahead, abeam, *_ = ship.channels
    assert ship.channel_names == ("port_ahead", "port_abeam", "stbd_ahead", "stbd_abeam")
    assert (ahead.mirror, ahead.mirror_sign, abeam.mirror, abeam.mirror_sign) == ("stbd_ahead", 1, "stbd_abeam", -1)
    assert (ahead.range, abeam.range, abeam.rate) == ((-10, 10), (-6, 6), 4)


@pytest.mark.sweep
@pytest.mark.parametrize("scales", [(1, 1), (100, -100), (-10, 10)], ids=["as built", "to port", "astern"])
def test_a_tractor_tug_is_found_however_her_pitches_are_logged(scales):
    true = shipgen.mmg_model(make_ship([unit | {"x": 0.7} for unit in UNITS]))
    log, unseen = (sail(true, 5000, seed) for seed in (1, 2))
    for frame in (log, unseen):
        frame[list(true.ship.channel_names)] *= np.tile(scales, 2)
    ship = make_ship(UNITS)
    model = shipgen.identify(ship, shipgen.read_logs(ship, log))
    assert shipgen.evaluate(model, shipgen.read_logs(ship, unseen)).relative_error < 0.1
    assert model.coefficients["x_of_port"] > 0 and all(model.scores["verdict"]["checks"].values())
    assert np.sign(helm_of(model).ahead).tolist() == [np.sign(scales[0]), 0] * 2


@pytest.mark.slow
def test_cybership_is_fitted_from_her_raw_sticks():
    rows = {"t": 1, "x": 2, "y": 3, "psi": 7, "port_ahead": 8, "port_abeam": 9, "stbd_ahead": 10, "stbd_abeam": 11}
    ship = make_ship(
        [*UNITS, {"name": "bow", "kind": "tunnel"}],
        hull={"length": 1.105, "mass": 14.1},
        log={"window": 20, "columns": rows | {"bow": 12}},
    )
    model = shipgen.identify(ship, shipgen.read_logs(ship, data_path("cybership/raw/CSE1_data_random_run4.mat")))
    assert model.scores["validation"]["relative_error"] < 0.33
    assert model.coefficients["x_of_port"] < 0 < model.coefficients["sense_of_port"]
