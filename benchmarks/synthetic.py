"""The synthetic example ships, fitted as `shipgen identify SHIP --seed N` fits them."""

import functools

from common import scratch

import shipgen
from shipgen.study.plan import StudyData, synthetic_data

SYNTHETIC_SHIPS = {"vectwin": "VecTwin", "twin_screw": "Twin screw", "azimuth_ferry": "Azimuth ferry"}


@functools.cache
def synthetic_fit(name: str, seed: int) -> tuple[shipgen.Model, StudyData]:
    ship = shipgen.load_ship(name)
    data = synthetic_data(ship, scratch("trials"), seed)
    return shipgen.identify(ship, data.train, data.validation, seed=seed), data
